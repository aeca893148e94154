"""How many machines a group needs: by levels and floats, by a pressure, or a fixed number."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Annotated, Any

from pydantic import BaseModel, Field

from controller.alarms import Definition
from controller.automation.stations.machines import LONG_AGO, switch
from controller.records.phrases import phrase
from controller.records.scan import ScanState
from controller.site import Site
from controller.site.stations.amounts import band_of, stages_of

WAVES = 2.0  # s for which a float must keep a new position
RIDE_THROUGH = 3.0  # s without the transmitter, in which nothing changes
TO_AGREE = 5.0  # s for which a float and the transmitter must agree, or disagree
TOLERANCE = 0.125  # of the span from the stop level to the last start level
LONGEST_WET = 600.0  # s for which the start float may stay wet with every machine running

_BY_THE_FLOATS = phrase("The floats start and stop the machines.")
_BY_FLOATS = Definition(
    "by_floats",
    "high",
    phrase("Floats have taken over"),
    phrase("The level transmitter has failed."),
    _BY_THE_FLOATS,
    phrase("Check the instrument and its wiring."),
    off_delay=30.0,
)
_CONTRADICTED = Definition(
    "level_contradicted",
    "high",
    phrase("A float contradicts the level transmitter"),
    phrase("The transmitter reads wrongly, or the float is stuck."),
    _BY_THE_FLOATS,
    phrase("Look at the real level, and check both instruments."),
)
_FLOATS_DISAGREE = replace(
    _CONTRADICTED,
    id="floats_disagree",
    title=phrase("The floats contradict each other"),
    cause=phrase("The upper float is wet while the lower one is dry, so one of them is stuck."),
    consequence=phrase("The machines run while the upper float is wet, and for a time after it."),
)
_BLIND = Definition(
    "group_blind",
    "high",
    phrase("Duty group without its measurement"),
    phrase("No instrument shows how many machines are needed."),
    phrase("The group runs or stops blindly, as the site file says."),
    phrase("Restore the instrument. Until then, watch the plant and use Hand and Off."),
    off_delay=30.0,
)
_BLINDLY = phrase("Its measurement has failed")
_NO_NEED = phrase("No valve needs air")
_UPPER_IS_WET = phrase("The upper float is wet")
_LOWER_IS_DRY = phrase("The lower float is dry")


class _Saved(BaseModel):
    count: Annotated[int, Field(ge=0)]
    accusers: list[str] = []
    floats_disagree: bool = False


class Demand:
    """A fixed number of machines, for as long as the group has anything to do."""

    def __init__(self, site: Site, name: str) -> None:
        self.group, self._name = site.groups[name], name
        self.count = 0
        self.by_floats = self.falls_short = False  # the last: though all that it asks for run
        self.faults: list[str] = []  # ids of the alarms whose conditions hold
        serves = self.group.serves
        self.to_start = phrase("A valve needs air") if serves else phrase("The plant runs")
        self.to_stop = _NO_NEED if serves else phrase("Others cover the demand")
        self._lost_for = 0.0
        self._blind = self._alarm(_BLIND, self.group.measured)

    def alarms(self) -> Iterator[Definition]:
        return iter(())

    def update(self, scan: ScanState, is_needed: bool, running: int, fit: int) -> None:
        """`running` machines are proved to run, and `fit` ones could."""
        self.count = self.group.most if is_needed else 0

    def save(self) -> dict[str, Any]:
        return {"count": self.count}

    def restore(self, saved: object) -> None:
        self.count = min(_Saved.model_validate(saved).count, self.group.most)

    def _measure(self, scan: ScanState) -> float | None:
        value = scan.values.get(self.group.measured or "")
        self._lost_for = self._lost_for + scan.dt if value is None else 0.0
        return value

    def _alarm(self, template: Definition, *signals: str | None) -> Definition:
        names = tuple(filter(None, signals))
        key = ":".join((template.id, self._name, *names))
        return replace(template, id=key, signal=next(iter(names), None), reads=names[1:])


class PressureDemand(Demand):
    """At least one machine runs. Without its signal it keeps those that it has."""

    def __init__(self, site: Site, name: str) -> None:
        super().__init__(site, name)
        self.band = band_of(site, self.group)
        self._side, self._outside_for = 0, 0.0

    def alarms(self) -> Iterator[Definition]:
        yield self._blind

    def update(self, scan: ScanState, is_needed: bool, running: int, fit: int) -> None:
        group, value, (low, high) = self.group, self._measure(scan), self.band
        is_blind = self._lost_for > RIDE_THROUGH
        self.faults = [self._blind.id] if is_blind and scan.has_lost(group.measured or "") else []
        side = 0 if value is None else (value < low) - (value > high)
        is_settled = is_needed and side == self._side and running >= min(self.count, fit)
        self._side, self._outside_for = side, self._outside_for + scan.dt if is_settled else 0.0
        is_due = bool(side) and self._outside_for >= group.stage_after
        self.falls_short = is_due and side > 0 and self.count >= group.most
        if not is_needed or (is_blind and group.on_bad_signal == "stop"):
            self.count, self.to_stop = 0, _BLINDLY if is_needed else _NO_NEED
        elif not self.count:
            self.count, self.to_start = 1, phrase("The header needs air")
        elif is_due and 1 <= self.count + side <= group.most:
            self.count, self._outside_for = self.count + side, 0.0
            self.to_start = phrase("The pressure is low")
            self.to_stop = phrase("The pressure is high")
        elif value is not None and side <= 0:
            self.count = min(self.count, max(fit, 1))


class _Float:
    def __init__(self, signal: str | None) -> None:
        self.signal = signal
        self.is_wet: bool | None = None
        self._moved_for = 0.0

    def read(self, scan: ScanState) -> bool | None:
        found = switch(scan, self.signal)
        self._moved_for = 0.0 if found == self.is_wet else self._moved_for + scan.dt
        if self._moved_for > WAVES or self.is_wet is None:
            self.is_wet, self._moved_for = found, 0.0
        return self.is_wet


class LevelDemand(Demand):
    """By the transmitter, and by the floats if there is none or it cannot be believed."""

    def __init__(self, site: Site, name: str) -> None:
        super().__init__(site, name)
        group, floats = self.group, self.group.floats
        self.stages = stages_of(site, group) if group.start_at else None
        upper, lower = (floats.start, floats.stop) if floats else (None, None)
        self._upper, self._lower = _Float(upper), _Float(lower)
        self._blind = self._alarm(_BLIND, group.measured, upper)
        self._taken_over = self._alarm(_BY_FLOATS, group.measured)
        self._disagreement = self._alarm(_FLOATS_DISAGREE, upper, lower)
        self._contradictions = {
            signal: self._alarm(_CONTRADICTED, group.measured, signal)
            for signal in (upper, lower)
            if signal and group.measured
        }
        self._verdicts: set[str] = set()  # alarm ids; only evidence ends them
        self._weighed: dict[str, float] = {}
        self._dry_for, self._wet_for, self._lower_works = LONG_AGO, 0.0, True
        self._lowest: float | None = None  # since every machine began to run

    def alarms(self) -> Iterator[Definition]:
        yield from (self._blind, *self._contradictions.values())
        if self._contradictions:
            yield self._taken_over
        if self._lower.signal:
            yield self._disagreement

    def update(self, scan: ScanState, is_needed: bool, running: int, fit: int) -> None:
        group, level = self.group, self._measure(scan)
        upper, lower = self._upper.read(scan), self._lower.read(scan)
        self._compare(scan, level, upper, lower)
        self.faults = sorted(self._verdicts)
        is_lost = self.stages is None or self._lost_for > RIDE_THROUGH
        is_doubted = bool(self._verdicts - {self._disagreement.id})
        self.by_floats = upper is not None and (is_lost or is_doubted)
        if group.measured:
            (scan.overruled.add if self.by_floats else scan.overruled.discard)(group.measured)
        if self.by_floats:
            self._follow_floats(upper, lower, running)
            if is_lost and group.measured and scan.has_lost(group.measured):
                self.faults.append(self._taken_over.id)
        elif is_lost:
            self.count = group.most if group.on_bad_signal == "run" and lower is not False else 0
            self.to_start = self.to_stop = _BLINDLY
            if any(map(scan.has_lost, filter(None, (group.measured, self._upper.signal)))):
                self.faults.append(self._blind.id)
        elif level is not None:
            self._follow_level(level, upper, lower)
        self._dry_for = 0.0 if upper else min(self._dry_for + scan.dt, LONG_AGO)
        self._watch_progress(scan, level, bool(upper), running >= group.most)

    def save(self) -> dict[str, Any]:
        accusers = [s for s, alarm in self._contradictions.items() if alarm.id in self._verdicts]
        disagree = self._disagreement.id in self._verdicts
        return super().save() | {"accusers": accusers, "floats_disagree": disagree}

    def restore(self, saved: object) -> None:
        super().restore(saved)
        found = _Saved.model_validate(saved)
        self._verdicts = {
            a.id for name, a in self._contradictions.items() if name in found.accusers
        }
        if found.floats_disagree and self._lower.signal:
            self._verdicts.add(self._disagreement.id)
        self._dry_for = 0.0 if self.count and not self._lower.signal else self._dry_for

    def _compare(
        self, scan: ScanState, level: float | None, upper: bool | None, lower: bool | None
    ) -> None:
        """A wet upper float and a dry lower one each bound the level. Otherwise they say little."""
        is_odd = not lower if upper and lower is not None else None
        self._weigh(self._disagreement.id, is_odd, scan.dt)
        if self.stages is None:
            return
        margin = TOLERANCE * self.stages.span
        for signal, alarm in self._contradictions.items():
            is_odd = None
            if level is not None and signal == self._upper.signal and upper:
                is_odd = level < self.stages.starts[-1] - margin
            elif level is not None and signal == self._lower.signal and lower is False:
                is_odd = level > self.stages.stops[0] + margin
            self._weigh(alarm.id, is_odd, scan.dt)
            if signal in scan.bypassed:
                self._verdicts -= {alarm.id, self._disagreement.id}

    def _weigh(self, verdict: str, is_odd: bool | None, dt: float) -> None:
        if is_odd is None or is_odd == (verdict in self._verdicts):
            self._weighed.pop(verdict, None)
            return
        self._weighed[verdict] = self._weighed.get(verdict, -dt) + dt
        if self._weighed[verdict] >= TO_AGREE:
            self._verdicts ^= {verdict}
            del self._weighed[verdict]

    def _follow_level(self, level: float, upper: bool | None, lower: bool | None) -> None:
        assert self.stages is not None
        (starts, stops), sign = self.stages, self.stages.sign
        while self.count and sign * (level - stops[self.count - 1]) <= 0:
            self.count -= 1
        called = sum(sign * (level - start) >= 0 for start in starts)
        if called > self.count or not self.count:
            self.to_start = phrase("Its start level was reached")
        self.count, self.to_stop = max(self.count, called), phrase("Its stop level was reached")
        is_near_the_stop = level <= stops[0] + TOLERANCE * self.stages.span
        if upper and self.count < self.group.most:
            self.count, self.to_start = self.group.most, _UPPER_IS_WET
        elif lower is False and is_near_the_stop and not (upper or called):
            self.count, self.to_stop = 0, _LOWER_IS_DRY
        self._lower_works = self._lower_works or bool(lower)

    def _follow_floats(self, upper: bool | None, lower: bool | None, running: int) -> None:
        """Machines join for as long as the upper float is wet."""
        assert self.group.floats is not None
        if upper:
            self.count, self.to_start, self._lower_works = self.group.most, _UPPER_IS_WET, False
        elif not self._dry_for:
            self.count = min(self.count, max(running, 1))
        self._lower_works = self._lower_works or bool(lower)
        if upper or lower:
            return
        if lower is False and self._lower_works:
            self.count, self.to_stop = 0, _LOWER_IS_DRY
        elif self._dry_for >= self.group.floats.run_on:
            self.count, self.to_stop = 0, phrase("Its run-on time is over")

    def _watch_progress(
        self, scan: ScanState, level: float | None, is_wet: bool, all_run: bool
    ) -> None:
        """Whether the level still goes the wrong way with every machine running."""
        self._wet_for = self._wet_for + scan.dt if is_wet and all_run else 0.0
        if self.stages is None or level is None or self.by_floats or not all_run:
            self._lowest, self.falls_short = None, self._wet_for > LONGEST_WET
            return
        height, top = (self.stages.sign * each for each in (level, self.stages.starts[-1]))
        self._lowest = height if self._lowest is None else min(self._lowest, height)
        self.falls_short = height > max(self._lowest, top) + TOLERANCE * self.stages.span


def demand_of(site: Site, name: str) -> Demand:
    group = site.groups[name]
    if group.hold_between:
        return PressureDemand(site, name)
    return (LevelDemand if group.start_at or group.floats else Demand)(site, name)

"""One record for each output: what is commanded, and whether an instrument confirms it.

A read-back shows only that the PLC has the command, so it can contradict but never confirm.
"""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Literal, NamedTuple

from controller.alarms import Definition
from controller.instruments.verdicts import Check, Response, naming
from controller.records.phrases import phrase
from controller.records.scan import ScanState
from controller.records.snapshot import Confirmation, OutputView
from controller.regulation.filters import towards
from controller.site import Site
from controller.site.wiring.panel import position_feedback

DEAD_TRAVEL = 0.3  # below it a valve may pass little, and a drive may hold its least speed
WIDE_OPEN = 0.5  # of the travel: here any valve or machine gives some flow
STEEPEST = 4.0  # the most flow that a share of the travel gives, as a share of the full flow

NOT_STOPPED = Definition(
    "not_stopped",
    "high",
    phrase("Has not stopped"),
    phrase("It is commanded off or shut, but its instrument shows that it is not."),
    phrase("It is taken to be on for as long as the instrument says so."),
    phrase("Stop it or shut it by hand. If it is off already, check the instrument."),
    off_delay=5.0,
)
NOT_FOLLOWING = Definition(
    "no_response",
    "high",
    phrase("Does not respond"),
    phrase("Its instrument does not show what is commanded. Either may have failed."),
    phrase("The controller may not be able to move it."),
    phrase("Check the valve or drive, its supply, and the instrument."),
    off_delay=10.0,
)
_BY_HAND = {
    "air_valve": phrase("Shut the air off by hand. If it is off already, check the instrument."),
    "feeder_command": phrase("Stop the feeder at its own switch. Leave the air on until then."),
    "mouth_winch": phrase("Hoist the mouth by hand. Leave the air on until then."),
}


class _Kind(NamedTuple):
    on: float  # of the instrument's full reading: less is its zero error
    lag: float  # s: the most that it is damped, or that its machine runs on
    least: float = math.inf  # this and the next: for `Response`
    enough: float = math.inf


_KINDS = {
    "position": _Kind(0.05, 2.0),
    "speed": _Kind(0.02, 5.0, 0.02, 0.08),
    "runs": _Kind(0.5, 10.0),
    "air": _Kind(0.04, 20.0, 0.07, 0.4),  # a damped meter misses most of an overshoot
    "slurry": _Kind(0.06, 25.0, 0.15, 0.5),
    "solids": _Kind(0.5, 40.0),  # they take a minute to reach a dredge's meter
}
POSITION_BAND, SPEED_BAND = 0.15, 0.3  # of the travel, and of the speed


class Feedback(NamedTuple):
    """An instrument that shows what an output does."""

    output: str
    signal: str
    kind: Literal["position", "speed", "runs", "air", "slurry", "solids"]
    read: Callable[[ScanState], float | None]  # as a share of what full travel gives
    has_alarms: bool = True  # False where the part that gives it raises its own


def feedback_of(site: Site) -> Iterator[Feedback]:
    """What needs no knowledge of the process. A part may add more."""
    for output, (signal, to_share) in position_feedback(site.signals, site.outputs).items():
        yield Feedback(output, signal, "position", _share(signal, to_share.to_si))
    for output in site.outputs:
        if (signal := f"{output}_runs") in site.signals:
            yield Feedback(output, signal, "runs", _share(signal, float))
    if not ((plant := site.lift) and (air := plant.air)):
        return
    blower = air.blower or air.plain_blower
    flowmeter = "blower_flow" if air.blower else "air_flow"
    if air.ejector and "working_air_flow" in site.signals:
        flowmeter = "working_air_flow"
    meters = (
        ("feeder_command", "feeder_speed", plant.feeder and plant.feeder.max_speed),
        ("air_valve", "blower_speed", blower and blower.rated_speed),
        ("air_valve", flowmeter, air.max_flow),
        ("vacuum_valve", "working_air_flow", plant.vacuum and plant.vacuum.max_flow),
    )
    for output, signal, full in meters:
        if full and output in site.outputs and signal in site.signals:
            read = _share(signal, float(full).__rtruediv__)
            yield Feedback(output, signal, "speed" if signal.endswith("speed") else "air", read)


def _share(signal: str, convert: Callable[[float], float]) -> Callable[[ScanState], float | None]:
    return lambda scan: convert(scan.values[signal]) if signal in scan.values else None


class _Witness(Response):
    """Sets one instrument against one output's command."""

    def __init__(self, feedback: Feedback, response: float) -> None:
        output, signal, self._name, self._read, self.has_alarms = feedback
        self.signal, self._kind = signal, _KINDS[feedback.kind]
        self.is_graded = self._name in ("position", "speed", "air")
        self._is_a_flow = self._name in ("air", "slurry")
        response += self._kind.lag
        alarm = naming(NOT_FOLLOWING, output, signal)
        distrusts = (signal,) if self._is_a_flow else ()
        super().__init__(alarm, self._kind.least, self._kind.enough, response, distrusts)
        self._to_find = response if self._name != "speed" else response / 2
        action = _BY_HAND.get(output, NOT_STOPPED.action)
        alarm = naming(NOT_STOPPED.with_action(action), output, signal)
        self.not_stopped = Check(alarm, to_find=response / 4)
        self.shown: float | None = None

    @property
    def is_on(self) -> bool | None:
        return None if self.shown is None else self.shown > self._kind.on

    def raised(self) -> Definition:
        is_due = self.not_stopped.stands or "evidence" in self.not_stopped.memory
        return self.not_stopped.alarm if is_due else self.alarm

    def confirms(self, command: float) -> bool:
        fits = self.shown is not None and self._fits(self.shown, command, command)
        return fits and self.is_on == bool(command)

    def position(self) -> float | None:
        """Where the output is, if it is the output that has failed."""
        if self.shown is not None and self._name in ("position", "speed"):
            return min(max(self.shown, 0.0), 1.0)
        return 0.0 if self.is_on is False else self.memory.get("answered_at")

    def observe(self, scan: ScanState, command: float, in_force: float, travel: float) -> None:
        """`travel` is where the value in force should have taken the output by now."""
        self.shown = self._read(scan)
        self._judge(scan, travel)
        if command or self.is_on is not None:
            is_kept_on = not command and self.is_on and (self.stands or in_force > 0)
            self.not_stopped.weigh(bool(is_kept_on), scan.dt)

    def _judge(self, scan: ScanState, travel: float) -> None:
        memory, lagged = self.memory, self.smoothed("travel", travel, self._kind.lag, scan.dt)
        if (shown := self.shown) is None:
            self.evidence(None, None, scan.dt)
            return
        cause, effect = travel, shown
        if self._is_a_flow:  # by ratio, since the valve's curve is not known
            cause, effect = math.log(max(travel, DEAD_TRAVEL)), math.log(max(shown, 0.0) + 0.05)
        is_overdue = self.evidence(cause, effect, scan.dt)
        fits = self._fits(shown, min(travel, lagged), max(travel, lagged))
        if is_wrong := is_overdue or not fits:
            # It stays overdue until its smoothed reading has moved, so that is where it was wrong.
            memory["wrong_at"] = memory["effect"] if fits else effect
        elif not self.stands and (is_overdue is False or self._name in ("runs", "solids")):
            memory["answered_at"] = travel
        # Only an instrument that has moved to where it should be ends the verdict.
        has_moved = abs(effect - memory.get("wrong_at", effect)) > 2 * min(self._kind.least, 0.05)
        is_right = has_moved and self._fits(shown, travel, travel)
        self.weigh(True if is_wrong else False if is_right else None, scan.dt)

    def _fits(self, shown: float, low: float, high: float) -> bool:
        """Whether it could read so for a travel between these."""
        on = self._kind.on
        if self._name == "position":
            return low - POSITION_BAND < shown <= high + (POSITION_BAND if high else on)
        if self._name == "speed":
            return (1 - SPEED_BAND) * low - on < shown <= (1 + SPEED_BAND) * high + on
        must_show = low > WIDE_OPEN and self._name != "solids"  # a mouth may miss the bed
        most = on + STEEPEST * high if self._is_a_flow else math.inf if high > 0.05 else on
        return shown <= most and (shown > on or not must_show)


class OutputRecords:
    """Writes the scan state's `records` and `unstopped`, and corrects its `positions`."""

    def __init__(self, site: Site, outputs: Iterable[str], feedback: Iterable[Feedback]) -> None:
        winch, response = site.lift and site.lift.winch, site.control.response
        self._strokes = dict.fromkeys(outputs, site.control.valve_stroke)
        if winch and "mouth_winch" in self._strokes:
            self._strokes["mouth_winch"] = winch.stroke
        self._witnesses: dict[str, list[_Witness]] = {name: [] for name in self._strokes}
        for one in feedback:
            self._witnesses[one.output].append(_Witness(one, response))
        self._travels: dict[str, float] = {}

    def checks(self) -> Iterator[Check]:
        for witnesses in self._witnesses.values():
            for witness in witnesses:
                if witness.has_alarms:
                    yield from (witness, witness.not_stopped)

    def update(self, scan: ScanState, commanded: Mapping[str, float]) -> None:
        """Call it once the readings are known, with what was last asked of each output."""
        for name, witnesses in self._witnesses.items():
            if not witnesses:
                continue
            in_force, reach = scan.in_force[name], scan.dt / self._strokes[name]
            travel = towards(self._travels.get(name, in_force), in_force, reach)
            self._travels[name] = travel
            for witness in witnesses:
                witness.observe(scan, commanded[name], in_force, travel)
            runs_on = any(one.not_stopped.stands and one.is_on for one in witnesses)
            (scan.unstopped.add if runs_on else scan.unstopped.discard)(name)
            found = [at for one in witnesses if one.stands and (at := one.position()) is not None]
            if found:
                scan.positions[name] = found[0]
        scan.records = {name: self._record(scan, name, commanded[name]) for name in commanded}

    def travel_shown(self, output: str) -> float | None:
        """By the first of its instruments that shows more than on or off."""
        graded = (one.shown for one in self._witnesses[output] if one.is_graded)
        return next((shown for shown in graded if shown is not None), None)

    def views(self, scan: ScanState, commanded: Mapping[str, float]) -> dict[str, OutputView]:
        """Against the latest commands, which may be newer than the readings."""
        return {name: self._record(scan, name, value) for name, value in commanded.items()}

    def _record(self, scan: ScanState, name: str, command: float) -> OutputView:
        state: Confirmation = "unconfirmed"
        is_on, readable, witnesses = None, [], self._witnesses[name]
        if witnesses and (readable := [one for one in witnesses if one.shown is not None]):
            is_on = any(one.is_on for one in readable)
            if all(one.confirms(command) for one in readable):
                state = "confirmed"
        # A machine that is seen to stand is off, whatever else is wrong with it.
        is_wrong = any(one.stands or one.not_stopped.stands for one in witnesses)
        is_wrong = is_wrong and bool(command or is_on)
        if is_wrong or f"readback:{name}" in scan.conditions:
            state = "contradicted"
        signals = [one.signal for one in readable]
        return OutputView(commanded=command, state=state, is_on=is_on, shown_by=signals)

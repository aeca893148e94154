"""The loops that a site file declares, and their laws."""

import math
from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from typing import Any

from controller.alarms import Definition, blind_alarm
from controller.automation.conditions import value_of
from controller.instruments.verdicts import NO_RESPONSE, Check, Response, naming
from controller.part import Part, Setpoint
from controller.records.phrases import phrase
from controller.records.scan import Outputs, ScanState
from controller.records.snapshot import Snapshot
from controller.regulation.filters import Lag
from controller.regulation.pi import TAKEN_OVER
from controller.safety.protection import BLIND_DELAY, Rule
from controller.safety.safe_state import kept_on
from controller.site import Site
from controller.site.automation import tables
from controller.site.automation.amounts import levels_of, width_of
from controller.site.automation.scales import measurable

DERIVATIVE_GAIN = 8.0  # the most by which the derivative term amplifies noise
# Of the band: the output leaves a limit this far before the setpoint, which cuts the overshoot.
EARLY = 0.1


class Pid:
    """In position form, so a term that a limit has clipped takes nothing back when it falls.

    At a limit the integral stops `EARLY` short of holding the output there by itself.
    The derivative acts on the measured value, so that a new setpoint gives it no kick.
    """

    def __init__(
        self,
        band: float,
        integral_time: float,
        output_range: tuple[float, ...],
        derivative_time: float = 0.0,
    ) -> None:
        self._band, self._integral_time, self._range = band, integral_time, output_range
        self._past = Lag(derivative_time / DERIVATIVE_GAIN) if derivative_time else None
        self._integral = 0.0
        self._load: float | None = None
        self._last: float | None = None

    def rest(self) -> None:
        self._last = self._load = None
        if self._past:
            self._past.value = None

    def feed_forward(self, load: float) -> None:
        """Give the next update its load, as a share of the travel. Otherwise the last one holds."""
        if self._load is None:
            self._integral -= load
        self._load = load

    def update(self, applied: float, value: float, setpoint: float, dt: float) -> float:
        (low, high), load = self._range, self._load or 0.0
        pull, damping = (value - setpoint) / self._band, 0.0
        if self._past:
            damping = DERIVATIVE_GAIN * (value - self._past.update(value, dt)) / self._band
        if self._last is None or abs(applied - self._last) > TAKEN_OVER:
            start = min(max(applied, low), high)
            is_pressed = (start <= low and pull < 0) or (start >= high and pull > 0)
            self._integral = (
                start - load - (min(max(pull, -EARLY), EARLY) if is_pressed else pull + damping)
            )
        steady = self._integral + load
        delivered = min(max(steady + pull, low), high) - steady
        if not low <= steady + pull <= high:
            delivered -= math.copysign(EARLY, pull)
        self._integral += sorted((0.0, delivered, pull))[1] * min(dt / self._integral_time, 1.0)
        self._last = min(max(self._integral + load + pull + damping, low), high)
        return self._last


class OnOff:
    def __init__(self, loop: tables.OnOffLoop, hysteresis: float) -> None:
        self._loop, self._hysteresis = loop, hysteresis
        self._was_on: bool | None = None
        self._since_switch = math.inf

    def rest(self) -> None:
        self._was_on, self._since_switch = None, math.inf

    def update(self, applied: float, value: float, setpoint: float, dt: float) -> float:
        off, on = self._loop.output_range
        is_on = applied > (off + on) / 2
        if self._was_on not in (None, is_on):
            self._since_switch = 0.0
        self._was_on = is_on
        self._since_switch += dt
        if self._since_switch >= self._loop.dwell:
            beyond = (value - setpoint) / self._hysteresis
            is_on = beyond > -1 if is_on else beyond >= 0
        return on if is_on else off


class Linear:
    """The output stands in a fixed relation to the value, which it need not affect."""

    def __init__(self, loop: tables.LinearLoop, band: float) -> None:
        self._loop, self._band = loop, band

    def rest(self) -> None:
        pass

    def update(self, applied: float, value: float, setpoint: float, dt: float) -> float:
        low, high = self._loop.output_range
        return min(max((value - setpoint) / self._band, low), high)


LEAST_ANSWER, ENOUGH = 0.03, 0.3  # of a PID loop's band, and of its output's range
RIDE_THROUGH = 3  # scans of a bad signal for which the output holds
REMEMBERED = 60.0  # s of a bad signal after which the loop still returns to where it was


class DeclaredLoop(Part):
    def __init__(self, site: Site, name: str, safe: Outputs, idle: Outputs) -> None:
        """`safe` and `idle` are the outputs' places in a trip, and at rest."""
        self._site, self._name = site, name
        self._loop = loop = site.loops[name]
        scales = measurable(site.signals, estimated=True)
        self._scale = scales[loop.measured]
        self._levels = levels_of(loop, self._scale)
        band = self._levels.band
        self._ahead: tuple[str, float] | None = None
        self._law: Pid | OnOff | Linear
        if isinstance(loop, tables.PidLoop):
            self._law = Pid(band, loop.integral_time, loop.output_range, loop.derivative_time)
            if ahead := loop.feed_forward:
                self._ahead = ahead.signal, width_of("band", scales[ahead.signal], ahead.band)
        else:
            self._law = OnOff(loop, band) if loop.kind == "on-off" else Linear(loop, band)
        self._left_at: float | None = None  # the output when the signal went bad
        self._blind_for, self._ride_through = 0.0, RIDE_THROUGH * site.control.scan_period
        self._idle = idle.get(loop.output)
        self._stays_on = loop.output in kept_on(site) or site.safe_state.get(loop.output) == "hold"
        self._hysteresis = band if loop.kind == "on-off" else 0.0
        self._safe = safe.get(loop.output)
        self._signal = loop.measured if loop.measured in site.signals else None
        self._response: Response | None = None  # a linear loop need not affect its value
        if self._signal and loop.kind != "linear":
            time = 2 * loop.integral_time if isinstance(loop, tables.PidLoop) else loop.alarm_delay
            time = max(time, 6 * site.control.response)
            alarm = replace(NO_RESPONSE, id=f"loop_{NO_RESPONSE.id}", priority="medium")
            least = LEAST_ANSWER if loop.kind == "pid" else 0.25
            # A loop of almost pure integral action has a band far wider than its value moves.
            least *= min((self._levels.high - self._levels.low) / abs(band) or 1.0, 1.0)
            self._response = Response(naming(alarm, self._signal, loop.output), least, ENOUGH, time)

    def checks(self) -> Iterable[Check]:
        return (self._response,) if self._response else ()

    def observe(self, scan: ScanState) -> None:
        if not self._response:
            return
        loop, value = self._loop, scan.values.get(self._loop.measured)
        output, band = scan.applied[loop.output], self._levels.band
        low, high = loop.output_range
        is_closed = self._active(scan) and loop.output not in scan.manual
        # Towards its low end, a still value may only mean that the load has gone.
        error = 0.0 if value is None else (value - scan.setpoints[self._name]) / band
        is_due = output >= high or (abs(error) > 4 * LEAST_ANSWER and output > low)
        cause = output / (high - low) if is_closed else None
        self._response.follow(cause, value and value / band, scan.dt, is_due)

    def setpoints(self) -> Mapping[str, Setpoint]:
        return {self._name: Setpoint(*self._levels[:3], scale=self._scale)}

    def alarms(self) -> Iterable[Definition]:
        if self._levels.alarm_band is not None:
            yield Definition(
                f"loop_off:{self._name}",
                "medium",
                phrase("Loop off its setpoint"),
                phrase("Its output is stuck, at the end of its travel, or in manual."),
                phrase("The controlled value is outside its band."),
                phrase("Check the output, and the loop's setpoint."),
                self._signal or self._loop.output,
                on_delay=self._loop.alarm_delay,
                off_delay=self._loop.alarm_delay,
            )

    def rules(self) -> Iterable[Rule]:
        if self._loop.on_bad_signal == "trip":
            alarm = blind_alarm(
                f"loop_blind:{self._name}",
                phrase("Loop without its measurement"),
                phrase("The controlled value is unknown."),
                self._signal or self._loop.output,
            )
            yield Rule(
                alarm,
                "safe",
                self._blind,
                BLIND_DELAY,
                modes=self._loop.modes,
                mode_bound=self._signal is None,
            )

    def owns(self, scan: ScanState) -> Collection[str]:
        return (self._loop.output,)

    def regulate(self, scan: ScanState, outputs: Outputs) -> None:
        loop, value = self._loop, value_of(self._site, scan, self._loop.measured)
        applied = scan.applied[loop.output]
        if not self._active(scan):
            self._rest()
            place = self._safe if scan.tripped and self._safe is not None else self._idle
            if self._stays_on and scan.mode in ("starting", "safe"):
                place = self._safe if scan.tripped else None
            if place is not None:
                outputs[loop.output] = place
            return
        if value is None:
            outputs[loop.output] = self._without_signal(scan, applied)
            return
        if self._left_at is not None and applied == self._safe:
            applied = self._left_at
        self._left_at, self._blind_for = None, 0.0
        if isinstance(self._law, Pid) and (load := self._load(scan)) is not None:
            self._law.feed_forward(load)
        outputs[loop.output] = self._law.update(applied, value, scan.setpoints[self._name], scan.dt)
        if self._levels.alarm_band is not None:
            low, high = self._normal(scan)
            if not low <= value <= high:
                scan.conditions.add(f"loop_off:{self._name}")

    def describe(self, scan: ScanState, snapshot: Snapshot) -> None:
        loop, view = self._loop, snapshot["setpoints"][self._name]
        view.update({"measured": loop.measured, "output": loop.output, "label": loop.label})
        if self._signal and self._active(scan) and self._levels.alarm_band is not None:
            snapshot["signals"][self._signal]["normal"] = list(self._normal(scan))

    def restore(self, saved: Mapping[str, Any], scan: ScanState) -> None:
        self._rest()

    def _rest(self) -> None:
        self._law.rest()
        self._left_at, self._blind_for = None, 0.0

    def _without_signal(self, scan: ScanState, applied: float) -> float:
        if not self._blind_for:
            self._left_at = applied
        self._blind_for += scan.dt
        if (
            self._blind_for > max(REMEMBERED, self._ride_through)
            or self._loop.output in scan.manual
        ):
            self._law.rest()
            self._left_at = None
        is_held = self._loop.on_bad_signal != "safe" or self._blind_for <= self._ride_through
        return applied if is_held or self._safe is None else self._safe

    def _active(self, scan: ScanState) -> bool:
        return scan.mode in self._loop.modes and not (scan.tripped and self._safe is not None)

    def _load(self, scan: ScanState) -> float | None:
        if self._ahead is None or (load := value_of(self._site, scan, self._ahead[0])) is None:
            return None
        return load / self._ahead[1]

    def _blind(self, scan: ScanState) -> bool:
        return value_of(self._site, scan, self._loop.measured) is None

    def _normal(self, scan: ScanState) -> tuple[float, float]:
        setpoint, margin = scan.setpoints[self._name], self._levels.alarm_band or 0.0
        low, high = sorted((setpoint, setpoint - self._hysteresis))
        return low - margin, high + margin

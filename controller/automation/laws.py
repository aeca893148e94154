"""PID and on/off carry on from where an operator, an interlock or a restart left the output."""

import math

from controller.regulation.filters import Lag
from controller.regulation.pi import TAKEN_OVER
from controller.site.automation import tables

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

"""Running for part of the time, for a flow that is less than the lift can steadily give."""

import math

from pydantic import FiniteFloat, TypeAdapter

from controller.pumping.curve import PumpCurves
from controller.pumping.level import marks_of
from controller.site import Site

MOST_SWING = 0.2  # of a sump's span, as far as the machine's times allow
DWELL = 4.0  # response times for which the lift stays on, or off, at the least
_SAVED = TypeAdapter(tuple[bool, FiniteFloat, FiniteFloat, FiniteFloat])


class Cycling:
    """Switches on the volume that is owed, so the mean flow is right and slosh causes no starts.

    In production nothing else starts or stops the air, so the machine's times are kept here.
    """

    def __init__(self, site: Site, curve: PumpCurves) -> None:
        control, intake, dwell = site.control, site.plant.intake, DWELL * curve.response
        self._cycle = 3600.0 / control.starts_per_hour
        self._run, self._rest = max(control.least_run, dwell), max(control.least_rest, dwell)
        self._room, self._floor = math.inf, 0.0
        if intake:
            marks = marks_of(intake, curve)
            self._floor = marks.floor
            if not intake.productivity:
                self._room = MOST_SWING * marks.span * intake.area
        self.on, self._owed = True, 0.0
        self._since_start = self._since_switch = 0.0

    def reset(self) -> None:
        self.on, self._owed = True, 0.0
        self._since_start = self._since_switch = 0.0

    def save(self) -> list[float]:
        return [self.on, self._owed, self._since_start, self._since_switch]

    def restore(self, saved: object) -> None:
        """Raises ValueError if what was saved is damaged."""
        self.on, self._owed, self._since_start, self._since_switch = _SAVED.validate_python(saved)

    def update(self, short: float, burst: float, level: float | None, dt: float) -> bool:
        """`short` is the flow wanted less that lifted, and `burst` the flow while it runs."""
        half = min(burst * self._cycle / 4, self._room) / 2  # cycles are quickest at half load
        self._owed = min(max(self._owed + short * dt, -half), half)
        self._since_start += dt
        self._since_switch += dt
        low = level is not None and level < self._floor
        if self.on:
            due = (low or self._owed <= -half) and self._since_switch >= self._run
        else:
            has_rested = self._since_switch >= self._rest and self._since_start >= self._cycle
            due = not low and self._owed >= half and has_rested
        if due:
            self.on, self._since_switch = not self.on, 0.0
            self._since_start = 0.0 if self.on else self._since_start
        return self.on

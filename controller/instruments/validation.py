"""One signal's own checks: its range, its rate and whether it is frozen."""

import math
from dataclasses import dataclass, replace
from typing import Annotated, Any

from pydantic import Field, FiniteFloat, NonNegativeInt, TypeAdapter

from controller.records.phrases import phrase
from controller.records.signals import Quality, Reading
from controller.site import Site
from controller.site.concentration import densities_of
from model.constants import ATMOSPHERE

MISSING = phrase("No valid reading")
OUT_OF_RANGE = phrase("Outside its possible range")
STALE = phrase("Too old")
JUMPED = phrase("Changed faster than the plant can")
FROZEN = phrase("Frozen")
DOUBTED = phrase("The device is unsure of it")

GRACE_SCANS = 2  # for which the last value stands in for a doubtful one
LIVELY_REVERSALS = 20  # turns up and down that show a signal to be noisy
# Noise under about half a count seldom skips one, and may settle on one count for any time.
_LEAST_WIDE_SHARE = 0.15
# A damped signal skips no count either, but it wanders to and fro over several.
_WANDER_COUNTS, _WANDER_MEMORY, _LEAST_TURNS = 2.5, 900.0, 6.0  # turns in that many seconds
_WANDERER_STILL = 300.0  # s
_MEMORY = 0.01  # of the statistics, per change of value
_FROZEN_ODDS = 25.0  # a healthy signal repeats itself this many times its usual run once in e**25
_Value = FiniteFloat | None
_Size = Annotated[FiniteFloat, Field(ge=0)]
_SAVED: TypeAdapter[tuple[Any, ...]] = TypeAdapter(
    tuple[_Value, _Value, _Size | None, int, NonNegativeInt, _Size, _Size, _Size, _Size, _Size]
)


@dataclass(frozen=True)
class Limits:
    low: float = -math.inf
    high: float = math.inf
    max_rate: float = math.inf  # per second
    max_age: float = math.inf
    rest: tuple[float, float] = (0.0, 0.0)  # a band in which a healthy signal may stand still
    span: tuple[float, float] = (-math.inf, math.inf)  # at its ends the instrument saturates
    frozen_after: float = 30.0  # the least seconds for which a frozen signal stands still


class SignalCheck:
    """Follows one signal. After `update`, `usable` is the value that control may use, if any."""

    def __init__(self, limits: Limits) -> None:
        self._limits = limits
        self.value: float | None = None
        self.usable: float | None = None
        self.quality: Quality = "bad"
        self.reason: str | None = MISSING
        self.frozen_at: float | None = None
        self.unchanged_for = 0.0  # seconds, at rest too
        self._accepted: float | None = None
        self._doubts = 0
        self._repeats = 0
        self._still_for = 0.0
        self._usual_run = 1.0
        self._longest_run = 1.0
        self._rising = False
        self._reversals = 0
        self._resolution = math.inf  # the smallest recent change
        self._wide_share = 0.0  # of the reversals, those larger than the resolution
        self._turns, self._extreme, self._heading = 0.0, 0.0, 1.0  # of its wandering

    def update(self, reading: Reading | float | None, dt: float, at_rest: bool = False) -> None:
        value, quality, age = reading if isinstance(reading, Reading) else (reading, "good", 0.0)
        limits = self._limits
        if value is None or quality == "bad" or not math.isfinite(value):
            self._reject(MISSING)
        elif not limits.low <= value <= limits.high:
            self._reject(OUT_OF_RANGE)
        elif age > limits.max_age:
            self._reject(STALE)
        elif quality != "good":
            self._doubt(float(value), DOUBTED)
        elif self._jumped(value, dt):
            self._doubt(float(value), JUMPED)
        elif self._frozen(value, dt, at_rest):
            self.freeze()
            self.frozen_at = float(value)
        else:
            self.value = self.usable = self._accepted = float(value)
            self.quality, self.reason, self._doubts = "good", None, 0

    def save(self) -> list[float | None]:
        """The verdict, and what is known of the signal's noise. `restore` has the order."""
        resolution = self._resolution if self._resolution < math.inf else None
        return [
            *(self.frozen_at, self._accepted, resolution, self._repeats, self._reversals),
            *(self._still_for, self._usual_run, self._longest_run, self._wide_share, self._turns),
        ]

    def restore(self, saved: object) -> None:
        """None is no record. Raises ValueError if it is damaged."""
        self.frozen_at = None
        if saved is None:
            return
        frozen_at, accepted, resolution, self._repeats, self._reversals, *times = (
            _SAVED.validate_python(saved)
        )
        self._still_for, self._usual_run, self._longest_run, self._wide_share, self._turns = times
        self.frozen_at, self._resolution = frozen_at, resolution or math.inf
        # Only a value that has stood still is worth comparing with the next one.
        self._accepted = accepted if self._repeats else None

    def freeze(self) -> None:
        """Make this scan's value unusable, as one that is no longer measured."""
        self.value, self.usable, self.quality, self.reason = None, None, "bad", FROZEN

    def _reject(self, reason: str) -> None:
        self.value = self.usable = self._accepted = None
        self.quality, self.reason = "bad", reason

    def _doubt(self, value: float, reason: str) -> None:
        self._doubts += 1
        self.value, self.quality, self.reason = value, "uncertain", reason
        if self._doubts > GRACE_SCANS:
            self.usable = None

    def _jumped(self, value: float, dt: float) -> bool:
        """A step that lasts is no spike, and is accepted after the grace scans."""
        if self._accepted is None or self._doubts >= GRACE_SCANS:
            return False
        return abs(value - self._accepted) > self._limits.max_rate * dt > 0

    def _frozen(self, value: float, dt: float, at_rest: bool) -> bool:
        """Only a signal that used to be noisy can freeze, judged by how long it usually repeats."""
        if value == self.frozen_at:  # only a new value ends the verdict
            return True
        self.frozen_at = None
        if value != self._accepted:
            self.unchanged_for = 0.0
            if self._accepted is not None:
                self._learn(value - self._accepted)
                self._count_turns(value, self._still_for + dt)
            self._repeats, self._still_for = 0, 0.0
            return False
        self.unchanged_for += dt
        low, high = self._limits.rest
        is_saturated = not self._limits.span[0] < value < self._limits.span[1]
        if at_rest or is_saturated or low <= value <= high:
            self._repeats, self._still_for, self._reversals, self._turns = 0, 0.0, 0, 0.0
            return False
        self._repeats += 1
        self._still_for += dt
        wandered = self._turns >= _LEAST_TURNS and self._still_for >= _WANDERER_STILL
        return (
            self._reversals >= LIVELY_REVERSALS
            and (self._wide_share >= _LEAST_WIDE_SHARE or wandered)
            and self._still_for >= self._limits.frozen_after
            and self._repeats > max(_FROZEN_ODDS * self._usual_run, 4 * self._longest_run)
        )

    def _count_turns(self, value: float, seconds: float) -> None:
        self._turns *= math.exp(-seconds / _WANDER_MEMORY)
        onward = (value - self._extreme) * self._heading
        if onward < -_WANDER_COUNTS * self._resolution:
            self._turns, self._extreme, self._heading = self._turns + 1, value, -self._heading
        elif onward > 0:
            self._extreme = value

    def _learn(self, change: float) -> None:
        self._resolution = min(abs(change), self._resolution * (1 + _MEMORY))
        if (change > 0) != self._rising:
            self._rising = change > 0
            self._reversals += 1
            is_wide = abs(change) > 1.5 * self._resolution
            self._wide_share += max(_MEMORY, 1 / self._reversals) * (is_wide - self._wide_share)
        if self.reason != FROZEN:
            run = self._repeats + 1
            self._usual_run += max(_MEMORY, 1 / (self._reversals + 1)) * (run - self._usual_run)
            self._longest_run = max(run, self._longest_run * (1 - _MEMORY / 10))


FASTEST_SLURRY = 20.0  # m/s
STALE_SCANS = 5
UNDER, OVER = 0.025, 0.0625  # of an instrument's range: 3.6 and 21 mA
_ROUNDING = 1e-6  # of an instrument's range, as a float32 gives its ends
ABSURD = 1e15  # in any unit
ANYWHERE = (-math.inf, math.inf)
VENTED = (0.99 * ATMOSPHERE, 1.01 * ATMOSPHERE)


def limits_of(site: Site, signal: str) -> Limits:
    """Wide on purpose: a reading that is alarming but possible must reach the protection."""
    point = site.signals[signal]
    limits = _physical(site).get(signal, Limits(-ABSURD, ABSURD))
    # A valve's position is as lively as its command, and is checked against that.
    if point.data_type == "bool" or signal.removesuffix("_position") in site.outputs.keys() - {
        signal
    }:
        limits = replace(limits, rest=ANYWHERE)
    if span := point.span(signal, densities_of(site.lift)):
        low, high = span
        is_reversed = point.ne43 and point.scaling.gain < 0
        under, over = (OVER, UNDER) if is_reversed else (UNDER, OVER)
        width = high - low
        measuring = (low + _ROUNDING * width, high - _ROUNDING * width)
        limits = replace(limits, low=low - under * width, high=high + over * width, span=measuring)
    limits = replace(limits, frozen_after=point.frozen_after if point.frozen_check else math.inf)
    at_the_source = getattr(site.devices[point.device], "max_age", None) or 0.0
    return replace(limits, max_age=max(STALE_SCANS * site.control.scan_period, 2.0) + at_the_source)


def _physical(site: Site) -> dict[str, Limits]:
    if (plant := site.lift) is None:
        return {}
    static = plant.static_mixer_pressure
    flow = FASTEST_SLURRY * plant.supply.area
    # Half of the span in one scan is more than any of these processes can do.
    per_scan = 0.5 / site.control.scan_period
    concentration = Limits(-0.05, 0.8, 0.4 * per_scan, rest=(-0.05, 0.005))
    limits = {
        "mixer_pressure": Limits(0.05 * static, 2 * static + ATMOSPHERE, static * per_scan),
        "air_pressure": Limits(0.0, 4 * static + 10 * ATMOSPHERE, static * per_scan),
        "slurry_flow": Limits(-flow, flow, flow / 2 * per_scan),
        "discharge_flow": Limits(-flow, 10 * flow),
        "concentration_lower": concentration,
        "concentration_upper": concentration,
        "hopper_level": Limits(-0.1, 1.2, rest=ANYWHERE),
        "sump_level": Limits(-ABSURD, ABSURD, rest=ANYWHERE),
    }
    if plant.air:
        limits["air_flow"] = Limits(-0.2 * plant.air.max_flow, 3 * plant.air.max_flow)
        for name in ("blower_flow", "working_air_flow", "bleed_flow"):
            limits[name] = limits["air_flow"]
        limits["suction_pressure"] = Limits(0.1 * ATMOSPHERE, limits["air_pressure"].high)
        limits["vacuum_pressure"] = Limits(0.05 * ATMOSPHERE, 2 * ATMOSPHERE, rest=VENTED)
    if exhauster := plant.vacuum or plant.outlet_ejector:
        limits["working_air_flow"] = Limits(-0.2 * exhauster.max_flow, 3 * exhauster.max_flow)
    if plant.air and plant.air.blower:
        speed = plant.air.blower.rated_speed
        limits["blower_speed"] = Limits(-0.2 * speed, 2 * speed, rest=ANYWHERE)
    if plant.intake:
        highest = plant.intake.max_level or plant.supply.length + plant.mixer.submergence
        limits["sump_level"] = Limits(-0.1 * highest, 2 * highest)
    if plant.feeder:
        speed = plant.feeder.max_speed
        limits["feeder_speed"] = Limits(-0.2 * speed, 3 * speed)
    if vessel := plant.separator:
        limits["separator_pressure"] = Limits(
            0.1 * ATMOSPHERE, 10 * vessel.max_pressure, rest=VENTED
        )
        limits["separator_level"] = Limits(
            -0.1 * vessel.height,
            1.5 * vessel.height,
            vessel.height * per_scan,
            rest=(-math.inf, 0.01 * vessel.height),
        )
    return limits

"""A declaration's amounts as numbers. A Refusal names the key of one that is unusable."""

import math
from collections.abc import Callable
from typing import NamedTuple

from controller.site.automation import tables
from controller.site.automation.scales import Scale
from controller.site.problems import Refusal


class Levels(NamedTuple):
    setpoint: float  # of an on/off loop: where it switches on
    low: float
    high: float
    band: float  # proportional band or hysteresis; negative where a fall opens the output
    alarm_band: float | None


def levels_of(loop: tables.AnyLoop, scale: Scale) -> Levels:
    if isinstance(loop, tables.PidLoop):
        setpoint = read_amount("setpoint", scale.value, loop.setpoint)
        band = width_of("band", scale, loop.band) * (1 if loop.action == "direct" else -1)
    elif isinstance(loop, tables.LinearLoop):
        setpoint = read_amount("zero_at", scale.value, loop.zero_at)
        band = read_amount("full_at", scale.value, loop.full_at) - setpoint
        if not band:
            raise Refusal("this must differ from zero_at", key=("full_at",))
    else:
        setpoint = read_amount("switch_on", scale.value, loop.switch_on)
        band = setpoint - read_amount("switch_off", scale.value, loop.switch_off)
        if not band:
            cause = "with no gap between the two, the output would chatter"
            raise Refusal(cause, key=("switch_off",), advice="Move it away from switch_on.")
    low = high = setpoint
    if loop.setpoint_range:
        low, high = (read_amount("setpoint_range", scale.value, end) for end in loop.setpoint_range)
    if not low <= setpoint <= high:
        cause = "this must go from below the setpoint, or switch_on, to above it"
        raise Refusal(cause, key=("setpoint_range",))
    alarm = None if loop.alarm_band is None else width_of("alarm_band", scale, loop.alarm_band)
    return Levels(setpoint, low, high, band, alarm)


def bounds_of(condition: tables.Comparison, scale: Scale) -> tuple[float, float]:
    """The condition holds strictly between the two."""
    if condition.state:
        if scale.unit:
            advice = "Use above or below."
            raise Refusal("this signal is not a switch", key=("state",), advice=advice)
        return (0.5, math.inf) if condition.state == "on" else (-math.inf, 0.5)
    low = (
        -math.inf if condition.above is None else read_amount("above", scale.value, condition.above)
    )
    high = (
        math.inf if condition.below is None else read_amount("below", scale.value, condition.below)
    )
    if low >= high:
        advice = "To act on either side of a band, list one condition for each in any_of."
        raise Refusal("no value is both above and below these", key=("below",), advice=advice)
    return low, high


def width_of(key: str, scale: Scale, written: str | float) -> float:
    width = read_amount(key, scale.difference, written)
    if width < 1e-12:
        raise Refusal("this must be greater than 0", key=(key,))
    return width


def read_amount(key: str, read: Callable[[str | float], float], written: str | float) -> float:
    try:
        return read(written)
    except Refusal as refusal:
        raise Refusal(refusal.problem.cause, key=(key,), advice=refusal.problem.advice) from None

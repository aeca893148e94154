"""The alarm limits that a site file sets on its signals, as numbers."""

from collections.abc import Iterator, Mapping
from itertools import pairwise
from typing import NamedTuple

from controller.records.signals import SIGNALS
from controller.site.automation.scales import Scale
from controller.site.problems import Problem, Refusal
from controller.site.wiring.points import LIMITS, AlarmLimit, Signal

DEAD_BAND = 0.01  # of the range, or else of the limit, where the file gives none


class Limit(NamedTuple):
    level: str  # one of LIMITS
    at: float
    dead_band: float
    declared: AlarmLimit


def limits_of(name: str, signal: Signal) -> Iterator[Limit]:
    """From the lowest up, in the signal's unit as the controller holds it. Raises Refusal."""
    scale = Scale(*signal.kind(name, SIGNALS), name in SIGNALS)
    for level in LIMITS:
        if (declared := getattr(signal, level)) is None:
            continue
        try:
            at = scale.value(declared.at)
            if declared.dead_band is None:
                # Between the ends of the range, since a gauge pressure has no true zero.
                gain = 1.0 if name.startswith("concentration") else signal.conversion(name).gain
                span = signal.range and gain * (signal.range[1] - signal.range[0])
                band = DEAD_BAND * abs(span or at)
            elif (band := scale.difference(declared.dead_band)) < 0:
                raise Refusal("a dead band cannot be negative")
        except Refusal as refusal:
            problem = refusal.problem
            raise Refusal(problem.cause, key=(level,), advice=problem.advice) from None
        yield Limit(level, at, band, declared)


def limit_problems(signals: Mapping[str, Signal]) -> Iterator[Problem]:
    for name, signal in signals.items():
        try:
            limits = list(limits_of(name, signal))
        except Refusal as refusal:
            problem = refusal.problem
            yield Problem(("signals", name, *problem.key), problem.cause, problem.advice)
            continue
        for lower, upper in pairwise(limits):
            if upper.at <= lower.at:
                yield Problem(("signals", name, upper.level), f"this must be above {lower.level}")

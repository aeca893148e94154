"""Tonnes that were weighed, set against the tonnes that were shown for the same hours."""

import math
from collections import deque
from numbers import Real

import numpy as np
from pydantic import FiniteFloat, TypeAdapter

from controller.records.phrases import CommandRefused, phrase
from controller.regulation.filters import Lag, towards
from model.reduced.state import RECENT

KEPT = 48 * 3600.0  # s of history
SHORTEST = 600.0  # s
STEP = 120.0  # s of delivery that are kept as one figure, so that the checkpoint stays small
WEIGHING_ERROR = 0.005
WANDER = 0.01  # of the estimate's own error, between a period and RECENT seconds beside it
PLAUSIBLE = 1.6  # the greatest ratio of weighed to shown that is not taken for a typing error
TRIM_TIME, MOST_TRIM = 900.0, 0.1  # s, and relative: a greater difference is a fault
TRICKLE = 0.1  # of the rated feed: with less, the trim returns to none

Step = tuple[FiniteFloat, FiniteFloat | None]  # seconds, and the mean kg/s if it was known
_STEPS = TypeAdapter(list[Step])


class WeigherTrim:
    """A belt weigher's mean over the filter's own.

    The filter gives each reading little weight, since it cannot tell when a lump of feed will
    arrive. Those errors cancel over minutes, so the mean is far better than the filter assumes.
    """

    transient = ("_difference", "_predicted")

    def __init__(self, rated_feed: float) -> None:
        self._difference, self._predicted = Lag(TRIM_TIME), Lag(TRIM_TIME)
        self._difference.value = self._predicted.value = 0.0
        self._trickle, self.ratio = TRICKLE * rated_feed, 1.0

    def update(self, weighed: float | None, predicted: float, seconds: float) -> None:
        """Both are in kg/s. `weighed` is None unless the weigher is trusted."""
        more = self._difference.update(0.0 if weighed is None else weighed - predicted, seconds)
        mean = max(self._predicted.update(predicted, seconds), 0.0) + self._trickle
        self.ratio = towards(1.0, 1 + more / mean, MOST_TRIM)


class DeliveryLog:
    """The delivery that was shown."""

    def __init__(self, saved: object = ()) -> None:
        self._steps = deque(_STEPS.validate_python(saved), math.ceil(KEPT / STEP))

    def save(self) -> list[Step]:
        return list(self._steps)

    def add(self, seconds: float, delivery: float | None) -> None:
        """`delivery` is in kg/s, or None if it was unknown."""
        if self._steps and seconds > 0:
            before, flow = self._steps[-1]
            if flow is None and delivery is None:
                seconds += self._steps.pop()[0]
            elif flow is not None and delivery is not None and before < STEP:
                delivery = (before * flow + seconds * delivery) / (before + seconds)
                seconds += self._steps.pop()[0]
        self._steps.append((seconds, delivery))

    def compare(self, mass: object, duration: object, ago: object) -> tuple[float, float]:
        """Weighed over shown, and how far today's ratio may lie from that, relative.

        Raises:
            CommandRefused: The figures are unusable, or nothing was shown to set them against.
        """
        mass = _amount("mass", mass, least=0.0)
        duration, ago = _amount("duration", duration, SHORTEST), _amount("ago", ago, least=0.0)
        seconds, flows = np.array([(0.0, 0.0), *reversed(self._steps)], float).T
        ends = np.cumsum(seconds)  # counted back from now
        overlap = np.diff(np.clip(ends, ago, ago + duration), prepend=ago)
        known = np.isfinite(flows)
        if overlap[known].sum() < 0.98 * duration:
            reason = phrase("The delivery was not estimated for the whole of that period.")
            raise CommandRefused(reason, f"The record goes back {ends[-1] / 3600:.1f} h.")
        shown = float(overlap[known] @ flows[known]) * duration / overlap[known].sum()
        if not shown / PLAUSIBLE < mass < shown * PLAUSIBLE:
            reason = phrase(
                "The weighed mass is too far from the estimated one. Check the figures."
            )
            raise CommandRefused(reason, f"The estimate for that period is {shown / 1e3:.1f} t.")
        apart = ago / RECENT + abs(math.log(duration / RECENT))
        return mass / shown, math.hypot(WEIGHING_ERROR, WANDER * math.sqrt(apart))

    def rescale(self, ratio: float) -> None:
        """So that a second weighing of the same hours does not correct them twice."""
        steps = [(seconds, flow and ratio * flow) for seconds, flow in self._steps]
        self._steps = deque(steps, self._steps.maxlen)


def _amount(name: str, value: object, least: float) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not math.isfinite(value):
        raise CommandRefused(phrase("The value must be a finite number."), f"{name}: {value!r}.")
    if value < least:
        reason = phrase("The value is outside its limits.")
        raise CommandRefused(reason, f"{name} must be at least {least:g}.")
    return float(value)

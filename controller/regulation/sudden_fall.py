"""Sees a step down in a damped, noisy reading as soon as the reading begins to move."""

import math

from controller.regulation.filters import Lag

SMOOTHING, RECENT = 1.0, 8.0  # s: a fall is the reading against its mean of the last seconds
USUAL = 120.0  # s: a reading that only returns to its mean of this time has not fallen
MEMORY = 600.0  # s over which the signal's ordinary changes are learned
SIGMAS = 4.5  # of those, so that noise seldom passes for a fall
LEAST, FIRST, MOST = 0.04, 0.09, 0.2  # the limit, as a share of the reading


class SuddenFall:
    def __init__(self) -> None:
        self._means, self._variance = (Lag(SMOOTHING), Lag(RECENT), Lag(USUAL)), Lag(MEMORY)
        self._variance.value = (FIRST / SIGMAS) ** 2

    def update(self, value: float | None, dt: float) -> float:
        """The share by which the reading has fallen beyond the limit, or else zero."""
        if value is None:
            for mean in self._means:
                mean.value = None
            return 0.0
        now, recent, usual = (max(mean.update(value, dt), 1e-9) for mean in self._means)
        limit = min(max(SIGMAS * math.sqrt(self._variance.value or 0.0), LEAST), MOST)
        self._variance.update(min(abs(now / recent - 1), limit) ** 2, dt)
        return max(1 - now / min(recent, usual) - limit, 0.0)

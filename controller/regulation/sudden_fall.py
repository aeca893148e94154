"""Sees a step in a damped, noisy reading as soon as the reading begins to move."""

import math

from controller.regulation.filters import Lag

MEMORY = 600.0  # s over which the signal's ordinary changes are learned
SIGMAS = 4.5  # of those, so that noise seldom passes for a step


class SuddenFall:
    """Sets a reading against its mean of the last `recent` seconds.

    The limit is learned from the signal's noise, and lies between the shares `least` and `most`.
    """

    transient = ("_now", "_recent", "_variance")

    def __init__(self, recent: float, least: float, most: float) -> None:
        self._now, self._recent, self._variance = Lag(recent / 10), Lag(recent), Lag(MEMORY)
        self._least, self._most = least, most
        self._variance.value = (2 * least / SIGMAS) ** 2

    def update(self, value: float | None, wanted: float, dt: float) -> float:
        """The fall in units of the limit, or a rise below zero. A move towards `wanted` is none."""
        if value is None:
            self._now.value = self._recent.value = None
            return 0.0
        now, recent = (max(mean.update(value, dt), 1e-9) for mean in (self._now, self._recent))
        limit = min(max(SIGMAS * math.sqrt(self._variance.value or 0.0), self._least), self._most)
        self._variance.update(min(abs(now / recent - 1), limit) ** 2, dt)
        return (1 - now / max(sorted((recent, now, wanted))[1], 1e-9)) / limit

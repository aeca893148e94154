"""The volumetric test of a pump: how the level's slope changes when the lift starts or stops."""

from collections import deque
from typing import NamedTuple

import numpy as np

BINS = 24  # of a window: each outlasts most slosh, so their errors are nearly independent
RISE = 0.6  # m by which the usual flow would move the level in one window
SHORTEST, LONGEST = 600.0, 5400.0  # s: a window, over which the inflow is taken to be steady
IDLE = 0.1  # of the highest flow in the window
INFLOW_ERROR = 0.05  # that even a steady inflow brings
CORRELATED = 1.5  # widens the error that the residuals show
PLAUSIBLE = (0.3, 1.7)  # beyond this, the inflow must have changed with the lift


class Result(NamedTuple):
    factor: float  # the true flow over the model's
    sigma: float


class FillTest:
    """Fits area * level = start + inflow * time - factor * the volume that the model lifted.

    While the lift runs on, its air only answers the inflow, and the fit would be biased. So only
    windows in which the lift stood idle for a time are used.
    """

    def __init__(self, area: float, usual_flow: float) -> None:
        self._area = area
        self._length = min(max(RISE * area / usual_flow, SHORTEST), LONGEST) / BINS
        self._bins: deque[list[float]] = deque(maxlen=BINS)
        self._time = self._volume = 0.0
        self._sums = [0.0] * 5

    def update(self, level: float | None, flow: float | None, dt: float) -> Result | None:
        """Takes the gauge's level and the model's flow. Now and then it has a result."""
        if level is None or flow is None:
            self._bins.clear()
            self._sums = [0.0] * 5
            return None
        self._time += dt
        self._volume += flow * dt
        row = 1.0, self._time, self._volume, level, flow
        self._sums = sums = [
            total + value * dt for total, value in zip(self._sums, row, strict=True)
        ]
        if sums[0] < self._length:
            return None
        self._bins.append([total / sums[0] for total in sums])
        self._sums = [0.0] * 5
        return self._fit() if len(self._bins) == BINS else None

    def _fit(self) -> Result | None:
        ones, times, volumes, levels, flows = np.array(self._bins).T
        idle = flows <= IDLE * flows.max()
        switches = np.flatnonzero(np.diff(idle))
        if not switches.size or switches[0] > BINS // 3:
            return None
        terms = np.column_stack([ones, times - times[0], volumes[0] - volumes]) / self._area
        solver = np.linalg.pinv(terms)
        fitted = solver @ levels
        scatter = np.linalg.norm(levels - terms @ fitted) / np.sqrt(BINS - 3)
        sigma = np.hypot(CORRELATED * scatter * np.linalg.norm(solver[2]), INFLOW_ERROR)
        self._bins.clear()
        is_plausible = PLAUSIBLE[0] < fitted[2] < PLAUSIBLE[1]
        return Result(float(fitted[2]), float(sigma)) if is_plausible else None

"""Any number of frames, thinned to what a plot can show. Peaks survive."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

BUCKETS = 1500


class Trace(NamedTuple):
    clock: NDArray[np.float64]
    mean: NDArray[np.float64]
    low: NDArray[np.float64]
    high: NDArray[np.float64]


class Traces:
    def __init__(self, names: Sequence[str], span: tuple[float, float]) -> None:
        self._names, self._start = list(names), span[0]
        self._width = (span[1] - span[0]) / BUCKETS or 1.0
        shape = BUCKETS, len(names) + 1  # the clock comes last
        self._sum, self._count = np.zeros(shape), np.zeros(shape)
        self._low, self._high = np.full(shape, np.nan), np.full(shape, np.nan)
        self._after_gap = np.zeros(BUCKETS, bool)

    def add(self, clock: float, values: Mapping[str, float | None], continues: bool) -> None:
        at = min(max(int((clock - self._start) / self._width), 0), BUCKETS - 1)
        row = np.array([*map(values.get, self._names), clock], float)
        known = np.isfinite(row)
        self._sum[at, known] += row[known]
        self._count[at] += known
        np.fmin(self._low[at], row, out=self._low[at])
        np.fmax(self._high[at], row, out=self._high[at])
        self._after_gap[at] |= not continues

    def get(self, name: str) -> Trace | None:
        """None if it was never known. NaN breaks the line at gaps and at unknown values."""
        if name not in self._names or not self._count[:, (at := self._names.index(name))].any():
            return None
        used = self._count[:, -1] > 0
        means = self._sum / np.where(self._count > 0, self._count, np.nan)
        gaps = np.flatnonzero(self._after_gap[used])
        columns = means[:, -1], means[:, at], self._low[:, at], self._high[:, at]
        return Trace(*(np.insert(column[used], gaps, np.nan) for column in columns))

"""How far a calibration is from groups of points, in standard errors.

An instrument's error of calibration is the same at every point, so its mean misfit counts once,
however long the log. What differs between groups counts against the scatter within them.
"""

import math
from collections.abc import Sequence

import numpy as np

from model.calibration.point import Point
from model.plant import Calibration
from model.steady.section import Array

Group = Sequence[Point]  # repeats of one test point, or one stretch of a log

_OUTLIER = 3.0  # standard errors; beyond, a misfit counts for its size and not its square
_MODEL_SCATTER = 0.5  # standard errors by which the model's own error differs between groups


class Misfit:
    def __init__(self, start: Calibration, groups: Sequence[Group]) -> None:
        self._points = [point for group in groups for point in group]
        self._group_of = np.array([number for number, group in enumerate(groups) for _ in group])
        first = [point.misfits(start) for point in self._points]
        names = dict.fromkeys(name for misfits in first for name in misfits)
        self._scatter = {name: self._scatter_of(name, first) for name in names}

    def __call__(self, calibration: Calibration) -> Array:
        misfits = [point.misfits(calibration) for point in self._points]
        return np.concatenate([self._of_signal(name, misfits) for name in self._scatter])

    def _of_signal(self, name: str, misfits: Sequence[dict[str, float]]) -> Array:
        """The mean misfit, and then each group's difference from it."""
        weights = np.array([point.weight for point in self._points])
        sums, errors = (
            np.bincount(self._group_of, weights * [each.get(name, 0.0) for each in rows])
            for rows in (misfits, [point.errors for point in self._points])
        )
        sums, errors, scatter = sums[errors > 0], errors[errors > 0], self._scatter[name]
        middle = np.median(sums / errors)
        spread = _softened((sums / errors - middle) / scatter)
        mean = float(np.average(spread, weights=errors))
        differences = spread - mean if len(spread) > 1 else np.zeros(0)
        return np.concatenate([_softened(np.array([middle + mean * scatter])), differences])

    def _scatter_of(self, name: str, misfits: Sequence[dict[str, float]]) -> float:
        """Of a log's noise and uneven feed, from the two halves of each stretch."""
        changes = []
        for number in set(self._group_of.tolist()):
            rows = zip(self._points, misfits, self._group_of, strict=True)
            own = [
                (at[name], one.errors[name]) for one, at, g in rows if g == number and name in at
            ]
            if len(own) > 1:
                halves = np.array_split(np.array(own), 2)
                early, late = (half[:, 0].sum() / half[:, 1].sum() for half in halves)
                changes.append(abs(late - early))
        return math.hypot(_MODEL_SCATTER, float(np.median(changes)) if changes else 0.0)


def _softened(misfits: Array) -> Array:
    softened: Array = misfits * np.sqrt(2 / (1 + np.hypot(1, misfits / _OUTLIER)))
    return softened

"""From a log's windows to a fit, which is kept only if it predicts a part that it has not seen."""

import math
import statistics
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from model.calibration.fit import Fit, fit
from model.calibration.misfit import Group, Misfit
from model.calibration.point import Point, Unusable
from model.calibration.windows import Window, condensed
from model.errors import AirliftError
from model.plant import Calibration, Plant

_HELD = 0.9  # the share of the operating points that the narrowed range is to reach
_HELD_FOR = 1.0  # passages: a log's briefer operating points are only steps between others
_NARROWEST = 0.4  # a site's points never span all the duties that will be asked about


def narrowed(fitted: Calibration, groups: Sequence[Group]) -> Calibration:
    """`fitted` with its two spreads. Only points that carry solids narrow the solids' one."""
    whole = replace(fitted, flow_spread=1.0, solids_spread=1.0)
    held = (g for g in groups if g[0].window.time is None or sum(p.weight for p in g) >= _HELD_FOR)
    points = [group[len(group) // 2] for group in held]
    needs = {point: _need(point, whole) for point in points}
    loaded = [need for point, need in needs.items() if point.carries_solids]
    return replace(fitted, flow_spread=_spread([*needs.values()]), solids_spread=_spread(loaded))


def _need(point: Point, whole: Calibration) -> float:
    """The error that is left in the flow, over half the width of the whole range."""
    errors = point.flow_errors(whole)
    half_width = (max(errors) - min(errors)) / 2
    return min(abs(errors[0]) / half_width, 1.0) if half_width > 0 else 1.0


def _spread(needs: Sequence[float]) -> float:
    """Few points prove little, however well they fit: the uncalibrated model counts as one."""
    needed = float(np.quantile(needs, _HELD)) if needs else 1.0
    return round(max(needed, 1 / math.sqrt(1 + len(needs)), _NARROWEST), 2)


MOST_POINTS = 48
STRETCHES = 6  # of a log: few, so that an uneven feed averages out in each
POOR_FIT = 3.0  # standard errors
_LEAST_GAIN = 0.25  # in the held-out sum of squares, of standard errors: less is chance
_CONFIRMS = 0.03  # one standard error of a flowmeter
_GOOD_ENOUGH = 0.05  # a fit flowmeter may be off by so much, so a smaller error may be the worse


class NothingToFit(AirliftError):
    """The data hold no point of a running lift."""


class HeldOutError(NamedTuple):
    """Median relative errors of one signal. None: the model lifted nothing at those points."""

    signal: str
    before: float | None
    after: float | None


@dataclass(frozen=True)
class Outcome:
    fit: Fit  # to all the points
    calibration: Calibration  # for the site file: the fit's if that helps, with narrowed spreads
    helps: bool
    points: list[Point]
    operating_points: int
    held_out: list[Point]
    errors: list[HeldOutError]  # of a fit to the rest

    @property
    def is_confirmed(self) -> bool:
        """Whether the site file predicted the held-out points as well as a meter can show."""
        befores = [each.before for each in self.errors]
        return bool(befores) and all(one is not None and one <= _CONFIRMS for one in befores)


def calibrate(plant: Plant, windows: Iterable[Window], usual_pressure: float) -> Outcome:
    """`usual_pressure` is the outlet's, for readings that lack it."""
    usable = condensed(_usable(plant, windows, usual_pressure), MOST_POINTS)
    points = [Point(plant, window, usual_pressure) for window in usable]
    if not points:
        raise NothingToFit("There is no point with both air and flow.")
    groups = _grouped(points)
    if len(groups) >= 3 and points[0].window.time is None:
        unseen = [point for group in groups[1::3] for point in group]
    else:
        unseen = points[len(points) - (len(points) + 1) // 3 :]
    errors, gain = [], 0.0
    if unseen:
        trial = fit(plant.calibration, _grouped([one for one in points if one not in unseen]))
        before = _median_errors(unseen, plant.calibration)
        after = _median_errors(unseen, trial.calibration)
        errors = [HeldOutError(name, before.get(name), after.get(name)) for name in before | after]
        misfit = Misfit(plant.calibration, [unseen])
        gain = float(sum(misfit(plant.calibration) ** 2 - misfit(trial.calibration) ** 2))
    found = fit(plant.calibration, groups)
    helps = found.misfit <= POOR_FIT and gain > _LEAST_GAIN and _keeps_the_flow(errors[0])
    alike = _operating_points(points)
    calibration = narrowed(found.calibration if helps else plant.calibration, alike)
    return Outcome(found, calibration, helps, points, len(alike), unseen, errors)


def _usable(plant: Plant, windows: Iterable[Window], pressure: float) -> Iterator[Window]:
    for window in windows:
        with suppress(Unusable):
            yield Point(plant, window, pressure).window


def _grouped(points: Sequence[Point]) -> Sequence[Group]:
    """A log goes by time: the air follows the unseen feed, so sorting by air would sort by that."""
    if points[0].window.time is None:
        return _operating_points(points)
    size = max(math.ceil(len(points) / STRETCHES), 2)
    return [points[at : at + size] for at in range(0, len(points), size)]


def _operating_points(points: Sequence[Point]) -> list[list[Point]]:
    groups: list[list[Point]] = []
    for point in points:
        if group := next((group for group in groups if group[0].is_like(point)), None):
            group.append(point)
        else:
            groups.append([point])
    return groups


def _median_errors(points: Sequence[Point], calibration: Calibration) -> dict[str, float]:
    """A log's part gives one mean, since no model predicts the swings of an uneven feed."""
    by_signal: dict[str, list[float]] = {}
    for group in _grouped(points) if points[0].window.time is None else [points]:
        for name, error in _mean_errors(group, calibration).items():
            by_signal.setdefault(name, []).append(abs(error))
    return {name: statistics.median(errors) for name, errors in by_signal.items()}


def _mean_errors(group: Group, calibration: Calibration) -> dict[str, float]:
    pairs: dict[str, list[tuple[float, float]]] = {}
    for point in group:
        for name, value in point.predicted(calibration).items():
            pairs.setdefault(name, []).append((value, point.measured[name]))
    return {
        name: sum(value for value, _ in each) / sum(measured for _, measured in each) - 1
        for name, each in pairs.items()
    }


def _keeps_the_flow(flow: HeldOutError) -> bool:
    return (flow.after or 0.0) <= max(flow.before or 0.0, _GOOD_ENOUGH)

"""How much of the closures' range a site's own data leave open."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from model.calibration.misfit import Group
from model.calibration.point import Point
from model.plant import Calibration

_HELD = 0.9  # the share of the operating points that the narrowed range is to reach
_NARROWEST = 0.4  # a site's points never span all the duties that will be asked about


def narrowed(fitted: Calibration, groups: Sequence[Group]) -> Calibration:
    """`fitted` with its two spreads. Only points that carry solids narrow the solids' one."""
    whole = replace(fitted, flow_spread=1.0, solids_spread=1.0)
    points = [group[len(group) // 2] for group in groups]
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

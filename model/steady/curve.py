"""A plant's characteristic: its delivery against air."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.optimize import minimize_scalar

from model.closures import air_density
from model.constants import ATMOSPHERE, GRAVITY
from model.plant import Plant
from model.steady.point import OperatingPoint

Solver = Callable[[float], OperatingPoint]  # of the air flow


@dataclass(frozen=True)
class Curve:
    points: list[OperatingPoint]
    best: OperatingPoint | None  # the most efficient; None where no point lifts
    most: OperatingPoint | None  # the largest delivery


def characteristic(solve: Solver, highest_air: float, count: int) -> Curve:
    """`count` evenly spaced points. The best and the most are refined between them."""
    solve = cache(solve)
    points = [solve(highest_air * (index + 1) / count) for index in range(count)]
    return Curve(
        points,
        best=peak(solve, points, lambda point: point.efficiency),
        most=peak(solve, points, lambda point: point.liquid_flow),
    )


def peak(
    solve: Solver, points: list[OperatingPoint], merit: Callable[[OperatingPoint], float]
) -> OperatingPoint | None:
    """The greatest merit near the best of `points`, which are in order of air."""
    index = max(range(len(points)), key=lambda index: (points[index].lifts, merit(points[index])))
    if not points[index].lifts:
        return None
    low = points[index - 1].air_flow if index else 0.0
    high = points[min(index + 1, len(points) - 1)].air_flow
    found = minimize_scalar(
        lambda air: -merit(solve(air)),
        bounds=(low, high),
        method="bounded",
        options={"xatol": 1e-3 * high},
    )
    return max(points[index], solve(float(found.x)), key=merit)


def survey(plant: Plant, solve: Solver) -> list[OperatingPoint]:
    """Points over all the air flows at which a riser of this bore might work."""
    outlet = plant.riser[-1]
    density = air_density(ATMOSPHERE, float(plant.liquid.temperature))
    scale = density * outlet.area * math.sqrt(GRAVITY * outlet.hydraulic_diameter)
    return [solve(air) for air in (scale * np.geomspace(0.03, 60, 24)).tolist()]


def ample_air(plant: Plant, solve: Solver) -> float:
    """Somewhat more than gives the largest delivery."""
    points = survey(plant, solve)
    most = peak(solve, points, lambda point: point.liquid_flow)
    return 1.25 * most.air_flow if most else points[-1].air_flow

"""Questions of size that every design asks of the full model."""

import math
from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize_scalar

from model.closures import air_density
from model.constants import ATMOSPHERE
from model.errors import AirliftError
from model.plant import Plant
from model.steady.curve import Solver, peak, survey
from model.steady.point import OperatingPoint

FREE_AIR_DENSITY = air_density(ATMOSPHERE, 293.15)


class NoDesign(AirliftError):
    """No plant of the kind asked for can do the duty."""


class Design(NamedTuple):
    """A plant, and how it runs at its duty."""

    plant: Plant
    air_flow: float
    solids_flow: float | None  # None: the silt that its intake gives
    separator_pressure: float


def bore_for(flow: float, velocity: float) -> float:
    """The diameter, to the millimetre, that carries a volume flow at this velocity."""
    return max(round(math.sqrt(4 * flow / (math.pi * velocity)), 3), 0.004)


def least_air(plant: Plant, solve: Solver, flow: float) -> OperatingPoint | None:
    """The point that delivers `flow` of slurry on the least air, if any does."""
    points = survey(plant, solve)
    enough = next((point for point in points if point.slurry_flow >= flow), None)
    enough = enough or peak(solve, points, lambda point: point.slurry_flow)
    if enough is None or enough.slurry_flow < flow:
        return None
    low = max((p.air_flow for p in points if p.air_flow < enough.air_flow), default=0.0)
    for _ in range(12):
        middle = solve((low + enough.air_flow) / 2)
        if middle.slurry_flow >= flow:
            enough = middle
        else:
            low = middle.air_flow
    return enough


def best_bore(cost: Callable[[float], float], narrowest: float, widest: float) -> float | None:
    """The diameter of least cost, to the millimetre. A bore that will not do costs infinity."""
    cost = cache(cost)
    bores = np.geomspace(narrowest, widest, 9).tolist()
    index = min(range(len(bores)), key=lambda index: cost(bores[index]))
    least = cost(bores[index])
    if math.isinf(least):
        return None
    found = minimize_scalar(
        lambda bore: min(cost(bore), least + 10 * abs(least)),
        bounds=(bores[max(index - 1, 0)], bores[min(index + 1, len(bores) - 1)]),
        method="bounded",
        options={"xatol": 0.005 * bores[index]},
    )
    best = min((round(bore, 3) for bore in (bores[index], float(found.x))), key=cost)
    return None if math.isinf(cost(best)) else best

"""What the designs share: sizes of pipe and air, and the steps of a riser."""

import math
from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize_scalar

from model.closures import air_density
from model.compiled import kernel
from model.constants import ATMOSPHERE
from model.errors import AirliftError
from model.plant import STEEL_ROUGHNESS, Plant
from model.steady.curve import Solver, peak, survey
from model.steady.point import OperatingPoint
from model.steady.riser import length_between
from model.steady.section import Array, Bore, Flows, Media, section_at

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


_SECTIONS = 8
_WIDENING = 1.01
_MOST_WIDENINGS = 90


@kernel
def _step(
    foot: float, top: float, diameter: float, flows: Flows, media: Media, classes: Array
) -> tuple[float, float]:
    """The length between two pressures, and the least velocity of the coarsest solids in it."""
    bore = Bore(math.pi / 4 * diameter**2, diameter, STEEL_ROUGHNESS)
    upper = section_at(top, bore, flows, media, classes, 0.0)
    length, slowest = 0.0, upper.slowest_solids
    for index in range(1, _SECTIONS + 1):
        pressure = top * (foot / top) ** (index / _SECTIONS)
        lower = section_at(pressure, bore, flows, media, classes, upper.concentration)
        length, slowest = length + length_between(upper, lower), min(slowest, lower.slowest_solids)
        upper = lower
    return length, slowest


@kernel
def widest_steps(
    pressures: Array,
    narrowest: float,
    least_rise: float,
    flows: Flows,
    media: Media,
    classes: Array,
) -> Array:
    """Rows (length, diameter, slowest solids) between `pressures`, which fall from the mixer's.

    Each step widens while that gains height and the coarsest solids still make `least_rise`.
    """
    steps = np.empty((len(pressures) - 1, 3))
    diameter = narrowest
    for index in range(len(steps)):
        foot, top = pressures[index], pressures[index + 1]
        length, slowest = _step(foot, top, diameter, flows, media, classes)
        for _ in range(_MOST_WIDENINGS):
            longer, slower = _step(foot, top, _WIDENING * diameter, flows, media, classes)
            if longer < length or slower < least_rise:
                break
            length, slowest, diameter = longer, slower, _WIDENING * diameter
        steps[index, 0], steps[index, 1], steps[index, 2] = length, diameter, slowest
    return steps

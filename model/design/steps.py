"""A stepped riser whose steps share one pressure ratio."""

import math

import numpy as np

from model.compiled import kernel
from model.plant import STEEL_ROUGHNESS
from model.steady.riser import length_between
from model.steady.section import Array, Bore, Flows, Media, section_at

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

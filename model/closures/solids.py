"""How particles move: settling, hindrance by their neighbours, and the slug zone."""

import math

from model.closures.blending import ramp
from model.compiled import kernel
from model.constants import GRAVITY

# Drag coefficient = factor / Re**exponent for blunt shapes, from creeping flow to Newton's range.
# The largest of the four applies, which joins them without steps.
DRAG_LAWS = ((24.0, 1.0), (9.8, 0.5), (3.54, 0.2), (1.1, 0.0))


@kernel
def settling_velocity(
    size: float, solid_density: float, liquid_density: float, viscosity: float, drag: float
) -> float:
    """Of one particle in still liquid. `drag` multiplies the drag coefficient."""
    weight = 4 / 3 * GRAVITY * size * (solid_density - liquid_density) / liquid_density
    reynolds_per_speed = liquid_density * size / viscosity
    slowest = math.inf
    for factor, exponent in DRAG_LAWS:
        balance = max(weight, 0.0) * reynolds_per_speed**exponent / (drag * factor)
        slowest = min(slowest, balance ** (1 / (2 - exponent)))
    return slowest


@kernel
def hindrance(concentration: float) -> float:
    """Settling in a crowd over settling alone (Richardson and Zaki 1954, coarse particles)."""
    return math.pow(min(max(1 - concentration, 0.0), 1.0), 2.4)


@kernel
def bubble_share(void: float) -> float:
    """The share of the pipe's length that long gas bubbles take. Zero in bubbly flow."""
    return min(void, 1.0) * ramp(void, 0.2, 0.3)


@kernel
def solids_motion(
    void: float,
    concentration: float,
    gas_flux: float,
    pulp_flux: float,
    gas_density: float,
    liquid_density: float,
    solid_density: float,
    diameter: float,
) -> tuple[float, float]:
    """(carrier, lag): a particle's mean velocity is carrier - lag * its settling velocity.

    Holds for any void. Without gas it is the pulp's velocity less the hindered settling velocity.
    """
    share = bubble_share(void)
    inertia = (solid_density + liquid_density / 2) / solid_density
    weight = (
        1
        - share
        + share * inertia * (solid_density - gas_density) / (solid_density - liquid_density)
    )
    grip = 1 - share + share * inertia * gas_density / liquid_density
    return gas_flux + pulp_flux, hindrance(concentration) * math.sqrt(weight / grip)

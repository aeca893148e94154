"""One vector holds everything that the reduced model does not know for certain."""

import numpy as np
from numpy.typing import NDArray

from model.compiled import kernel

Vector = NDArray[np.float64]

SUPPLY_CELLS = 40
RISER_CELLS = 20
CELLS = SUPPLY_CELLS + RISER_CELLS
CLASSES = 3

# Parameters. Each is zero when the plant behaves as its site file says.
FILL = 0  # the feeder's delivery, relative
SETTLING = 1  # settling velocity of the solids now being fed, relative
AIR = 2  # the air that reaches the mixer, relative
SUPPLY_FRICTION = 3  # logarithm
RISER_FRICTION = 4  # logarithm
GAS_SLIP = 5  # added to the distribution parameter
SLUG_SLIP = 6  # further lag of the solids among the bubbles, in settling velocities
LINE_WEIGHT = 7  # of the air in the air line, relative
LINE_LOSS = 8  # in the air line and nozzle, relative
HEAD_ERROR = 9  # passing imbalance of the riser, as a share of the static pressure
SOLIDS_LEAD = 10  # how far the air drags solids ahead of the water at the riser's top
DISPERSION = 11  # of solids along the supply pipe, in cell lengths
FILL_SWING = 12  # of that delivery, relative: the part that passes in minutes
DENSITY = 13  # of the solids, relative
AIR_SUPPLY = 14  # the air that the valve lets through, relative
AIR_BEND = 15  # of that valve's characteristic: the logarithm of its `curve`
FEED_SPEED = 16  # the feeder's speed over its command, relative
STALL = 17  # the share of the solids that stay in the slug zone, such as lumps too large for it
ERRORS = 18  # from here on, the error of each instrument's gain, relative, in the order of MEASURED
MEASURED = (
    "mixer_pressure",
    "air_pressure",
    "slurry_flow",
    "discharge_flow",
    "discharge_valve",
    "concentration_lower",
    "concentration_upper",
    "air_flow",
    "feeder_speed",  # as the kg/s that this speed should feed
    "discharge_density",  # as its excess over the liquid's
    "belt_weigher",
)
PARAMETERS = ERRORS + len(MEASURED)

IN_SEPARATOR = PARAMETERS  # kg of solids
RECENT_DELIVERY = PARAMETERS + 1  # kg/s, averaged over the last RECENT seconds or so
RECENT = 7200.0
STALLED = PARAMETERS + 2  # kg that STALL has left in the slug zone
FIRST_OF_PIPE = _GAS = PARAMETERS + 3
_STORED = _GAS + RISER_CELLS + 1
_COARSENESS = _STORED + RISER_CELLS + 2
_SOLIDS = _COARSENESS + CELLS
SIZE = _SOLIDS + CLASSES * CELLS


@kernel
def gas_of(state: Vector) -> Vector:
    """Air flow at the mixer, then in each riser cell, in kg/s."""
    return state[_GAS:_STORED]


@kernel
def stored_of(state: Vector) -> Vector:
    """After the last step: kg of air in the line, then in each riser cell; then the riser's m³."""
    return state[_STORED:_COARSENESS]


@kernel
def coarseness_of(state: Vector) -> Vector:
    """The SETTLING with which each cell's solids were fed."""
    return state[_COARSENESS:_SOLIDS]


@kernel
def solids_of(state: Vector) -> Vector:
    """Solids' share of each cell's whole volume: the classes of cell 0, then of cell 1, ..."""
    return state[_SOLIDS:]


@kernel
def solids_in(state: Vector, cell: int) -> float:
    first = _SOLIDS + CLASSES * cell
    total = 0.0
    for index in range(first, first + CLASSES):
        total += state[index]
    return total

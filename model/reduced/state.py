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
# The rest are the instruments' errors, in the order of `observation.MEASURED`.
MIXER_OFFSET = 12  # this and the next: shares of the static pressure
HEAD_OFFSET = 13
SLURRY_GAIN = 14  # this and the next four: relative
DISCHARGE_GAIN = 15
VALVE_GAIN = 16
LOWER_GAIN = 17
UPPER_GAIN = 18
PARAMETERS = 19

_GAS = PARAMETERS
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

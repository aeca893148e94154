"""The pipe's cells and faces, and how a plant is divided into them."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from model.plant import Pipe, Plant

# The records that the kernels share. Cell `i` lies between faces `i` and `i + 1`; up is positive.
#
# Liquid, solids and air are held as amounts per cell and only ever moved across faces, so each is
# conserved to rounding. The solids are an array of their own: volume by cell and size class.


Records = NDArray[Any]
Floats = NDArray[np.float64]

TRACE = 0.01  # a share of the pipe below which the slurry is too little to have a concentration


def _record(*names: str) -> np.dtype[Any]:
    return np.dtype([(name, np.float64) for name in names])


CELL = _record(
    # Geometry
    "length",
    "area",
    "volume",
    "diameter",
    "roughness",
    "recovery",  # of a diffuser, if the cell below is narrower
    # State
    "pressure",
    "air",  # kg
    "liquid",  # m³
    # A side port takes in air_source - air_conductance * (the step's rise in pressure)
    "air_source",
    "air_conductance",
    "liquid_source",
    "air_added",  # what the port really passed in the last step, kg/s
    "liquid_added",  # m³/s
    # Derived from the state
    "solids",  # m³
    "void",
    "concentration",
    "air_density",
    "air_density_slope",
    "slurry_density",
    "density",
    "drop",  # weight and wall friction over the cell, Pa
    "drop_slope",  # its rise with flow
    "jam",  # 0 for suspended solids, 1 for a plug
    "distribution",
    "drift",
    "carrier",  # the solids' carrier velocity, over and above the mixture's flux
    "lag",
    # The pressure equation: below * x[i - 1] + diagonal * x[i] + above * x[i + 1] = rise
    "below",
    "diagonal",
    "above",
    "rise",
)

FACE = _record(
    "flow",  # m³/s of all three phases
    "throttle",  # a gate's loss: pressure drop = throttle * density * flow²
    "thrust",  # a jet's push, Pa
    # Means over the last step
    "air_flow",  # kg/s
    "gas_flow",  # m³/s
    "liquid_flow",
    "solids_flow",
    # Since the start
    "air_total",
    "liquid_total",
    "solids_total",
    # Momentum, linearised: flow = free_flow + conductance * (rise below - rise above)
    "free_flow",
    "conductance",
    "gas_velocity",
    "slurry_velocity",
    "acceleration_drop",
)

SIZE_CLASS = _record("size", "settling", "feed")  # feed: share of the solids that enter

SETTING = _record(
    "liquid_density",
    "solid_density",
    "viscosity",
    "surface_tension",
    "temperature",
    "friction",
    "inlet_loss",
    "slug_onset",
    "jams",  # 1 if the solids are coarse enough to lock in a bed
    # Boundaries, set by the parts before each step
    "mouth_pressure",
    "mouth_concentration",  # of the slurry drawn in
    "mouth_open",  # 1 if solids can fall out of the mouth
    "feed",  # m³/s of solids pushed in
    "outlet_pressure",
    "outlet_stiffness",  # its rise with flow
    # Step control
    "longest_step",
    "crossing_rate",  # cells a second, of the fastest phase
)


USUAL_CELLS = 80
FEWEST_CELLS = 16
_MOST_IN_SUPPLY = 0.4
_GRADING = 12.0  # air expands fastest near the outlet, so cells shorten towards it


def usual_cell_count(plant: Plant) -> int:
    """The closures average over bubbles and slugs, so a cell need be no shorter than those."""
    bores = (plant.supply.length + plant.riser_length) / plant.riser[0].hydraulic_diameter
    return int(np.clip(bores / 10, FEWEST_CELLS, USUAL_CELLS))


def divide(plant: Plant, count: int) -> tuple[Records, int]:
    """About `count` cells from the mouth upward, and the index of the first above the mixer."""
    share = plant.supply.length / (plant.supply.length + plant.riser_length)
    in_supply = max(1, round(count * min(share, _MOST_IN_SUPPLY)))
    pieces = [(plant.supply, plant.supply.length / in_supply)] * in_supply
    pieces += _riser_pieces(plant, count - in_supply)
    cells = np.zeros(len(pieces), CELL)
    cells["length"] = [length for _, length in pieces]
    cells["area"] = [pipe.area for pipe, _ in pieces]
    cells["diameter"] = [pipe.hydraulic_diameter for pipe, _ in pieces]
    cells["roughness"] = [pipe.roughness for pipe, _ in pieces]
    cells["recovery"] = [pipe.diffuser_recovery for pipe, _ in pieces]
    cells["volume"] = cells["length"] * cells["area"]
    return cells, in_supply


def _riser_pieces(plant: Plant, count: int) -> list[tuple[Pipe, float]]:
    total = plant.riser_length
    heights = np.linspace(0, total, 1001)
    reach = total / _GRADING + 10.0  # the atmosphere is worth 10 m of water
    graded = np.log((total + reach) / (total - heights + reach))
    numbers = count * (heights / total + graded / graded[-1]) / 2
    pieces, foot = [], 0.0
    for step in plant.riser:
        first, last = np.interp([foot, foot + step.length], heights, numbers)
        edges = np.interp(
            np.linspace(first, last, max(1, round(last - first)) + 1), numbers, heights
        )
        pieces += [(step, float(length)) for length in np.diff(edges)]
        foot += step.length
    return pieces

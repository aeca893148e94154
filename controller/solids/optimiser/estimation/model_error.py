"""How far a perfect reading may lie from the reduced model, which is coarser than the plant."""

from typing import NamedTuple

import numpy as np

from controller.solids.optimiser.estimation.estimate import COLUMN
from controller.solids.ratings import Ratings
from model.reduced.observation import CONCENTRATIONS
from model.reduced.state import HEAD_ERROR, MEASURED, SUPPLY_CELLS, Vector, gas_of

IMBALANCE_AS_AIR = 4.0  # the relative change of air that unbalances the riser by its whole head
FRONT_CELLS = 8  # over which the model smears a front of solids
LOWER_FRONT, UPPER_FRONT = 0.6, 0.25  # shares of that front's height, at each consistometer
READING_LAG = 20.0  # s by which a damped reading's mean may lag the step's end
_SOLIDS = ("concentration_lower", "concentration_upper", "discharge_density", "belt_weigher")


class _Error(NamedTuple):
    """Shares of the reading."""

    steady: float
    unsettled: float  # more, for each unit of `unsettledness`


_ERRORS = {
    "mixer_pressure": _Error(0.0007, 0.005),
    "air_pressure": _Error(0.002, 0.035),
    "slurry_flow": _Error(0.006, 0.0),
    "discharge_flow": _Error(0.012, 1.5),  # the riser surges more than the model does
    "discharge_valve": _Error(0.03, 1.5),
    "concentration_lower": _Error(0.025, 0.0),
    "concentration_upper": _Error(0.02, 1.0),
    "air_flow": _Error(0.003, 0.0),
    "feeder_speed": _Error(0.003, 0.0),
    "discharge_density": _Error(0.02, 1.0),
    "belt_weigher": _Error(0.02, 1.5),
}
_STEADY, _UNSETTLED = np.array([_ERRORS[name] for name in MEASURED]).T


def unsettledness(state: Vector, air: float) -> float:
    """The relative change of air that is still on its way to the riser's top."""
    gas = gas_of(state)
    most = max(gas.max(), air, 1e-9)
    spread = (most - min(gas.min(), air)) / most
    return min(float(spread + IMBALANCE_AS_AIR * abs(state[HEAD_ERROR])), 1.0)


def rated_readings(ratings: Ratings) -> Vector:
    """Roughly what each instrument reads in production."""
    lift = ratings.lift
    share = ratings.feed / (lift.solids_density * ratings.flow)
    readings = {
        **dict.fromkeys(("mixer_pressure", "air_pressure"), lift.static_pressure),
        **dict.fromkeys(("slurry_flow", "discharge_flow", "discharge_valve"), ratings.flow),
        **dict.fromkeys(("feeder_speed", "belt_weigher"), ratings.feed),
        "concentration_lower": share,
        "concentration_upper": share / 2,
        "air_flow": ratings.air,
        "discharge_density": share * (lift.solids_density - lift.liquid_density),
    }
    return np.array([readings[name] for name in MEASURED])


def steady_error(scale: Vector) -> Vector:
    """Standard deviations, in the order of MEASURED, for readings of the size `scale`."""
    error: Vector = _STEADY * scale
    return error


def passing_error(
    ratings: Ratings, shown: Vector, scale: Vector, rate: Vector, unsettled: float
) -> Vector:
    """The same for what a change adds. `rate` is how fast the model's readings move, per second."""
    error: Vector = _UNSETTLED * unsettled * scale + READING_LAG * np.abs(rate)
    for name in ("discharge_flow", "discharge_valve"):
        error[COLUMN[name]] += abs(shown[COLUMN["displaced"]])
    near_mixer = shown[CONCENTRATIONS][SUPPLY_CELLS - FRONT_CELLS : SUPPLY_CELLS]
    front = near_mixer.max() - near_mixer.min()
    error[COLUMN["concentration_lower"]] += LOWER_FRONT * front
    # A front in the riser, as a share of the rated concentration.
    in_riser = abs(shown[COLUMN["solids_before_slug"]] - shown[COLUMN["solids_after_slug"]])
    rated = rated_readings(ratings)
    passing = in_riser / ratings.feed + UPPER_FRONT * front / rated[COLUMN["concentration_lower"]]
    for name in _SOLIDS[1:]:
        error[COLUMN[name]] += passing * rated[COLUMN[name]]
    return error

"""How far each reading may be from the model: by its noise, and by the model's own error."""

import math
from typing import NamedTuple

import numpy as np

from controller.solids.optimiser.estimation.estimate import COLUMN
from controller.solids.ratings import Ratings
from model.reduced.observation import CONCENTRATIONS
from model.reduced.state import HEAD_ERROR, MEASURED, SUPPLY_CELLS, Vector, gas_of

# Each signal's noise, in size and in duration, learned from the signal itself.
#
# Noise that lasts does not average out as white noise does. It is taken as a first-order
# autoregression, and the filter is given the white noise that has the same long-run variance.


MEMORY = 3600.0  # s, of the statistics
TREND = 900.0  # s: what lasts longer is the plant, or the model's error
LONGEST = 90.0  # s of correlation time, a transmitter's damping included
FIRST_WEIGHT = 4.0  # steps for which the first guess counts
LEAST, MOST = 1e-5, 1.0  # of a reading

# Relative, until the signal has shown its own. They are those of a rough site, which errs safely.
_FIRST_GUESS = {
    "mixer_pressure": 0.001,
    "air_pressure": 0.001,
    "slurry_flow": 0.02,
    "discharge_flow": 0.05,
    "discharge_valve": 0.05,
    "concentration_lower": 0.06,
    "concentration_upper": 0.12,
    "air_flow": 0.01,
    "feeder_speed": 0.002,
    "discharge_density": 0.06,
    "belt_weigher": 0.06,
}
# The mean and slope of log(1/2 + z²) for a normal z: a robust measure of its variance.
_OFFSET, _MEAN, _SLOPE = 0.5, 0.1166, 0.4542


def excess_variance(squares: Vector) -> Vector:
    """From squares over their expected value: by how much the variance's logarithm is too low.

    An outlier counts for little, and a variance that is far too high comes down quickly.
    """
    excess: Vector = (np.log(_OFFSET + squares) - _MEAN) / _SLOPE
    return excess


class SignalNoise:
    """Arrays are in the order of MEASURED, and relative to the readings."""

    def __init__(self) -> None:
        guess = np.array([_FIRST_GUESS[name] for name in MEASURED]) ** 2
        # The variance from one step to the next, and that around the trend.
        self.variances = np.array([guess / 2, guess])
        self.steps = np.full(len(MEASURED), FIRST_WEIGHT)
        self._last, self._trend = np.full(len(MEASURED), np.nan), np.zeros(len(MEASURED))

    def variance(self, seconds: float) -> Vector:
        """Of the white noise that would do as much harm, in steps of this length."""
        jitter, scatter = self.variances
        correlation = np.clip(1 - jitter / scatter, 0.0, math.exp(-seconds / LONGEST))
        variance: Vector = jitter * (1 + correlation) / (1 - correlation) ** 2
        return variance

    def learn(self, innovation: Vector, weight: Vector, seconds: float) -> None:
        """NaN is a missing reading. `weight`, 0..1, is how far an innovation is noise alone."""
        squares = np.array([(innovation - self._last) ** 2 / 2, (innovation - self._trend) ** 2])
        weight = np.where(np.isfinite(squares[0]), weight, 0.0)
        self.steps = np.minimum(self.steps + weight, MEMORY / seconds)
        change = excess_variance(np.fmax(squares, 0.0) / self.variances) * weight / self.steps
        self.variances = np.clip(self.variances * np.exp(change), LEAST**2, MOST**2)
        followed = self._trend + (innovation - self._trend) * seconds / TREND
        self._last, self._trend = innovation, np.where(weight > 0, followed, 0.0)


IMBALANCE_AS_AIR = 4.0  # the relative change of air that unbalances the riser by its whole head
FRONT_CELLS = 8  # over which the model smears a front of solids
LOWER_FRONT, UPPER_FRONT = 0.6, 0.25  # shares of that front's height, at each consistometer
READING_LAG = 20.0  # s by which a damped reading's mean may lag the step's end
SOLIDS = ("concentration_lower", "concentration_upper", "discharge_density", "belt_weigher")


class _Error(NamedTuple):
    """Shares of the reading."""

    steady: float
    air_transient: float  # more, for each unit of `air_transient_of`


_ERRORS = {
    "mixer_pressure": _Error(0.0007, 0.005),
    "air_pressure": _Error(0.002, 0.035),
    "slurry_flow": _Error(0.006, 0.0),
    "discharge_flow": _Error(0.012, 1.5),  # the riser surges more than the model does
    "discharge_valve": _Error(0.03, 1.5),
    "concentration_lower": _Error(0.025, 0.0),
    "concentration_upper": _Error(0.02, 1.0),
    "air_flow": _Error(0.003, 0.3),  # or its lag at a start is learned as the valve's curve
    "feeder_speed": _Error(0.003, 0.0),
    "discharge_density": _Error(0.02, 1.0),
    "belt_weigher": _Error(0.02, 1.5),
}
_STEADY, _TRANSIENT = np.array([_ERRORS[name] for name in MEASURED]).T


def air_transient_of(state: Vector, air: float) -> float:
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
    ratings: Ratings, shown: Vector, scale: Vector, rate: Vector, air_transient: float
) -> Vector:
    """The same for what a change adds. `rate` is how fast the model's readings move, per second."""
    error: Vector = _TRANSIENT * air_transient * scale + READING_LAG * np.abs(rate)
    for name in ("discharge_flow", "discharge_valve"):
        error[COLUMN[name]] += abs(shown[COLUMN["displaced"]])
    near_mixer = shown[CONCENTRATIONS][SUPPLY_CELLS - FRONT_CELLS : SUPPLY_CELLS]
    front = near_mixer.max() - near_mixer.min()
    error[COLUMN["concentration_lower"]] += LOWER_FRONT * front
    # A front in the riser, as a share of the rated concentration.
    in_riser = abs(shown[COLUMN["solids_before_slug"]] - shown[COLUMN["solids_after_slug"]])
    rated = rated_readings(ratings)
    passing = in_riser / ratings.feed + UPPER_FRONT * front / rated[COLUMN["concentration_lower"]]
    for name in SOLIDS[1:]:
        error[COLUMN[name]] += passing * rated[COLUMN[name]]
    return error

"""Each signal's noise, in size and in duration, learned from the signal itself.

Noise that lasts does not average out as white noise does. It is taken as a first-order
autoregression, and the filter is given the white noise that has the same long-run variance.
"""

import math

import numpy as np

from model.reduced.state import MEASURED, Vector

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

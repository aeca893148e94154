"""How well each parameter is known before any measurement, and how it may change."""

from typing import NamedTuple

import numpy as np

from model.reduced import state as index
from model.reduced.state import MEASURED

HOUR = 3600.0
ERROR_OF = {name: index.ERRORS + column for column, name in enumerate(MEASURED)}
PASSING = [index.FILL_SWING, index.HEAD_ERROR, index.STALL]  # these fade by themselves


class Prior(NamedTuple):
    """In the parameter's own units, which `model.reduced.state` gives."""

    sigma: float
    drift: float  # standard deviation of its random walk in an hour
    low: float
    high: float
    jump: float = 0.0  # typical size of a sudden change
    jumps: float = 0.0  # in an hour
    misstated: float = 0.0  # the odds that it is a jump away from zero from the start


def _instrument(calibration: float, drift: float, jump: float = 0.3, paired: bool = True) -> Prior:
    """Unless another measures the same, one that was always wrong looks like a wrong site file."""
    return Prior(calibration, drift, -0.95, 6.0, jump, jumps=0.01, misstated=0.03 * paired)


_TABLE = {
    # What the site does to the lift. These change within a shift.
    index.FILL: Prior(0.15, 0.035, -1.0, 2.0, jump=0.5, jumps=0.05, misstated=0.3),
    index.FILL_SWING: Prior(0.12, 0.0, -3.0, 3.0, jump=0.7, jumps=0.5),  # its size is learned
    index.SETTLING: Prior(0.1, 0.02, -0.7, 1.5, jump=0.25, jumps=0.05, misstated=0.03),
    # A stall looks much like an upper consistometer that reads low, and is the more dangerous.
    index.STALL: Prior(0.005, 0.005, -1.0, 1.0, jump=0.2, jumps=0.25),
    index.DENSITY: Prior(0.03, 0.001, -0.2, 0.2),
    index.AIR: Prior(0.03, 0.004, -0.95, 2.0, jump=0.35, jumps=0.02),
    index.AIR_SUPPLY: Prior(0.08, 0.01, -0.95, 2.0, jump=0.35, jumps=0.02),
    index.AIR_BEND: Prior(0.6, 0.005, -4.0, 6.0),
    index.FEED_SPEED: Prior(0.02, 0.005, -1.0, 4.0, jump=0.3, jumps=0.01, misstated=0.01),
    # What the reduced model gets wrong. These drift because that depends on the operating point.
    index.SUPPLY_FRICTION: Prior(0.4, 0.01, -1.5, 1.5),
    index.RISER_FRICTION: Prior(0.45, 0.03, -2.0, 2.0),
    index.GAS_SLIP: Prior(0.06, 0.006, -0.17, 0.6),
    index.SLUG_SLIP: Prior(0.45, 0.03, -1.2, 2.0),
    index.LINE_WEIGHT: Prior(0.08, 0.007, -0.5, 0.5),
    index.LINE_LOSS: Prior(0.5, 0.03, -0.95, 4.0),
    index.HEAD_ERROR: Prior(0.06, 0.01, -0.5, 0.5, jump=0.03, jumps=0.05),
    index.SOLIDS_LEAD: Prior(0.35, 0.1, -0.8, 1.5),  # it depends on the air in unknown ways
    index.DISPERSION: Prior(0.25, 0.015, -0.4, 1.0),
    # Instruments. The tonnes are tied to the last four, so those must hardly drift.
    ERROR_OF["mixer_pressure"]: _instrument(0.004, 0.0002, jump=0.15),
    ERROR_OF["air_pressure"]: _instrument(0.025, 0.003, jump=0.15),
    ERROR_OF["slurry_flow"]: _instrument(0.03, 0.001),
    ERROR_OF["discharge_flow"]: _instrument(0.03, 0.002),
    ERROR_OF["discharge_valve"]: Prior(0.12, 0.03, -0.95, 20.0, 0.7, jumps=0.05, misstated=0.1),
    ERROR_OF["air_flow"]: _instrument(0.03, 0.002, paired=False),
    ERROR_OF["feeder_speed"]: _instrument(0.005, 0.0005),
    ERROR_OF["concentration_lower"]: _instrument(0.04, 0.002, paired=False),
    ERROR_OF["concentration_upper"]: _instrument(0.15, 0.003, paired=False),
    ERROR_OF["discharge_density"]: _instrument(0.035, 0.002, paired=False),
    ERROR_OF["belt_weigher"]: _instrument(0.006, 0.0005, paired=False),
}
SIGMA, DRIFT, LOW, HIGH, JUMP, JUMPS, MISSTATED = np.array(
    [_TABLE[parameter] for parameter in range(index.PARAMETERS)]
).T

"""What the filter knows of the plant apart from the pipe's contents. It outlasts a stop."""

import math
from dataclasses import dataclass, field

import numpy as np
from scipy.optimize import brentq

from controller.solids.estimation import priors
from controller.solids.estimation.noise import SignalNoise
from controller.solids.estimation.sensor_faults import SensorFaults
from model.machines import valve_opening
from model.reduced import state as index
from model.reduced.state import PARAMETERS, Vector

TELLING_TRAVEL = (0.05, 0.9)  # outside it, a valve's flow says little of its curve
AFTER_A_STOP = 0.5  # of the first doubt about what the site does to the lift
_CHANGING = [index.FILL, index.SETTLING, index.AIR, index.AIR_SUPPLY]


@dataclass
class Learned:
    """By default, nothing but what the site file says."""

    parameters: Vector = field(default_factory=lambda: np.zeros(PARAMETERS))
    spread: Vector = field(default_factory=lambda: np.diag(priors.SIGMA))
    jumped: Vector | None = None  # `Jumps.total`; None if no instrument has been judged yet
    swing: float = float(priors.SIGMA[index.FILL_SWING])
    noise: SignalNoise = field(default_factory=SignalNoise)
    faults: SensorFaults = field(default_factory=SensorFaults)

    def guess_the_bend(self, travel: float, opening: float) -> None:
        """From one reading of the air, since the filter cannot take so large a step at once."""
        ends = float(priors.LOW[index.AIR_BEND]), float(priors.HIGH[index.AIR_BEND])

        def miss(bend: float) -> float:
            return valve_opening(travel, math.exp(bend)) - opening

        if TELLING_TRAVEL[0] < travel < TELLING_TRAVEL[1] and miss(ends[0]) > 0 > miss(ends[1]):
            self.parameters[index.AIR_BEND] = brentq(miss, *ends)

    def let_time_pass(self) -> None:
        """The plant has stood, or has run unseen."""
        doubt = np.zeros(PARAMETERS)
        doubt[_CHANGING], doubt[priors.PASSING] = AFTER_A_STOP, 1.0
        self.parameters[priors.PASSING] = 0.0
        rows = np.vstack([self.spread, np.diag(doubt * priors.SIGMA)])
        self.spread = np.linalg.qr(rows).R

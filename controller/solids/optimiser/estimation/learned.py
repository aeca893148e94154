"""Where the filter starts from: what it has learned of the plant, and a guess at the load."""

import math
from collections.abc import Collection
from dataclasses import dataclass, field

import numpy as np
from scipy.optimize import brentq

from controller.solids.optimiser.estimation import priors
from controller.solids.optimiser.estimation.jumps import SensorFaults
from controller.solids.optimiser.estimation.noise import SignalNoise
from controller.solids.ratings import Ratings
from model.machines import valve_opening
from model.reduced import state as index
from model.reduced.capacity import settled
from model.reduced.state import MEASURED, PARAMETERS, SIZE, Vector

STRETCHES = 5  # of the pipe, whose loads are in doubt each by itself
STRETCH_DOUBT, WHOLE_DOUBT = 0.3, 0.4  # of the rated load
TELLING_TRAVEL = (0.05, 0.9)  # outside it, a valve's flow says little of its curve
AFTER_A_STOP = 0.5  # of the first uncertainty about what the site does to the lift
_CHANGING = [index.FILL, index.SETTLING, index.AIR, index.AIR_SUPPLY]


@dataclass
class Learned:
    """It outlasts a stop. By default, it is nothing but what the site file says."""

    parameters: Vector = field(default_factory=lambda: np.zeros(PARAMETERS))
    spread: Vector = field(default_factory=lambda: np.diag(priors.SIGMA))
    jumped: Vector | None = None  # `Jumps.total`; None if no instrument has been judged yet
    feed_sigma: float = float(priors.SIGMA[index.FILL_SWING])
    noise: SignalNoise = field(default_factory=SignalNoise)
    faults: SensorFaults = field(default_factory=SensorFaults)

    def guess_the_bend(self, travel: float, opening: float) -> None:
        """From one reading of the air, since the filter cannot take so large a step at once."""
        ends = float(priors.LOW[index.AIR_BEND]), float(priors.HIGH[index.AIR_BEND])

        def miss(bend: float) -> float:
            return valve_opening(travel, math.exp(bend)) - opening

        if TELLING_TRAVEL[0] < travel < TELLING_TRAVEL[1] and miss(ends[0]) > 0 > miss(ends[1]):
            self.parameters[index.AIR_BEND] = brentq(miss, *ends)

    def distrust(self, signals: Collection[str]) -> None:
        """These were found wrong earlier, and may be off by as much as any fault."""
        added = np.isin(MEASURED, list(signals)) & ~self.faults.wrong
        self.faults.wrong = self.faults.wrong | added
        rows = np.diag(priors.JUMP)[index.ERRORS :][added]
        self.spread = np.vstack([self.spread, rows])

    def let_time_pass(self) -> None:
        """The plant has stood, or has run unseen."""
        uncertainty = np.zeros(PARAMETERS)
        uncertainty[_CHANGING], uncertainty[priors.PASSING] = AFTER_A_STOP, 1.0
        self.parameters[priors.PASSING] = 0.0
        rows = np.vstack([self.spread, np.diag(uncertainty * priors.SIGMA)])
        self.spread = np.linalg.qr(rows).R


def initial_state(
    ratings: Ratings, start: Vector, spread: Vector, air: float, feed: float | None
) -> tuple[Vector, Vector]:
    """State and spread of a lift that is found circulating on this air.

    `start` holds the parameters, and `spread` their uncertainty. `feed` is the present one if
    solids may be in the pipe, and None if it is clear.
    """
    lift, sqrt_cov = ratings.lift, np.zeros((len(spread), SIZE))
    sqrt_cov[:, :PARAMETERS] = spread
    for row in sqrt_cov:
        index.coarseness_of(row)[:] = row[index.SETTLING]
    # Behind a feeder that has stopped, the pipe may be anything from full to clear.
    past_feed = 0.0 if feed is None else min(feed or ratings.feed / 2, ratings.capacity)
    state, _ = settled(lift, start, air, past_feed, ratings.flow, ratings.outlet)
    if feed is None:
        return state, sqrt_cov
    state[index.IN_SEPARATOR] = past_feed * lift.separator_volume / ratings.flow
    rated, _ = settled(lift, start, air, ratings.feed, ratings.flow, ratings.outlet)
    return state, np.vstack([sqrt_cov, _doubts_of(index.solids_of(rated))])


def _doubts_of(load: Vector) -> Vector:
    """Rows of spread: for each stretch of the pipe, and for the whole of it."""
    rows = np.zeros((STRETCHES + 1, SIZE))
    for stretch, cells in enumerate(np.array_split(np.arange(len(load)), STRETCHES)):
        index.solids_of(rows[stretch])[cells] = STRETCH_DOUBT * load[cells]
    index.solids_of(rows[-1])[:] = WHOLE_DOUBT * load
    return rows

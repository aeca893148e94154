"""Where the filter starts from."""

import numpy as np

from controller.estimation import priors
from controller.ratings import Ratings
from model.reduced import state as index
from model.reduced.capacity import settled
from model.reduced.state import PARAMETERS, SIZE, Vector


def first_guess(
    ratings: Ratings, air: float, feed: float, may_be_loaded: bool
) -> tuple[Vector, Vector]:
    """State and spread of a lift that is found circulating."""
    nominal, lift = np.zeros(SIZE), ratings.lift
    # Behind a feeder that has stopped, the pipe may be anything from full to clear.
    past_feed = min(feed or ratings.feed / 2, ratings.capacity) if may_be_loaded else 0.0
    state, _ = settled(lift, nominal, air, past_feed, ratings.flow, ratings.outlet)
    spread = np.eye(PARAMETERS, SIZE) * priors.SIGMA[:, None]
    index.coarseness_of(spread[index.SETTLING])[:] = priors.SIGMA[index.SETTLING]
    if not may_be_loaded:
        return state, spread
    load = index.solids_of(
        settled(lift, nominal, air, ratings.feed, ratings.flow, ratings.outlet)[0]
    )
    stretches = np.zeros((6, SIZE))
    for stretch, cells in enumerate(np.array_split(np.arange(len(load)), len(stretches) - 1)):
        index.solids_of(stretches[stretch])[cells] = 0.3 * load[cells]
    index.solids_of(stretches[-1])[:] = 0.4 * load
    return state, np.vstack([spread, stretches])

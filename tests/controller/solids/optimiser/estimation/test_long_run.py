"""What builds up in the estimator over hours."""

import numpy as np
import pytest

from controller.solids.optimiser.estimation import priors
from controller.solids.optimiser.estimation.learned import Learned, initial_state
from controller.solids.optimiser.estimation.state_filter import RETURN_TIME, Inputs, StateFilter
from controller.solids.optimiser.estimation.weighing import MOST_TRIM, WeigherTrim
from controller.solids.ratings import rate
from model.reduced.state import AIR, LINE_WEIGHT, PARAMETERS, SIZE

STEP, STEPS = 30.0, 120


def test_a_parameter_that_nothing_measures_returns_but_a_proved_jump_stays(deep_sea):
    ratings, start = rate(deep_sea), np.zeros(SIZE)
    start[[LINE_WEIGHT, AIR]] = 0.2, -0.3
    learned = Learned(start[:PARAMETERS], jumped=-0.3 * np.eye(PARAMETERS)[AIR])
    state, spread = initial_state(ratings, start, np.diag(priors.SIGMA), 0.7 * ratings.air, None)
    state_filter = StateFilter(ratings, (), state, spread, learned)
    for _ in range(STEPS):
        state_filter.step({}, Inputs(ratings.air, 0.0, ratings.outlet), STEP)
    left = 0.2 * np.exp(-STEP * STEPS / RETURN_TIME)
    assert state_filter.state[[LINE_WEIGHT, AIR]] == pytest.approx([left, -0.3], abs=0.003)


@pytest.mark.parametrize(("weighed", "ratio"), [(10.5, 1.045), (20.0, 1 + MOST_TRIM)])
def test_the_tonnes_follow_a_weighers_mean_for_as_long_as_it_is_trusted(weighed, ratio):
    trim = WeigherTrim(10.0)
    for step in range(STEPS):
        trim.update(weighed + (-1) ** step, 10.0, STEP)
    assert trim.ratio == pytest.approx(ratio, abs=0.005)
    for _ in range(2 * STEPS):
        trim.update(None, 10.0, STEP)
    assert trim.ratio == pytest.approx(1.0, abs=0.001)

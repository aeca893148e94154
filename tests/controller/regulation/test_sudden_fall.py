import numpy as np
import pytest
from scipy.signal import lfilter

from controller.regulation.filters import SuddenFall

KEPT = np.exp(-1 / 15)  # by a transmitter with 15 s of damping


def alarms(values, noise=0.03):
    wander = lfilter([(1 - 0.9**2) ** 0.5], [1, -0.9], np.random.default_rng(0).normal(size=4000))
    damped = 1 + lfilter([1 - KEPT], [1, -KEPT], values * (1 + noise * wander) - 1)
    fall = SuddenFall(8.0, 0.04, 0.2)
    return [second for second, value in enumerate(damped) if fall.update(value, 1.0, 1.0) > 1]


def test_a_step_shows_long_before_a_damped_reading_has_made_it():
    assert 3000 <= alarms(np.r_[np.ones(3000), np.full(1000, 0.55)])[0] <= 3006


@pytest.mark.parametrize(
    "values",
    [np.linspace(1, 0.5, 4000), np.r_[np.ones(3000), np.full(20, 1.25), np.ones(980)]],
    ids=["a slow fall", "the end of a surge"],
)
def test_this_is_no_sudden_fall(values):
    assert alarms(values) == []

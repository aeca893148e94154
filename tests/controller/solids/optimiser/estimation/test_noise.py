import math

import numpy as np
import pytest
from scipy.signal import lfilter

from controller.solids.optimiser.estimation.noise import SignalNoise
from model.reduced.state import MEASURED

STEP, SIZE = 15.0, 0.04


@pytest.mark.parametrize("lasts", [0.01, 20.0, 60.0])
def test_noise_counts_by_its_long_run_variance(lasts):
    kept, noise = math.exp(-STEP / lasts), SignalNoise()
    white = np.random.default_rng(0).normal(size=(800, len(MEASURED)))
    for innovation in lfilter([SIZE * math.sqrt(1 - kept**2)], [1, -kept], white, axis=0):
        noise.learn(innovation, np.ones(len(MEASURED)), STEP)
    long_run = SIZE * math.sqrt((1 + kept) / (1 - kept))
    assert np.median(noise.variance(STEP)) ** 0.5 == pytest.approx(long_run, rel=0.2)

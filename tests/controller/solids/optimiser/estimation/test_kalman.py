import numpy as np
import pytest

from controller.solids.optimiser.estimation import state_filter

RANDOM = np.random.default_rng(0)


def test_on_a_linear_model_it_is_the_textbook_filter():
    mean, sqrt_cov = RANDOM.normal(size=5), RANDOM.normal(size=(7, 5))
    motion, sensors = RANDOM.normal(size=(5, 5)), RANDOM.normal(size=(2, 5))
    readings = RANDOM.normal(size=2)

    moved, spread = state_filter.linearise(
        mean, sqrt_cov, np.full(7, 0.1), lambda rows: rows @ motion.T
    )
    weights, _, spread_after = state_filter.correct(spread, spread @ sensors.T)
    found = moved + (readings - sensors @ moved) @ weights

    covariance = motion @ sqrt_cov.T @ sqrt_cov @ motion.T
    gain = covariance @ sensors.T @ np.linalg.inv(sensors @ covariance @ sensors.T + np.eye(2))
    assert found == pytest.approx(motion @ mean + gain @ (readings - sensors @ motion @ mean))
    assert spread_after.T @ spread_after == pytest.approx(covariance - gain @ sensors @ covariance)


def test_truncation_loses_nothing_that_fits_in_the_rank():
    sqrt_cov = RANDOM.normal(size=(12, 4))
    kept = state_filter.truncate(sqrt_cov, sqrt_cov, rank=4, whole=1)
    assert kept.shape == (4, 4)
    assert kept.T @ kept == pytest.approx(sqrt_cov.T @ sqrt_cov)


def test_truncation_keeps_the_first_columns_whole():
    sqrt_cov = RANDOM.normal(size=(12, 9))
    kept = state_filter.truncate(sqrt_cov, sqrt_cov, rank=5, whole=3)
    assert kept.shape == (5, 9)
    assert (kept.T @ kept)[:3] == pytest.approx((sqrt_cov.T @ sqrt_cov)[:3])

import math

import numpy as np
import pytest

from controller.instruments import validation
from controller.instruments.validation import Limits, SignalCheck
from controller.records.signals import Reading

LIMITS = Limits(low=-10.0, high=100.0, max_rate=20.0, max_age=5.0)


def after(readings, at_rest=False):
    check = SignalCheck(LIMITS)
    for reading in readings:
        check.update(reading, 1.0, at_rest)
    return check


def noisy(count, sigma=0.3, step=None):
    values = np.random.default_rng(1).normal(50.0, sigma, count)
    return (values if step is None else (values / step).round() * step).tolist()


@pytest.mark.parametrize(
    ("reading", "reason"),
    [
        (None, validation.MISSING),
        (math.nan, validation.MISSING),
        (math.inf, validation.MISSING),
        (Reading(50.0, "bad", 0.0), validation.MISSING),
        (101.0, validation.OUT_OF_RANGE),
        (Reading(50.0, "good", 6.0), validation.STALE),
    ],
)
def test_a_bad_reading_is_no_number(reading, reason):
    check = after([50.0, reading])
    assert (check.quality, check.reason, check.value, check.usable) == ("bad", reason, None, None)


def test_a_spike_is_bridged_and_a_step_that_lasts_is_accepted():
    spike = after([50.0, 90.0])
    assert (spike.quality, spike.usable) == ("uncertain", 50.0)
    step = after([50.0, 90.0, 90.1, 89.9])
    assert (step.quality, step.usable) == ("good", 89.9)


def test_a_reading_that_the_device_doubts_is_not_used_for_long():
    check = after([50.0, *[Reading(51.0, "uncertain", 0.0)] * 3])
    assert (check.quality, check.value, check.usable) == ("uncertain", 51.0, None)


def test_a_noisy_signal_that_stands_still_is_frozen_until_it_moves():
    frozen = [*noisy(200), *[50.0] * 40]
    assert after(frozen).reason == validation.FROZEN
    assert after([*frozen, 50.2]).quality == "good"


def test_standing_still_is_healthy_at_rest_and_for_a_signal_without_noise():
    assert after([*noisy(200), *[50.0] * 999], at_rest=True).quality == "good"
    assert after([*np.linspace(0, 50, 100).tolist(), *[50.0] * 999]).quality == "good"


@pytest.mark.parametrize("step", [None, 0.1, 1.0])
def test_a_coarsely_quantised_signal_is_never_taken_for_frozen(step):
    check = SignalCheck(LIMITS)
    for value in noisy(20_000, step=step):
        check.update(value, 1.0)
        assert check.quality == "good"


@pytest.mark.parametrize("sigma", [0.01, 0.02, 0.03])
def test_a_level_that_hovers_between_two_counts_may_settle_on_one(sigma):
    hovering = np.random.default_rng(2).normal(50.05, sigma, 3000).round(1).tolist()
    assert after([*hovering, *[50.1] * 3000]).quality == "good"


def test_noise_of_several_counts_that_stops_is_frozen():
    assert after([*noisy(200, step=0.2), *[50.0] * 60]).reason == validation.FROZEN

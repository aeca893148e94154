"""The baselines' gains, by search on the very plant on which they are then judged."""

from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from functools import partial

import numpy as np
from scipy.stats import qmc

from benchmarks.control.baselines import ConsistometerBalance, FlowOverride, Law
from benchmarks.control.trials import DESIGN, Outcome, carry_out, reference_trial

ROUNDS, TRIES = 3, 8


def tuned_override(pool: Executor, target: float, rough: int | None = None) -> Law:
    most_feed = 1.0 if target == DESIGN else 1.25  # at the design target it feeds that, no more
    low = FlowOverride(air=0.85, air_gain=0.0, knee=0.7, feed_gain=1.0, most_feed=1.0)
    high = FlowOverride(air=1.15, air_gain=2.0, knee=1.05, feed_gain=5.0, most_feed=most_feed)
    return _search(pool, target, FlowOverride, low, high, rough)


def tuned_balance(pool: Executor, healthy_ratio: float) -> Law:
    """Its gain and reset time. The gain stays above zero, where it would be fixed settings."""
    law = partial(ConsistometerBalance, upper_per_lower=healthy_ratio)
    return _search(pool, DESIGN, law, low=(0.1, 900.0), high=(1.0, 14400.0))


def _search(
    pool: Executor,
    target: float,
    law: Callable[..., Law],
    low: Sequence[float],
    high: Sequence[float],
    rough: int | None = None,
) -> Law:
    """Sobol points in a box that halves around the best so far."""
    size = np.subtract(high, low)
    best, best_score = np.add(low, high) / 2, -np.inf
    for round_ in range(ROUNDS):
        offsets = qmc.Sobol(len(low), seed=round_).random(TRIES) - 0.5
        points = np.clip(best + offsets * size, low, high)
        trials = [reference_trial(target, law=law(*point), rough=rough) for point in points]
        for point, outcome in zip(points, pool.map(carry_out, trials), strict=True):
            if (score := _score(outcome, target)) > best_score:
                best, best_score = point, score
        size = size / 2
    return law(*best.round(3).tolist())


def _score(outcome: Outcome, target: float) -> float:
    """At capacity, tonnes alone. At the design target, 1 % of tonnes is worth 3 % of energy."""
    weight = 1 / 3 if target == DESIGN else 0.0
    return 0.0 if outcome.summary.plugged else float(outcome.tonnes / outcome.kwh_per_tonne**weight)

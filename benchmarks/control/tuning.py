"""The baselines' gains, by search on the very plant on which they are then judged."""

from concurrent.futures import Executor

import numpy as np
from scipy.stats import qmc

from benchmarks.control.baselines import FlowOverride
from benchmarks.control.trials import DESIGN, Outcome, carry_out, reference_trial

_LOW = FlowOverride(air=0.85, air_gain=0.0, knee=0.7, feed_gain=1.0, most_feed=1.0)
_HIGH = FlowOverride(air=1.15, air_gain=2.0, knee=1.05, feed_gain=5.0, most_feed=1.25)
ROUNDS, TRIES = 3, 8


def tuned_override(pool: Executor, target: float) -> FlowOverride:
    """Sobol points in a box that halves around the best so far."""
    low, high = np.array(_LOW), np.array(_HIGH)
    if target == DESIGN:
        high[-1] = 1.0  # it feeds the target, no more
    best, best_score, size = (low + high) / 2, -np.inf, high - low
    for round_ in range(ROUNDS):
        offsets = qmc.Sobol(len(low), seed=round_).random(TRIES) - 0.5
        points = np.clip(best + offsets * size, low, high)
        trials = [reference_trial(target, law=FlowOverride(*point)) for point in points]
        for point, outcome in zip(points, pool.map(carry_out, trials), strict=True):
            if (score := _score(outcome, target)) > best_score:
                best, best_score = point, score
        size = size / 2
    return FlowOverride(*best.round(3).tolist())


def _score(outcome: Outcome, target: float) -> float:
    """At capacity, tonnes alone. At the design target, 1 % of tonnes is worth 3 % of energy."""
    weight = 1 / 3 if target == DESIGN else 0.0
    return 0.0 if outcome.summary.plugged else float(outcome.tonnes / outcome.kwh_per_tonne**weight)

"""The square-root Kalman filter over the reduced model."""

import copy
import math
from collections.abc import Callable, Collection, Mapping
from typing import NamedTuple

import numpy as np
from threadpoolctl import ThreadpoolController

from controller.solids.optimiser.estimation import noise, priors
from controller.solids.optimiser.estimation.estimate import COLUMN
from controller.solids.optimiser.estimation.jumps import Jumps
from controller.solids.optimiser.estimation.learned import Learned
from controller.solids.optimiser.estimation.noise import MEMORY, excess_variance
from controller.solids.ratings import Ratings
from model.reduced import state as index
from model.reduced.observation import advance
from model.reduced.state import ERRORS, FILL_SWING, MEASURED, PARAMETERS, SIZE, Vector

# An extended Kalman filter in square-root form, of bounded rank.
#
# A covariance is held as `sqrt_cov`: rows whose outer products add up to it. The model is
# differentiated along those rows alone, so its Jacobian is never formed.


def linearise(
    mean: Vector, rows: Vector, nudges: Vector, function: Callable[[Vector], Vector]
) -> tuple[Vector, Vector]:
    """The images of `mean` and of the `rows` around it, by a step of `nudges` times each row."""
    images = function(np.vstack([mean, mean + nudges[:, None] * rows]))
    return images[0], (images[1:] - images[0]) / nudges[:, None]


def correct(sqrt_cov: Vector, seen: Vector) -> tuple[Vector, Vector, Vector]:
    """Take in measurements. `seen` is the part of `sqrt_cov` in them, in units of their noise.

    Returns the gain (a row for each measurement), the inverse of the innovations' covariance, and
    the spread that is left.
    """
    squares, axes = np.linalg.eigh(seen.T @ seen)
    spread = np.sqrt(1 + np.maximum(squares, 0.0))
    left = seen @ axes
    along = left.T @ sqrt_cov
    gain = axes / spread**2
    return gain @ along, gain @ axes.T, sqrt_cov - (left / (spread * (1 + spread))) @ along


def truncate(sqrt_cov: Vector, weighted: Vector, rank: int, whole: int) -> Vector:
    """The `rank` combinations of rows that keep most of `weighted`, a rescaled `sqrt_cov`.

    The first `whole` columns lose nothing, of their variance or of their covariance with others.
    What they lost would pass for knowledge, and the estimate would drift.
    """
    exact, others = np.split(np.linalg.qr(sqrt_cov[:, :whole], mode="complete")[0].T, [whole])
    left = others @ weighted
    _, combinations = np.linalg.eigh(left @ left.T)
    kept: Vector = np.vstack([exact, combinations[:, whole - rank :].T @ others]) @ sqrt_cov
    return kept


class Inputs(NamedTuple):
    air: float  # this and the next: kg/s, as commanded
    feed: float
    outlet: float  # pressure


RANK = PARAMETERS + 30  # rows of spread that are kept: the parameters, and 30 for the pipe
NUDGE = 0.02  # standard deviations by which the model is differentiated
FAINT = 0.1  # of a rated reading: below it, noise no longer shrinks with the reading
SWING_TIME = 180.0  # s for which a swing of the feed lasts
EMPTY = 0.25  # of the site file's fill: less is an empty screw, and not a wrong file
REFILLING = 300.0  # s after a gap, in which the feed may be anything
LIGHT, LOADING = 0.25, 600.0  # of the rated feed; and s in which the air and the feed then rise
REFILL_DRIFT = 2.0  # in an hour, of the fill in that time
STALL_TIME = 3600.0  # s for which a stall is expected to last
LEAST_SWING, MOST_SWING = 0.02, 0.4  # from a metering screw to a feeder that is half empty
VALVE_PLAY = 0.01  # of its travel: what a valve may stick by, and so be off after any move
WRONG_DRIFT = 0.3  # in an hour, of an instrument that is found wrong: it then counts for little
HEAD_DRIFT = 0.3  # in an hour, of HEAD_ERROR in a riser whose air has just changed
LEAK_LOSS = 3.0  # change of LINE_LOSS for a unit of leak, which may be anywhere along the line
RETURN_TIME = 12 * priors.HOUR  # far longer than learning takes, and far shorter than a week
JUMP_LIFE = 2700.0, 1.5  # s, or transits of the solids if that is longer
MOST_GROWTH = 2.0  # by which one correction may scale the uncertainty about a cell's solids
WITHIN_NOISE = 3.0  # standard deviations of a reading's change
FROM_START = 2.0  # lives of a jump for which an instrument may have been wrong all along
_READINGS = slice(SIZE, SIZE + len(MEASURED))
_BLAS = ThreadpoolController().select(user_api="blas")
# What truncation tries to keep: parameters, air, coarseness and solids, each on its own scale.
_WEIGHTS = np.zeros(SIZE)
_WEIGHTS[:PARAMETERS] = 1 / priors.SIGMA
index.coarseness_of.py_func(_WEIGHTS)[:] = 1.0  # type: ignore[attr-defined]
index.solids_of.py_func(_WEIGHTS)[:] = 30.0  # type: ignore[attr-defined]
# A parameter whose jump only this instrument can tell from another's.
_SEEN_BY = {"air_flow": index.AIR_SUPPLY, "feeder_speed": index.FEED_SPEED}
_OF_SOLIDS = np.isin(MEASURED, noise.SOLIDS)


class StateFilter:
    """Within a step, a row is a state followed by all that `advance` shows for it.

    `fitted` names the readings that it may be given.
    """

    def __init__(
        self,
        ratings: Ratings,
        fitted: Collection[str],
        state: Vector,
        sqrt_cov: Vector,
        learned: Learned,
    ) -> None:
        self._ratings, self._rated = ratings, noise.rated_readings(ratings)
        self.state, self.sqrt_cov = state, sqrt_cov
        self._without_jumps = sqrt_cov  # the spread, less the uncertainty about open jumps
        self.shown = self.shown_sigma = np.empty(0)
        self.inputs = Inputs(0.0, 0.0, ratings.outlet)
        self.air_transient = 0.1 if index.solids_of(state).any() else 0.7  # clear: just started
        self.feed_sigma = learned.feed_sigma  # the standard deviation of FILL_SWING
        self.noise, self.faults = learned.noise, learned.faults
        absent = [name for name in MEASURED if name not in fitted]
        unseen = [priors.ERROR_OF[name] for name in absent] + [_SEEN_BY.get(n, -1) for n in absent]
        life = max(JUMP_LIFE[0], JUMP_LIFE[1] * ratings.transit)
        causes = np.setdiff1d(np.flatnonzero(priors.JUMPS), unseen)
        from_start = FROM_START * life if learned.jumped is None else 0.0
        self.jumps = Jumps(causes, life, from_start, spacing=ratings.transit / 4)
        if learned.jumped is not None:
            self.jumps.settled = learned.jumped.copy()
        self._weights = _WEIGHTS.copy()
        self._weights[index.RECENT_DELIVERY] = 30.0 / ratings.feed
        self._weights[index.STALLED] = 30.0 / (ratings.feed * ratings.transit)
        self._weights[index.STALL] = 1 / priors.JUMP[index.STALL]
        self._trace = FAINT * self._rated[COLUMN["concentration_lower"]] / index.CLASSES
        self._last_values = np.full(len(MEASURED), math.nan)
        self._feed_variance, self._leak_moved = self.feed_sigma**2, 0.0
        self._since_empty = self._since_light = math.inf

    @property
    def fill(self) -> float:
        """What the feeder gives just now, over what the site file says."""
        return float(1 + self.state[index.FILL] + self.state[FILL_SWING])

    @property
    def is_empty(self) -> bool:
        return self.fill < EMPTY

    @property
    def is_irregular(self) -> bool:
        """Whether the feeder is empty, or has been so lately."""
        return self._since_empty < REFILLING

    def step(self, means: Mapping[str, float], inputs: Inputs, seconds: float) -> None:
        """Run on for `seconds`, to these mean readings. ArithmeticError: the estimate is lost."""
        walk = self._walk(inputs, seconds)
        self.inputs = inputs
        values = np.array([means.get(name, math.nan) for name in MEASURED])
        # The matrices are small: threads would only spin, and make the rounding vary.
        with _BLAS.limit(limits=1):
            self._filter(values, walk, seconds)
        self._since_empty = 0.0 if self.is_empty else self._since_empty + seconds
        is_light = inputs.feed < LIGHT * self._ratings.feed
        self._since_light = 0.0 if is_light else self._since_light + seconds
        if not np.isfinite(self.state.sum() + self.shown.sum()):
            raise ArithmeticError("the estimate is not finite")

    def learned(self) -> Learned:
        parameters, spread = self.state[:PARAMETERS].copy(), self.sqrt_cov[:, :PARAMETERS]
        noise, faults = copy.copy(self.noise), copy.copy(self.faults)  # their arrays are replaced
        return Learned(parameters, spread, self.jumps.total, self.feed_sigma, noise, faults)

    def measure(self, entry: int, value: float, sigma: float) -> None:
        """Take in one measurement of the state itself. `shown` follows at the next step."""
        innovation = (value - self.state[entry]) / sigma
        seen = self._without_jumps[:, entry : entry + 1] / sigma
        gain, _, self._without_jumps = correct(self._without_jumps, seen)
        self.state = self.state + innovation * gain[0]
        self.jumps.effects = self.jumps.effects - self.jumps.effects[:, [entry]] / sigma * gain

    def _filter(self, values: Vector, walk: Vector, seconds: float) -> None:
        mean, sqrt_cov, with_jumps = self._predict(walk, seconds)
        innovation = values - mean[_READINGS]
        weight = self._weigh_readings(mean[SIZE:], values, seconds)
        # The filter proper knows nothing of the open jumps. They are added to it afterwards.
        plain = (np.nan_to_num(innovation) + with_jumps[_READINGS]) * weight
        gain, precision, sqrt_cov = correct(sqrt_cov, sqrt_cov[:, _READINGS] * weight)
        seen = self.jumps.effects[:, _READINGS] * weight
        added, gained, uncertainty = self.jumps.weigh(seen, plain, gain, precision)
        predicted, mean = mean, mean - with_jumps + plain @ gain + added
        mean -= self._return_to_the_site_file(mean, sqrt_cov, seconds)
        sqrt_cov = np.vstack([sqrt_cov, gained])
        sigmas = np.sqrt((sqrt_cov**2).sum(axis=0) + (uncertainty**2).sum(axis=0))

        weighted = np.hstack([sqrt_cov[:, :SIZE] * self._weights, sqrt_cov[:, _READINGS] * weight])
        self._without_jumps = truncate(
            sqrt_cov[:, :SIZE], weighted[:, PARAMETERS:], RANK, PARAMETERS
        )
        self._without_jumps *= self._growth(predicted[:SIZE], mean[:SIZE])
        self.sqrt_cov = np.vstack([self._without_jumps, uncertainty[:, :SIZE]])
        self._leak_moved = abs(mean[index.AIR] - self.state[index.AIR])
        self.state, self.shown, self.shown_sigma = mean[:SIZE], mean[SIZE:], sigmas[SIZE:]
        self.state[:PARAMETERS] = np.clip(self.state[:PARAMETERS], priors.LOW, priors.HIGH)
        if self.state[index.STALLED] <= 0:  # a negative stall would now make solids from nothing
            self.state[index.STALLED] = 0.0
            self.state[index.STALL] = max(self.state[index.STALL], 0.0)
        np.maximum(index.gas_of(self.state), 0.0, out=index.gas_of(self.state))
        self._learn_the_swing(float(np.linalg.norm(self._without_jumps[:, FILL_SWING])), seconds)
        # The model is poor at a front of solids, so no instrument is judged while one passes.
        if self._since_empty > REFILLING + self._ratings.transit:
            is_light = self._since_light < LOADING + self._ratings.transit
            self.faults.judge(self.state, self.jumps, seconds, is_light)

    def _return_to_the_site_file(self, mean: Vector, sqrt_cov: Vector, seconds: float) -> Vector:
        """The step back towards the priors, of those mixes of parameters that no reading shows.

        The model's small errors would otherwise push them on for days, until an alarm is raised.
        """
        away = (mean[:PARAMETERS] - self.jumps.total) / priors.SIGMA**2
        away[ERRORS:] *= ~self.faults.wrong
        away[priors.PASSING] = 0.0
        return np.asarray(sqrt_cov[:, :PARAMETERS] @ away @ sqrt_cov * seconds / RETURN_TIME)

    def _growth(self, before: Vector, after: Vector) -> Vector:
        """A correction of the solids scales their spread too, as if their logarithm were filtered.

        Otherwise each swing of the feed would pass for news about the instruments' gains.
        """
        growth = np.ones(SIZE)
        old, new = (np.abs(index.solids_of(one)) + self._trace for one in (before, after))
        index.solids_of(growth)[:] = np.clip(new / old, 1 / MOST_GROWTH, MOST_GROWTH)
        return growth

    def _walk(self, inputs: Inputs, seconds: float) -> Vector:
        """Standard deviations of the parameters' change in this step."""
        # No uncertainty grows beyond that of the site file, even where no reading can remove it.
        known = 1 - (self._without_jumps[:, :PARAMETERS] ** 2).sum(axis=0) / priors.SIGMA**2
        hourly = priors.DRIFT**2 * np.maximum(known, 0.0)
        hourly[ERRORS:] += WRONG_DRIFT**2 * self.faults.wrong
        hourly[index.FILL] += REFILL_DRIFT**2 * self.is_irregular
        hourly[index.HEAD_ERROR] += (HEAD_DRIFT * self.air_transient) ** 2
        variance: Vector = hourly * seconds / priors.HOUR
        variance[FILL_SWING] = -(self.feed_sigma**2) * math.expm1(-2 * seconds / SWING_TIME)
        self._feed_variance += (self._feed_variance - self.feed_sigma**2) * math.expm1(
            -2 * seconds / SWING_TIME
        )
        variance[index.LINE_LOSS] += (LEAK_LOSS * self._leak_moved) ** 2
        if self.inputs.air and inputs.air:
            moved, full = abs(inputs.air - self.inputs.air), self._ratings.full_air
            off = VALVE_PLAY * full * moved / max(inputs.air, self.inputs.air) ** 2
            variance[index.AIR_SUPPLY] += off
        return np.sqrt(variance)

    def _predict(self, walk: Vector, seconds: float) -> tuple[Vector, Vector, Vector]:
        """The mean, the spread without open jumps, and what those jumps add to the mean."""
        ratings = self._ratings
        flow = self.shown[COLUMN["flow"]] if len(self.shown) else ratings.flow
        fading = np.ones(PARAMETERS)
        fading[index.HEAD_ERROR] = math.exp(-seconds / ratings.gas_transit)
        fading[index.STALL] = math.exp(-seconds / STALL_TIME)
        fading[FILL_SWING] = math.exp(-seconds / SWING_TIME)

        def run_on(states: Vector) -> Vector:
            states[:-PARAMETERS, :PARAMETERS] *= fading
            states[-PARAMETERS:, :PARAMETERS] += states[0, :PARAMETERS] - self.state[:PARAMETERS]
            shown = advance(ratings.lift, states, *self.inputs, seconds, flow)
            return np.hstack([states, shown])

        spread, effects = self._without_jumps, self.jumps.effects
        rows = np.vstack([spread, effects, np.eye(PARAMETERS, SIZE)])
        nudges = NUDGE / np.maximum(np.abs(rows * self._weights).max(axis=1), 1.0)
        mean, rows = linearise(self.state, rows, nudges, run_on)
        spread, effects, probes = np.split(rows, [len(spread), len(spread) + len(effects)])
        # A disturbed riser goes on oscillating for longer than the reduced model does.
        air = mean[SIZE + COLUMN["air_supplied"]] * (1 + mean[index.AIR])
        calmed = self.air_transient * math.exp(-seconds / (2 * ratings.gas_transit))
        self.air_transient = max(noise.air_transient_of(mean[:SIZE], air), calmed)
        spread = np.vstack([spread, probes * walk[:, None]])
        return mean, spread, self.jumps.advance(effects, probes, seconds)

    def _weigh_readings(self, shown: Vector, values: Vector, seconds: float) -> Vector:
        """One over each reading's standard deviation, or zero if it is missing."""
        predicted = shown[: len(MEASURED)]
        rate = (
            (predicted - self.shown[: len(MEASURED)]) / seconds
            if len(self.shown)
            else 0 * predicted
        )
        size, faint = np.abs(predicted), FAINT * self._rated
        scale = np.hypot(size, faint)
        # A damped reading is still on its way while it moves, whether or not the model does.
        usual = WITHIN_NOISE * np.sqrt(2 * self.noise.variances[0]) * scale
        rate = np.fmax(np.abs(rate), (np.abs(values - self._last_values) - usual) / seconds)
        innovation, self._last_values = values - predicted, values
        lasting = self.noise.variance(seconds) * scale**2 + noise.steady_error(scale) ** 2
        passing = noise.passing_error(self._ratings, shown, scale, rate, self.air_transient)
        variance = lasting + passing**2
        # Clear water tells nothing of a consistometer's noise, nor does a surge of a flowmeter's.
        self.noise.learn(innovation / scale, (size / scale) ** 4 * lasting / variance, seconds)
        # With no feed, what is left of such a reading is its zero error, which the model lacks.
        is_clear = _OF_SOLIDS & (np.fmax(size, np.abs(values)) < faint) & (not self.inputs.feed)
        weight: Vector = (np.isfinite(innovation) & ~is_clear) / np.sqrt(variance)
        return weight

    def _learn_the_swing(self, sigma: float, seconds: float) -> None:
        """Adapt the feed-noise variance to the filter's corrections."""
        explained = self._feed_variance - sigma**2
        if explained > 0:
            excess = float(excess_variance(self.state[FILL_SWING] ** 2 / explained))
            rate = seconds / (MEMORY / 2) * math.sqrt(explained / self._feed_variance)
            self.feed_sigma = min(
                max(self.feed_sigma * math.exp(rate * excess / 2), LEAST_SWING), MOST_SWING
            )

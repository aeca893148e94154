"""One step of the filter: run the model on, weigh sudden changes, and correct it."""

import copy
import math
from collections.abc import Mapping

import numpy as np

from controller.estimation import kalman, noise, priors
from controller.estimation.referee import TOLERANCE, WILD, Referee
from controller.estimation.window import Mean
from controller.ratings import Ratings
from model.reduced import state as index
from model.reduced.observation import MEASURED, advance
from model.reduced.state import PARAMETERS, SIZE, Vector

Inputs = tuple[float, float, float]  # air, feed and outlet pressure

RANK = 36
_ERRORS = slice(index.MIXER_OFFSET, PARAMETERS)
_READINGS = slice(SIZE, SIZE + len(MEASURED))
_PROBE = 0.002  # the nudge that finds each parameter's effect
_PULL_MEMORY = 0.2
_WEIGHTS = np.concatenate(
    [
        1 / priors.SIGMA,
        np.zeros(2 * index.RISER_CELLS + 3),
        np.ones(index.CELLS),
        np.full(index.CLASSES * index.CELLS, 30.0),
    ]
)


class Tracker:
    def __init__(self, ratings: Ratings, state: Vector, spread: Vector) -> None:
        self._ratings = ratings
        self.state, self.spread = state, spread
        self.shown = self.shown_sigma = np.empty(0)
        self.inputs = 0.0, 0.0, ratings.outlet
        self.referee = Referee()
        self.fill_changed = False
        self._flow = ratings.flow
        self.unsettled = 0.1 if index.solids_of(state).any() else 0.7  # clear: just started
        self._odds = priors.FIRST_ODDS  # a suspicion carries over to the next step
        self._after_jump = np.zeros(PARAMETERS)
        self._head_error = 0.0  # its lasting part
        self._pull = np.zeros(PARAMETERS)  # recent corrections, in standard deviations

    def step(
        self,
        means: Mapping[str, Mean],
        inputs: Inputs,
        seconds: float,
        doubts: Mapping[int, float],
    ) -> None:
        """`doubts` widen parameters, by index.

        Raises ArithmeticError when the estimate can no longer be relied on.
        """
        ratings, rank = self._ratings, len(self.spread)
        self.inputs = inputs
        self._fade(seconds)
        # A disturbed riser goes on swaying for longer than the reduced model does.
        self.unsettled = unsettled = max(
            noise.unsettledness(self.state, inputs[0] * (1 + self.state[index.AIR])),
            self.unsettled * math.exp(-seconds / (2 * ratings.gas_transit)),
        )

        def run_on(states: Vector) -> Vector:
            shown = advance(ratings.lift, states, *inputs, seconds, self._flow)
            return np.hstack([states, shown])

        probes = _PROBE * np.eye(PARAMETERS, SIZE)
        mean, spread, curvature = kalman.transform(
            self.state, np.vstack([self.spread, probes]), run_on
        )
        effects = spread[rank:] / _PROBE
        walk = self._walk(unsettled, doubts)
        spread[rank:] = effects * walk[:, None]

        missing = Mean(math.nan, 0.0)
        values, scatter = np.array([means.get(name, missing) for name in MEASURED]).T
        errors = noise.model_error(ratings, mean[SIZE:], unsettled)
        sigma = np.sqrt(scatter**2 + errors**2 + curvature[_READINGS])
        known = np.isfinite(values)
        surprise = np.where(known, values - mean[_READINGS], 0.0)
        weight = (known & ~self.referee.wrong) / sigma

        jumped, extra = kalman.jump_variances(
            spread[:, _READINGS] * weight,
            surprise * weight,
            effects[:, _READINGS] * weight,
            priors.JUMP,
            self._odds,
        )
        self._odds = np.where(jumped < 0.5, np.maximum(priors.JUMP_ODDS, jumped), priors.JUMP_ODDS)
        self._after_jump = np.maximum(0.85 * self._after_jump, priors.SLOW_TO_SHOW * extra**0.5)
        spread[rank:] = effects * np.sqrt(walk**2 + extra)[:, None]
        misfit = kalman.misfit(spread[:, _READINGS] * weight, surprise * weight)
        weight /= np.maximum(misfit / WILD, 1.0) ** 2

        before, variance = mean[:PARAMETERS], (spread[:, :PARAMETERS] ** 2).sum(axis=0)
        mean, spread = kalman.correct(
            mean, spread, spread[:, _READINGS] * weight, surprise * weight
        )
        sigmas = np.sqrt((spread**2).sum(axis=0))
        expected = np.sqrt(np.maximum(variance - sigmas[:PARAMETERS] ** 2, 1e-18))
        pull = np.clip((mean[:PARAMETERS] - before) / expected, -4.0, 4.0)
        self._pull = self._pull + _PULL_MEMORY * (pull - self._pull)
        self.fill_changed = extra[index.FILL] > 0 or abs(self._pull[index.FILL]) > 1.3

        weighted = np.hstack([spread[:, :SIZE] * _WEIGHTS, spread[:, _READINGS] * weight])
        self.spread = kalman.truncate(spread[:, :SIZE], weighted, RANK)
        self.state, self.shown, self.shown_sigma = mean[:SIZE], mean[SIZE:], sigmas[SIZE:]
        self._flow = float(self.shown[len(MEASURED)])
        self.state[:PARAMETERS] = np.clip(self.state[:PARAMETERS], priors.LOW, priors.HIGH)
        np.maximum(index.gas_of(self.state), 0.0, out=index.gas_of(self.state))

        # An instrument's own effect is its scale: static pressure, or the quantity that it reads.
        scale = np.abs(np.diag(effects[_ERRORS, _READINGS])) * (1 + self.referee.usual)
        agrees = known & (np.abs(surprise) < TOLERANCE / 2 * scale + scatter)
        for instrument in np.flatnonzero(
            self.referee.judge(mean[_ERRORS], sigmas[_ERRORS], jumped[_ERRORS], misfit, agrees)
        ):
            self._forget(index.MIXER_OFFSET + int(instrument), self.referee.usual[instrument])
        if not np.isfinite(mean).all() or self.referee.outvoted(values):
            raise ArithmeticError("the model has lost track of the readings")

    def copy(self) -> "Tracker":
        twin = copy.copy(self)  # a step replaces its arrays, and changes none in place
        twin.referee = copy.copy(self.referee)
        return twin

    def rescale(self, parameter: int, factor: float) -> None:
        """For a relative parameter whose input has changed its source."""
        self.state = self.state.copy()
        self.state[parameter] = (1 + self.state[parameter]) * factor - 1
        self.spread = self.spread * np.where(np.arange(SIZE) == parameter, factor, 1.0)

    def _fade(self, seconds: float) -> None:
        lasting = seconds / (seconds + 2 * self._ratings.gas_transit)
        self._head_error += lasting * (self.state[index.HEAD_ERROR] - self._head_error)
        fading = np.ones(SIZE)
        fading[index.HEAD_ERROR] = math.exp(-seconds / self._ratings.gas_transit)
        self.state, self.spread = self.state * fading, self.spread * fading

    def _walk(self, unsettled: float, doubts: Mapping[int, float]) -> Vector:
        urge = np.clip((np.abs(self._pull) - 0.5) / 1.0, 0.0, 1.0)
        walk: Vector = priors.WALK * (priors.FASTEST_WALK / priors.WALK) ** urge
        walk[index.HEAD_ERROR] += 0.02 * unsettled
        walk += self._after_jump
        walk[index.AIR] += 0.4 * max(abs(self._head_error) - 0.015, 0.0)
        walk[index.LINE_LOSS] += 3 * walk[index.AIR]  # a leak may be anywhere along the line
        walk[index.UPPER_GAIN] += 0.05 * unsettled
        for parameter, doubt in doubts.items():
            walk[parameter] += doubt
        return walk

    def _forget(self, parameter: int, value: float) -> None:
        self.state[parameter], self.spread[:, parameter] = value, 0.0

"""Sudden changes of the plant or an instrument, and which instruments they show to be wrong."""

import numpy as np
from numpy.typing import NDArray

from controller.solids.optimiser.estimation import priors
from model.reduced.state import AIR, ERRORS, MEASURED, PARAMETERS, SETTLING, SIZE, STALL, Vector

# Sudden changes, by the likelihood-ratio test of Willsky and Jones (1976).
#
# A hypothesis says that one parameter jumped at one time. Its *effect* is the error that a jump of
# one unit would by now have left in the filter. The innovations are regressed on these effects, and
# the jumps that they prove are added to the estimate. The choice is made anew at every step, so
# later readings undo a wrong one, and nothing needs to be filtered twice.


ONSETS = 2  # kept for each parameter: so many that are likely, and so many more that fit best
MOST_AT_ONCE = 4
OVERDISPERSION = 1.3  # the noise is only estimated, so evidence counts for this much less
RIVAL = 0.05  # the least odds against the best hypothesis at which another shares its jump
LIKELY = 0.3  # the chance at which a hypothesis becomes part of the filter when it closes
SURE = 0.9

_HYPOTHESIS = np.dtype(
    [
        ("cause", np.intp),
        ("original", bool),  # the parameter has been wrong all along
        ("age", float),
        ("evidence", float),  # the effects' product with the innovations
        ("chance", float),
        ("fit", float),  # logarithm of the Bayes factor, given the jumps that are chosen
        ("size", float),
        ("moves", float, PARAMETERS),  # what a unit of it adds to `Jumps.total`
    ]
)


class Jumps:
    """Hypotheses about the parameters `causes`. Each stays open for `life` seconds.

    Parameters may also have been wrong from the start. That shows only as the pipe fills, so those
    hypotheses stay open for `from_start` seconds. Coarser solids show only at the mixer, so a
    hypothesis about their size is kept for that long, and opened only every `spacing` seconds.
    """

    def __init__(
        self, causes: NDArray[np.intp], life: float, from_start: float, spacing: float
    ) -> None:
        self._life, self._from_start, self._spacing = life, from_start, spacing
        self._fresh = np.zeros(len(causes), _HYPOTHESIS)
        self._fresh["cause"], self._fresh["moves"] = causes, np.eye(PARAMETERS)[causes]
        self._open = self._fresh[(priors.MISSTATED[causes] > 0) & (from_start > 0)]
        self._open["original"] = True
        self._information = np.zeros((len(self._open),) * 2)  # the effects' products
        self.effects = np.eye(PARAMETERS, SIZE)[self._open["cause"]]
        self.settled = np.zeros(PARAMETERS)  # the sum of the jumps that have closed

    @property
    def total(self) -> Vector:
        """How far each parameter has jumped."""
        total: Vector = self.settled + self._open["size"] @ self._open["moves"]
        return total

    @property
    def sure(self) -> NDArray[np.bool_]:
        """For each parameter, whether it shares no jump with another."""
        chance = np.bincount(self._open["cause"], self._open["chance"], PARAMETERS)
        return np.asarray((chance > SURE) | (chance == 0))

    def advance(self, effects: Vector, of_this_step: Vector, seconds: float) -> Vector:
        """Take the effects a step on, and open this step's hypotheses. Returns the jumps' sum.

        `of_this_step` has a row for each parameter: the effect of a jump as the step began.
        """
        old, added = len(self._open), self._open["size"] @ effects
        too_soon = (self._open["age"][self._open["cause"] == SETTLING] < self._spacing).any()
        fresh = self._fresh[self._fresh["cause"] != SETTLING] if too_soon else self._fresh
        self.effects = np.vstack([effects, of_this_step[fresh["cause"]]])
        self._open = np.concatenate([self._open, fresh], dtype=_HYPOTHESIS)
        self._open["age"] += seconds
        information = np.zeros((len(self._open),) * 2)
        information[:old, :old] = self._information
        self._information = information
        return np.asarray(added)

    def weigh(
        self, seen: Vector, innovation: Vector, gain: Vector, precision: Vector
    ) -> tuple[Vector, Vector, Vector]:
        """Take in the innovation of the filter that knows no open jumps, as in `kalman.correct`.

        `seen` is the effects' part in the measurements. Returns what to add to that filter's mean,
        the rows of spread that it gains for good, and the rows of uncertainty about the open jumps.
        """
        solved = seen @ precision / OVERDISPERSION
        self._open["evidence"] += solved @ innovation
        self._information += solved @ seen.T
        self.effects -= seen @ gain
        root = self._choose()
        keep, chance = self._worth_keeping(), self._open["chance"]
        added, gained = np.zeros(gain.shape[1]), np.empty((0, gain.shape[1]))
        for one in np.flatnonzero(~keep & (chance > LIKELY)):
            shift, row = self._settle(int(one))
            added, gained = added + shift, np.vstack([gained, row])
        self._open, effects = self._open[keep], self.effects[keep]
        self._information, self.effects = self._information[keep][:, keep], effects[:, :SIZE]
        root = self._choose() if chance[~keep].any() else root[keep]
        self._open["size"] = root @ (root.T @ self._open["evidence"])
        return added + self._open["size"] @ effects, gained, root.T @ effects

    def _choose(self) -> Vector:
        """Forward selection. Returns a square root of the covariance of the jumps' sizes."""
        held, products = self._open, self._information
        cause, age = held["cause"], held["age"]
        onsets = np.maximum(age / ONSETS, age.min()) / priors.HOUR  # that each stands for
        odds = np.where(held["original"], priors.MISSTATED[cause], priors.JUMPS[cause] * onsets)
        square, chance = priors.JUMP[cause] ** 2, np.zeros(len(held))
        evidence, information = held["evidence"], products.diagonal()
        root = np.zeros((len(held), 0))
        for _ in range(MOST_AT_ONCE):
            shrink = 1 + square * np.maximum(information, 0.0)
            held["fit"] = (square * evidence**2 / shrink - np.log(shrink)) / 2
            score = held["fit"] + np.log(odds)
            weight = np.exp(score - score.max())
            if not score.max() + np.log(weight.sum()) > 0:
                break
            weight[weight < RIVAL] = 0.0
            chance += weight / weight.sum()
            chosen = np.flatnonzero(chance)
            posterior = products[chosen][:, chosen] + np.diag(1 / (chance * square)[chosen])
            root = np.zeros((len(held), len(chosen)))
            root[chosen] = np.linalg.inv(np.linalg.cholesky(posterior)).T
            explained = products @ root
            evidence = held["evidence"] - explained @ (root.T @ held["evidence"])
            information = products.diagonal() - (explained**2).sum(axis=1)
        held["chance"] = chance
        return root

    def _worth_keeping(self) -> NDArray[np.bool_]:
        held = self._open
        young = held["age"] < np.where(held["original"], self._from_start, self._life)
        rank = np.lexsort((held["fit"], held["chance"])).argsort()
        exempt = held["original"]
        # Jumps that are proved must not crowd out the next one, which has no evidence yet.
        kind = 2 * held["cause"] + (held["chance"] > LIKELY)
        rivals = (kind[:, None] == kind) & young & ~exempt
        better = (rivals & (rank > rank[:, None])).sum(axis=1)
        keep: NDArray[np.bool_] = young & (exempt | (better < ONSETS))
        return keep

    def _settle(self, one: int) -> tuple[Vector, Vector]:
        """Make a jump part of the filter. Returns its shift of the mean, and its row of spread."""
        held, products = self._open, self._information
        variance = 1 / (products[one, one] + priors.JUMP[held["cause"][one]] ** -2)
        size, effect = variance * held["evidence"][one], self.effects[one]
        self.settled = self.settled + size * held["moves"][one]
        shared = products[one] * variance  # of each other effect, which this jump now takes up
        held["evidence"] -= shared * held["evidence"][one]
        held["moves"] -= np.outer(shared, held["moves"][one])
        self._information = products - np.outer(shared, products[one])
        self.effects = self.effects - np.outer(shared, effect)
        return size * effect, variance**0.5 * effect


_TOLERANCES = {
    "mixer_pressure": 0.03,
    "air_pressure": 0.07,
    "discharge_valve": 0.25,  # its curve is known only roughly
    "concentration_lower": 0.13,
    "concentration_upper": 0.16,
}
TOLERANCE = np.array([_TOLERANCES.get(name, 0.11) for name in MEASURED])
CALIBRATED = 3 * priors.SIGMA[ERRORS:]  # the most that a healthy instrument is off
SUSPECT = 0.8  # of the tolerance. Instruments fail one at a time, so two suspects clear each other
MOST_WRONG = 2  # and so do more than this many in all
TO_ACCUSE, TO_ACQUIT = 300.0, 600.0  # s
LEAKING = -0.1  # of the air. Where the line leaks is not known, so nor is its pressure
STALLING = 0.02  # of the solids that enter the slug zone: less cannot be measured
_PAIRED = priors.MISSTATED[ERRORS:] > 0  # their whole error is known, and not only its change
_METERS = np.array(MEASURED) != "discharge_valve"
_AIR_PRESSURE, _UPPER = MEASURED.index("air_pressure"), MEASURED.index("concentration_upper")


class SensorFaults:
    """Arrays are in the order of MEASURED."""

    def __init__(self) -> None:
        self.wrong = np.zeros(len(MEASURED), dtype=bool)
        self.usual = np.zeros(len(MEASURED))  # each instrument's error while it was healthy
        self._for = np.zeros(len(MEASURED))  # seconds for which the verdict has been in doubt

    def names(self) -> frozenset[str]:
        return frozenset(name for name, wrong in zip(MEASURED, self.wrong, strict=True) if wrong)

    def judge(self, state: Vector, jumps: Jumps, seconds: float, is_light: bool) -> None:
        """Raises ArithmeticError if the readings accuse the model, and not one instrument."""
        errors = state[ERRORS : ERRORS + len(MEASURED)]
        # The model of the upper consistometer holds only near the usual air and load.
        is_unusual = is_light or state[AIR] < LEAKING or state[STALL] > STALLING
        if is_unusual and not self.wrong[_UPPER]:
            jumps.settled[ERRORS + _UPPER] -= jumps.total[ERRORS + _UPPER]
        but_for_jumps = np.clip(errors - jumps.total[ERRORS:], -CALIBRATED, CALIBRATED)
        self.usual = np.where(self.wrong, self.usual, but_for_jumps)
        moved = np.abs(errors - self.usual)
        off = np.where(_PAIRED, np.minimum(moved, np.abs(errors)), moved) / TOLERANCE
        if state[AIR] < LEAKING:
            off[_AIR_PRESSURE] = 0.0
        in_doubt = np.where(self.wrong, off < 0.5, (off > 1) & jumps.sure[ERRORS:])
        self._for = np.maximum(self._for + np.where(in_doubt, seconds, -seconds), 0.0)
        changed = self._for >= np.where(self.wrong, TO_ACQUIT, TO_ACCUSE)
        accused = changed & ~self.wrong & _METERS
        suspects = (off > SUSPECT) & ~self.wrong & _METERS
        if accused.any() and (suspects.sum() > 1 or (self.wrong & _METERS).sum() >= MOST_WRONG):
            raise ArithmeticError("the model cannot explain the readings")
        # Its error may have drifted back, so what is left of its jumps is counted anew.
        jumps.settled[ERRORS:] += (changed & self.wrong) * (
            errors - self.usual - jumps.total[ERRORS:]
        )
        self._for[changed] = 0.0
        self.wrong = self.wrong ^ changed

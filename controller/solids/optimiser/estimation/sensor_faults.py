"""Names the instruments whose errors, as the filter has estimated them, have grown too large."""

import numpy as np

from controller.solids.optimiser.estimation import priors
from controller.solids.optimiser.estimation.jumps import Jumps
from model.reduced.state import AIR, ERRORS, MEASURED, Vector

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
_PAIRED = priors.MISSTATED[ERRORS:] > 0  # their whole error is known, and not only its change
_METERS = np.array(MEASURED) != "discharge_valve"
_AIR_PRESSURE = MEASURED.index("air_pressure")


class SensorFaults:
    """Arrays are in the order of MEASURED."""

    def __init__(self) -> None:
        self.wrong = np.zeros(len(MEASURED), dtype=bool)
        self.usual = np.zeros(len(MEASURED))  # each instrument's error while it was healthy
        self._for = np.zeros(len(MEASURED))  # seconds for which the verdict has been in doubt

    def names(self) -> frozenset[str]:
        return frozenset(name for name, wrong in zip(MEASURED, self.wrong, strict=True) if wrong)

    def judge(self, state: Vector, jumps: Jumps, seconds: float) -> None:
        """Raises ArithmeticError if the readings accuse the model, and not one instrument."""
        errors = state[ERRORS : ERRORS + len(MEASURED)]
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

"""What the estimator holds true after a step. It is never changed, so any thread may read it."""

import math
from dataclasses import dataclass

from model.machines import valve_travel
from model.reduced.observation import INFERRED
from model.reduced.state import AIR_BEND, MEASURED, Vector

COLUMN = {name: column for column, name in enumerate((*MEASURED, *INFERRED))}


@dataclass(frozen=True)
class StateEstimate:
    state: Vector
    sqrt_cov: Vector  # see `kalman`
    shown: Vector  # a row of `observation.advance`
    shown_sigma: Vector
    outlet: float
    air: float  # kg/s that go to the mixer
    full_air: float  # and that would, with the valve open
    feed: float  # kg/s that the feeder gives at its present speed, apart from passing swings
    full_feed: float  # and at its full command
    swing: float  # standard deviation of those swings, relative
    unsettled: float  # 0..1: see `model_error.unsettledness`
    flow_noise: float  # relative standard deviation, as the filter has learned it
    trim: float  # true tonnes over those of the model: see `weighing.WeigherTrim`
    imbalance: float  # kg/s into the slug zone less those out of it, smoothed

    def __getitem__(self, name: str) -> float:
        return float(self.shown[COLUMN[name]])

    def sigma(self, name: str) -> float:
        return float(self.shown_sigma[COLUMN[name]])

    def parameter_sigma(self, parameter: int) -> float:
        return float((self.sqrt_cov[:, parameter] ** 2).sum() ** 0.5)

    def opening_for(self, air: float) -> float:
        """The travel of the air valve, 0..1, that sends `air` kg/s to the mixer."""
        return valve_travel(min(air / self.full_air, 1.0), math.exp(self.state[AIR_BEND]))

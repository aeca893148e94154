"""What the estimator holds true after a step. It is never changed, so any thread may read it."""

from dataclasses import dataclass

from model.reduced.observation import INFERRED
from model.reduced.state import MEASURED, STALL, STALLED, Vector
from model.reduced.transport import RELEASE

TRACE = 1e-6  # kg/s: the model's solids fade in a flush, but never reach zero
GATHERED = 2.5  # standard deviations by which solids must have gathered in the slug zone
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
    fill: float  # what it gives in the long run, over what the site file says
    is_empty: bool  # it turns, and gives next to nothing
    is_supported: bool  # live instruments measure the flow, and something of the solids
    feed_sigma: float  # standard deviation of those swings, relative
    air_transient: float  # 0..1: see `noise.air_transient_of`
    flow_noise: float  # relative standard deviation, as the filter has learned it
    trim: float  # true tonnes over those of the model: see `weighing.WeigherTrim`
    imbalance: float  # kg/s into the slug zone less those out of it, smoothed

    def __getitem__(self, name: str) -> float:
        return float(self.shown[COLUMN[name]])

    def sigma(self, name: str) -> float:
        return float(self.shown_sigma[COLUMN[name]])

    def parameter_sigma(self, parameter: int) -> float:
        return float((self.sqrt_cov[:, parameter] ** 2).sum() ** 0.5)

    @property
    def staying(self) -> float:
        """The share of the entering solids by which the slug zone's load is known to grow."""
        entering, gathered = self["solids_before_slug"], float(self.state[STALLED])
        if entering <= TRACE or gathered <= GATHERED * self.parameter_sigma(STALLED):
            return 0.0
        return float(self.state[STALL]) - gathered / RELEASE / entering

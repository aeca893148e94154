"""The most that a lift carries at each air flow, and the cheapest way to carry a given feed."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from model.reduced.capacity import fold, settled, stable_flow
from model.reduced.layout import Layout
from model.reduced.state import SETTLING, Vector, solids_in

CARRYING = 1.4  # the slowest steady flow, in settling velocities of the coarsest solids
_AIR_SHARES = np.array([0.08, 0.16, 0.26, 0.38, 0.52, 0.67, 0.83, 1.0])
_WORTH_THE_AIR = 0.005  # a gain in capacity smaller than this is not
_DILUTION = 1.03  # a step of more air, or of less feed, towards a thinner slurry
_MOST_STEPS = 60


class Duty(NamedTuple):
    """An operating point."""

    air: float  # kg/s
    flow: float  # m³/s of slurry
    feed: float  # kg/s


@dataclass(frozen=True)
class Envelope:
    lift: Layout
    state: Vector
    outlet: float
    airs: Vector
    capacities: Vector
    flows: Vector  # of slurry, at the fold

    @property
    def best(self) -> int:
        """Index of the air beyond which more does not help."""
        return int(np.argmax(self.capacities >= (1 - _WORTH_THE_AIR) * self.capacities.max()))

    @property
    def best_air(self) -> float:
        return float(self.airs[self.best])

    def capacity_at(self, air: float) -> float:
        return float(np.interp(air, np.r_[0.0, self.airs], np.r_[0.0, self.capacities]))

    def air_for(self, capacity: float) -> float:
        rising = slice(self.best + 1)
        return float(np.interp(capacity, self.capacities[rising], self.airs[rising]))

    def fold_flow_at(self, air: float) -> float:
        return float(np.interp(air, self.airs, self.flows))

    def duty(
        self, target: float, margin: float, least_air: float = 0.0, densest: float = 1.0
    ) -> Duty:
        """The cheapest that lifts `target` with `margin` to spare, or else the most that can.

        `densest` is the greatest share of solids in the supply pipe.
        """
        feed = min(target, (1 - margin) * float(self.capacities[self.best]))
        air = max(self.air_for(feed / (1 - margin)), least_air)
        lift, state, outlet = self.lift, self.state, self.outlet
        for _ in range(_MOST_STEPS):
            flow = stable_flow(lift, state, air, feed, outlet, self.fold_flow_at(air))
            if solids_in(settled(lift, state, air, feed, flow, outlet)[0], 0) <= densest:
                break
            if air < self.best_air:
                air = min(air * _DILUTION, self.best_air)
            else:
                feed /= _DILUTION
        return Duty(air, flow, feed)


def envelope_of(lift: Layout, state: Vector, most_air: float, outlet: float) -> Envelope:
    airs = most_air * _AIR_SHARES
    settling = lift.settling[-1] * max(1 + state[SETTLING], 1.0)
    least_flow = max(CARRYING * settling, 0.5) * lift.area[0]
    folds = np.array([fold(lift, state, air, outlet, least_flow) for air in airs])
    return Envelope(lift, state, outlet, airs, folds[:, 0], folds[:, 1])

"""Hours ahead in a millisecond: the reduced model under the base law, or under fixed settings."""

import numpy as np

from controller.solids import law
from controller.solids.ratings import Ratings
from model.compiled import kernel
from model.reduced.envelope import Duty
from model.reduced.hydraulics import balanced_flow, carry_air, supply_pressure
from model.reduced.layout import Layout
from model.reduced.state import CELLS, HEAD_ERROR, STALL, SUPPLY_CELLS, Vector, solids_in
from model.reduced.transport import carry_solids

TIME, AIR_FLOW, FEED, SLURRY_FLOW, DELIVERED, PEAK = range(6)

_air_factor, _integrated = kernel(law.air_factor), kernel(law.integrated)
_feed_by_flow, _feed_by_density = kernel(law.feed_by_flow), kernel(law.feed_by_density)


def course_of(
    ratings: Ratings, state: Vector, outlet: float, air: float, design: Duty, most_air: float
) -> Vector:
    """A row for each step of eight transits; the columns are named above.

    `air` is the present one. A design with no flow holds its air and feed, whatever happens.
    """
    steps = np.repeat([ratings.transit / parts for parts in (60, 30, 10)], [30, 45, 60])
    tuning = ratings.air_ramp, ratings.reset_time, law.slow_flow(ratings.margin)
    numbers = Duty(*map(float, design)), float(air), float(most_air), float(outlet)
    return _roll_out(ratings.lift, state.copy(), *numbers, tuning, steps)


@kernel
def _roll_out(
    lift: Layout,
    state: Vector,
    design: Duty,
    air: float,
    most_air: float,
    outlet: float,
    tuning: tuple[float, float, float],
    steps: Vector,
) -> Vector:
    air_ramp, reset_time, slow = tuning
    void, outflow, course = np.zeros(CELLS), np.empty(CELLS), np.empty((len(steps), 6))
    time, flow, feed, integral = 0.0, 3 * lift.area[0], design.feed, 0.0
    state[STALL] = 0.0  # the slug balance answers for that
    for row, seconds in enumerate(steps):
        flow = balanced_flow(lift, state, flow, outlet, void)
        mixer = max(supply_pressure(lift, state, flow), outlet)
        most_change = np.exp(seconds / air_ramp)
        if design.flow:
            share, solids = flow / design.flow, solids_in(state, SUPPLY_CELLS - 1)
            integral = _integrated(integral, share, seconds / reset_time, most_air / design.air)
            wanted = min(design.air * max(_air_factor(share, integral), 1.0), most_air)
            air = min(max(wanted, air / most_change), air * most_change)
            feed = design.feed * min(_feed_by_flow(share, slow), _feed_by_density(solids), 1.0)
        carry_air(lift, state, air, mixer, void, seconds)
        carry_solids(lift, state, flow, feed, void, seconds, outflow)
        state[HEAD_ERROR] /= most_change
        time, peak = time + seconds, 0.0
        for cell in range(CELLS):
            peak = max(peak, solids_in(state, cell) / (1 - void[cell]))
        course[row] = time, air, feed, flow, outflow[-1], peak
    return course

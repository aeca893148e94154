"""Hours ahead in a millisecond: the reduced model under a rule that moves air and feed."""

from typing import NamedTuple

import numpy as np

from model.compiled import kernel
from model.reduced.hydraulics import balanced_flow, supply_pressure, surplus
from model.reduced.layout import Layout
from model.reduced.state import CELLS, HEAD_ERROR, Vector, gas_of, solids_in
from model.reduced.transport import carry_air, carry_solids

AIR_FLOW, FEED, SLURRY_FLOW, DELIVERED, PEAK, MIXER_PRESSURE = range(6)


class Rule(NamedTuple):
    """Air holds the slurry at `flow`. Feed is `feed` there, and falls with the flow."""

    flow: float
    feed: float
    cutback: float  # share of the feed given up for each share of the flow lost
    most_feed: float
    least_air: float
    most_air: float
    air_ramp: float  # seconds in which the air may change e-fold


@kernel
def roll_out(
    lift: Layout, start: Vector, rule: Rule, air: float, outlet: float, steps: Vector
) -> Vector:
    """A row for each step, in effective flows. The columns are named above."""
    state, void, outflow = start.copy(), np.zeros(CELLS), np.empty(CELLS)
    course = np.empty((len(steps), 6))
    flow = rule.flow
    for row, seconds in enumerate(steps):
        flow = balanced_flow(lift, state, flow, outlet, void)
        mixer = max(supply_pressure(lift, state, flow), outlet)
        if rule.least_air < rule.most_air:
            wanted = _air_for(lift, state, rule.flow, air, outlet)
            wanted = min(max(wanted, rule.least_air), rule.most_air)
        else:
            wanted = rule.most_air
        most_change = np.exp(seconds / rule.air_ramp)
        air = min(max(wanted, air / most_change), air * most_change)
        feed = rule.feed * (1 + rule.cutback * (flow / rule.flow - 1))
        feed = min(max(feed, 0.0), rule.most_feed)
        carry_air(lift, state, air, mixer, void, seconds)
        carry_solids(lift, state, flow, feed, void, seconds, outflow)
        state[HEAD_ERROR] *= np.exp(-seconds / rule.air_ramp)
        peak = 0.0
        for cell in range(CELLS):
            peak = max(peak, solids_in(state, cell) / (1 - void[cell]))
        course[row] = air, feed, flow, outflow[-1], peak, mixer
    return course


@kernel
def _air_for(lift: Layout, state: Vector, flow: float, air: float, outlet: float) -> float:
    """One Newton step to the air that gives `flow` with today's load, if more air helps at all."""
    trial, void = state.copy(), np.zeros(CELLS)
    gas_of(trial)[:] = air
    spare = surplus(lift, trial, flow, outlet, void)
    gas_of(trial)[:] = 1.05 * air
    gain = (surplus(lift, trial, flow, outlet, void) - spare) / 0.05
    return air * (1 - spare / gain) if gain > 0 else 0.95 * air

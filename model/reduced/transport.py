"""The travel of solids and air through the reduced model."""

from model.compiled import kernel
from model.constants import AIR_GAS_CONSTANT
from model.reduced.hydraulics import slip_factor
from model.reduced.layout import Layout
from model.reduced.state import (
    CELLS,
    CLASSES,
    LINE_LOSS,
    SETTLING,
    SUPPLY_CELLS,
    Vector,
    coarseness_of,
    gas_of,
    solids_in,
    solids_of,
)


@kernel
def carry_solids(
    lift: Layout,
    state: Vector,
    flow: float,
    feed: float,
    void: Vector,
    seconds: float,
    outflow: Vector,
) -> None:
    """Move the solids on, conserving them, and fill in the kg/s that leave each cell."""
    solids, coarseness = solids_of(state), coarseness_of(state)
    arriving = lift.share * (feed / lift.solids_density * seconds)
    upstream = state[SETTLING]
    for cell in range(CELLS):
        pulp = 1 - void[cell]
        carrier = flow / (lift.area[cell] * pulp)
        lag = slip_factor(lift, state, void[cell], solids_in(state, cell) / pulp)
        lag *= max(1 + coarseness[cell], 0.1)
        per_speed = seconds / lift.length[cell]
        volume = lift.area[cell] * lift.length[cell]
        left = mean_courant = 0.0
        for kind in range(CLASSES):
            index = CLASSES * cell + kind
            courant = max(carrier - lag * lift.settling[kind], 0.0) * per_speed
            leaving = _leaving(solids[index] * volume, arriving[kind], courant)
            solids[index] += (arriving[kind] - leaving) / volume
            arriving[kind] = leaving
            left += leaving
            mean_courant += lift.share[kind] * courant
        outflow[cell] = left * lift.solids_density / seconds
        before = coarseness[cell]
        coarseness[cell] += min(mean_courant, 1.0) * (upstream - before)
        upstream = before + max(1 - 1 / max(mean_courant, 1.0), 0.0) * (upstream - before)


@kernel
def _leaving(held: float, arriving: float, courant: float) -> float:
    """Explicit upwind flux; past a Courant number of one, what arrives passes straight through."""
    if courant <= 1:
        return held * courant
    return held + arriving * (1 - 1 / courant)


@kernel
def carry_air(
    lift: Layout, state: Vector, air: float, mixer: float, void: Vector, seconds: float
) -> float:
    """Let the air flow spread down the line and up the riser. Returns the pulp it displaces."""
    gas = gas_of(state)
    gas[0] += (air - gas[0]) * seconds / (seconds + _line_lag(lift, state, mixer))
    pressure, displaced = mixer, 0.0
    per_metre = mixer / _pulp_height(lift, void)
    for cell in range(SUPPLY_CELLS, CELLS):
        index = cell - SUPPLY_CELLS + 1
        drop = per_metre * lift.length[cell] * (1 - void[cell])
        density = (pressure - drop / 2) / (AIR_GAS_CONSTANT * lift.temperature)
        pressure -= drop
        # The volume that the air takes up grows more slowly than its flow, as it speeds up.
        swell = lift.area[cell] * lift.length[cell] * max(void[cell], 1e-3) * (1 - void[cell])
        swell /= max(gas[index], 1e-3 * abs(air), 1e-9)
        change = (gas[index - 1] - gas[index]) * seconds / (seconds + swell * density)
        gas[index] += change
        displaced += swell * change
    return displaced / seconds


@kernel
def _line_lag(lift: Layout, state: Vector, mixer: float) -> float:
    loss_per_flow = max(1 + state[LINE_LOSS], 0.0) * lift.line_resistance * gas_of(state)[0]
    return max(loss_per_flow * lift.line_volume / mixer, 0.0)


@kernel
def _pulp_height(lift: Layout, void: Vector) -> float:
    height = 0.0
    for cell in range(SUPPLY_CELLS, CELLS):
        height += lift.length[cell] * (1 - void[cell])
    return height

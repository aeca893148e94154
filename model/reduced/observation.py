"""What the reduced model's state implies: its readings, and the values that are shown."""

import math

import numpy as np

from model.closures import air_density, solids_motion
from model.compiled import kernel
from model.constants import AIR_GAS_CONSTANT, GRAVITY
from model.reduced import state as index
from model.reduced.hydraulics import (
    SLUG_END,
    SLUG_ONSET,
    balanced_flow,
    carry_air,
    solids_density,
    stalling_share,
    supply_pressure,
)
from model.reduced.layout import Layout
from model.reduced.state import (
    CELLS,
    MEASURED,
    SUPPLY_CELLS,
    Vector,
    coarseness_of,
    gas_of,
    solids_in,
)
from model.reduced.transport import carry_solids

# Columns of what `advance` returns: first MEASURED, then what no instrument shows.
INFERRED = (
    "flow",
    "displaced",
    "air_supplied",
    "solids_fed",
    "solids_before_slug",
    "solids_after_slug",
    "solids_delivered",
    "solids_holdup",
    "slug_holdup",
    "slug_bottom",  # heights above the mixer
    "slug_top",
    "head_pressure",  # of the air line
)
_MEASUREMENTS = len(MEASURED)
_FIRST_CELL = _MEASUREMENTS + len(INFERRED)
CONCENTRATIONS = slice(_FIRST_CELL, _FIRST_CELL + CELLS)
VOIDS = slice(_FIRST_CELL + CELLS, _FIRST_CELL + 2 * CELLS)


@kernel
def advance(
    lift: Layout,
    states: Vector,
    air: float,
    feed: float,
    outlet: float,
    seconds: float,
    flow: float,
) -> Vector:
    """Move every row of `states` on in place, under the air and the feed that are commanded.

    Both are in kg/s, as they would be with a linear valve and the site file's feeder.
    """
    shown = np.zeros((len(states), _FIRST_CELL + 2 * CELLS))
    outflow = np.empty(CELLS)
    for row in range(len(states)):
        state, void = states[row], shown[row, _FIRST_CELL + CELLS :]
        supplied, turned = air_supplied(lift, state, air), feed * (1 + state[index.FEED_SPEED])
        fed = turned * (1 + state[index.FILL] + state[index.FILL_SWING])
        flow = balanced_flow(lift, state, flow, outlet, void)
        mixer = max(supply_pressure(lift, state, flow), outlet)
        arriving = supplied * (1 + state[index.AIR])
        displaced = carry_air(lift, state, arriving, mixer, void, seconds) / seconds
        carry_solids(lift, state, flow, fed, void, seconds, outflow)
        flow = balanced_flow(lift, state, flow, outlet, void)
        delivered = _separate(lift, state, outflow[-1], flow, seconds)
        flows = flow, displaced, supplied, turned, fed, delivered
        _describe(lift, state, flows, outlet, outflow, shown[row])
    return shown


@kernel
def air_supplied(lift: Layout, state: Vector, air: float) -> float:
    """kg/s through the valve, whose curve is that of `model.machines.valve_opening`."""
    bend = state[index.AIR_BEND]
    if abs(bend) > 1e-9:
        air = lift.full_air * math.expm1(bend * air / lift.full_air) / math.expm1(bend)
    return float(air * (1 + state[index.AIR_SUPPLY]))


@kernel
def _separate(lift: Layout, state: Vector, lifted: float, flow: float, seconds: float) -> float:
    """The kg/s of solids that leave a well-stirred separator."""
    residence = lift.separator_volume / max(flow, 0.1 * lift.area[0])
    delivered = (state[index.IN_SEPARATOR] + lifted * seconds) / (residence + seconds)
    state[index.IN_SEPARATOR] = delivered * residence
    recent = state[index.RECENT_DELIVERY]
    state[index.RECENT_DELIVERY] += (delivered - recent) * seconds / (index.RECENT + seconds)
    return float(delivered)


@kernel
def head_pressure(lift: Layout, state: Vector, mixer: float) -> float:
    """At the head of the air line: less the air's weight, plus the losses on the way down."""
    air = gas_of(state)[0]
    loss = (1 + state[index.LINE_LOSS]) * lift.line_resistance * air * air
    weight = (1 + state[index.LINE_WEIGHT]) * GRAVITY * lift.line_length
    head = mixer
    for _ in range(3):
        density = air_density(max((head + mixer) / 2, 0.3 * mixer), lift.temperature)
        head = mixer + loss / density - weight * density
    return head


@kernel
def _describe(
    lift: Layout,
    state: Vector,
    flows: tuple[float, float, float, float, float, float],
    outlet: float,
    outflow: Vector,
    shown: Vector,
) -> None:
    flow, displaced, supplied, turned, fed, delivered = flows
    density = solids_density(lift, state)
    concentration = shown[_FIRST_CELL : _FIRST_CELL + CELLS]
    void = shown[_FIRST_CELL + CELLS :]
    bottom, below = _height_of(lift, void, SLUG_ONSET)
    top, above = _height_of(lift, void, SLUG_END)
    holdup = in_slug = state[index.STALLED]
    for cell in range(CELLS):
        mass = solids_in(state, cell) * lift.area[cell] * lift.length[cell] * density
        concentration[cell] = solids_in(state, cell) / (1 - void[cell])
        if cell >= SUPPLY_CELLS:
            stalled = state[index.STALLED] * stalling_share(void, cell) / density
            concentration[cell] += stalled / (
                lift.area[cell] * lift.length[cell] * (1 - void[cell])
            )
        holdup += mass
        in_slug += mass * max(min(cell + 1.0, above) - max(float(cell), below), 0.0)
    mixer = max(supply_pressure(lift, state, flow), 0.01 * lift.static_pressure)
    head = head_pressure(lift, state, mixer)
    top_air = gas_of(state)[-1] * AIR_GAS_CONSTANT * lift.temperature / outlet
    lead = (1 + max(top_air, 0.0) / max(10 * flow, lift.area[0])) ** (
        0.35 + state[index.SOLIDS_LEAD]
    )
    values = (
        mixer,
        head,
        flow,
        flow + displaced,
        flow + displaced,
        concentration[SUPPLY_CELLS - 1],
        solids_in(state, CELLS - 1) / (1 - void[CELLS - 1]) / lead,
        supplied,
        turned,
        (1 - lift.liquid_density / density) * delivered / max(flow, 0.1 * lift.area[0]),
        delivered,
        flow,
        displaced,
        supplied,
        fed,
        _at_face(outflow, below),
        _at_face(outflow, above),
        delivered,
        holdup,
        in_slug,
        bottom,
        top,
        head,
    )
    for column, value in enumerate(values):
        shown[column] = value
    for column in range(_MEASUREMENTS):
        shown[column] *= 1 + state[index.ERRORS + column]


@kernel
def _height_of(lift: Layout, void: Vector, level: float) -> tuple[float, float]:
    """Where the void first reaches `level`: metres above the mixer, and the position in cells."""
    height = 0.0
    for cell in range(SUPPLY_CELLS, CELLS):
        last = cell == CELLS - 1
        lower = void[cell] if cell == SUPPLY_CELLS else (void[cell - 1] + void[cell]) / 2
        upper = void[cell] if last else (void[cell] + void[cell + 1]) / 2
        if upper >= level:
            part = min(max((level - lower) / max(upper - lower, 1e-9), 0.0), 1.0)
            return height + part * lift.length[cell], cell + part
        height += lift.length[cell]
    return height, float(CELLS)


@kernel
def _at_face(outflow: Vector, position: float) -> float:
    cell = min(int(position), CELLS - 1)
    return float(outflow[cell - 1] + (position - cell) * (outflow[cell] - outflow[cell - 1]))


def slowest_rise(
    lift: Layout, state: Vector, flow: float, outlet: float, void: Vector, coarsening: float
) -> float:
    """m/s, where they are slowest in the riser.

    The state holds one change of settling velocity for all sizes. The coarsest take `coarsening`
    times any rise of it: 1 if all sizes have grown alike, and more if lumps have come.
    """
    pressure, slowest = outlet, math.inf
    gas, coarseness = gas_of(state), coarseness_of(state)
    for cell in range(CELLS - 1, SUPPLY_CELLS - 1, -1):
        area, slurry = lift.area[cell], 1 - void[cell]
        weight = slurry * lift.liquid_density * GRAVITY * lift.length[cell]
        density = air_density(pressure + weight / 2, lift.temperature)
        pressure += weight
        carrier, lag = solids_motion(
            *(void[cell], solids_in(state, cell) / slurry),
            *(max(gas[cell - SUPPLY_CELLS + 1], 0.0) / (density * area), flow / area),
            *(density, lift.liquid_density, lift.solids_density, math.sqrt(4 * area / math.pi)),
        )
        change = max(coarseness[cell], coarsening * coarseness[cell])
        slowest = min(slowest, carrier - lag * lift.settling[-1] * (1 + change))
    return float(slowest)

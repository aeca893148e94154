"""Advance states by one step, and say what the instruments and the estimates would then show."""

import numpy as np

from model.closures import air_density
from model.compiled import kernel
from model.constants import AIR_GAS_CONSTANT, GRAVITY
from model.reduced import state as index
from model.reduced.air import carry_air
from model.reduced.hydraulics import SLUG_END, SLUG_ONSET, balanced_flow, supply_pressure
from model.reduced.layout import Layout
from model.reduced.state import CELLS, SUPPLY_CELLS, Vector, gas_of, solids_in
from model.reduced.transport import carry_solids, motion_in

# Columns of what `advance` returns: first the measurements, then what no instrument shows.
MEASURED = (
    "mixer_pressure",
    "air_pressure",
    "slurry_flow",
    "discharge_flow",
    "discharge_valve",
    "concentration_lower",
    "concentration_upper",
)
INFERRED = (
    "flow",
    "displaced",
    "solids_fed",
    "solids_before_slug",
    "solids_after_slug",
    "solids_delivered",
    "solids_holdup",
    "slug_holdup",
    "slug_bottom",  # heights above the mixer
    "slug_top",
    "head_pressure",  # of the air line
    "phase_velocity",  # of the coarsest solids, where they are slowest in the riser
)
_FIRST_CELL = len(MEASURED) + len(INFERRED)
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
    """Move every row of `states` on in place, under the metered air and the nominal feed."""
    shown = np.zeros((len(states), _FIRST_CELL + 2 * CELLS))
    outflow = np.empty(CELLS)
    for row in range(len(states)):
        state, void = states[row], shown[row, _FIRST_CELL + CELLS :]
        fed = feed * (1 + state[index.FILL])
        flow = balanced_flow(lift, state, flow, outlet, void)
        mixer = max(supply_pressure(lift, state, flow), outlet)
        displaced = carry_air(lift, state, air * (1 + state[index.AIR]), mixer, void, seconds)
        carry_solids(lift, state, flow, fed, void, seconds, outflow)
        flow = balanced_flow(lift, state, flow, outlet, void)
        _describe(lift, state, flow, displaced / seconds, fed, outlet, outflow, shown[row])
    return shown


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
    flow: float,
    displaced: float,
    fed: float,
    outlet: float,
    outflow: Vector,
    shown: Vector,
) -> None:
    concentration = shown[_FIRST_CELL : _FIRST_CELL + CELLS]
    void = shown[_FIRST_CELL + CELLS :]
    bottom, below = _height_of(lift, void, SLUG_ONSET)
    top, above = _height_of(lift, void, SLUG_END)
    holdup = in_slug = 0.0
    for cell in range(CELLS):
        mass = solids_in(state, cell) * lift.area[cell] * lift.length[cell] * lift.solids_density
        concentration[cell] = solids_in(state, cell) / (1 - void[cell])
        holdup += mass
        in_slug += mass * max(min(cell + 1.0, above) - max(float(cell), below), 0.0)
    mixer = max(supply_pressure(lift, state, flow), 0.01 * lift.static_pressure)
    head = head_pressure(lift, state, mixer)
    top_air = gas_of(state)[-1] * AIR_GAS_CONSTANT * lift.temperature / outlet
    lead = (1 + max(top_air, 0.0) / max(10 * flow, lift.area[0])) ** (
        0.35 + state[index.SOLIDS_LEAD]
    )
    values = (
        mixer + state[index.MIXER_OFFSET] * lift.static_pressure,
        head + state[index.HEAD_OFFSET] * lift.static_pressure,
        flow * (1 + state[index.SLURRY_GAIN]),
        (flow + displaced) * (1 + state[index.DISCHARGE_GAIN]),
        (flow + displaced) * (1 + state[index.VALVE_GAIN]),
        concentration[SUPPLY_CELLS - 1] * (1 + state[index.LOWER_GAIN]),
        concentration[CELLS - 1] / lead * (1 + state[index.UPPER_GAIN]),
        flow,
        displaced,
        fed,
        _at_face(outflow, below),
        _at_face(outflow, above),
        outflow[CELLS - 1],
        holdup,
        in_slug,
        bottom,
        top,
        head,
        _slowest(lift, state, flow, void),
    )
    for column, value in enumerate(values):
        shown[column] = value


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
def _slowest(lift: Layout, state: Vector, flow: float, void: Vector) -> float:
    slowest = np.inf
    for cell in range(SUPPLY_CELLS, CELLS):
        carrier, lag = motion_in(lift, state, cell, flow, void[cell])
        slowest = min(slowest, carrier - lag * lift.settling[-1])
    return slowest


@kernel
def _at_face(outflow: Vector, position: float) -> float:
    cell = min(int(position), CELLS - 1)
    return float(outflow[cell - 1] + (position - cell) * (outflow[cell] - outflow[cell - 1]))

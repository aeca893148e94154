"""The reduced model's air line, and its balance of pressure and flow."""

import math

from model.closures.blending import ramp
from model.compiled import kernel
from model.constants import AIR_GAS_CONSTANT, ATMOSPHERE, GRAVITY
from model.reduced.layout import Layout
from model.reduced.state import (
    CELLS,
    DENSITY,
    GAS_SLIP,
    HEAD_ERROR,
    LINE_LOSS,
    RISER_FRICTION,
    SLUG_SLIP,
    STALLED,
    SUPPLY_CELLS,
    SUPPLY_FRICTION,
    Vector,
    gas_of,
    solids_in,
    stored_of,
)


@kernel
def carry_air(
    lift: Layout, state: Vector, air: float, mixer: float, void: Vector, seconds: float
) -> float:
    """Move the air on, conserving it. Returns the slurry that it has displaced, in m³.

    The line and each cell hold what their flow and pressure imply. Whatever that differs by from
    their stored mass is given up to, or taken from, their outflow.
    """
    gas, stored = gas_of(state), stored_of(state)
    work = AIR_GAS_CONSTANT * lift.temperature
    loss_per_flow = max(1 + state[LINE_LOSS], 0.0) * lift.line_resistance * max(gas[0], 0.0)
    lag = loss_per_flow * lift.line_volume / mixer
    _pass_on(gas, stored, 0, air, lift.line_volume * mixer / work + lag * gas[0] / 2, lag, seconds)

    pressure, per_metre, swept = mixer, mixer / _slurry_height(lift, void), 0.0
    for cell in range(SUPPLY_CELLS, CELLS):
        index = cell - SUPPLY_CELLS + 1
        drop = per_metre * lift.length[cell] * (1 - void[cell])
        volume = lift.area[cell] * lift.length[cell] * max(void[cell], 1e-3)
        held = volume * (pressure - drop / 2) / work
        # What a cell holds grows more slowly than its flow, because the air speeds up.
        lag = held * (1 - void[cell]) / max(gas[index], 1e-3 * abs(air), 1e-9)
        _pass_on(gas, stored, index, gas[index - 1], held, lag, seconds)
        pressure, swept = pressure - drop, swept + volume
    displaced = swept - stored[-1] if stored[-1] else 0.0
    stored[-1] = swept
    return displaced


@kernel
def _pass_on(
    gas: Vector, stored: Vector, index: int, inflow: float, held: float, lag: float, seconds: float
) -> None:
    """`lag` is the mass held for each further kg/s. A store of zero is one not yet known."""
    excess = stored[index] - held if stored[index] else 0.0
    change = ((inflow - gas[index]) * seconds + excess) / (seconds + lag)
    change = max(change, -0.5 * gas[index])
    gas[index] += change
    stored[index] = held + lag * change


@kernel
def _slurry_height(lift: Layout, void: Vector) -> float:
    height = 0.0
    for cell in range(SUPPLY_CELLS, CELLS):
        height += lift.length[cell] * (1 - void[cell])
    return height


SLUG_ONSET = 0.25  # void fractions that bound the slug zone
SLUG_END = 0.7
PLUG = 0.35  # this and the next: shares of solids in the slurry
PACKED = 0.6


@kernel
def solids_density(lift: Layout, state: Vector) -> float:
    return float(lift.solids_density * (1 + state[DENSITY]))


@kernel
def stalling_share(void: Vector, cell: int) -> float:
    """This cell's share of the place where solids stall: the lower part of the slug zone."""
    below = 0.0
    for lower in range(SUPPLY_CELLS, cell):  # the void falls where the riser widens
        below = max(below, void[lower])
    end = (SLUG_ONSET + SLUG_END) / 2
    reached = 1.0 if cell == CELLS - 1 else ramp(max(void[cell], below), SLUG_ONSET, end)
    return reached - ramp(below, SLUG_ONSET, end)


@kernel
def slip_factor(lift: Layout, state: Vector, void: float, concentration: float) -> float:
    """How far a particle lags the slurry, in units of its settling velocity."""
    clear = 1 - min(max(concentration, 0.0), PACKED)
    hindered = clear * clear * (0.6 + 0.4 * clear)
    if void <= 0:
        return hindered
    bubbles = void * ramp(void, SLUG_ONSET - 0.05, SLUG_ONSET + 0.05)
    bubbles *= 1 - ramp(void, SLUG_END - 0.15, SLUG_END + 0.05)
    heavy = (lift.solids_density + lift.liquid_density / 2) / (
        lift.solids_density - lift.liquid_density
    )
    extra = math.sqrt(1 + bubbles / (1 - bubbles) * heavy) - 1
    among_bubbles: float = (0.2 + state[SLUG_SLIP]) * ramp(void, 0.0, SLUG_ONSET)
    return hindered * (1 + 0.5 * extra + among_bubbles)


@kernel
def supply_pressure(lift: Layout, state: Vector, flow: float) -> float:
    """What is left at the mixer after lifting the supply pipe's load."""
    load = 0.0
    for cell in range(SUPPLY_CELLS):
        load += solids_in(state, cell)
    length = lift.length[0] * SUPPLY_CELLS
    excess = (solids_density(lift, state) - lift.liquid_density) * load / SUPPLY_CELLS
    speed = flow / lift.area[0]
    wall = math.exp(state[SUPPLY_FRICTION]) * lift.friction[0] * length
    loss = wall * (lift.liquid_density + excess) + lift.inlet_heads * lift.liquid_density / 2
    return float(lift.static_pressure - excess * GRAVITY * length - loss * speed * speed)


def supply_solids(lift: Layout, mixer: float, flow: float) -> float:
    """The mean share of solids at which `supply_pressure` is `mixer`, by the plant's own data."""
    length, squared = float(lift.length[0]) * SUPPLY_CELLS, (flow / float(lift.area[0])) ** 2
    wall = float(lift.friction[0]) * length * squared
    clear = lift.static_pressure - lift.liquid_density * (wall + lift.inlet_heads * squared / 2)
    return (clear - mixer) / (GRAVITY * length + wall) / (lift.solids_density - lift.liquid_density)


def mixer_pressure(lift: Layout, head: float, air: float) -> float:
    """From the pressure at the air line's head, by the plant's own data."""
    mixer = head = max(head, ATMOSPHERE)
    for _ in range(2):
        density = (head + mixer) / 2 / (AIR_GAS_CONSTANT * lift.temperature)
        gained = GRAVITY * lift.line_length * density - lift.line_resistance * air * air / density
        mixer = max(head + gained, ATMOSPHERE)
    return mixer


@kernel
def riser_pressure(lift: Layout, state: Vector, flow: float, outlet: float, void: Vector) -> float:
    """What the riser needs at the mixer. Marches down from the outlet, and fills in `void`."""
    gas = gas_of(state)
    wall = math.exp(state[RISER_FRICTION])
    per_pressure = 1 / (AIR_GAS_CONSTANT * lift.temperature)
    excess = solids_density(lift, state) - lift.liquid_density
    pressure, gradient = outlet, 0.25 * lift.liquid_density * GRAVITY
    for cell in range(CELLS - 1, SUPPLY_CELLS - 1, -1):
        gas_density = (pressure + gradient * lift.length[cell] / 2) * per_pressure
        gas_flux = max(gas[cell - SUPPLY_CELLS + 1], 0.0) / (gas_density * lift.area[cell])
        flux = gas_flux + flow / lift.area[cell]
        dryness = gas_flux / (flux + lift.drift[cell])
        distribution = 1 + max(0.2 + state[GAS_SLIP], 0.02) * (1 - 0.4 * dryness**4)
        void[cell] = gas_flux / (distribution * flux + lift.drift[cell])
        density = void[cell] * gas_density + (1 - void[cell]) * lift.liquid_density
        density += excess * solids_in(state, cell)
        gradient = density * (GRAVITY + wall * lift.friction[cell] * flux * flux)
        pressure += gradient * lift.length[cell]
    if state[STALLED]:
        stalled = state[STALLED] / solids_density(lift, state)
        for cell in range(SUPPLY_CELLS, CELLS):
            pressure += excess * GRAVITY * stalled * stalling_share(void, cell) / lift.area[cell]
    return float(pressure + state[HEAD_ERROR] * lift.static_pressure)


@kernel
def surplus(lift: Layout, state: Vector, flow: float, outlet: float, void: Vector) -> float:
    """Pressure to spare at this flow: positive when the flow would rise."""
    return supply_pressure(lift, state, flow) - riser_pressure(lift, state, flow, outlet, void)


@kernel
def balanced_flow(lift: Layout, state: Vector, guess: float, outlet: float, void: Vector) -> float:
    """The slurry flow with no surplus, by the secant method; zero if nothing lifts."""
    unit = lift.area[0]  # the flow at 1 m/s
    before = max(guess, 0.05 * unit)
    spare_before = surplus(lift, state, before, outlet, void)
    flow = before + math.copysign(0.01 * unit, spare_before)
    for _ in range(30):
        spare = surplus(lift, state, flow, outlet, void)
        slope = min((spare - spare_before) / (flow - before), -1e-4 * lift.static_pressure / unit)
        before, spare_before = flow, spare
        flow = max(flow + min(max(-spare / slope, -unit), unit), 0.0)
        if abs(flow - before) < 1e-4 * unit:
            break
    return flow

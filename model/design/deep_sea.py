"""Sizes a deep-sea lift, and its water injection."""

import math
from dataclasses import dataclass, replace
from itertools import accumulate, combinations
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq, minimize

from model.closures import air_density
from model.constants import ATMOSPHERE
from model.design.sizing import Design, NoDesign, bore_for, widest_steps
from model.plant import AirSupply, Feeder, Liquid, Mixer, Pipe, Plant, Separator, Solids
from model.steady.balance import Balance
from model.steady.checks import check_duty, require_positive
from model.steady.point import OperatingPoint
from model.steady.riser import SideStreams
from model.steady.section import Array
from model.steady.solver import solids_capacity, solve_steady
from model.steady.spread import variants

_PLACES = 12  # tried along the riser, beside the feet of its steps


def slowest_rise(point: OperatingPoint) -> float | None:
    """m/s, of the coarsest solids where they are slowest in the riser."""
    return float(point.profile.slowest_solids[2:].min()) if point.profile else None


def place_ports(plant: Plant, air_flow: float, solids_flow: float, pressure: float) -> Plant:
    """The plant with the ports at which the full pump most speeds up the slowest solids.

    Higher ports would add more capacity, but they starve the slug zone below them of liquid.
    """
    if (pump := plant.injection) is None:
        raise NoDesign("The site file has no [injection] table. Add one, with any height.")
    feet = list(accumulate(step.length for step in plant.riser))[:-1]
    between = np.linspace(0, plant.riser_length, _PLACES + 2)[1:-1].tolist()
    rises = {}
    for low, high in combinations(sorted({*feet, *(float(f"{h:.3g}") for h in between)}), 2):
        tried = replace(plant, injection=replace(pump, height=low, second_height=high))
        side = SideStreams(injection=pump.max_flow)
        point = solve_steady(tried, air_flow, solids_flow, pressure, side=side)
        if (rise := slowest_rise(point)) is not None:
            rises[tried] = rise
    if not rises:
        raise NoDesign(f"With the pump at its full flow, no ports lift this duty. {point.reason}")
    return max(rises, key=rises.__getitem__)


SEA_WATER = Liquid(density=1028.0, temperature=280.15, viscosity=1.5e-3)
SEPARATOR_PRESSURE = 150e3
MARGIN = 1.15  # the pipes are sized for this much of the duty, by every set of closures
_SPARE_AIR = 1.5
_MOST_CAUTION = 3.0  # times the standard closures' air; beyond, friction eats what air adds
_DENSEST = 0.15  # delivered fraction
_NARROWEST = 0.05
_LEAST_RISE = 0.6  # m/s, for solids that settle slower than this


@dataclass(frozen=True)
class DeepSeaDuty:
    solids_flow: float
    solids: Solids
    liquid: Liquid
    depth: float
    submergence: float
    lift: float
    least_fraction: float  # delivered, at capacity; a thinner slurry saves some air on much water


class _Pipes(NamedTuple):
    air_flow: float
    steps: Array
    cost: float  # the air, and a penalty where the coarsest solids are too slow


def design_deep_sea(duty: DeepSeaDuty) -> Design:
    require_positive("solids flow", duty.solids_flow)
    require_positive("lift", duty.lift, or_zero=True)
    if not 50 <= duty.submergence < duty.depth <= 11000:
        raise NoDesign("The mixer must be at least 50 m down, and above a seabed within 11 000 m.")
    if not 0.005 <= duty.least_fraction <= 0.1:
        raise NoDesign("The least fraction of solids must lie between 0.5 % and 10 %.")
    coarsest = max(size.diameter for size in duty.solids.sizes)
    open_pipe = _bare(duty, max(2.5 * coarsest, _NARROWEST))
    check_duty(open_pipe, 0.0, duty.solids_flow, SEPARATOR_PRESSURE)
    rise = max(Balance(open_pipe, 0.0, ATMOSPHERE).settling(coarsest), _LEAST_RISE)

    def supply(logs: Array) -> tuple[float, float]:
        """Its bore and velocity, from the logarithms of the delivered fraction and the velocity."""
        fraction, velocity = np.exp(logs).tolist()
        bore = bore_for(MARGIN * duty.solids_flow / duty.solids.density / fraction, velocity)
        return max(bore, round(2 * coarsest, 3), _NARROWEST), velocity

    def cost(logs: Array) -> float:
        pipes = _pipes(duty, *supply(logs), rise)
        return math.log(pipes.cost) if pipes else 1e3

    bounds = np.log([(duty.least_fraction, _DENSEST), (2 * rise, 8 * rise)])
    starts = np.log([(duty.least_fraction * x, rise * y) for x in (1.0, 1.3) for y in (2.5, 4.0)])
    start = min(starts, key=cost)
    options = {"xatol": 0.01, "fatol": 0.003, "initial_simplex": start + 0.1 * np.eye(3, 2, -1)}
    found = minimize(cost, start, method="Nelder-Mead", bounds=bounds, options=options)
    diameter, velocity = supply(found.x)
    if pipes := _pipes(duty, diameter, velocity, rise):
        plant = replace(_bare(duty, diameter), riser=_riser(duty, pipes.steps))
        if air_flow := _cautious_air(plant, MARGIN * duty.solids_flow, pipes.air_flow):
            point = solve_steady(plant, air_flow, duty.solids_flow, SEPARATOR_PRESSURE)
            plant = _equipped(plant, duty, air_flow, point.slurry_flow)
            return Design(plant, air_flow, duty.solids_flow, SEPARATOR_PRESSURE)
    raise NoDesign("No riser lifts this duty from that mixer. Sink the mixer deeper, or lift less.")


def _cautious_air(plant: Plant, solids_flow: float, air_flow: float) -> float | None:
    """The least air, from `air_flow` up, on which every set of closures has this capacity."""
    plants, limit = variants(plant), _MOST_CAUTION * air_flow
    while air_flow < limit:
        if all(solids_capacity(p, air_flow, SEPARATOR_PRESSURE) >= solids_flow for p in plants):
            return air_flow
        air_flow *= 1.01
    return None


def _bare(duty: DeepSeaDuty, diameter: float) -> Plant:
    supply = Pipe(duty.depth - duty.submergence, diameter, 1e-4)
    riser = Pipe(duty.submergence + duty.lift, diameter)
    return Plant(supply, Mixer(duty.submergence), (riser,), duty.liquid, duty.solids)


def _pipes(duty: DeepSeaDuty, diameter: float, velocity: float, rise: float) -> _Pipes | None:
    """The air with which the steps just reach the outlet, for this flow in the supply pipe."""
    plant, solids = _bare(duty, diameter), MARGIN * duty.solids_flow
    balance = Balance(plant, 0.0, SEPARATOR_PRESSURE)
    slurry = balance.flows(velocity * plant.supply.area - solids / duty.solids.density, solids)
    mixer_pressure = balance.supply_pipe(slurry)[2]
    if mixer_pressure < 1.5 * SEPARATOR_PRESSURE:
        return None
    count = max(round(math.log(plant.static_mixer_pressure / ATMOSPHERE)), 1)
    pressures = np.geomspace(mixer_pressure, SEPARATOR_PRESSURE, count + 1)

    def steps(air_flow: float) -> Array:
        flows = slurry._replace(air=air_flow)
        return widest_steps(pressures, diameter, rise, flows, balance.media, balance.classes)

    def excess(air_flow: float) -> float:
        return float(steps(air_flow)[:, 0].sum()) - plant.riser_length

    trials = (slurry.liquid * np.geomspace(0.01, 1000, 18)).tolist()
    enough = next((index for index, air in enumerate(trials) if excess(air) > 0), None)
    if not enough:
        return None
    air_flow = float(brentq(excess, trials[enough - 1], trials[enough], rtol=1e-3))
    found = steps(air_flow)
    return _Pipes(air_flow, found, air_flow * (1 + 5 * max(1 - found[:, 2].min() / rise, 0.0)))


def _riser(duty: DeepSeaDuty, steps: Array) -> tuple[Pipe, ...]:
    total = duty.submergence + duty.lift
    tops = np.round(np.cumsum(steps[:, 0]) * total / steps[:, 0].sum())
    top_of_bore = dict(zip(np.round(steps[:, 1], 3).tolist(), [*tops[:-1], total], strict=True))
    lengths = np.diff([0.0, *top_of_bore.values()]).tolist()
    return tuple(Pipe(*step) for step in zip(lengths, top_of_bore, strict=True) if step[0] > 0)


def _equipped(plant: Plant, duty: DeepSeaDuty, air_flow: float, slurry_flow: float) -> Plant:
    """The rest, in the proportions of the reference plant."""
    most_air = _SPARE_AIR * air_flow
    compressed = most_air / air_density(plant.static_mixer_pressure, duty.liquid.temperature)
    # At start-up the riser throws its water into the separator, so that scales with the riser.
    riser_volume = sum(step.area * step.length for step in plant.riser)
    return replace(
        plant,
        mixer=Mixer(duty.submergence, nozzle_area=compressed / 70),
        feeder=Feeder(max_speed=1.0, max_flow=2 * duty.solids_flow),
        air=AirSupply(most_air, Pipe(plant.riser_length, bore_for(compressed, 9.0))),
        separator=Separator(
            area=max(80 * slurry_flow, riser_volume / 11),
            height=4.0,
            vent_area=most_air / 120,
            discharge_area=max(slurry_flow / 2.9, riser_volume / 2500),
            discharge_head=0.0,
            max_pressure=250e3,
            max_level=3.6,
        ),
    )

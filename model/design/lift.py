"""A plain airlift: one bore of pipe that lifts water from a tank to an open outlet."""

import math
from dataclasses import dataclass, replace
from functools import partial

from model.closures import air_density
from model.constants import ATMOSPHERE
from model.design.sizing import Design, NoDesign, best_bore, bore_for, least_air
from model.equipment import Intake, PlainBlower
from model.plant import AirSupply, Mixer, Pipe, Plant
from model.steady.checks import require_positive
from model.steady.point import OperatingPoint
from model.steady.solver import solve_steady
from model.steady.spread import variants

MARGIN = 1.25  # the air source lifts this much of the flow, by every set of closures
_FOOT = 3.0  # bores of pipe below the mixer, so that no air spills from the mouth
_LINE_VELOCITY = 15.0  # m/s, as is usual in low-pressure air mains
_BLOWER_REACH = ATMOSPHERE + 100e3  # of one stage of a lobe blower
_LEVEL_SWING = 0.15  # of the submergence, either way
_TANK_TIME = 1800.0  # s in which the flow fills the tank to the submergence


@dataclass(frozen=True)
class LiftDuty:
    flow: float  # m³/s of water
    lift: float
    submergence: float
    bore: float | None = None  # None: the one that needs the least air


def design_lift(duty: LiftDuty) -> Design:
    for name in ("flow", "lift", "submergence"):
        require_positive(name, getattr(duty, name))
    bore = _best_bore(duty) if duty.bore is None else duty.bore
    require_positive("bore", bore)
    plant = _bare(duty, bore)
    usual, rated = delivering(plant, duty.flow), _rated_air(variants(plant), duty)
    if usual is None or math.isinf(rated):
        raise NoDesign(
            f"A bore of {1e3 * bore:g} mm cannot be relied on to lift this flow with "
            f"{MARGIN - 1:.0%} to spare. Leave --bore out to find one that can."
        )
    return Design(_equipped(plant, duty, rated), usual.air_flow, None, ATMOSPHERE)


def delivering(plant: Plant, flow: float) -> OperatingPoint | None:
    """The point that lifts `flow` on the least air, if any does."""
    return least_air(plant, partial(solve_steady, plant), flow)


def _rated_air(plants: list[Plant], duty: LiftDuty) -> float:
    most = 0.0
    for plant in plants:
        if (point := delivering(plant, MARGIN * duty.flow)) is None:
            return math.inf
        most = max(most, point.air_flow)
    return most


def _best_bore(duty: LiftDuty) -> float:
    narrowest, widest = (bore_for(duty.flow, velocity) for velocity in (3.0, 0.05))
    bore = best_bore(lambda each: _rated_air(variants(_bare(duty, each)), duty), narrowest, widest)
    if bore is None:
        share = duty.submergence / (duty.submergence + duty.lift)
        raise NoDesign(
            f"No pipe can be relied on to lift this flow with {share:.0%} of it under water. "
            "Sink the mixer deeper, or lift less."
        )
    return bore


def _bare(duty: LiftDuty, bore: float) -> Plant:
    foot, riser = Pipe(round(_FOOT * bore, 2), bore), Pipe(duty.submergence + duty.lift, bore)
    return Plant(foot, Mixer(duty.submergence), (riser,))


def _equipped(plant: Plant, duty: LiftDuty, rated: float) -> Plant:
    level, swing = plant.supply.length + duty.submergence, _LEVEL_SWING * duty.submergence
    tank = Intake(
        area=_TANK_TIME * duty.flow / duty.submergence,
        min_level=level - swing,
        max_level=level + min(swing, duty.lift / 2),
        inflow=duty.flow,
    )
    compressed = rated / air_density(plant.static_mixer_pressure, plant.liquid.temperature)
    air = AirSupply(
        max_flow=rated,
        line=Pipe(plant.riser_length, bore_for(compressed, _LINE_VELOCITY)),
        plain_blower=PlainBlower(None) if plant.static_mixer_pressure <= _BLOWER_REACH else None,
    )
    return replace(plant, air=air, intake=tank)

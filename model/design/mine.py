"""A pressurised mine airlift, with a radial blower or a jet compressor."""

import math
from dataclasses import dataclass, replace
from functools import partial

from model.closure_set import ClosureSet
from model.closures import air_density
from model.constants import ATMOSPHERE, GRAVITY
from model.design.sizing import Design, NoDesign, best_bore, bore_for, least_air
from model.equipment import Blower, Ejector, Intake, Suction
from model.methods.mines import PressurisedLift, best_jet_compressor
from model.plant import AirSupply, Liquid, Mixer, Pipe, Plant, Separator, Solids
from model.steady.checks import check_duty, require_positive, steady_air
from model.steady.intake import silt_drawn
from model.steady.point import OperatingPoint
from model.steady.solver import solve_steady

MARGIN = 1.25  # the riser and air source lift this much of the inflow, by every set of closures
_CARRYING_VELOCITY = 1.0
_SUPPLY_LENGTH = 1.0
_LEVEL_SWING = 0.13  # of the submergence, either way
_HIGHEST_BLOWER_RATIO = 3.5


@dataclass(frozen=True)
class MineDuty:
    flow: float  # m³/s of slurry
    lift: PressurisedLift
    solids: Solids
    silt: float
    working_pressure: float | None = None  # of a jet compressor's air; None for a blower


def design_mine(duty: MineDuty) -> Design:
    require_positive("flow", duty.flow)
    require_positive("extra head", duty.lift.extra_head)
    if not 0 <= duty.silt <= 0.15:
        raise NoDesign(f"Silt must be 0 to 15 % of the volume, not {100 * duty.silt:g} %.")
    pressure = ATMOSPHERE + Liquid.density * GRAVITY * duty.lift.extra_head

    def delivering(flow: float, diameter: float, closures: ClosureSet) -> OperatingPoint | None:
        plant = replace(_bare(duty, diameter), closures=closures)
        solids = silt_drawn(plant, flow)
        solve = partial(solve_steady, plant, solids_flow=solids, separator_pressure=pressure)
        return least_air(plant, solve, flow)

    def rated_air(diameter: float, closures: ClosureSet) -> float:
        most = delivering(MARGIN * duty.flow, diameter, closures)
        return most.air_flow if most else math.inf

    def air_needed(diameter: float) -> float:
        usual = delivering(duty.flow, diameter, ClosureSet.STANDARD)
        most = max(rated_air(diameter, closures) for closures in binding)
        return _most_air(usual, most) if usual else math.inf

    narrowest, widest = (bore_for(duty.flow, velocity) for velocity in (3.0, 0.1))
    check_duty(_bare(duty, narrowest), 0.0, 0.0, pressure)
    _check_source(_bare(duty, narrowest), duty.working_pressure)
    # Searching with every set is slow, so a set joins the search once it proves the most cautious.
    binding = {ClosureSet.STANDARD}
    while diameter := best_bore(air_needed, narrowest, widest):
        airs = {closures: rated_air(diameter, closures) for closures in ClosureSet}
        cautious = max(airs, key=airs.__getitem__)
        if cautious in binding and (usual := delivering(duty.flow, diameter, ClosureSet.STANDARD)):
            return Design(_equipped(duty, usual, airs[cautious]), usual.air_flow, None, pressure)
        binding.add(cautious)
    raise NoDesign("No riser lifts this flow from that mixer. Sink the mixer deeper, or lift less.")


def _most_air(usual: OperatingPoint, most: float) -> float:
    """A riser so wide that it would heave at its usual air has to be blown harder."""
    calm = steady_air(usual.plant, usual.separator_pressure)
    return most * max(calm / usual.air_flow, 1.0)


def _bare(duty: MineDuty, diameter: float) -> Plant:
    submergence = duty.lift.submergence
    level, swing = _SUPPLY_LENGTH + submergence, _LEVEL_SWING * submergence
    sump = Intake(
        area=850 * duty.flow,
        min_level=level - swing,
        max_level=level + swing,
        inflow=duty.flow,
        silt=duty.silt,
        carrying_velocity=_CARRYING_VELOCITY,
    )
    supply = Pipe(_SUPPLY_LENGTH, bore_for(duty.flow, 1.3 * _CARRYING_VELOCITY))
    riser = Pipe(submergence + duty.lift.lift, diameter)
    return Plant(supply, Mixer(submergence), (riser,), solids=duty.solids, intake=sump)


def _equipped(duty: MineDuty, usual: OperatingPoint, most: float) -> Plant:
    """Valves and vessels are in the proportions of the example mine plants."""
    plant, pressure = usual.plant, usual.separator_pressure
    rated = 1.4 * _most_air(usual, most)
    compressed = rated / air_density(plant.static_mixer_pressure, plant.liquid.temperature)
    air = AirSupply(
        max_flow=rated,
        line=Pipe(plant.riser_length + 6.0, bore_for(compressed, 18.0)),
        suction=Suction(inlet_area=rated / 42, recycle_area=rated / 42),
    )
    separator = Separator(
        area=64 * duty.flow,
        height=2.0,
        vent_area=rated / 70,
        discharge_area=duty.flow / 2,
        discharge_head=duty.lift.extra_head,
        max_pressure=pressure + max(pressure - ATMOSPHERE, 20e3),
        max_level=1.7,
        dump_area=duty.flow * 1.06,
    )
    if duty.working_pressure is None:
        blower = Blower(_blower_ratio(plant), 150.0, bypass_area=rated / 350, surge_flow=0.5)
        air = replace(air, blower=blower)
        return replace(plant, air=air, separator=replace(separator, makeup_flow=rated / 10))
    jet = best_jet_compressor(duty.working_pressure, pressure, 1.03 * usual.air_pressure)
    throat = jet.throat * jet.working_share() * usual.air_flow
    air = replace(air, ejector=Ejector(duty.working_pressure, throat))
    return replace(plant, air=air, separator=separator)


def _blower_ratio(plant: Plant) -> float:
    """It must start the mixer from the atmosphere, with the sump at its highest."""
    return 1 + 1.2 * (plant.static_mixer_pressure / ATMOSPHERE - 1)


def _check_source(plant: Plant, working_pressure: float | None) -> None:
    if working_pressure is None:
        if (ratio := _blower_ratio(plant)) > _HIGHEST_BLOWER_RATIO:
            raise NoDesign(
                f"This mixer needs a pressure ratio of {ratio:.1f}, and radial blowers reach "
                f"{_HIGHEST_BLOWER_RATIO}. Raise the mixer, or choose the jet compressor."
            )
    elif working_pressure < (needed := 1.5 * plant.static_mixer_pressure):
        raise NoDesign(
            f"This mixer needs working air at {needed / 1e3:.0f} kPa abs or more. "
            "Raise the mixer, or the working pressure."
        )

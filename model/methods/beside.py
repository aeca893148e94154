"""The full model's answers to the questions that the hand methods answer."""

from dataclasses import replace
from functools import partial

from model.constants import ATMOSPHERE, GRAVITY
from model.design.sizing import FREE_AIR_DENSITY, best_bore, bore_for, most_frugal, plain_lift
from model.methods.blowers import BlowerDuty
from model.methods.pressurised import PressurisedLift
from model.methods.vacuum import VacuumLift
from model.plant import Liquid, Mixer
from model.steady.point import OperatingPoint
from model.steady.solver import solve_steady


def specific_air(point: OperatingPoint) -> float:
    """Volume of free air for each volume of water."""
    return point.air_flow / FREE_AIR_DENSITY / point.liquid_flow


def pressurised_best(lift: PressurisedLift, diameter: float) -> OperatingPoint | None:
    plant = plain_lift(lift.submergence, lift.lift, diameter)
    pressure = ATMOSPHERE + Liquid.density * GRAVITY * lift.extra_head
    return most_frugal(plant, partial(solve_steady, plant, separator_pressure=pressure))


def blower_best(duty: BlowerDuty) -> OperatingPoint | None:
    """On the blower's air, in the bore that lifts the most."""

    def solve(diameter: float) -> OperatingPoint:
        plant = plain_lift(duty.lift.submergence, duty.lift.lift, diameter)
        air_flow = duty.free_air * FREE_AIR_DENSITY
        return solve_steady(plant, air_flow, 0.0, duty.lift.separator_pressure)

    narrowest, widest = (bore_for(duty.free_air, velocity) for velocity in (60.0, 0.5))
    diameter = best_bore(lambda bore: -solve(bore).liquid_flow, narrowest, widest)
    return point if diameter and (point := solve(diameter)).lifts else None


def vacuum_best(lift: VacuumLift, diameter: float) -> OperatingPoint | None:
    """The jet's head counts as that much more water over the mixer."""
    plant = plain_lift(lift.submergence, lift.lift, diameter)
    plant = replace(plant, mixer=Mixer(lift.submergence + lift.jet_head))
    return most_frugal(plant, partial(solve_steady, plant, separator_pressure=lift.outlet_pressure))

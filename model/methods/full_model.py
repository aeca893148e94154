"""The full model's answers to the questions that the hand methods answer."""

from dataclasses import replace
from functools import partial

from model.constants import ATMOSPHERE, GRAVITY
from model.design.sizing import FREE_AIR_DENSITY, best_bore, bore_for
from model.methods.mines import BlowerDuty, PressurisedLift
from model.methods.wells import VacuumLift
from model.plant import Liquid, Mixer, Pipe, Plant
from model.steady.checks import require_positive
from model.steady.curve import Solver, peak, survey
from model.steady.point import OperatingPoint
from model.steady.solver import solve_steady


def plain_lift(submergence: float, lift: float, diameter: float) -> Plant:
    """One bore of steel pipe in fresh water, with a short foot."""
    require_positive("riser's bore", diameter)
    foot = Pipe(2 * diameter, diameter)
    return Plant(foot, Mixer(submergence), (Pipe(submergence + lift, diameter),))


def _least_specific_air(plant: Plant, solve: Solver) -> OperatingPoint | None:
    """The point with the least air for each unit of water."""
    return peak(solve, survey(plant, solve), lambda point: point.liquid_flow / point.air_flow)


def specific_air(point: OperatingPoint) -> float:
    """Volume of free air for each volume of water."""
    return point.air_flow / FREE_AIR_DENSITY / point.liquid_flow


def pressurised_best(lift: PressurisedLift, diameter: float) -> OperatingPoint | None:
    plant = plain_lift(lift.submergence, lift.lift, diameter)
    pressure = ATMOSPHERE + Liquid.density * GRAVITY * lift.extra_head
    return _least_specific_air(plant, partial(solve_steady, plant, separator_pressure=pressure))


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
    return _least_specific_air(
        plant, partial(solve_steady, plant, separator_pressure=lift.outlet_pressure)
    )

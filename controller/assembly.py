"""Chooses the controller's parts from what the site file describes."""

from collections.abc import Iterator

from controller.automation.interlocks import Interlocks
from controller.automation.loops import DeclaredLoop
from controller.automation.steps import DeclaredSteps
from controller.estimation.estimator import Estimator
from controller.instruments.bands import NormalBands
from controller.instruments.flow_vote import FlowVote
from controller.jobs import Jobs
from controller.lift.guard import LiftGuard
from controller.lift.injection_tap import InjectionTap
from controller.lift.solids_lift import SolidsLift
from controller.needs import missing_for_control
from controller.part import Part
from controller.planning.planner import Planner
from controller.pumping.circuit import Circuit
from controller.pumping.curve import Curve
from controller.pumping.delivery import DeliveryDuty
from controller.pumping.demand import Demand
from controller.pumping.level import WaterLevel
from controller.pumping.lift import PumpingLift
from controller.pumping.sequence import StartAndStop
from controller.pumping.sump import SumpDuty
from controller.ratings import rate
from controller.separator.guard import SeparatorGuard
from controller.separator.loops import SeparatorLoops
from controller.site import Site
from controller.sources.blower import Blower
from controller.sources.ejector import Ejector
from controller.sources.makeup import MakeupAir
from controller.sources.source import Source
from controller.sources.suction import Suction
from controller.sources.vacuum import VacuumEjector
from model.errors import AirliftError


def parts_for(site: Site, jobs: Jobs) -> list[Part]:
    if missing := missing_for_control(site):
        raise AirliftError(f"'{site.name}' cannot be controlled without {', '.join(missing)}.")
    built_in = _solids_lift(site, jobs) if site.plant.feeder else _pumping_lift(site)
    loops = (DeclaredLoop(site, name) for name in site.loops)
    return [*built_in, *loops, DeclaredSteps(site), Interlocks(site)]


def _solids_lift(site: Site, jobs: Jobs) -> Iterator[Part]:
    ratings = rate(site)
    estimator = Estimator(site, ratings)
    planner = Planner(ratings, estimator, jobs)
    if site.plant.injection:
        yield InjectionTap(site.plant.injection)
    yield from (FlowVote(site), estimator, planner)
    yield from (SolidsLift(site, ratings, estimator, planner), LiftGuard(ratings))
    yield NormalBands(site.plant, ratings)
    if site.plant.separator:
        yield from (SeparatorLoops(site), SeparatorGuard(site))


def _pumping_lift(site: Site) -> Iterator[Part]:
    plant, demand = site.plant, Demand()
    curve = Curve(plant, site.control.response)
    if plant.intake:
        yield WaterLevel(plant.intake, curve, demand)
    can_flood = plant.intake is not None and plant.intake.max_level is not None
    duty = SumpDuty if can_flood and site.setpoints.delivery_target is None else DeliveryDuty
    yield from (duty(site, curve, demand), PumpingLift(site, curve, demand))
    yield StartAndStop(site, curve, demand)
    yield from (*_air_source(site, curve, demand), NormalBands(plant))
    if plant.vacuum:
        yield VacuumEjector(site, curve, demand)
    if plant.separator:
        loops = SeparatorLoops(site)
        yield from (loops, Circuit(site, demand), SeparatorGuard(site))
        if plant.separator.makeup_flow:
            yield MakeupAir(site, loops.pressure_aim)


def _air_source(site: Site, curve: Curve, demand: Demand) -> Iterator[Part]:
    air = site.plant.air
    if air and air.suction:
        suction = Suction(site, curve, demand)
        yield from (suction, (Blower if air.blower else Ejector)(site, demand, suction))
    else:
        yield Source(site, demand)

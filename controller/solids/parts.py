"""The parts that control a lift with solids."""

from collections.abc import Iterator

from controller.instruments.bands import NormalBands
from controller.part import Part
from controller.records.jobs import Jobs
from controller.separator.guard import SeparatorGuard
from controller.separator.loops import SeparatorLoops
from controller.site import Site
from controller.site.automation.checks import names_read
from controller.solids.balance import SlugBalance
from controller.solids.bands import duty_spans
from controller.solids.control import SolidsLift
from controller.solids.dredge.intake import IntakeMeter
from controller.solids.dredge.mouth import Mouth
from controller.solids.dredge.production import DredgeProduction
from controller.solids.estimation.estimator import Estimator
from controller.solids.flow_vote import FlowVote
from controller.solids.guard import LiftGuard
from controller.solids.injection_tap import InjectionTap
from controller.solids.largest_size import LargestSize
from controller.solids.planning.planner import Planner
from controller.solids.production import Production
from controller.solids.ratings import rate
from controller.solids.runback import Runback


def solids_parts(site: Site, jobs: Jobs) -> Iterator[Part]:
    ratings = rate(site)
    meter = IntakeMeter(site, ratings) if site.plant.winch else None
    estimator = Estimator(site, ratings, (lambda _: meter.solids) if meter else None)
    planner = Planner(ratings, estimator, jobs)
    balance = SlugBalance(ratings, estimator)
    loops = SeparatorLoops(site) if site.plant.separator else None
    runback = Runback(site, ratings)
    production = (DredgeProduction if meter else Production)(
        ratings, estimator, planner, balance, runback
    )
    if meter:
        yield meter
    if site.plant.injection:
        yield InjectionTap(site.plant.injection)
    yield from (
        FlowVote(site, ratings, loops.discharge_valve if loops else None),
        estimator,
        planner,
        balance,
        runback,
    )
    yield from (SolidsLift(site, ratings, production), LiftGuard(site, ratings))
    if meter:
        yield Mouth(site, ratings, meter, planner, balance)
    if "largest_size" in names_read(site):
        yield LargestSize(site.plant, ratings)
    yield NormalBands(site.plant, duty_spans(site.plant, ratings))
    if loops:
        yield from (loops, SeparatorGuard(site))

"""Chooses the controller's parts from what the site file describes."""

from controller.estimation.estimator import Estimator
from controller.flow_vote import FlowVote
from controller.jobs import Jobs
from controller.lift.bands import NormalBands
from controller.lift.guard import LiftGuard
from controller.lift.solids_lift import SolidsLift
from controller.part import Part
from controller.planning.planner import Planner
from controller.ratings import rate
from controller.separator.guard import SeparatorGuard
from controller.separator.loops import SeparatorLoops
from controller.site import Site
from model.errors import AirliftError


def parts_for(site: Site, jobs: Jobs) -> list[Part]:
    plant = site.plant
    _require(site, tables=("air", "solids", "feeder"), outputs=("air_valve", "feeder_command"))
    parts: list[Part] = [FlowVote(site), *_solids_lift(site, jobs)]
    if plant.separator is not None:
        _require(
            site,
            signals=("separator_pressure", "separator_level"),
            outputs=("vent_valve", "discharge_valve"),
        )
        parts += [SeparatorLoops(site), SeparatorGuard(site)]
    return parts


def _solids_lift(site: Site, jobs: Jobs) -> list[Part]:
    ratings = rate(site)
    estimator = Estimator(site, ratings)
    planner = Planner(ratings, estimator, jobs)
    lift = SolidsLift(site, ratings, estimator, planner)
    return [estimator, planner, lift, LiftGuard(ratings), NormalBands(site.plant, ratings)]


def _require(
    site: Site,
    tables: tuple[str, ...] = (),
    signals: tuple[str, ...] = (),
    outputs: tuple[str, ...] = (),
) -> None:
    missing = [f"[{table}]" for table in tables if getattr(site, table) is None]
    missing += [f"signals.{name}" for name in signals if name not in site.signals]
    missing += [f"outputs.{name}" for name in outputs if name not in site.outputs]
    if missing:
        raise AirliftError(f"'{site.name}' cannot be controlled without {', '.join(missing)}.")

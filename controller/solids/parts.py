"""The parts that control a lift with solids."""

from collections.abc import Iterator

from controller.instruments.air_line import AirLine
from controller.instruments.panel import NormalBands, Spans
from controller.part import Part
from controller.records.scan import Jobs, ScanState
from controller.separator.guard import SeparatorGuard
from controller.separator.loops import SeparatorLoops
from controller.site import Site
from controller.site.automation.checks import names_read
from controller.solids.base import BaseControl
from controller.solids.dredge.intake import IntakeMeter
from controller.solids.dredge.mouth import Mouth
from controller.solids.law import DENSE
from controller.solids.lift import SolidsLift
from controller.solids.optimiser.optimiser import Optimiser
from controller.solids.overrides import is_quick, weighed_solids
from controller.solids.protection import FlowVote, LiftGuard
from controller.solids.ratings import Ratings, rate
from controller.solids.variants import InjectionTap, LargestSize
from model.plant import Plant
from model.steady.solver import solve_steady

LEAST_AIR = 0.3  # of the rated air


def solids_parts(site: Site, jobs: Jobs) -> Iterator[Part]:
    ratings = rate(site)
    quick = is_quick(site, ratings)
    meter = IntakeMeter(site, ratings) if site.plant.winch else None
    loops = SeparatorLoops(site) if site.plant.separator else None

    def solids(scan: ScanState) -> float | None:
        share = meter.share if meter else scan.values.get("concentration_lower")
        # A long lift's flow shows a heavy load in time, and the pressure is less sure than that.
        return weighed_solids(scan, ratings.lift) if share is None and quick else share

    def commanded_feed(scan: ScanState) -> float | None:
        if meter:
            return meter.solids
        position = scan.positions.get("feeder_command")
        return None if position is None else position * ratings.full_feed

    base = BaseControl(site, ratings, solids)
    if meter:
        yield meter
    if site.plant.injection:
        yield InjectionTap(site.plant.injection)
    yield FlowVote(site, ratings, loops.discharge_valve if loops else None)
    yield from (AirLine(site), base)
    yield Optimiser(site, ratings, base, jobs, commanded_feed)
    yield from (SolidsLift(site, ratings, base), LiftGuard(site, ratings))
    if meter:
        yield Mouth(site, ratings, meter, base)
    if "largest_size" in names_read(site):
        yield LargestSize(site.plant, ratings)
    yield NormalBands(site.plant, duty_spans(site.plant, ratings))
    if loops:
        yield from (loops, SeparatorGuard(site, loops.monitor))


def duty_spans(plant: Plant, ratings: Ratings) -> Spans:
    """From the steady model at a solids lift's corners: light and heavy, little air and most."""
    corners = (
        (LEAST_AIR * ratings.air, 0.0),
        (ratings.full_air, 0.0),
        (ratings.air, ratings.feed),
        (ratings.best_air, 0.8 * ratings.capacity),
    )
    solved = (solve_steady(plant, air, feed, ratings.outlet) for air, feed in corners)
    points = [point for point in solved if point.lifts]
    for name in ("air_flow", "air_pressure", "mixer_pressure"):
        yield name, [getattr(point, name) for point in points]
    for name in ("slurry_flow", "discharge_flow"):
        yield name, [ratings.low_flow, *(point.slurry_flow for point in points)]
    for name in ("concentration_lower", "concentration_upper"):
        yield name, [0.0, 0.7 * DENSE]

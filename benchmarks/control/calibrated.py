"""Calibration from a log of ordinary production, on random rough plants."""

from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import Executor
from typing import Any, NamedTuple

import numpy as np

from airlift.engineering.running import outlet_pressure
from airlift.scenarios.loop import run_scenario
from airlift.scenarios.scenario import scenario_of
from benchmarks.aims import judged
from benchmarks.control.layers import OFF
from controller import Controller, Site
from controller.records.scan import Outputs
from controller.solids.ratings import rate
from model.calibration.point import Point
from model.calibration.procedure import calibrate
from model.calibration.windows import Readings, mean, running_windows, steady_window
from model.plant import Calibration
from model.simulation.roughness import KINDS, Roughness
from tests.support.random_plants import random_site

SEEDS = range(9300, 9320)  # none of these plants was used to develop the fit
HIDDEN = 0.3  # friction and fill differ from the site file by up to so much
OTHER_TARGET = 0.7  # of the first day's
Log = list[tuple[float, Readings]]


class Day(NamedTuple):
    log: Log
    fill: float  # what the feeder truly delivered in a turn, over the site file's


class Result(NamedTuple):
    """All are relative errors."""

    fill: float
    weighed_fill: float
    flow_before: float
    flow_after: float


class _Recorder(Controller):
    def __init__(self, site: Site) -> None:
        super().__init__(site)
        self.log: Log = []

    def scan(self, time: float, readings: Mapping[str, Any]) -> Outputs:
        self.log.append((time, {name: readings[name] for name in self.site.signals}))
        return super().scan(time, readings)


def days_of(seed: int) -> tuple[Site, Day, Day]:
    """The second has a lower target, other noise, and no optimiser."""
    site = random_site(seed, weigher=True)
    friction, fill = 1 + np.random.default_rng([seed, 4]).uniform(-HIDDEN, HIDDEN, 2)
    roughness = Roughness.draw(seed, [kind for kind in KINDS if kind != "drift"])
    ratings = rate(site)

    def day(hours: float, noise: int, *events: dict[str, Any]) -> Day:
        duration = 3600 * hours + 2 * ratings.transit
        scenario = scenario_of(duration, *events, friction=friction, feeder_fill=fill)
        recorder = _Recorder(site)
        run = run_scenario(site, scenario, noise, recorder, roughness=roughness)
        turned = run["outputs.feeder_command"].mean() * ratings.full_feed * run["time"][-1]
        return Day(recorder.log, run["true.total_fed"][-1] / turned)

    target = OTHER_TARGET * min(site.setpoints.solids_target or 0.0, ratings.feed)
    lower = {"at": 0, "command": "set", "name": "solids_target", "value": target}
    return site, day(3.0, seed), day(0.75, seed + 1, lower, OFF)


def result_of(site: Site, first: Day, second: Day) -> Result:
    plant, outlet = site.plant, outlet_pressure(site)

    def fitted(log: Log) -> Calibration:
        return calibrate(plant, running_windows(log, plant), outlet).calibration

    def flow_error(calibration: Calibration) -> float:
        rows = [row for _, row in second.log[len(second.log) // 3 :]]
        point = Point(plant, steady_window(mean(rows), plant), outlet)
        return point.predicted(calibration)["slurry_flow"] / point.measured["slurry_flow"] - 1

    unweighed = fitted(
        [(time, {k: v for k, v in row.items() if k != "belt_weigher"}) for time, row in first.log]
    )
    return Result(
        unweighed.feeder_fill / first.fill - 1,
        fitted(first.log).feeder_fill / first.fill - 1,
        flow_error(plant.calibration),
        flow_error(unweighed),
    )


def _result(seed: int) -> Result:
    return result_of(*days_of(seed))


def from_production(pool: Executor) -> Iterator[Sequence[str]]:
    fill, weighed, before, after = np.abs(list(pool.map(_result, SEEDS))).T

    def against(errors: Any, aim: float) -> tuple[str, str]:
        spread = f"median {np.median(errors):.1%}, worst {errors.max():.1%}"
        return f"{aim:.0%}", judged(
            f"{(errors <= aim).sum()} of {len(errors)}; {spread}", errors.max() <= aim
        )

    yield "Error of", "Aim", "Result"
    yield "The feeder's fill", *against(fill, 0.1)
    yield "The feeder's fill, with a weigher", *against(weighed, 0.03)
    yield "The flow of another day, not calibrated", "", against(before, 0.05)[1].strip("*")
    yield "The flow of another day, calibrated", *against(after, 0.05)
    worse = after - before
    result = (
        f"{(worse > 0).sum()} of {len(worse)}; by at most {max(100 * worse.max(), 0):.1f} points"
    )
    yield "The flow is predicted worse than before", "none", judged(result, worse.max() <= 0)

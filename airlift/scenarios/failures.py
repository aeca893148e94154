"""A site file against every single failure of its instruments and actuators, in simulation.

Each run produces for a while, meets its failure, runs on, and is then stopped by its operator,
since a seized valve may show only then. The operator does nothing else, whatever the alarms say.
"""

import math
import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from multiprocessing import get_all_start_methods, get_context
from typing import NamedTuple

from airlift.simulated import simulated_plant
from controller import CommandRefused, Controller, Site
from controller.pumping.curve import PumpCurves
from controller.site.stations.amounts import stages_of
from controller.site.wiring import is_heartbeat
from controller.solids.ratings import rate
from drivers.plc.logic import PlcLogic
from model.errors import AirliftError
from model.reduced.hydraulics import PLUG
from model.simulation import Roughness
from model.simulation.upsets import kinds

DRIFT = 0.6  # of the reading, or of a sump's span, by the end of the run
LOOK_EVERY = 5  # scans between two looks at the true state
# Worst first.
OUTCOMES = (
    "plug",
    "overpressure",
    "overfill",
    "spill",
    "dry",
    "no air",
    "still on",
    "stopped",
    "none",
)
HARM = OUTCOMES[:7]
STARVED = 120.0  # s for which a header may be far below its pressure
_OF_SIGNALS, _OF_OUTPUTS = (
    ("dead", "frozen", "stuck", "on", "off"),
    ("seized", "stopped", "tripped"),
)
# What would show a failure that nothing names, by the failed signal or output.
_SHOWN_BY = {
    "sump_level": ("air_pressure",),
    "air_flow": ("air_pressure", "blower_speed"),
    "air_valve": ("air_flow",),
    "feeder_command": ("feeder_speed",),
    "discharge_valve": ("discharge_flow",),
    "slurry_flow": ("discharge_flow",),
    "discharge_flow": ("slurry_flow",),
    "discharge_density": ("concentration_lower",),
}


class Failure(NamedTuple):
    name: str  # of a signal or an output
    kind: str


class Times(NamedTuple):
    """Seconds."""

    settling: float  # in production, before the failure
    running: float  # after it
    stopping: float  # at most, after the operator's stop


@dataclass
class Result:
    """Times are seconds after the failure."""

    name: str
    failure: str
    first_alarm: str | None = None
    first_alarm_after: float | None = None
    named_by: str | None = None  # the first alarm that has the failed item's name
    named_after: float | None = None
    mode: str = "running"  # when the operator stopped it
    outcome: str = "none"
    harm_after: float | None = None  # of the first harm
    would_show: str | None = None  # if no alarm names it

    @property
    def is_unannounced(self) -> bool:
        """Whether harm came before any alarm had named its cause."""
        named = math.inf if self.named_after is None else self.named_after
        return self.harm_after is not None and self.harm_after < named


def failures_of(site: Site) -> list[Failure]:
    """Of what the site file maps and the simulated plant has."""
    plant = simulated_plant(site)

    def offered(name: str, every: Sequence[str]) -> list[str]:
        return [kind for kind in every if f"{kind}:{name}" in plant.upsets]

    found = []
    for name in (name for name in site.signals if name in plant.signals):
        drifts = () if site.signals[name].data_type == "bool" else ("drifts up", "drifts down")
        found += [Failure(name, kind) for kind in (*offered(name, _OF_SIGNALS), *drifts)]
    outputs = (name for name in site.outputs if name in plant.outputs)
    return found + [Failure(name, kind) for name in outputs for kind in offered(name, _OF_OUTPUTS)]


def times_of(site: Site) -> Times:
    """Long enough for the pipe to fill, or for a sump to overflow twice."""
    if site.is_station:
        return Times(1800.0, 4 * 3600.0, 120.0)
    if site.lift is None:
        return Times(3600.0, 7200.0, 3600.0)
    if site.is_fed:
        transit = rate(site).transit
        return Times(300.0 + transit, 1200.0 + 1.5 * transit, 300.0 + 2 * transit)
    response, intake = PumpCurves(site.plant, site.control.response).response, site.plant.intake
    filling = 0.0
    if intake and intake.max_level and intake.inflow:
        filling = intake.area * (intake.max_level - intake.min_level) / intake.inflow
    return Times(40 * response, min(max(60 * response, filling), 6 * 3600.0), 120 + 20 * response)


class _Trial:
    """The plant in production, ready for one failure."""

    def __init__(self, site: Site, seed: int, rough: bool) -> None:
        self._site, self._times, self._period = site, times_of(site), site.control.scan_period
        self._plant = simulated_plant(site, seed, Roughness.draw(seed, None if rough else ()))
        self._core, self._panel = Controller(site), PlcLogic(site)
        self._outputs = {name: 0.0 for name in site.outputs if not is_heartbeat(name)}
        self._scans, self._mode = 0, "starting"
        self._core.command("start")
        while self._mode == "starting":
            self._scan()
        for _ in range(round(self._times.settling / self._period)):
            self._scan()
        if self._mode != "running":
            raise AirliftError(
                f"'{site.name}' does not stay in production even with no failure: "
                f"it is {self._mode}. See why with `airlift simulate`."
            )

    def run(self, failure: Failure) -> Result:
        result, began = Result(*failure), self._scans
        self._plant.inject(self._upset(failure))
        machines = (name for name, one in self._site.machines.items() if one.output == failure.name)
        names = failure.name, *machines
        overflow, seen = self._plant.truth().get("total_overflow", 0.0), {"none"}
        stop_at = round(self._times.running / self._period)
        for count in range(stop_at + round(self._times.stopping / self._period)):
            if count == stop_at:
                result.mode = self._mode
                seen |= {"stopped"} if self._mode != "running" else set()
                with suppress(CommandRefused):
                    self._core.command("stop")
            elapsed = (self._scans - began) * self._period
            for alarm in self._scan():
                if result.first_alarm is None:
                    result.first_alarm, result.first_alarm_after = alarm, elapsed
                if result.named_by is None and any(name in alarm for name in names):
                    result.named_by, result.named_after = alarm, elapsed
            if count % LOOK_EVERY == 0 and (harm := set(self._harm(overflow)) - seen):
                seen |= harm
                result.harm_after = elapsed if result.harm_after is None else result.harm_after
            # A station's machines run down after it has stopped.
            has_ended = count > stop_at and self._mode == "stopped" and not self._site.is_station
            if "plug" in seen or has_ended:
                result.mode = result.mode if count >= stop_at else self._mode
                break
        truth = self._plant.truth()
        if self._mode == "stopped" and any(
            truth.get(name, 0.0) > 0.1 for name in self._site.drives
        ):
            seen.add("still on")
            result.harm_after = elapsed if result.harm_after is None else result.harm_after
        result.outcome = min(seen, key=OUTCOMES.index)
        if result.named_by is None:
            result.would_show = _would_show(self._site, failure.name)
        return result

    def _scan(self) -> list[str]:
        """Returns the alarms that it raised."""
        plant = self._plant
        panel = self._panel.panel_readings(lambda: self._outputs | plant.truth())
        self._outputs = self._core.scan(self._scans * self._period, plant.readings() | panel)
        plant.advance(self._outputs, self._period)
        self._scans += 1
        raised = []
        for event in self._core.take_events():
            if event.kind == "mode":
                self._mode = str(event.new)
            elif event.kind == "alarm" and event.new == "raised":
                raised.append(event.subject)
        return raised

    def _upset(self, failure: Failure) -> kinds.Upset | str:
        name, kind = failure
        if not kind.startswith("drifts"):
            return f"{kind}:{name}"
        share, intake = DRIFT, self._site.lift and self._site.lift.intake
        if name == "sump_level" and intake:
            level = self._plant.truth()[name]
            share *= ((intake.max_level or level) - intake.min_level) / level
        for group in self._site.groups.values():
            if group.measured == name and group.start_at:
                stages = stages_of(self._site, group)
                share *= 2 * stages.span / max(map(abs, (*stages.starts, *stages.stops)))
        per_hour = share * 3600 / self._times.running
        return kinds.Drifting(name, per_hour if kind == "drifts up" else -per_hour)

    def _harm(self, overflow: float) -> Iterator[str]:
        truth, lift = self._plant.truth(), self._site.lift
        if truth.get("total_spilt_water"):
            yield "spill"
        if truth.get("starved_for", 0.0) > STARVED and self._mode != "stopped":
            yield "no air"
        if lift is None:
            return
        if lift.is_fed and truth["peak_concentration"] > PLUG:
            yield "plug"
        if vessel := lift.separator:
            if truth["total_overflow"] > overflow:
                yield "overfill"
            if truth["separator_pressure"] > 1.1 * vessel.max_pressure:  # a relief valve's margin
                yield "overpressure"
        if intake := lift.intake:
            if truth["sump_level"] > (intake.max_level or math.inf):
                yield "spill"
            if truth["sump_level"] < intake.min_level:
                yield "dry"


def _would_show(site: Site, name: str) -> str:
    if any(machine.output == name for machine in site.machines.values()):
        return "a signal in its `running`"
    lacking = (signal for signal in _SHOWN_BY.get(name, ()) if signal not in site.signals)
    return next(lacking, f"{name}_position" if name in site.outputs else f"a second {name}")


_prepared: list[_Trial] = []


def _one(site: Site, seed: int, rough: bool, failure: Failure) -> Result:
    """A forked process finds the plant in production. Any other must bring it there."""
    return (_prepared.pop() if _prepared else _Trial(site, seed, rough)).run(failure)


def failure_table(
    site: Site,
    failures: Sequence[Failure],
    seed: int = 0,
    rough: bool = True,
    progress: Callable[[float], None] = lambda _: None,
    workers: int | None = None,
) -> list[Result]:
    """Every failure begins from the same moment of the same plant."""
    can_fork = "fork" in get_all_start_methods()
    _prepared.append(_Trial(site, seed, rough))
    results = []
    try:
        context = get_context("fork" if can_fork else "spawn")
        with context.Pool(workers or os.cpu_count(), maxtasksperchild=1) as pool:
            for result in pool.imap(partial(_one, site, seed, rough), failures):
                results.append(result)
                progress(len(results) / len(failures))
    finally:
        _prepared.clear()
    return results

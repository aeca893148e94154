"""The closed loop. The controller is given the plant's readings and nothing else."""

import math
from collections import deque
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from airlift.scenarios.events import check, happen
from airlift.scenarios.scenario import Scenario
from airlift.simulated import simulated_plant
from controller import Controller, Site
from controller.records.scan import Event
from controller.site.wiring import Signal
from drivers.plc.logic import PlcLogic
from model.simulation import Roughness

SAMPLES = 1200  # in one run, at most
SCANS_PER_SAMPLE = 10  # at least


class ControlLaw(Protocol):
    """The controller, or a baseline that stands in for it."""

    def scan(self, time: float, readings: Mapping[str, float], /) -> Mapping[str, float]: ...

    def command(self, command: str, /, **arguments: Any) -> None: ...

    def snapshot(self) -> Mapping[str, Any]: ...

    def take_events(self) -> list[Event]: ...


@dataclass
class Run:
    """Samples are keyed `time`, `true.X`, `outputs.X`, `setpoints.X`, `estimates.X`, `sigmas.X`."""

    samples: list[dict[str, float | None]] = field(default_factory=list)
    modes: list[str] = field(default_factory=list)
    events: list[tuple[float, Event]] = field(default_factory=list)
    peaks: dict[str, float] = field(default_factory=dict)  # of the true values
    last: Mapping[str, Any] = field(default_factory=dict)  # snapshot
    own: Mapping[str, Signal] = field(default_factory=dict)  # sampled as `signals.X`, as read

    def __getitem__(self, key: str) -> NDArray[np.float64]:
        """NaN where the value was unknown."""
        return np.array([sample.get(key) for sample in self.samples], dtype=float)

    def alarms(self) -> list[tuple[float, str]]:
        return [(t, e.subject) for t, e in self.events if e.kind == "alarm" and e.new == "raised"]


def run_scenario(
    site: Site,
    scenario: Scenario,
    seed: int = 0,
    pilot: ControlLaw | None = None,
    progress: Callable[[float], None] = lambda _: None,
    roughness: Roughness | None = None,
    until: Callable[[Run], bool] = lambda _: False,
) -> Run:
    """`roughness` takes the place of the scenario's own. `until` can end the run early."""
    roughness = roughness or Roughness.draw(seed, scenario.rough)
    period, run = site.control.scan_period, Run()
    real = scenario.hidden.applied_to(site.lift) if site.lift else None
    plant = simulated_plant(site, seed, roughness, real)
    shown = {*plant.from_si, *(event.signal for event in scenario.events)}
    run.own = {name: signal for name, signal in site.signals.items() if name in shown}
    for event in scenario.events:
        check(event, site, plant)
    pilot = pilot or Controller(site)
    due = deque(sorted(scenario.events, key=lambda event: event.at))
    scans = math.ceil(scenario.duration / period)
    every = SCANS_PER_SAMPLE * math.ceil(scans / SAMPLES / SCANS_PER_SAMPLE)
    panel, outputs = PlcLogic(site), dict[str, float]()

    def positions() -> Mapping[str, float]:
        return dict.fromkeys(site.outputs, 0.0) | outputs | plant.truth()

    pilot.command("start")
    for count in range(scans + 1):
        time = count * period
        while due and due[0].at <= time:
            run.events.append((time, happen(due.popleft(), site, plant, pilot.command)))
        outputs = dict(pilot.scan(time, plant.readings() | panel.panel_readings(positions)))
        run.events += ((time, event) for event in pilot.take_events())
        if count % SCANS_PER_SAMPLE == 0 or count == scans:
            truth = plant.truth()
            run.peaks = {name: max(v, run.peaks.get(name, v)) for name, v in truth.items()}
            if count % every == 0 or count == scans:
                _sample(run, time, truth, pilot.snapshot())
                progress(count / scans)
                if until(run):
                    break
        plant.advance(outputs, period)
    return run


def _sample(run: Run, time: float, truth: Mapping[str, float], snapshot: Mapping[str, Any]) -> None:
    sample: dict[str, float | None] = {"time": time}
    sample.update((f"true.{name}", value) for name, value in truth.items())
    sample.update((f"signals.{name}", snapshot["signals"][name]["value"]) for name in run.own)
    sample.update((f"outputs.{name}", value) for name, value in snapshot["outputs"].items())
    sample.update((f"setpoints.{name}", s["value"]) for name, s in snapshot["setpoints"].items())
    for name, estimate in snapshot["estimates"].items():
        sample[f"estimates.{name}"], sample[f"sigmas.{name}"] = estimate["value"], estimate["sigma"]
    run.samples.append(sample)
    run.modes.append(snapshot["mode"])
    run.last = snapshot

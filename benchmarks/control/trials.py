"""One ten-hour run of the reference plant, by the controller or by a baseline."""

from typing import Any, NamedTuple

import numpy as np

from airlift.examples import EXAMPLES
from airlift.scenarios.loop import ControlLaw, run_scenario
from airlift.scenarios.scenario import Scenario, scenario_of
from airlift.scenarios.summary import Summary, summarise
from benchmarks.control.baselines import Baseline, Law
from controller import load_site
from model.reduced.hydraulics import PLUG
from model.simulation import Roughness
from tests.support.random_plants import NO_DRIFT

DURATION = 36000.0
HIDDEN = {"friction": 1.1, "drag": 0.9}
DESIGN, TOO_MUCH = 28 / 3.6, 16.0  # targets, in kg/s


class Trial(NamedTuple):
    scenario: Scenario
    target: float
    law: Law | None = None  # None: the controller
    rough: int | None = None  # the seed of a rough plant


class Outcome(NamedTuple):
    summary: Summary
    tonnes: float  # delivered, but not counting what exceeds the target
    kwh_per_tonne: float
    plug_time: float | None


def reference_trial(
    target: float, upset: Any = None, law: Law | None = None, rough: int | None = None
) -> Trial:
    events = [{"at": 0.0, "command": "set", "name": "solids_target", "value": target}]
    if upset is not None:
        events.append({"at": 0.4 * DURATION, "upset": upset})
    return Trial(scenario_of(DURATION, *events, **HIDDEN), target, law, rough)


def carry_out(trial: Trial) -> Outcome:
    site = load_site(EXAMPLES["deep-sea"])
    pilot: ControlLaw | None = Baseline(site, trial.target, trial.law) if trial.law else None
    roughness = None if trial.rough is None else Roughness.draw(trial.rough, NO_DRIFT)
    run = run_scenario(site, trial.scenario, pilot=pilot, roughness=roughness)
    summary, time = summarise(run), run["time"]
    # By the hour, so that a ripple around the target costs nothing.
    hours = np.arange(0.0, time[-1] + 1, 3600.0)
    hourly = np.diff(np.interp(hours, time, run["true.total_delivered"]))
    delivered = max(summary.solids_delivered or 0.0, 1.0)
    plugged = run["true.peak_concentration"] > PLUG
    return Outcome(
        summary,
        tonnes=float(np.minimum(hourly, 3600 * trial.target).sum()) / 1e3,
        kwh_per_tonne=(summary.air_energy or 0.0) / delivered / 3600,
        plug_time=float(time[plugged][0]) if plugged.any() else None,
    )

"""The pumping lifts on simulated plants with all kinds of roughness: parts of `make bench`.

One line for each run: python -m benchmarks.pumping [--plants N] [--first SEED] [NAME...]
"""

import argparse
from collections.abc import Iterator, Sequence
from concurrent.futures import Executor
from functools import partial

import numpy as np

from airlift.examples import EXAMPLES
from airlift.scenarios.loop import run_scenario
from airlift.scenarios.scenario import scenario_of
from benchmarks.aims import judged
from controller import Site, load_site
from model.constants import ATMOSPHERE
from model.simulation import Roughness
from tests.support.random_sites import document, sized_tank

SEEDS = range(9504, 9512)  # none of these plants was used to develop the controller
OTHER_TANKS = "other-tanks"
# Seconds to settle after the start. Steady running is then judged for as long again.
SETTLING = {
    "mine-blower": 450,
    "mine-jet": 450,
    "geothermal": 2400,
    "vacuum-well": 700,
    "tank": 2000,
    OTHER_TANKS: 2000,
}
AFTER_STEP = 3000  # s for which a tank is watched after its inflow has changed
DISCHARGE, PRESSURE, PEAK = "Discharge, % RMS", "Pressure, % RMS", "Pressure, % at most"
LEVEL, ESTIMATE, ALARMS = "Level, cm", "Flow estimate, %", "Alarms"
BARS = {DISCHARGE: 10, PRESSURE: 3, PEAK: 3, LEVEL: 5, ESTIMATE: 10, ALARMS: 0}


def site_of(name: str, seed: int) -> Site:
    if name == OTHER_TANKS:
        return Site.model_validate(sized_tank(seed))
    site = load_site(EXAMPLES[name])
    if level := site.setpoints.sump_level:  # a sump that fills up to its setpoint is not yet steady
        data = document(name)
        data["mixer"]["submergence"] = f"{level - site.plant.supply.length} m"
        return Site.model_validate(data)
    return site


def figures(name: str, seed: int) -> dict[str, float]:
    """Odd seeds have each kind of roughness at its limit. A tank's friction is 30 % off."""
    site, start, is_tank = site_of(name, seed), SETTLING[name], "tank" in name
    scenario = scenario_of(2 * start)
    if is_tank:
        step = {"at": 2 * start, "upset": "less_inflow" if seed // 4 % 2 else "more_inflow"}
        scenario = scenario_of(2 * start + AFTER_STEP, step, friction=(0.7, 1.3)[seed // 2 % 2])
    run = run_scenario(site, scenario, seed, roughness=Roughness.draw(seed, worst=bool(seed % 2)))
    settled = run["time"] >= start
    steady = settled & (run["time"] <= 2 * start)
    discharge = run["true.discharge_flow"][steady]
    found = {DISCHARGE: 100 * discharge.std() / discharge.mean()}
    if site.plant.separator:
        setpoint = run["setpoints.separator_pressure"][steady]
        error = (run["true.separator_pressure"][steady] - setpoint) / (setpoint - ATMOSPHERE)
        found[PRESSURE], found[PEAK] = 100 * np.sqrt(np.mean(error**2)), 100 * abs(error).max()
    if is_tank:
        off = run["true.sump_level"] - run["setpoints.sump_level"]
        found[LEVEL] = 100 * abs(off[settled]).max()
        shown, true = run["estimates.slurry_flow"], run["true.discharge_flow"]
        errors = (
            shown[part].mean() / true[part].mean() - 1 for part in (steady, settled & ~steady)
        )
        found[ESTIMATE] = 100 * max(map(abs, errors))
    return found | {ALARMS: len(run.alarms())}


def lifts(pool: Executor) -> Iterator[Sequence[str]]:
    """Each figure's worst, and in brackets how many plants miss its bar."""
    runs = {name: pool.map(partial(figures, name), SEEDS) for name in SETTLING}
    yield f"Worst of {len(SEEDS)} plants", *BARS
    yield "Aim", *map(str, BARS.values())
    for name, results in runs.items():
        found = list(results)
        cells = (
            _worst([one[key] for one in found if key in one], bar) for key, bar in BARS.items()
        )
        yield "Tanks of other sizes" if name == OTHER_TANKS else f"`{name}`", *cells


def _worst(values: list[float], bar: float) -> str:
    missed = sum(not value <= bar for value in values)
    over = f" ({missed} over)" if missed else ""
    return judged(f"{round(max(values), 1):g}{over}", not missed) if values else ""


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", default=list(SETTLING))
    parser.add_argument("--plants", type=int, default=8)
    parser.add_argument("--first", type=int, default=0)
    options = parser.parse_args()
    for name in options.names:
        for seed in range(options.first, options.first + options.plants):
            told = (f"{label} {value:.3g}" for label, value in figures(name, seed).items())
            print(f"{name}, simulated, seed {seed}: {'; '.join(told)}", flush=True)


if __name__ == "__main__":
    main()

"""Random rough plants, each with one or two upsets, against the product's own bars."""

from collections import Counter
from collections.abc import Iterator, Sequence
from concurrent.futures import Executor
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from airlift.examples import EXAMPLES
from airlift.scenarios.loop import Run, run_scenario
from airlift.scenarios.named import named_scenarios
from airlift.scenarios.scenario import Scenario, scenario_of
from airlift.scenarios.summary import NINETY_PERCENT, TRUTHS, summarise
from benchmarks.aims import judged
from benchmarks.control.trials import HIDDEN
from controller import Site, load_site
from controller.solids.ratings import rate
from model import solids_capacity
from model.constants import ATMOSPHERE
from model.simulation.roughness import KINDS, Roughness
from tests.support.random_plants import random_site

Row = Sequence[str]
SEEDS = range(9000, 9060)  # none of these plants was used to develop the controller
PLANTS = len(SEEDS)
TWINS = 11  # so many of the first also run with no upset: calm, and rough in two ways
PROCESS_UPSETS = ("coarser", "lumps", "overfull_feeder", "air_leak", "weak_air_source")
NAMED_WITHIN = 1800.0
WITHIN_REACH = 0.75  # of the true plant's steady capacity
INSTRUMENTS = "standard", "weigher", "standard", "topside", "standard"  # by seed, in turn
BARS = {"standard": 0.05, "drift": 0.08, "topside": 0.15, "weigher": 0.02}
COVERED = {"solids_delivered": "solids_delivered", **TRUTHS}


class Case(NamedTuple):
    site: Site
    scenario: Scenario
    roughness: Roughness
    group: str  # a key of BARS
    upsets: list[str]
    faults: list[tuple[float, str]]  # when each instrument froze or went 30 % off
    within_reach: bool


class Result(NamedTuple):
    """Flows and energy are those of the run's second half."""

    plugged: bool
    error: float  # of the delivery shown, relative
    of_target: float
    energy: float  # J/kg
    covered: list[float]
    alarms: list[tuple[float, str]]


def case_of(seed: int, kinds: Sequence[str] | None = None, upset: bool = True) -> Case:
    """With `kinds` left out it has every kind of roughness, but drift only at odd seeds."""
    random, fitted = np.random.default_rng([seed, 1]), INSTRUMENTS[seed % len(INSTRUMENTS)]
    site = random_site(seed, topside_only=fitted == "topside", weigher=fitted == "weigher")
    kinds = [kind for kind in KINDS if kind != "drift" or seed % 2] if kinds is None else kinds
    roughness, duration = Roughness.draw(seed, kinds), 6000.0 + 6 * rate(site).transit
    if roughness.drift:  # the whole of it, however short the run
        roughness = replace(roughness, drift=(roughness.drift[0], duration))
    hidden = {
        "friction": random.uniform(0.8, 1.3),
        "drag": random.uniform(0.75, 1.25),
        "feeder_fill": random.uniform(0.85, 1.15),
    }
    count = random.integers(1, 3) if upset else 0
    events, upsets, faults = [], [], []
    of_the_process = random.permutation([True, False])  # of two upsets, one is of each sort
    for at, process in zip(
        np.sort(random.uniform(0.35, 0.65, count)), of_the_process, strict=False
    ):
        name, what = _process_upset(site, random) if process else _fault(site, random)
        events.append({"at": at * duration, "upset": what})
        upsets.append(name)
        faults += [] if process else [(at * duration, name.partition(":")[2])]
    scenario = scenario_of(duration, *events, **hidden)
    real = roughness.true_plant(scenario.hidden.applied_to(site.plant))
    assert real.air
    outlet = site.setpoints.separator_pressure or ATMOSPHERE
    reach = WITHIN_REACH * solids_capacity(real, real.air.max_flow, outlet)
    lessened = not {*upsets}.isdisjoint({*PROCESS_UPSETS} - {"overfull_feeder"})
    within_reach = (site.setpoints.solids_target or 0.0) < reach and not lessened
    group = "drift" if fitted == "standard" and roughness.drift else fitted
    return Case(site, scenario, roughness, group, upsets, faults, within_reach)


def _process_upset(site: Site, random: np.random.Generator) -> tuple[str, Any]:
    name = str(random.choice(PROCESS_UPSETS))
    return name, named_scenarios(site)[name].events[0]["upset"]


def _fault(site: Site, random: np.random.Generator) -> tuple[str, Any]:
    """Of the lift's instruments. To lose one of the separator's is a trip."""
    signals = [name for name in site.signals if not name.startswith("separator")]
    if "slurry_flow" not in signals and not site.plant.separator:
        signals.remove("discharge_flow")  # and so is to lose the only flowmeter
    signal, fault = str(random.choice(signals)), str(random.choice(["frozen", "high", "low"]))
    biased = {"kind": "biased", "signal": signal, "gain": 1.3 if fault == "high" else 0.7}
    return f"{fault}:{signal}", f"frozen:{signal}" if fault == "frozen" else biased


def carry_out(seed: int, case: Case) -> Result:
    return result_of(run_scenario(case.site, case.scenario, seed, roughness=case.roughness))


def result_of(run: Run) -> Result:
    time = run["time"]
    late = time >= time[-1] / 2
    mass, energy, seconds = (
        float(np.ptp(run[key][late])) for key in ("true.total_delivered", "true.air_energy", "time")
    )
    mass, covered = max(mass, 1.0), []
    for name, truth in COVERED.items():
        error = np.abs(run[f"estimates.{name}"] - run[f"true.{truth}"])
        within = error <= NINETY_PERCENT * run[f"sigmas.{name}"]
        covered.append(float(within.sum() / max(np.isfinite(error).sum(), 1)))
    shown = np.nan_to_num(run["estimates.solids_delivered"][late]).mean()  # unknown counts as none
    return Result(
        plugged=summarise(run).plugged,
        error=float(shown * seconds / mass - 1),
        of_target=mass / seconds / float(run["setpoints.solids_target"][-1]),
        energy=energy / mass,
        covered=covered,
        alarms=run.alarms(),
    )


def bars(pool: Executor) -> Iterator[Row]:
    cases = [case_of(seed) for seed in SEEDS]
    results = list(pool.map(carry_out, SEEDS, cases))
    runs = list(zip(cases, results, strict=True))
    yield "Measure", "Aim", "Result"
    plugs = sum(result.plugged for result in results)
    yield "Plugs", "none", judged(f"{plugs} of {PLANTS}", not plugs)
    for group, bar in BARS.items():
        errors = [result.error for case, result in runs if case.group == group]
        yield f"Delivery shown against true: {group}", f"{bar:.0%}", _within(errors, bar)
    for group, bar in BARS.items():
        misses = [r.of_target - 1 for c, r in runs if c.group == group and c.within_reach]
        yield f"Delivery against a target within reach: {group}", f"{bar:.0%}", _within(misses, bar)
    shares = np.mean([result.covered for result in results], axis=0)
    for name, share in zip(COVERED, shares, strict=True):
        covers = judged(f"{share:.0%}", 0.8 <= share <= 0.97)
        yield f"The 90 % interval of `{name}` covers", "80 to 97%", covers
    named = [_named(fault, result) for case, result in runs for fault in case.faults]
    yield (
        "Instrument frozen or 30 % off",
        "named in 30 min",
        judged(f"{sum(named)} of {len(named)}", all(named)),
    )
    topside = [r.of_target for c, r in runs if c.group == "topside" and c.within_reach]
    yield (
        "Topside instruments alone",
        "60% of the target",
        judged(f"{min(topside):.0%} at least", min(topside) >= 0.6),
    )
    early = [{name for at, name in r.alarms if at < c.scenario.events[0].at} for c, r in runs]
    yield "No alarm before the first upset", "95% of runs", _quiet(early)


def twins(pool: Executor) -> Iterator[Row]:
    """The calm twin lifts the same solids: coarser ones need more air under any control."""
    seeds = SEEDS[:TWINS]
    kinds = [kind for kind in KINDS if kind != "solids"]
    calm, one, every = (
        list(pool.map(carry_out, seeds, [case_of(seed, of(seed), upset=False) for seed in seeds]))
        for of in (
            lambda _: ["solids"],
            lambda seed: ["solids", kinds[seed % len(kinds)]],
            lambda _: KINDS,
        )
    )
    yield "With no upset", "Aim", "Result"
    for label, results, bar in ("one kind", one, 0.08), ("all kinds", every, 0.15):
        more = np.array([r.energy / c.energy - 1 for r, c in zip(results, calm, strict=True)])
        spread = f"median {np.median(more):+.1%}, worst {more.max():+.1%}"
        met = judged(f"{(more <= bar).sum()} of {TWINS}; {spread}", more.max() <= bar)
        yield f"kWh/t against the plant calm: {label} of roughness", f"+{bar:.0%}", met
    alarms = [{name for _, name in result.alarms} for result in every]
    yield "No alarm, with all kinds", "95% of runs", _quiet(alarms)


def week(pool: Executor) -> Iterator[Row]:
    site, scenario = load_site(EXAMPLES["deep-sea"]), scenario_of(7 * 86400.0, **HIDDEN)
    case = Case(site, scenario, Roughness.draw(SEEDS[1]), "drift", [], [], within_reach=True)
    result = pool.submit(carry_out, SEEDS[1], case).result()
    names = "".join(f"; `{name}`" for name in dict.fromkeys(name for _, name in result.alarms))
    yield "A healthy week, with all kinds of roughness", "Aim", "Result"
    yield "Alarms", "1", judged(f"{len(result.alarms)}{names}", len(result.alarms) <= 1)
    for title, error in (
        ("shown against true", result.error),
        ("against the target", result.of_target - 1),
    ):
        yield f"Delivery {title}, second half", "8%", judged(f"{error:+.1%}", abs(error) <= 0.08)


def _within(errors: Sequence[float], bar: float) -> str:
    sizes = np.abs(errors)
    if not len(sizes):
        return "no such run"
    spread = f"median {np.median(sizes):.1%}, worst {sizes.max():.1%}"
    return judged(f"{(sizes <= bar).sum()} of {len(sizes)}; {spread}", sizes.max() <= bar)


def _named(fault: tuple[float, str], result: Result) -> bool:
    since, signal = fault
    names = f"instrument_wrong:{signal}", f"instrument_failed:{signal}"
    return any(name in names and 0 <= at - since <= NAMED_WITHIN for at, name in result.alarms)


def _quiet(alarms: Sequence[set[str]]) -> str:
    commonest = Counter(name for each in alarms for name in each).most_common(2)
    words = "".join(f"; `{name}` in {count}" for name, count in commonest)
    quiet = sum(not each for each in alarms)
    return judged(f"{quiet} of {len(alarms)}{words}", quiet >= 0.95 * len(alarms))

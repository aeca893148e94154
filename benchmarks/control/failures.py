"""Six rough plants: each single failure of their instruments and actuators, and a healthy spell."""

from collections.abc import Iterator, Sequence
from concurrent.futures import Executor
from pathlib import Path

from airlift.examples import EXAMPLES
from airlift.scenarios.failures import HARM, Result, failure_table, failures_of
from airlift.scenarios.loop import run_scenario
from airlift.scenarios.scenario import scenario_of
from benchmarks.aims import judged
from controller import load_site
from model.simulation import Roughness

SEED = 9200  # not used to develop the controller
SITES = {
    **{
        name: EXAMPLES[name] for name in ("deep-sea", "dredge", "mine-blower", "geothermal", "tank")
    },
    "A short solids lift": Path(__file__).parents[2] / "tests" / "sites" / "gravel-estimate.toml",
}
# A dredge digs itself out of reach, and a mine scans ten times a second.
HOURS = dict.fromkeys(SITES, 168.0) | {"dredge": 8.0, "mine-blower": 12.0}


def _title(name: str) -> str:
    return f"`{name}`" if name in EXAMPLES else name


def single_failures(_: Executor) -> Iterator[Sequence[str]]:
    """Each table forks workers of its own."""
    yield "Plant", "Failures", "Named", "With harm", "Harm before an alarm named it"
    for name, path in SITES.items():
        site = load_site(path)
        yield row_of(name, failure_table(site, failures_of(site), SEED))


def row_of(name: str, results: Sequence[Result]) -> Sequence[str]:
    named = sum(one.named_by is not None for one in results)
    harmful = sum(one.outcome in HARM for one in results)
    unannounced = [f"`{r.name}` {r.failure}: {r.outcome}" for r in results if r.is_unannounced]
    counts = map(str, (len(results), named, harmful))
    return _title(name), *counts, judged("; ".join(unannounced) or "none", not unannounced)


def healthy_spell(name: str) -> Sequence[str]:
    scenario = scenario_of(3600 * HOURS[name])
    run = run_scenario(load_site(SITES[name]), scenario, SEED, roughness=Roughness.draw(SEED))
    alarms = [alarm for _, alarm in run.alarms()]
    names = "".join(f"; `{alarm}`" for alarm in dict.fromkeys(alarms))
    return _title(name), f"{HOURS[name]:.0f}", judged(f"{len(alarms)}{names}", len(alarms) <= 1)


def healthy(pool: Executor) -> Iterator[Sequence[str]]:
    yield "Plant", "Hours", "Alarms"
    yield from pool.map(healthy_spell, [name for name in SITES if name != "deep-sea"])

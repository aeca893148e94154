"""Base control alone, what the optimiser adds to it, and both with a wrong file or no feed."""

from collections.abc import Iterator, Sequence
from concurrent.futures import Executor
from typing import Any, NamedTuple

import numpy as np

from airlift.scenarios.loop import Run, run_scenario
from airlift.scenarios.scenario import scenario_of
from benchmarks.aims import judged
from benchmarks.control.rough import Case, Result, case_of, result_of
from controller.solids.ratings import rate
from tests.support.random_plants import NO_DRIFT

SEEDS = range(9100, 9140)  # none of these plants was used to develop the controller
PAIRS, OTHERS = 20, 16  # so many of them run with the optimiser on and off, and in each other trial
OFF = {"at": 0, "command": "optimiser", "enabled": False}
EVEN_FEED = [kind for kind in NO_DRIFT if kind not in ("feed", "gaps")]
MEASURED = 900.0  # s over which the delivery after a gap is taken


class Pair(NamedTuple):
    on: Result
    off: Result
    within_reach: bool


def _run(seed: int, case: Case, duration: float, *events: dict[str, Any], **hidden: float) -> Run:
    scenario = scenario_of(duration, *events, **dict(case.scenario.hidden) | hidden)
    return run_scenario(case.site, scenario, seed, roughness=case.roughness)


def _usual(case: Case) -> float:
    return 4000.0 + 5 * rate(case.site).transit


def upset_without_optimiser(seed: int) -> Result:
    case = case_of(seed)
    duration, scenario = _usual(case), case.scenario
    upsets = [
        e.model_copy(update={"at": e.at * duration / scenario.duration}) for e in scenario.events
    ]
    events = (*scenario_of(duration, OFF).events, *upsets)
    scenario = scenario.model_copy(update={"duration": duration, "events": events})
    return result_of(run_scenario(case.site, scenario, seed, roughness=case.roughness))


def pair(seed: int) -> Pair:
    """For the same tonnes, base control alone gets the target that gives the same feeder speed."""
    case = case_of(seed, NO_DRIFT, upset=False)
    on = _run(seed, case, _usual(case), feeder_fill=1.0)
    late = on["time"] >= on["time"][-1] / 2
    target = float(on["outputs.feeder_command"][late].mean()) * rate(case.site).full_feed
    target = target or rate(case.site).feed  # if it tripped, that shows as a miss
    same = {"at": 0, "command": "set", "name": "solids_target", "value": target}
    off = result_of(_run(seed, case, _usual(case), OFF, same, feeder_fill=1.0))
    return Pair(result_of(on), off, case.within_reach)


def wrong_fill(seed: int) -> Result | None:
    """None if the target is out of reach."""
    case = case_of(seed, NO_DRIFT, upset=False)
    if not case.within_reach:
        return None
    return result_of(_run(seed, case, _usual(case), feeder_fill=(0.7, 1.3)[seed % 2]))


def wrong_file(seed: int) -> Result:
    case, random = case_of(seed, NO_DRIFT, upset=False), np.random.default_rng([seed, 2])
    factors = {name: float(random.choice([0.5, 1.5])) for name, _ in case.scenario.hidden}
    return result_of(_run(seed, case, _usual(case), **factors))


def gap(seed: int) -> tuple[Result, float | None]:
    """Also the delivery two transits after the gap, over that before it, if the feed is even."""
    is_even = seed % 2 == 1
    case = case_of(seed, EVEN_FEED if is_even else NO_DRIFT, upset=False)
    transit = rate(case.site).transit
    start = 1500.0 + 2 * transit + MEASURED
    end = start + 60 * 60 ** np.random.default_rng([seed, 3]).uniform()
    events = {"at": start, "upset": "empty_hopper"}, {"at": end, "upset": "none"}
    run = _run(seed, case, end + 2 * transit + MEASURED, *events)

    def delivered(since: float) -> float:
        ends = np.interp([since, since + MEASURED], run["time"], run["true.total_delivered"])
        return float(np.ptp(ends))

    back = delivered(end + 2 * transit) / delivered(start - MEASURED)
    return result_of(run), back if is_even else None


def layers(pool: Executor) -> Iterator[Sequence[str]]:
    pending = (
        pool.map(upset_without_optimiser, SEEDS),
        pool.map(pair, SEEDS[:PAIRS]),
        pool.map(wrong_fill, SEEDS[: 3 * OTHERS // 2]),
        pool.map(wrong_file, SEEDS[:OTHERS]),
        pool.map(gap, SEEDS[:OTHERS]),
    )
    pairs, files, gaps = list(pending[1]), list(pending[3]), list(pending[4])
    fills = [result for result in pending[2] if result]
    yield "Measure", "Aim", "Result"
    yield "Off, with upsets: plugs", "none", _none([result.plugged for result in pending[0]])
    shares = [one.off.of_target for one in pairs if one.within_reach]
    met = _all([share >= 0.9 for share in shares], f"least {min(shares):.0%}")
    yield "Off: a target within reach is met", "to 90%", met
    more = np.array([one.on.energy / one.off.energy - 1 for one in pairs])
    spread = f"median {np.median(more):+.1%}, from {more.min():+.1%} to {more.max():+.1%}"
    yield "On against off: kWh/t", "+2% at most", _all(list(more <= 0.02), spread)
    misses = np.abs([result.of_target - 1 for result in fills])
    spread = f"median {np.median(misses):.1%}, worst {misses.max():.1%}"
    yield "On, fill 30 % off: the target is held", "8%", _all(list(misses <= 0.08), spread)
    for title, results in ("File 50 % wrong", files), ("Gap in the feed", [r for r, _ in gaps]):
        yield (
            f"{title}: an instrument is blamed",
            "none",
            _none(_raised(results, "instrument_wrong")),
        )
        yield f"{title}: the optimiser is shed", "", _count(_raised(results, "optimiser_shed"))
    backs = [back for _, back in gaps if back is not None]
    met = _all([back >= 0.9 for back in backs], f"least {min(backs):.0%}")
    yield "Two transits after the gap, delivery is back", "to 90%", met
    every = [
        *(r for one in pairs for r in (one.on, one.off)),
        *fills,
        *files,
        *(r for r, _ in gaps),
    ]
    yield "Plugs in all these runs with no upset", "none", _none([r.plugged for r in every])


def _count(holds: Sequence[bool]) -> str:
    return f"{sum(holds)} of {len(holds)}"


def _none(holds: Sequence[bool]) -> str:
    return judged(_count(holds), not any(holds))


def _all(holds: Sequence[bool], spread: str) -> str:
    return judged(f"{_count(holds)}; {spread}", all(holds))


def _raised(results: Sequence[Result], alarm: str) -> list[bool]:
    return [any(name.startswith(alarm) for _, name in one.alarms) for one in results]

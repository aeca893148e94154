"""The controller against the three baselines, on the reference plant."""

from collections.abc import Iterator, Sequence
from concurrent.futures import Executor
from dataclasses import asdict
from typing import Any

import numpy as np

from airlift.examples import EXAMPLES
from airlift.scenarios.loop import run_scenario
from benchmarks.control.baselines import Baseline, Law, fixed
from benchmarks.control.trials import DESIGN, TOO_MUCH, Outcome, carry_out, reference_trial
from benchmarks.control.tuning import tuned_balance, tuned_override
from controller import load_site
from model.simulation.upsets.kinds import Biased

CASES: dict[str, tuple[float, Any]] = {
    "28 t/h": (DESIGN, None),
    "Target above capacity": (TOO_MUCH, None),
    "Coarser nodules": (DESIGN, "coarser"),
    "Lumps": (DESIGN, "lumps"),
    "Feeder 40 % overfull": (DESIGN, "overfull_feeder"),
    "45 % of the air lost": (DESIGN, "air_leak"),
    "Above capacity, flowmeter 60 % high": (TOO_MUCH, asdict(Biased("slurry_flow", 1.6))),
    "Above capacity, flowmeter 20 % low": (TOO_MUCH, "low:slurry_flow"),
}
ROUGH_PLANTS = 9400, 9401  # neither was used to develop the controller


def against_a_plc(pool: Executor) -> Iterator[Sequence[str]]:
    """The PLC's loop is tuned on the very plant on which it is then judged."""
    yield "Case", "Airlift", "A tuned PLC loop"
    for number, rough in enumerate(ROUGH_PLANTS, 1):
        laws = None, tuned_override(pool, DESIGN, rough)
        for case in ("28 t/h", "Feeder 40 % overfull", "45 % of the air lost"):
            trials = [reference_trial(*CASES[case], law, rough) for law in laws]
            yield f"Plant {number}: {case}", *map(cell_of, pool.map(carry_out, trials))


def contest(pool: Executor) -> Iterator[Sequence[str]]:
    overrides = {target: tuned_override(pool, target) for target in (DESIGN, TOO_MUCH)}
    balance = tuned_balance(pool, _healthy_ratio())
    yield "t, kWh/t, t/h in the last hour", "Airlift", "Override", "Consistometers", "Fixed"
    for case, (target, upset) in CASES.items():
        laws: tuple[Law | None, ...] = None, overrides[target], balance, fixed
        outcomes = pool.map(carry_out, [reference_trial(target, upset, law) for law in laws])
        yield case, *map(cell_of, outcomes)
    for target, override in overrides.items():
        yield f"Tuned for {3.6 * target:.0f} t/h", str(override)
    yield "Tuned for 28 t/h", str(balance)


def _healthy_ratio() -> float:
    """Upper over lower consistometer, as an engineer would read it off a steady plant."""
    site, scenario = load_site(EXAMPLES["deep-sea"]), reference_trial(DESIGN).scenario
    run = run_scenario(site, scenario, pilot=Baseline(site, DESIGN, fixed))
    return float(
        np.median(run["true.concentration_upper"]) / np.median(run["true.concentration_lower"])
    )


def cell_of(outcome: Outcome) -> str:
    if outcome.plug_time is not None:
        return f"plugs at {outcome.plug_time / 3600:.1f} h"
    last = 3.6 * (outcome.summary.final_solids_flow or 0.0)
    return f"{outcome.tonnes:.0f}, {outcome.kwh_per_tonne:.1f}, {last:.1f}"

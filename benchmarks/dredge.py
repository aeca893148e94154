"""Dredges on rough simulated plants, their tonnes and their cave-ins: a part of `make bench`.

One line for each run: python -m benchmarks.dredge [--plants N] [--first SEED] [--other-sizes]
"""

import argparse
from collections.abc import Iterator, Sequence
from concurrent.futures import Executor
from functools import partial
from statistics import median
from typing import NamedTuple

from benchmarks.aims import judged
from model.reduced.hydraulics import PLUG
from tests.support.bench import Bench
from tests.support.dredge import TRUE_METERS, cave_ins, dredge, tonnes
from tests.support.random_sites import sized_dredge

SEEDS = range(9600, 9608)  # none of these plants was used to develop the controller
CAVED_PLANTS, CAVE_INS = 2, 20
FRICTION = 0.7, 1.3
SETTLING, MEASURED = 1200, 2400  # s
DELIVERED_BAR, SHOWN_BAR = 0.05, 0.08


class Production(NamedTuple):
    delivered: float  # error against the target, relative
    shown: float  # and against what was delivered
    alarms: list[str]
    energy: float  # kWh/t


class Survival(NamedTuple):
    survived: int  # cave-ins before the first plug
    peak: float  # share of solids by volume


def _started(other_size: bool, seed: int, rough: set[str] | None = None) -> Bench:
    return dredge(sized_dredge(seed) if other_size else None, seed, rough, FRICTION[seed % 2])


def production(other_size: bool, calibrated: bool, seed: int) -> Production:
    bench = _started(other_size, seed, TRUE_METERS if calibrated else None)
    bench.run(SETTLING)
    before = bench.truth["air_energy"]
    delivered, shown = tonnes(bench, MEASURED)
    energy = (bench.truth["air_energy"] - before) / (delivered * MEASURED) / 3600
    target = bench.site.setpoints.solids_target
    return Production(delivered / target - 1, shown / delivered - 1, bench.raised, energy)


def survival(other_size: bool, seed: int) -> Survival:
    survived, peak = 0, 0.0
    for log in cave_ins(_started(other_size, seed), CAVE_INS, seed):
        peak = max(peak, float(log("peak_concentration").max()))
        if log("plugged").any():
            break
        survived += 1
    return Survival(survived, peak)


def dredges(pool: Executor) -> Iterator[Sequence[str]]:
    sizes = False, True
    caved = [pool.map(partial(survival, other), SEEDS[:CAVED_PLANTS]) for other in sizes]
    rough, calibrated = (
        [pool.map(partial(production, other, true), SEEDS) for other in sizes]
        for true in (False, True)
    )
    yield "", "`dredge`", "Other sizes"
    for title, runs in (("", rough), (", with true meters and solids", calibrated)):
        columns = [list(run) for run in runs]
        for figure, bar in (("delivered", DELIVERED_BAR), ("shown", SHOWN_BAR)):
            errors = ([abs(getattr(one, figure)) for one in column] for column in columns)
            cells = (
                judged(
                    f"{sum(error <= bar for error in each)} of {len(each)}; worst {max(each):.1%}",
                    max(each) <= bar,
                )
                for each in errors
            )
            yield f"Tonnes {figure} within {bar:.0%}{title}".replace("%", " %"), *_spaced(cells)
        if not title:
            yield "Plants with an alarm", *(str(sum(bool(o.alarms) for o in c)) for c in columns)
            yield "kWh/t, median", *(f"{median(o.energy for o in c):.2f}" for c in columns)
    results = [list(run) for run in caved]
    total = CAVED_PLANTS * CAVE_INS
    survived = (sum(one.survived for one in column) for column in results)
    yield "Cave-ins with no plug", *(judged(f"{n} of {total}", n == total) for n in survived)
    peaks = (f"{max(one.peak for one in column):.0%}" for column in results)
    yield f"Densest solids; a plug begins at {100 * PLUG:.0f} %", *_spaced(peaks)


def _spaced(cells: Iterator[str]) -> list[str]:
    return [cell.replace("%", " %") for cell in cells]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--plants", type=int, default=8)
    parser.add_argument("--first", type=int, default=0)
    parser.add_argument("--other-sizes", action="store_true")
    parser.add_argument("--calibrated", action="store_true", help="with true meters and solids")
    parser.add_argument("--cave-ins", action="store_true")
    options = parser.parse_args()
    for seed in range(options.first, options.first + options.plants):
        if options.cave_ins:
            print(seed, survival(options.other_sizes, seed), flush=True)
        else:
            print(seed, production(options.other_sizes, options.calibrated, seed), flush=True)


if __name__ == "__main__":
    main()

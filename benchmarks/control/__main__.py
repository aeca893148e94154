"""Prints the tables of docs/benchmarks.md, and writes them there. Every figure is simulated."""

import argparse
import os
import re
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor, ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing import get_context
from pathlib import Path

from benchmarks import authority, dredge, pumping
from benchmarks.aims import missed_in
from benchmarks.control import calibrated, calm, contest, failures, layers, rough, timing

Part = Callable[[Executor], Iterator[Sequence[str]]]
PAGE = Path(__file__).parents[2] / "docs" / "benchmarks.md"
# The week is the longest single run, so it starts first.
SHARING: dict[str, Part] = {
    "week": rough.week,
    "healthy": failures.healthy,
    "layers": layers.layers,
    "plants": rough.bars,
    "twins": rough.twins,
    "calibration": calibrated.from_production,
    "plc": contest.against_a_plc,
    "calm": calm.against_fixed_settings,
    "pumping": pumping.lifts,
    "dredges": dredge.dredges,
    "sequences": authority.sequences,
}
# These need the computer to themselves.
ALONE: dict[str, Part] = {"failures": failures.single_failures, "timing": timing.scans}
ON_REQUEST: dict[str, Part] = {"baselines": contest.contest}
PARTS = SHARING | ALONE | ON_REQUEST


def table_of(part: str, pool: Executor) -> list[Sequence[str]]:
    return list(PARTS[part](pool))


def publish(part: str, rows: Sequence[Sequence[str]]) -> list[str]:
    """Returns the aims that were missed."""
    lines = [f"| {' | '.join(row)} |" for row in rows]
    table = "\n".join([lines[0], "|" + "---|" * len(rows[0]), *lines[1:]])
    print(table, end="\n\n", flush=True)
    place = rf"(?s)(?<=<!-- {part} -->\n).*?(?=<!-- end -->)"
    old = PAGE.read_text(encoding="utf-8")
    page = re.sub(place, lambda _: f"\n{table}\n\n", old, count=1)  # or an empty one matches twice
    PAGE.write_text(page, encoding="utf-8")
    return [f"{part}. {each}" for each in missed_in(rows)]


def main() -> None:
    usual = [*SHARING, *ALONE]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"{', '.join(usual)}; on request, baselines")
    parser.add_argument("--workers", type=int, help="processes; one for each core if left out")
    arguments, started = parser.parse_args(), time.monotonic()
    parts = arguments.parts or usual
    if unknown := set(parts) - set(PARTS):
        parser.error(f"there is no part {unknown.pop()}")
    os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")  # for the workers
    missed = []
    with ProcessPoolExecutor(arguments.workers, get_context("spawn")) as pool:
        with ThreadPoolExecutor(len(parts)) as threads:
            tables = {p: threads.submit(table_of, p, pool) for p in parts if p not in ALONE}
            for part, table in tables.items():
                missed += publish(part, table.result())
        for part in filter(ALONE.__contains__, parts):
            missed += publish(part, table_of(part, pool))
    print(f"This took {(time.monotonic() - started) / 60:.0f} min.")
    print(f"Aims missed: {len(missed)}", *missed, sep="\n  ")


if __name__ == "__main__":
    main()

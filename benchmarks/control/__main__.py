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
    "calm": calm.against_fixed_settings,
    "pumping": pumping.lifts,
    "dredges": dredge.dredges,
    "sequences": authority.sequences,
}
# These need the computer to themselves.
ALONE: dict[str, Part] = {"failures": failures.single_failures, "timing": timing.scans}
ON_REQUEST: dict[str, Part] = {"baselines": contest.contest}
PARTS = SHARING | ALONE | ON_REQUEST


def table_of(part: str, pool: Executor) -> str:
    heading, *rows = PARTS[part](pool)
    lines = [f"| {' | '.join(row)} |" for row in (heading, *rows)]
    return "\n".join([lines[0], "|" + "---|" * len(heading), *lines[1:]])


def publish(part: str, table: str) -> None:
    print(table, end="\n\n", flush=True)
    place = rf"(?s)(?<=<!-- {part} -->\n).*?(?=<!-- end -->)"
    old = PAGE.read_text(encoding="utf-8")
    page = re.sub(place, lambda _: f"\n{table}\n\n", old, count=1)  # or an empty one matches twice
    PAGE.write_text(page, encoding="utf-8")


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
    with ProcessPoolExecutor(arguments.workers, get_context("spawn")) as pool:
        with ThreadPoolExecutor(len(parts)) as threads:
            tables = {p: threads.submit(table_of, p, pool) for p in parts if p not in ALONE}
            for part, table in tables.items():
                publish(part, table.result())
        for part in filter(ALONE.__contains__, parts):
            publish(part, table_of(part, pool))
    print(f"This took {(time.monotonic() - started) / 60:.0f} min.")


if __name__ == "__main__":
    main()

"""Prints Markdown tables, row by row. Every figure is simulated."""

import argparse
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor, ProcessPoolExecutor

from benchmarks.control import campaigns, contest

PARTS: dict[str, Callable[[Executor], Iterator[Sequence[str]]]] = {
    "contest": contest.contest,
    "named": campaigns.named,
    "random": campaigns.random_plants,
    "week": campaigns.healthy_week,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(PARTS)}; all if left out")
    parser.add_argument("--workers", type=int, help="processes; one for each core if left out")
    arguments = parser.parse_args()
    if unknown := set(arguments.parts) - set(PARTS):
        parser.error(f"there is no part {unknown.pop()}")
    with ProcessPoolExecutor(arguments.workers) as pool:
        for part in arguments.parts or PARTS:
            for number, row in enumerate(PARTS[part](pool)):
                print("|", " | ".join(row), "|", flush=True)
                if number == 0:
                    print("|" + "---|" * len(row))
            print()


if __name__ == "__main__":
    main()

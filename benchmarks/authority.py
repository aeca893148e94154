"""Random sequences of commands, faults, overrides and restarts, checked against the eight rules."""

from collections.abc import Iterator, Sequence
from concurrent.futures import Executor

from benchmarks.aims import judged
from tests.support import authority_rules

SEQUENCES = {"deep-sea": 1000, "geothermal": 1000}
BATCH = 500  # sequences from one seed
FIRST_SEED = 9700  # the tests use lower ones


def sequences(pool: Executor) -> Iterator[Sequence[str]]:
    yield "Plant", "Sequences", "Violations"
    for name, count in SEQUENCES.items():
        seeds = range(FIRST_SEED, FIRST_SEED + count // BATCH)
        found = [each for each in pool.map(_violation, [name] * len(seeds), seeds) if each]
        yield name, str(count), judged("; ".join(found) or "none", not found)


def _violation(name: str, seed: int) -> str | None:
    try:
        authority_rules.run(name, BATCH, seed)
    except AssertionError as error:
        return f"seed {seed}, rule {str(error).splitlines()[0]}"
    return None

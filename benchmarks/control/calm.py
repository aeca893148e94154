"""The controller against fixed settings, on the calm reference plant."""

from collections.abc import Iterator, Sequence
from concurrent.futures import Executor

from benchmarks.control.baselines import fixed
from benchmarks.control.contest import CASES, cell_of
from benchmarks.control.trials import carry_out, reference_trial

CHOSEN = "28 t/h", "Target above capacity", "Coarser nodules", "45 % of the air lost"


def against_fixed_settings(pool: Executor) -> Iterator[Sequence[str]]:
    yield "Case", "Airlift", "Fixed settings"
    columns = [
        pool.map(carry_out, [reference_trial(*CASES[case], law) for case in CHOSEN])
        for law in (None, fixed)
    ]
    for case, *outcomes in zip(CHOSEN, *columns, strict=True):
        yield case, *map(cell_of, outcomes)

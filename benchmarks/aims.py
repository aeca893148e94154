"""A result that misses its aim is printed in bold, and listed at the end of the run."""

from collections.abc import Iterable, Iterator, Sequence


def judged(result: str, is_met: object) -> str:
    return result if is_met else f"**{result}**"


def missed_in(rows: Iterable[Sequence[str]]) -> Iterator[str]:
    for name, *cells in rows:
        yield from (f"{name}: {cell.strip('*')}" for cell in cells if cell.startswith("**"))

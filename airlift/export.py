"""Choosing what `airlift export` writes, and where."""

import itertools
import sys
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, nullcontext
from datetime import UTC, datetime
from pathlib import Path
from typing import TextIO, TypeVar

from controller.signals import OUTPUTS, SIGNALS
from controller.site.problems import suggest
from controller.snapshot import ESTIMATES
from drivers.history import database_in, read_events, read_scans
from drivers.history.export import write_events_csv, write_scans_csv
from drivers.history.reading import series_names
from model.errors import AirliftError

Record = TypeVar("Record")

_GROUPS = ("signals", "outputs", "setpoints", "estimates", "sigmas", "quality", "status")
_UNITS = {
    "signals": {name: kind.unit for name, kind in SIGNALS.items()},
    "outputs": {name: kind.unit for name, kind in OUTPUTS.items()},
    "estimates": ESTIMATES,
    "sigmas": ESTIMATES,
}


def export_csv(
    data_dir: Path,
    output: Path | None,
    start: str | None,
    end: str | None,
    columns: Sequence[str],
    events: bool,
) -> int:
    """Returns the number of rows."""
    path, span = database_in(data_dir), (read_clock(start), read_clock(end))
    if events:
        if columns:
            raise AirliftError("The journal has fixed columns: leave out --column or --events.")
        journal = _not_empty(read_events(path, *span), path)
        with _destination(output, path) as file:
            return write_events_csv(file, journal)
    scans = _not_empty(read_scans(path, *span), path)
    headers = {name: column_heading(name) for name in _chosen(series_names(path), columns)}
    with _destination(output, path) as file:
        return write_scans_csv(file, headers, scans)


def read_clock(text: str | None) -> float | None:
    if text is None:
        return None
    try:
        moment = datetime.fromisoformat(text.strip())
    except ValueError:
        raise AirliftError(f"'{text}' is not a time: write it as 2026-03-01T06:00.") from None
    return moment.replace(tzinfo=moment.tzinfo or UTC).timestamp()


def _not_empty(records: Iterator[Record], path: Path) -> Iterator[Record]:
    first = next(records, None)
    if first is None:
        raise AirliftError(f"{path} holds nothing from that time.")
    return itertools.chain([first], records)


def _destination(output: Path | None, history: Path) -> AbstractContextManager[TextIO]:
    if output is None:
        return nullcontext(sys.stdout)
    if output.exists() and output.samefile(history):
        raise AirliftError(f"{output} is the history itself: name another file to write.")
    return output.open("w", encoding="utf-8", newline="")


def _chosen(recorded: list[str], wanted: Sequence[str]) -> list[str]:
    chosen = []
    for word in wanted or _GROUPS:
        found = [name for name in recorded if word in (name, _column(name), name.split(".")[0])]
        if wanted and not found:
            advice = suggest(word, [*_GROUPS, *map(_column, recorded)])
            raise AirliftError(f"The history has no column '{word}'. {advice}")
        chosen += found
    return chosen


def _column(series: str) -> str:
    """Signals and outputs go by their own names, as in a log that `airlift replay` reads."""
    group, _, name = series.partition(".")
    return name if group in ("signals", "outputs") else series


def column_heading(series: str) -> str:
    group, _, name = series.partition(".")
    unit = _UNITS.get(group, {}).get(name)
    if unit is None:
        return _column(series)
    return f"{_column(series)} [{ {'': '1', 'Pa': 'Pa abs'}.get(unit, unit) }]"

"""The history as CSV. Each export returns its number of rows."""

import csv
import itertools
import re
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path
from typing import TextIO

from controller.records.scan import Event
from drivers.history.columns import chosen_series, column_heading, to_iso
from drivers.history.reading import read_events, read_scans, series_names
from model.errors import AirliftError

Span = tuple[float | None, float | None]

# Many spreadsheets begin a cell after a semicolon or a tab, and then heed no quotes around it.
_FORMULA = re.compile(r'(?:^|(?<=[;\t\n]))(?=[\s"]*[=+\-@])')
_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]")


def export_scans(history: Path, output: Path | None, span: Span, columns: Sequence[str]) -> int:
    series = chosen_series(series_names(history), columns)
    header = ["time", *(_inert(column_heading(name)) for name in series), "mode"]
    scans = read_scans(history, *span)
    rows = ([to_iso(scan.clock), *map(scan.values.get, series), scan.mode] for scan in scans)
    return _write(history, output, header, rows)


def export_events(history: Path, output: Path | None, span: Span) -> int:
    rows = ([to_iso(clock), *map(_inert, event)] for clock, event in read_events(history, *span))
    return _write(history, output, ["time", *Event._fields], rows)


def _write(
    history: Path, output: Path | None, header: Iterable[object], rows: Iterator[Iterable[object]]
) -> int:
    """With nothing to write, an existing `output` is left alone."""
    first = next(rows, None)
    if first is None:
        raise AirliftError(f"{history} holds nothing from that time.")
    count = 0
    with _destination(history, output) as file:
        writer = csv.writer(file)
        writer.writerow(header)
        for row in itertools.chain([first], rows):
            writer.writerow(row)
            count += 1
    return count


def _destination(history: Path, output: Path | None) -> AbstractContextManager[TextIO]:
    if output is None:
        return nullcontext(sys.stdout)
    if output.exists() and output.samefile(history):
        raise AirliftError(f"{output} is the history itself: name another file to write.")
    return output.open("w", encoding="utf-8", newline="")


def _inert(cell: object) -> object:
    """Neither a spreadsheet nor a terminal must run what a user typed."""
    if not isinstance(cell, str):
        return cell
    shown = _CONTROL.sub(lambda code: ascii(code[0])[1:-1], cell.replace("\r\n", "\n"))
    return _FORMULA.sub("'", shown)

"""The history as CSV."""

import csv
from collections.abc import Iterable, Mapping
from datetime import UTC, datetime
from typing import TextIO

from controller.events import Event
from drivers.history.records import Scan

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def write_scans_csv(file: TextIO, headers: Mapping[str, str], scans: Iterable[Scan]) -> int:
    """One row a scan, one column for each series in `headers`. Returns the number of rows."""
    rows = ([_iso(scan.clock), *(scan.values.get(n) for n in headers), scan.mode] for scan in scans)
    return _write(file, ["time", *map(_inert, headers.values()), "mode"], rows)


def write_events_csv(file: TextIO, events: Iterable[tuple[float, Event]]) -> int:
    rows = ([_iso(clock), *map(_inert, event)] for clock, event in events)
    return _write(file, ["time", *Event._fields], rows)


def _write(file: TextIO, header: list[object], rows: Iterable[Iterable[object]]) -> int:
    writer = csv.writer(file)
    writer.writerow(header)
    count = 0
    for row in rows:
        writer.writerow(row)
        count += 1
    return count


def _iso(clock: float) -> str:
    moment = datetime.fromtimestamp(clock, UTC).replace(tzinfo=None)
    return f"{moment.isoformat(timespec='microseconds')}Z"


def _inert(cell: object) -> object:
    """A spreadsheet must not run what a user typed."""
    risky = isinstance(cell, str) and cell.lstrip(" ").startswith(_FORMULA_STARTS)
    return f"'{cell}" if risky else cell

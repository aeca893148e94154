"""Reading scans and events back, a page at a time, so that no reader holds up the recorder."""

import math
import sqlite3
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import TypeVar

from controller.records.scan import Event
from drivers.history.columns import to_clock, to_stamp
from drivers.history.database import decoding, opened
from drivers.history.records import RowLayout, Scan, ScanRow, unpack

Record = TypeVar("Record")
Stamped = tuple[float, Event]

_PAGE = 500
_EVENT_COLUMNS = ", ".join(("stamp", *Event._fields))


def read_scans(path: Path, start: float | None = None, end: float | None = None) -> Iterator[Scan]:
    """The scans labelled from `start` to `end`, in the order in which they were recorded."""
    return _stream(path, "scans", scans_after, lambda scan: scan.clock, start, end)


def read_events(
    path: Path, start: float | None = None, end: float | None = None
) -> Iterator[Stamped]:
    return _stream(path, "events", events_after, lambda stamped: stamped[0], start, end)


def series_names(path: Path) -> list[str]:
    """Every series that has ever been recorded."""
    with opened(path) as connection:
        names = (name for layout in layouts(connection).values() for name in layout.series)
        return list(dict.fromkeys(names))


def newest_clock(path: Path) -> float | None:
    with opened(path) as connection:
        (stamp,) = connection.execute("SELECT max(stamp) FROM scans").fetchone()
    return None if stamp is None else to_clock(stamp)


def latest_events(
    path: Path, start: float, end: float, kinds: Sequence[str], limit: int
) -> list[Stamped]:
    """Newest first. No kinds means all."""
    of_kinds = f"AND kind IN ({', '.join('?' * len(kinds))})" if kinds else ""
    with opened(path) as connection:
        rows = connection.execute(
            f"SELECT {_EVENT_COLUMNS} FROM events WHERE stamp BETWEEN ? AND ? {of_kinds}"
            " ORDER BY stamp DESC LIMIT ?",
            (to_stamp(start), to_stamp(end), *kinds, max(limit, 0)),
        )
        return [(to_clock(stamp), Event(*event)) for stamp, *event in rows]


def layouts(connection: sqlite3.Connection) -> dict[int, RowLayout]:
    rows = connection.execute("SELECT id, names FROM layouts ORDER BY id").fetchall()
    with decoding():
        return {key: RowLayout.parse(names) for key, names in rows}


def scans_after(connection: sqlite3.Connection, after: int, limit: int) -> list[tuple[int, Scan]]:
    rows = connection.execute(
        f"SELECT id, layout, {', '.join(ScanRow._fields)} FROM scans"
        " WHERE id > ? ORDER BY id LIMIT ?",
        (after, limit),
    ).fetchall()
    known = layouts(connection)
    with decoding():
        return [(key, unpack(known[layout], ScanRow(*row))) for key, layout, *row in rows]


def events_after(
    connection: sqlite3.Connection, after: int, limit: int
) -> list[tuple[int, Stamped]]:
    rows = connection.execute(
        f"SELECT id, {_EVENT_COLUMNS} FROM events WHERE id > ? ORDER BY id LIMIT ?", (after, limit)
    )
    return [(key, (to_clock(stamp), Event(*event))) for key, stamp, *event in rows]


def _stream(
    path: Path,
    table: str,
    page_after: Callable[[sqlite3.Connection, int, int], list[tuple[int, Record]]],
    clock_of: Callable[[Record], float],
    start: float | None,
    end: float | None,
) -> Iterator[Record]:
    low, high = -math.inf if start is None else start, math.inf if end is None else end
    with opened(path) as connection:
        first, last = connection.execute(
            f"SELECT min(id), max(id) FROM {table} WHERE stamp BETWEEN ? AND ?",
            (to_stamp(low), to_stamp(high)),
        ).fetchone()
        if first is None:
            return
        done = first - 1
        while done < last and (page := page_after(connection, done, min(_PAGE, last - done))):
            done = page[-1][0]
            yield from (record for _, record in page if low <= clock_of(record) <= high)

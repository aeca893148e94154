"""Adding scans and events to the history."""

import itertools
import json
import math
import sqlite3
from collections.abc import Sequence
from typing import Any

from controller.records.events import Event
from drivers.history import rollups
from drivers.history.records import RowLayout, ScanRow

LONGEST_TEXT = 2000


def write_scans(connection: sqlite3.Connection, scans: Sequence[tuple[RowLayout, ScanRow]]) -> None:
    for layout, group in itertools.groupby(scans, key=lambda scan: scan[0]):
        layout_id = _layout_id(connection, layout)
        stamped = []
        for _, row in group:
            columns = {"layout": layout_id, **row._asdict()}
            stamped.append((_insert(connection, "scans", columns), row.series))
        rollups.add_scans(connection, layout_id, len(layout.series), stamped)
        _mark_as_newest(connection, layout_id, [stamp for stamp, _ in stamped])


def write_events(connection: sqlite3.Connection, events: Sequence[tuple[int, Event]]) -> None:
    for stamp, event in events:
        columns = {name: _storable(value) for name, value in event._asdict().items()}
        _insert(connection, "events", {"stamp": stamp, **columns})


def _mark_as_newest(connection: sqlite3.Connection, layout: int, stamps: Sequence[int]) -> None:
    """Retention reads the order of recording from the rowids of the coarsest roll-ups.

    A clock that is set back adds to a roll-up that was made long ago.
    """
    width = rollups.WIDTHS[-1]
    connection.executemany(
        "UPDATE rollups SET rowid = (SELECT max(rowid) + 1 FROM rollups)"
        " WHERE width = ? AND stamp = ? AND layout = ?",
        dict.fromkeys((width, stamp // width * width, layout) for stamp in stamps),
    )


def _insert(connection: sqlite3.Connection, table: str, columns: dict[str, Any]) -> int:
    """Store under the first free stamp, since InfluxDB keeps only one point for each."""
    taken = connection.execute(
        f"SELECT stamp FROM {table} WHERE stamp >= ? ORDER BY stamp", (columns["stamp"],)
    )
    while taken.fetchone() == (columns["stamp"],):
        columns["stamp"] += 1
    taken.close()
    connection.execute(
        f"INSERT INTO {table} ({', '.join(columns)}) VALUES ({', '.join('?' * len(columns))})",
        tuple(columns.values()),
    )
    return int(columns["stamp"])


def _layout_id(connection: sqlite3.Connection, layout: RowLayout) -> int:
    names = (json.dumps(layout),)
    connection.execute("INSERT OR IGNORE INTO layouts (names) VALUES (?)", names)
    return int(connection.execute("SELECT id FROM layouts WHERE names = ?", names).fetchone()[0])


def _storable(value: object) -> float | str | None:
    """Nothing that a user types may be able to block the queue."""
    if value is None:
        return None
    if isinstance(value, int | float) and abs(value) < 1e308 and math.isfinite(value):
        return float(value)
    return str(value)[:LONGEST_TEXT].encode(errors="replace").decode()

"""Writes scans, events and their summaries, and deletes what is too old."""

import itertools
import json
import math
import sqlite3
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from controller.records.scan import Event
from controller.site.services import HistorySection
from drivers.history import spool
from drivers.history.columns import to_stamp
from drivers.history.database import decoding
from drivers.history.records import RowLayout, ScanRow

WIDTHS = (10_000_000, 60_000_000, 600_000_000)  # microseconds
COUNT, MEAN, LOW, HIGH = range(4)

# Indexed by span, statistic and series. Where the count is 0 the other three are NaN.
Summaries = NDArray[np.float64]
Stamps = NDArray[np.int64]


def of_scans(blobs: Sequence[bytes], columns: int, chosen: slice | list[int]) -> Summaries:
    """Each scan as a summary of one sample."""
    with decoding():
        values = np.frombuffer(b"".join(blobs), "<f8").reshape(len(blobs), columns)[:, chosen]
    return np.stack([~np.isnan(values), values, values, values], axis=1)


def of_rollups(blobs: Sequence[bytes], columns: int, chosen: slice | list[int]) -> Summaries:
    with decoding():
        stored = np.frombuffer(b"".join(blobs), "<f4").reshape(len(blobs), 4, columns)
    return stored[:, :, chosen].astype(np.float64)


def merge(keys: Stamps, summaries: Summaries) -> tuple[Stamps, Summaries]:
    """One summary for each distinct key."""
    order = np.argsort(keys, kind="stable")
    distinct, starts = np.unique(keys[order], return_index=True)
    count, mean, low, high = summaries[order].transpose(1, 0, 2)
    total = np.add.reduceat(count, starts)
    with np.errstate(all="ignore"):
        overall = np.add.reduceat(np.where(count > 0, count * mean, 0.0), starts) / total
    merged = [total, overall, np.fmin.reduceat(low, starts), np.fmax.reduceat(high, starts)]
    return distinct, np.stack(merged, axis=1)


def add_scans(
    connection: sqlite3.Connection, layout: int, columns: int, scans: Sequence[tuple[int, bytes]]
) -> None:
    """Fold stamped scans into the stored summaries, inside the caller's transaction."""
    stamps = np.array([stamp for stamp, _ in scans], dtype=np.int64)
    summaries = of_scans([blob for _, blob in scans], columns, slice(None))
    for width in WIDTHS:
        stamps, summaries = merge(stamps // width * width, summaries)
        for stamp, summary in zip(stamps.tolist(), summaries, strict=True):
            _add(connection, (width, stamp, layout), summary)


def _add(connection: sqlite3.Connection, key: tuple[int, int, int], summary: Summaries) -> None:
    stored = connection.execute(
        "SELECT summary FROM rollups WHERE width = ? AND stamp = ? AND layout = ?", key
    ).fetchone()
    if stored:
        both = np.concatenate([of_rollups(stored, summary.shape[1], slice(None)), [summary]])
        summary = merge(np.zeros(2, np.int64), both)[1][0]
    with np.errstate(over="ignore"):
        blob = summary.astype("<f4").tobytes()
    connection.execute(
        "INSERT INTO rollups VALUES (?, ?, ?, ?)"
        " ON CONFLICT (width, stamp, layout) DO UPDATE SET summary = excluded.summary",
        (*key, blob),
    )


_AT_ONCE = 2000  # rows of each kind, so that recording is never held up for long
_SPAN = WIDTHS[-1]  # recorded time is counted in the coarsest roll-ups


class _Horizon(NamedTuple):
    """A row is old once a given time has both passed and been recorded after it.

    Going by the clock alone, a date far ahead would wipe out the whole history. Going by the
    stamps alone, what was recorded under a date far back would be deleted at once.
    """

    stamp: int
    first_recent: int  # the rowid from which the roll-ups hold the time last recorded

    def passed(self, table: str) -> str:
        return (
            f"stamp < {self.stamp} AND NOT EXISTS (SELECT 1 FROM rollups AS span"
            f" WHERE span.width = {_SPAN} AND span.stamp = {table}.stamp / {_SPAN} * {_SPAN}"
            f" AND +span.rowid >= {self.first_recent})"
        )


def prune(connection: sqlite3.Connection, settings: HistorySection, now: int) -> tuple[bool, int]:
    """Delete some old rows. Returns whether more are due, and how many were never forwarded."""
    detail = _horizon(connection, settings.keep_scans, now)
    summary = _horizon(connection, settings.keep_trends, now)
    server = settings.influxdb
    unsent = _horizon(connection, server.max_backlog, now) if server else summary
    # Every horizon is counted in the coarsest roll-ups, so they must outlast the backlog too.
    deleted = [
        _delete(connection, "rollups", f"width = {width} AND {horizon.passed('rollups')}")
        for width, horizon in zip(WIDTHS, (detail, summary, min(summary, unsent)), strict=True)
    ]
    lost = 0
    for table, horizon in (("scans", detail), ("events", summary)):
        due = horizon.passed(table)
        if server:
            sent = spool.position(connection, spool.target_of(server), table)
            given_up = min(horizon, unsent).passed(table)
            deleted.append(_delete(connection, table, f"{given_up} AND +id > {sent}"))
            lost += deleted[-1]
            due += f" AND id <= {sent}"
        deleted.append(_delete(connection, table, due))
    return _AT_ONCE in deleted, lost


def _horizon(connection: sqlite3.Connection, keep: float, now: int) -> _Horizon:
    def oldest_kept(order: str) -> int:
        found = connection.execute(
            f"SELECT {order} FROM rollups WHERE width = ? GROUP BY stamp"
            " ORDER BY 1 DESC LIMIT 1 OFFSET ?",
            (_SPAN, -(-to_stamp(keep) // _SPAN)),
        ).fetchone()
        return int(found[0]) if found else 0

    stamp = min(oldest_kept("stamp"), now - to_stamp(keep)) // _SPAN * _SPAN
    return _Horizon(stamp, oldest_kept("max(rowid)"))


def _delete(connection: sqlite3.Connection, table: str, where: str) -> int:
    chosen = f"SELECT rowid FROM {table} WHERE {where} ORDER BY stamp LIMIT {_AT_ONCE}"
    return connection.execute(f"DELETE FROM {table} WHERE rowid IN ({chosen})").rowcount


LONGEST_TEXT = 2000


def write_scans(connection: sqlite3.Connection, scans: Sequence[tuple[RowLayout, ScanRow]]) -> None:
    for layout, group in itertools.groupby(scans, key=lambda scan: scan[0]):
        layout_id = _layout_id(connection, layout)
        stamped = []
        for _, row in group:
            columns = {"layout": layout_id, **row._asdict()}
            stamped.append((_insert(connection, "scans", columns), row.series))
        add_scans(connection, layout_id, len(layout.series), stamped)
        _mark_as_newest(connection, layout_id, [stamp for stamp, _ in stamped])


def write_events(connection: sqlite3.Connection, events: Sequence[tuple[int, Event]]) -> None:
    for stamp, event in events:
        columns = {name: _storable(value) for name, value in event._asdict().items()}
        _insert(connection, "events", {"stamp": stamp, **columns})


def _mark_as_newest(connection: sqlite3.Connection, layout: int, stamps: Sequence[int]) -> None:
    """Retention reads the order of recording from the rowids of the coarsest roll-ups.

    A clock that is set back adds to a roll-up that was made long ago.
    """
    width = WIDTHS[-1]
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

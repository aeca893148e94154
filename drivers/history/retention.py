"""Deleting what is older than the site wants to keep."""

import sqlite3
from typing import NamedTuple

from controller.site.history import HistorySection
from drivers.history import spool
from drivers.history.clocks import to_stamp
from drivers.history.rollups import WIDTHS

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

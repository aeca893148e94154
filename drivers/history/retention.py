"""Deleting what is older than the site wants to keep."""

import sqlite3

from controller.site.history import HistorySection
from drivers.history import spool
from drivers.history.clocks import to_stamp
from drivers.history.rollups import WIDTHS

_AT_ONCE = 2000  # rows of each kind, so that recording is never held up for long


def prune(connection: sqlite3.Connection, settings: HistorySection, now: int) -> tuple[bool, int]:
    """Delete some old rows. Returns whether more are due, and how many were never forwarded."""
    detail = _horizon(connection, settings.keep_scans, now)
    summary = _horizon(connection, settings.keep_trends, now)
    server = settings.influxdb
    unsent = _horizon(connection, server.max_backlog, now) if server else summary
    # Every horizon is counted in the coarsest roll-ups, so they must outlast the backlog too.
    deleted = [
        _delete(connection, "rollups", f"width = {width} AND stamp < {horizon}")
        for width, horizon in zip(WIDTHS, (detail, summary, min(summary, unsent)), strict=True)
    ]
    lost = 0
    for table, horizon in (("scans", detail), ("events", summary)):
        due = f"stamp < {horizon}"
        if server:
            sent = spool.position(connection, spool.target_of(server), table)
            given_up = min(horizon, unsent)
            deleted.append(_delete(connection, table, f"stamp < {given_up} AND +id > {sent}"))
            lost += deleted[-1]
            due += f" AND id <= {sent}"
        deleted.append(_delete(connection, table, due))
    return _AT_ONCE in deleted, lost


def _horizon(connection: sqlite3.Connection, keep: float, now: int) -> int:
    """The stamp after which `keep` seconds have both passed and been recorded.

    Going by the clock alone, one wrong date would wipe out the whole history.
    """
    width = WIDTHS[-1]
    recorded = connection.execute(
        "SELECT DISTINCT stamp FROM rollups WHERE width = ? ORDER BY stamp DESC LIMIT 1 OFFSET ?",
        (width, -(-to_stamp(keep) // width)),
    ).fetchone()
    return min(recorded[0], now - to_stamp(keep)) // width * width if recorded else 0


def _delete(connection: sqlite3.Connection, table: str, where: str) -> int:
    chosen = f"SELECT rowid FROM {table} WHERE {where} ORDER BY stamp LIMIT {_AT_ONCE}"
    return connection.execute(f"DELETE FROM {table} WHERE rowid IN ({chosen})").rowcount

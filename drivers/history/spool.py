"""The history is its own spool: a mark in it says how much a server has acknowledged."""

import sqlite3

from controller.site.history import InfluxSection


def target_of(server: InfluxSection) -> str:
    """Another server or database is sent everything afresh."""
    return f"{server.url}/{server.org or ''}/{server.database}"


def position(connection: sqlite3.Connection, target: str, table: str) -> int:
    mark = connection.execute(
        "SELECT id FROM forwarded WHERE target = ? AND source = ?", (target, table)
    ).fetchone()
    return int(mark[0]) if mark else 0


def advance(connection: sqlite3.Connection, target: str, table: str, to: int) -> None:
    with connection:
        connection.execute("INSERT OR REPLACE INTO forwarded VALUES (?, ?, ?)", (target, table, to))


def backlog(connection: sqlite3.Connection, target: str, table: str) -> int:
    """Ids run on without holes, which saves counting the rows."""
    first, last = connection.execute(
        f"SELECT (SELECT min(id) FROM {table}), (SELECT max(id) FROM {table})"
    ).fetchone()
    if last is None:
        return 0
    return int(max(last - max(position(connection, target, table), first - 1), 0))

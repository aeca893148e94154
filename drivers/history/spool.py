"""The history is its own spool: a mark in it says how much a server has acknowledged."""

import sqlite3
from dataclasses import dataclass

from controller.site.services import InfluxSection


def target_of(server: InfluxSection) -> str:
    """Another server or database is sent everything afresh."""
    return f"{server.url}/{server.org or ''}/{server.database}"


def position(connection: sqlite3.Connection, target: str, table: str) -> int:
    mark = connection.execute(
        "SELECT id FROM forwarded WHERE target = ? AND source = ?", (target, table)
    ).fetchone()
    return int(mark[0]) if mark else 0


def advance(connection: sqlite3.Connection, target: str, table: str, to: int) -> None:
    if to != position(connection, target, table):
        connection.execute("INSERT OR REPLACE INTO forwarded VALUES (?, ?, ?)", (target, table, to))


def extent(connection: sqlite3.Connection, table: str) -> tuple[int, int]:
    """The id before the first row, and that of the last. Ids run on without holes."""
    first, last = connection.execute(
        f"SELECT (SELECT min(id) FROM {table}), (SELECT max(id) FROM {table})"
    ).fetchone()
    return (0, 0) if last is None else (first - 1, last)


@dataclass
class Progress:
    """The rows that a server has: all up to `mark`, and those after `resumed` up to `live`."""

    mark: int
    resumed: int
    live: int

    def skip_to(self, position: int) -> None:
        """Go on with newer rows, and leave the older ones as a backlog."""
        if position > self.live:
            self.resumed = self.live = position

    def settle(self, deleted: int) -> None:
        """Rows up to `deleted` need no sending, and a backlog that is sent joins the live rows."""
        self.mark = max(self.mark, deleted)
        if self.mark >= self.resumed:
            self.mark = self.resumed = self.live = max(self.mark, self.live)

    def unsent(self, last: int) -> int:
        return self.resumed - self.mark + max(last - self.live, 0)

"""The history file: its schema, its version, and how it is opened."""

import shutil
import sqlite3
import struct
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from model.errors import AirliftError

VERSION = 1
APPLICATION_ID = int.from_bytes(b"ALFT")
_BUSY_TIMEOUT = 5.0
_WAL_LIMIT = 16 << 20
_RESERVE = 8 << 20  # bytes left free for the checkpoint, the journal, and the work of deleting

# Ids give the order of recording. Stamps are labels, and go back when the wall clock does.
_SCHEMA = f"""
BEGIN IMMEDIATE;
CREATE TABLE layouts (id INTEGER PRIMARY KEY, names TEXT NOT NULL UNIQUE);
CREATE TABLE scans (
    id INTEGER PRIMARY KEY AUTOINCREMENT, layout INTEGER NOT NULL, stamp INTEGER NOT NULL UNIQUE,
    time REAL NOT NULL, number INTEGER NOT NULL, mode TEXT NOT NULL,
    series BLOB NOT NULL, readings BLOB NOT NULL, calls TEXT
);
CREATE TABLE events (
    id INTEGER PRIMARY KEY AUTOINCREMENT, stamp INTEGER NOT NULL UNIQUE,
    kind TEXT NOT NULL, subject TEXT NOT NULL, text TEXT NOT NULL, old, new, user TEXT
);
CREATE TABLE rollups (
    width INTEGER NOT NULL, stamp INTEGER NOT NULL, layout INTEGER NOT NULL, summary BLOB NOT NULL,
    PRIMARY KEY (width, stamp, layout)
);
CREATE TABLE forwarded (
    target TEXT NOT NULL, source TEXT NOT NULL, id INTEGER NOT NULL, PRIMARY KEY (target, source)
);
PRAGMA application_id = {APPLICATION_ID};
PRAGMA user_version = {VERSION};
COMMIT;
"""


class HistoryError(AirliftError):
    """The history file cannot be used just now."""


class DamagedHistory(HistoryError):
    """The file is not, or is no longer, a history."""


class DiskFull(HistoryError):
    """There is no room for more records."""


class NewerHistory(HistoryError):
    """A later release wrote the file."""


def database_in(folder_or_file: str | Path) -> Path:
    path = Path(folder_or_file)
    return path / "history.sqlite" if path.is_dir() else path


@contextmanager
def explained(path: Path) -> Iterator[None]:
    """Turn SQLite's errors into sentences, telling damage from passing trouble."""
    try:
        yield
    except sqlite3.Error as error:
        code = getattr(error, "sqlite_errorcode", 0) & 0xFF
        # A plain SQLITE_ERROR from these fixed statements means that a table has gone.
        if code in (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB, sqlite3.SQLITE_ERROR):
            raise DamagedHistory(f"The history {path} is damaged: {error}.") from None
        kind = DiskFull if code == sqlite3.SQLITE_FULL else HistoryError
        raise kind(f"The history {path} cannot be used: {error}.") from None


@contextmanager
def decoding() -> Iterator[None]:
    """SQLite keeps no checksums, so damage inside a row shows only as the row is unpacked."""
    try:
        yield
    except (ValueError, LookupError, TypeError, struct.error):
        raise DamagedHistory("The history is damaged: a record cannot be read.") from None


def create_or_open(path: Path) -> sqlite3.Connection:
    """The recorder's connection."""
    connection = sqlite3.connect(path, timeout=_BUSY_TIMEOUT)
    try:
        ready = _has_schema(connection, path)
        connection.execute("PRAGMA journal_mode = WAL")
        connection.execute("PRAGMA synchronous = FULL")
        connection.execute(f"PRAGMA journal_size_limit = {_WAL_LIMIT}")
        connection.execute("PRAGMA secure_delete = OFF")  # or deleting needs as much as it frees
        if not ready:
            connection.executescript(_SCHEMA)
    except BaseException:
        connection.close()
        raise
    return connection


def has_room(connection: sqlite3.Connection, path: Path) -> bool:
    """Whether scans may be added. On a disk with no room at all, SQLite cannot even delete."""
    disk = shutil.disk_usage(path.parent)
    if disk.free > _RESERVE + 2 * _WAL_LIMIT or not disk.total:
        return True
    connection.execute("PRAGMA wal_checkpoint(PASSIVE)")  # so that the log is reused, not grown
    (reusable,) = connection.execute(
        "SELECT freelist_count * page_size FROM pragma_freelist_count, pragma_page_size"
    ).fetchone()
    return bool(shutil.disk_usage(path.parent).free + reusable > min(_RESERVE, disk.total // 4))


@contextmanager
def opened(path: Path) -> Iterator[sqlite3.Connection]:
    """A short-lived connection, for reading only.

    All writes go through the recorder's: up to SQLite 3.51.2, two that write can corrupt a WAL.
    """
    if not path.is_file():
        raise HistoryError(f"There is no history at {path}.")
    uri = f"{path.resolve().as_uri()}?mode=ro"
    with (
        explained(path),
        closing(sqlite3.connect(uri, timeout=_BUSY_TIMEOUT, uri=True)) as connection,
    ):
        if not _has_schema(connection, path):
            raise HistoryError(f"The history {path} is empty.")
        yield connection


def _has_schema(connection: sqlite3.Connection, path: Path) -> bool:
    application, version, tables = connection.execute(
        "SELECT application_id, user_version, (SELECT count(*) FROM sqlite_master)"
        " FROM pragma_application_id, pragma_user_version"
    ).fetchone()
    if not tables:
        return False
    if application != APPLICATION_ID:
        raise DamagedHistory(f"{path} is not an Airlift history.")
    if version > VERSION:
        raise NewerHistory(
            f"The history {path} has format {version} and this release knows only {VERSION}:"
            " upgrade Airlift, or use another data folder."
        )
    return True

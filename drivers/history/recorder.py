"""The thread that moves records from memory to the history file."""

import logging
import sqlite3
import threading
import time
from collections import deque
from pathlib import Path
from typing import Generic, TypeVar

from controller.records.scan import Event
from controller.site.services import HistorySection
from drivers.fault_status import FaultStatus
from drivers.files import set_aside
from drivers.history import spool, writing
from drivers.history.database import (
    DamagedHistory,
    DiskFull,
    HistoryError,
    create_or_open,
    explained,
    has_room,
)
from drivers.history.records import RowLayout, ScanRow
from drivers.history.writing import write_events, write_scans

QUEUE_BOUND = 20_000  # scans, and as many events
FLUSH_PERIOD = 0.25
_BATCH = 1000
_PRUNE_PERIOD = 60.0

log = logging.getLogger(__name__)
Item = TypeVar("Item")


class Queue(Generic[Item]):
    """For one producer and one consumer. When it is full, what is new is dropped and counted."""

    def __init__(self) -> None:
        self._items: deque[Item] = deque()
        self.dropped = 0

    def __len__(self) -> int:
        return len(self._items)

    def put(self, item: Item) -> None:
        if len(self._items) < QUEUE_BOUND:
            self._items.append(item)
        else:
            self.dropped += 1

    def peek(self) -> list[Item]:
        return [self._items[n] for n in range(min(len(self._items), _BATCH))]

    def remove(self, count: int) -> None:
        for _ in range(count):
            self._items.popleft()


class Recorder(threading.Thread):
    def __init__(self, path: Path, settings: HistorySection) -> None:
        super().__init__(name="history recorder", daemon=True)
        self.scans: Queue[tuple[RowLayout, ScanRow]] = Queue()
        self.events: Queue[tuple[int, Event]] = Queue()
        self.status = FaultStatus()
        self.expired = 0  # records deleted before they could be forwarded
        self.stopping = threading.Event()
        self.tried = threading.Event()  # the file is open, or cannot be
        self._path = path
        self._settings = settings
        self._connection: sqlite3.Connection | None = None
        self._suspect: tuple[DamagedHistory, int] | None = None
        self._next_prune = 0.0
        self._stall = f"The history {path} is not being written: the disk does not answer."
        self.generation = 0  # counts the files set aside or deleted
        self._marks: dict[tuple[str, str], tuple[int, int]] = {}

    def damage_seen(self, error: DamagedHistory, generation: int) -> None:
        """A reader may meet damage in pages that recording never touches."""
        self._suspect = (error, generation)

    def mark(self, target: str, table: str, position: int, generation: int) -> None:
        """Note how much a server has acknowledged. A mark that is lost only means sending twice."""
        self._marks[target, table] = position, generation

    def run(self) -> None:
        self._attempt()
        self.tried.set()
        while not self.stopping.wait(FLUSH_PERIOD):
            self._attempt()
        self.finish()

    def finish(self) -> None:
        """Write what is left. Another thread may call this once the recorder's has ended."""
        self._attempt()
        with self.status.watching(self._stall):
            self._close()

    def _attempt(self) -> None:
        try:
            try:
                self._flush()
            except DamagedHistory as error:
                self._start_afresh(error)
                self._flush()
        except DiskFull as error:  # closing would give up the log's room, which deleting needs
            self.status.fault(str(error))
        except (HistoryError, OSError) as error:
            self.status.fault(str(error))
            self._close()
        except Exception:
            if not self.status.text:
                log.exception("Recording failed.")
            self.status.fault("The history cannot be written: see the log.")
        else:
            self.status.clear()

    def _flush(self) -> None:
        if self._suspect and self._suspect[1] == self.generation:
            raise self._suspect[0]
        more = True
        while more:
            with self.status.watching(self._stall), explained(self._path):
                more = self._write_batch()

    def _write_batch(self) -> bool:
        """Returns whether more may be waiting."""
        if not self._path.exists():  # deleted under us: writing on would reach no one
            self._close()
            self.generation += 1
        connection = self._connection = self._connection or create_or_open(self._path)
        waiting, events = self.scans.peek(), self.events.peek()
        is_full = bool(waiting) and not has_room(connection, self._path)
        scans = [] if is_full else waiting
        if is_full:
            self._prune(connection, waiting[-1][1].stamp)
        with connection:
            write_scans(connection, scans)
            write_events(connection, events)
            for (target, table), (position, generation) in self._marks.copy().items():
                if generation == self.generation:
                    spool.advance(connection, target, table, position)
        self.scans.remove(len(scans))
        self.events.remove(len(events))
        if is_full:
            raise DiskFull(
                f"The disk of {self._path} is full. Free some space, or lower keep_scans."
            )
        if scans:
            self._prune(connection, scans[-1][1].stamp)
        return max(len(scans), len(events)) == _BATCH

    def _prune(self, connection: sqlite3.Connection, now: int) -> None:
        if time.monotonic() < self._next_prune:
            return
        with connection:
            more, lost = writing.prune(connection, self._settings, now)
        self.expired += lost
        self._next_prune = time.monotonic() + (0 if more else _PRUNE_PERIOD)

    def _start_afresh(self, error: DamagedHistory) -> None:
        self._close()
        aside = set_aside(self._path, "-wal", "-shm")
        self.generation += 1
        self.status.incident(f"{error} It is kept as {aside.name}, and a new one has begun.")

    def _close(self) -> None:
        if self._connection:
            self._connection.close()
        self._connection = None

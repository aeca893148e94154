"""The history as the running controller sees it. Recording never waits and never raises."""

import sqlite3
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple, Self, TypeVar

from controller.records.scan import Event
from controller.site import Site
from drivers.history.columns import to_stamp
from drivers.history.database import (
    DamagedHistory,
    HistoryError,
    NewerHistory,
    database_in,
    opened,
)
from drivers.history.recorder import FLUSH_PERIOD, Recorder
from drivers.history.records import RowLayout, Scan, pack

if TYPE_CHECKING:
    from drivers.history.forwarder import Forwarder

Answer = TypeVar("Answer")
_PATIENCE = 10.0  # seconds for a thread to begin or to finish


class HistoryStatus(NamedTuple):
    queued: int  # records not yet on disk
    backlog: int  # records on disk that InfluxDB has not acknowledged
    dropped: int  # records that met a full queue, or outlived max_backlog
    rejected: int  # points that InfluxDB refused
    store_error: str | None
    forward_error: str | None


class Historian:
    """A context manager: its threads run while it is entered."""

    def __init__(self, site: Site, folder: Path) -> None:
        self.path = database_in(folder)
        self._period = site.control.scan_period
        self._layout = RowLayout(self._period, (), ())
        self._refuse_newer()
        self._recorder = Recorder(self.path, site.history)
        self._forwarder: Forwarder | None = None
        if server := site.history.influxdb:
            from drivers.history import forwarder  # the client takes a second to import

            rejects = folder / "influxdb-rejected.txt"
            self._forwarder = forwarder.Forwarder(
                server, site, self._recorder, self._spool, rejects
            )

    def __enter__(self) -> Self:
        self._recorder.start()
        self._recorder.tried.wait(_PATIENCE)
        if self._forwarder:
            self._forwarder.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._recorder.stopping.set()
        self._wait_for_disk(self._recorder)
        if self._forwarder:
            self._forwarder.stopping.set()
            self._forwarder.join(_PATIENCE)
            if not self._recorder.is_alive():
                last_marks = threading.Thread(target=self._recorder.finish, daemon=True)
                last_marks.start()
                self._wait_for_disk(last_marks)

    def record(self, scan: Scan) -> None:
        layout = RowLayout(self._period, tuple(scan.values), tuple(scan.readings))
        if layout != self._layout:  # otherwise queued rows share one
            self._layout = layout
        self._recorder.scans.put((self._layout, pack(scan)))

    def journal(self, clock: float, event: Event) -> None:
        self._recorder.events.put((to_stamp(clock), event))

    def status(self) -> HistoryStatus:
        recorder, forwarder = self._recorder, self._forwarder
        return HistoryStatus(
            queued=len(recorder.scans) + len(recorder.events),
            backlog=forwarder.backlog if forwarder else 0,
            dropped=recorder.scans.dropped + recorder.events.dropped + recorder.expired,
            rejected=forwarder.rejected if forwarder else 0,
            store_error=recorder.status.text,
            forward_error=forwarder.status.text if forwarder else None,
        )

    def query(self, read: Callable[..., Answer], *arguments: object) -> Answer:
        """Read the file. This blocks, so it belongs in a worker thread."""
        with self._watching_for_damage():
            return read(self.path, *arguments)

    def _wait_for_disk(self, thread: threading.Thread) -> None:
        end = time.monotonic() + _PATIENCE
        while thread.is_alive() and time.monotonic() < end and not self._recorder.status.stall:
            thread.join(FLUSH_PERIOD)

    @contextmanager
    def _spool(self) -> Iterator[sqlite3.Connection]:
        with self._watching_for_damage(), opened(self.path) as connection:
            yield connection

    @contextmanager
    def _watching_for_damage(self) -> Iterator[None]:
        generation = self._recorder.generation
        try:
            yield
        except DamagedHistory as error:
            self._recorder.damage_seen(error, generation)
            raise

    def _refuse_newer(self) -> None:
        try:
            with opened(self.path):
                pass
        except NewerHistory:
            raise
        except HistoryError:
            pass  # the recorder meets it too, and raises the alarm

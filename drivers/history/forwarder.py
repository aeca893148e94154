"""The thread that sends the history on to InfluxDB, and sends again what was not acknowledged."""

import logging
import sqlite3
import threading
import time
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Any

from controller.site import Site
from controller.site.published import published
from controller.site.services import InfluxSection
from drivers.fault_status import FaultStatus
from drivers.history import spool
from drivers.history.delivery import LinkPace, Sorter, Write
from drivers.history.influx import Influx, InfluxError, LinesRefused, NoAnswer
from drivers.history.lines import event_lines, scan_lines, unit_lines
from drivers.history.reading import events_after, scans_after
from drivers.history.recorder import Recorder
from model.errors import AirliftError

REJECTS_BOUND = 16 << 20  # bytes, in each of two files
_IDLE = 1.0  # seconds between rounds while there is no backlog
_REST = 1.0  # between batches, as a share of the processor time that the last one took
_MOST_LIVE = 50  # new rows of a table; more than these, and than a batch, are a backlog
_UNITS_PERIOD = 3600.0  # seconds, so that a server's retention never removes the last ones
_WITH_UNITS = ("signals", "outputs", "setpoints", "estimates")
_STALLED_AFTER = 60.0  # seconds of work other than a request
_LAST_WAIT = 3.0  # seconds, on closing, for a request that is under way
_TABLES: dict[str, Any] = {
    "scans": (scans_after, scan_lines),
    "events": (events_after, event_lines),
}

log = logging.getLogger(__name__)


class _WatchedStatus(FaultStatus):
    """Also shows a thread that has ended, or that hangs, as in a name look-up."""

    _due: tuple[float, str] | None = None

    def expect(self, seconds: float, otherwise: str) -> None:
        self._due = time.monotonic() + seconds, otherwise

    @property
    def stall(self) -> str | None:
        due = self._due
        return due[1] if due and time.monotonic() > due[0] else None


class Forwarder(threading.Thread):
    def __init__(
        self,
        server: InfluxSection,
        site: Site,
        recorder: Recorder,
        connect: Callable[[], AbstractContextManager[sqlite3.Connection]],
        rejects: Path,
    ) -> None:
        super().__init__(name="history forwarder", daemon=True)
        self.backlog = 0
        self.rejected = 0
        self.status = _WatchedStatus()
        self.stopping = threading.Event()
        self._influx = Influx(server)
        self._target = spool.target_of(server)
        self._url = server.url
        self._site = site.name
        self._published = published(site)
        self._pace = LinkPace()
        self._sorter = Sorter(self._site)
        self._between_requests = threading.Event()
        self._between_requests.set()
        self._connect = connect
        self._rejects = rejects
        self._recorder = recorder  # the only writer of the file
        self._generation = -1
        self._progress: dict[str, spool.Progress] = {}
        self._live_due = self._units_due = self._quiet_until = 0.0

    def run(self) -> None:
        while True:
            self._expect_progress()
            last_round, began = self.stopping.is_set(), time.thread_time()
            more = time.monotonic() >= self._quiet_until and self._attempt()
            if last_round:
                break
            self.stopping.wait(_REST * (time.thread_time() - began) if more else _IDLE)
        self._influx.close()

    def join(self, timeout: float | None = None) -> None:
        """A request that hangs is not waited for: its records are sent again at the next start."""
        if self._between_requests.wait(_LAST_WAIT):
            super().join(timeout)

    def _attempt(self) -> bool:
        """Returns whether more is waiting."""
        try:
            generation = self._recorder.generation
            with self._connect() as connection:
                return self._forward(connection, generation)
        except InfluxError as error:
            self._quiet_until = time.monotonic() + error.wait
            self.status.fault(str(error))
        except (AirliftError, OSError) as error:
            self.status.fault(str(error))
        except Exception:
            if not self.status.text:
                log.exception("Forwarding failed.")
            self.status.fault("The history cannot be forwarded: see the log.")
        return False

    def _forward(self, connection: sqlite3.Connection, generation: int) -> bool:
        """The newest records go first, and then one batch of the backlog."""
        if generation != self._generation:  # ids begin again in a new file
            marks = {table: spool.position(connection, self._target, table) for table in _TABLES}
            self._progress = {table: spool.Progress(at, at, at) for table, at in marks.items()}
            self._generation = generation
        has_sent = self._send_live(connection)
        rows = self._pace.rows
        counts = {table: min(at.resumed - at.mark, rows) for table, at in self._progress.items()}
        if any(counts.values()):
            ends = {table: at.mark + counts[table] for table, at in self._progress.items()}
            lines = self._lines(
                connection, {t: (at.mark, ends[t]) for t, at in self._progress.items()}
            )
            first = self._write_batch if rows in counts.values() else self._write
            self._deliver(lines, first, lambda: self._send_live(connection))
            for table, progress in self._progress.items():
                progress.mark = max(progress.mark, ends[table])
            self._take_stock(connection)
        if has_sent or any(counts.values()):
            self.status.clear()
            self._send_units(connection)
        return any(at.resumed > at.mark for at in self._progress.values())

    def _send_live(self, connection: sqlite3.Connection) -> bool:
        """Returns whether there was anything new."""
        lasts = self._take_stock(connection)
        if time.monotonic() < self._live_due and not self.stopping.is_set():
            return False
        for table, progress in self._progress.items():
            if lasts[table] - progress.live > max(_MOST_LIVE, self._pace.rows):
                progress.skip_to(lasts[table] - 1)
        lines = self._lines(
            connection, {t: (at.live, lasts[t]) for t, at in self._progress.items()}
        )
        try:
            self._deliver(lines, self._write)
        except InfluxError:  # one of these very records may be the cause: let newer ones pass
            for table, progress in self._progress.items():
                progress.skip_to(lasts[table])
            raise
        self._live_due = time.monotonic() + _IDLE / 2
        for table, progress in self._progress.items():
            progress.live = max(progress.live, lasts[table])
        self._take_stock(connection)
        return bool(lines)

    def _send_units(self, connection: sqlite3.Connection) -> None:
        """Of the values in the newest scan."""
        if time.monotonic() < self._units_due or self.stopping.is_set():
            return
        for _, scan in scans_after(connection, spool.extent(connection, "scans")[1] - 1, 1):
            rows = (self._published[series] for series in scan.values.keys() & self._published)
            measured = [row for row in rows if row.group in _WITH_UNITS]
            self._deliver(unit_lines(self._site, measured, time.time()), self._write)
            self._units_due = time.monotonic() + _UNITS_PERIOD

    def _take_stock(self, connection: sqlite3.Connection) -> dict[str, int]:
        """Returns the last id of each table."""
        lasts = {}
        for table, progress in self._progress.items():
            deleted, lasts[table] = spool.extent(connection, table)
            progress.settle(deleted)
            self._recorder.mark(self._target, table, progress.mark, self._generation)
        self.backlog = sum(at.unsent(lasts[table]) for table, at in self._progress.items())
        return lasts

    def _lines(self, connection: sqlite3.Connection, ids: dict[str, tuple[int, int]]) -> list[str]:
        """Of each table's rows after the first id, up to the second."""
        lines: list[str] = []
        for table, (rows_after, as_lines) in _TABLES.items():
            after, last = ids[table]
            for _, record in rows_after(connection, after, max(last - after, 0)):
                lines += as_lines(self._site, record)
        return lines

    def _deliver(
        self, lines: list[str], first: Write, meanwhile: Callable[[], object] = lambda: None
    ) -> None:
        def later(some: Sequence[str]) -> None:
            if self.stopping.is_set():
                raise InfluxError("Forwarding has stopped.")
            meanwhile()
            self._write(some)

        if refused := self._sorter.deliver(lines, first, later):
            self._set_aside(refused)

    def _write_batch(self, lines: Sequence[str]) -> None:
        """A full batch of the backlog, which measures the link."""
        began = time.monotonic()
        try:
            self._write(lines)
        except InfluxError as error:
            if isinstance(error, LinesRefused) and error.too_old:
                self._pace.batch_sent(sum(map(len, lines)), time.monotonic() - began)
            self._pace.batch_failed(error.status)
            raise
        self._pace.batch_sent(sum(map(len, lines)), time.monotonic() - began)

    def _write(self, lines: Sequence[str]) -> None:
        began, timeout = time.monotonic(), self._pace.timeout(sum(map(len, lines)))
        # To connect, to send and to be answered may each take that long.
        self.status.expect(3 * timeout, f"InfluxDB at {self._url} does not answer.")
        self._between_requests.clear()
        try:
            self._influx.write(lines, timeout)
        except NoAnswer:
            self._pace.timed_out()
            raise
        finally:
            self._between_requests.set()
            self._expect_progress()
        self._pace.answered(time.monotonic() - began)

    def _expect_progress(self) -> None:
        self.status.expect(_STALLED_AFTER, "The history is not being forwarded: see the log.")

    def _set_aside(self, refused: list[tuple[str, str]]) -> None:
        if self._rejects.exists() and self._rejects.stat().st_size > REJECTS_BOUND:
            self._rejects.replace(f"{self._rejects}.old")
        reason = refused[0][1]
        with self._rejects.open("a", encoding="utf-8") as file:
            file.write(f"# {reason}\n")
            file.writelines(f"{line}\n" for line, _ in refused)
        self.rejected += len(refused)
        self.status.incident(f"Refused points are kept in {self._rejects.name}. {reason}")

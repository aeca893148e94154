"""The record of the last starts and crashes."""

import faulthandler
import logging
import time
import traceback
from contextlib import suppress
from importlib import metadata
from pathlib import Path
from typing import Literal, Self, TextIO

from pydantic import BaseModel

from airlift.runtime.journal import Journal
from airlift.runtime.workers import WorkerThread
from controller.records.phrases import phrase
from controller.records.scan import Event
from controller.site.changes import Settings, changes_between
from drivers.files import read_bounded, replace_durably
from model.errors import AirliftError

FILE_NAME, CRASH_FILE = "last-start.json", "crash.txt"
# Three crashes make a loop. A kill or a power cut leaves no report, and may be no fault of ours.
CRASH_WEIGHT, KILL_WEIGHT, LOOP_WEIGHT = 3, 1, 9
QUICK_RESTART = 600.0  # seconds from start to start, beyond which the count begins again
_UNFINISHED = "The start did not finish.\n"
_MOST_BYTES = 20_000_000
_PATIENCE = 2.0  # seconds for the disk, which must not hold up a start

log = logging.getLogger(__name__)


class _Record(BaseModel):
    version: Literal[1] = 1
    clock: float = 0.0
    crash_weight: int = 0
    release: str | None = None
    settings: Settings | None = None


def release() -> str:
    try:
        return metadata.version("airlift")
    except metadata.PackageNotFoundError:
        return "unknown"


class StartRecord:
    """A context manager around a run. No fault of the disk is an error here.

    The crash file exists for as long as the run does. The interpreter writes its report there.
    """

    def __init__(self, folder: Path) -> None:
        self._path, self._crash_path = folder / FILE_NAME, folder / CRASH_FILE
        self._crash_file: TextIO | None = None
        self._thread = WorkerThread("start record")
        self._last = _Record()
        self._report: str | None = None  # of how the last run ended; None if in good order
        with suppress(OSError, ValueError):
            self._last = _Record.model_validate_json(read_bounded(self._path, _MOST_BYTES))
        with suppress(OSError):
            self._report = read_bounded(self._crash_path, _MOST_BYTES).decode(errors="replace")
        weight = 0
        if self._report is not None and 0 <= time.time() - self._last.clock < QUICK_RESTART:
            weight = self._last.crash_weight + (CRASH_WEIGHT if self._report else KILL_WEIGHT)
        self._own = self._last.model_copy(update={"clock": time.time(), "crash_weight": weight})

    def __enter__(self) -> Self:
        with suppress(OSError):
            self._crash_file = self._crash_path.open("a", encoding="utf-8")
            faulthandler.enable(self._crash_file)
        self._set_report(_UNFINISHED)
        with suppress(TimeoutError):
            self._thread.submit(self._save, self._own).result(_PATIENCE)
        return self

    def __exit__(self, _: object, error: BaseException | None, __: object) -> None:
        has_crashed = isinstance(error, Exception) and not isinstance(error, AirliftError)
        with suppress(TimeoutError):
            self._thread.submit(self._finish, error if has_crashed else None).result(_PATIENCE)
        self._thread.shutdown()

    @property
    def is_crash_loop(self) -> bool:
        return self._own.crash_weight >= LOOP_WEIGHT

    def announce(self, journal: Journal, settings: Settings) -> None:
        """Journal how the last run ended, and all that has changed since."""
        last = self._last
        if self._report is not None:
            cause = self._report.removeprefix(_UNFINISHED).strip() or self._report.strip()
            text = phrase("The last run ended without a shutdown")
            journal.add(Event("system", "crash", text, new=cause.partition("\n")[0] or None))
            if "\n" in cause:
                log.error("Please report this:\n%s", cause)
        if self.is_crash_loop:
            text = phrase("The program crashes again and again, so the safe state is commanded")
            journal.add(Event("system", "error", text))
        earlier = last.release if last.release != release() else None
        journal.add(Event("system", "release", phrase("Release of Airlift"), earlier, release()))
        if last.settings is not None:
            journal.changes(changes_between(last.settings, settings))
        self.remember(settings)

    def remember(self, settings: Settings) -> None:
        self._own = self._own.model_copy(update={"release": release(), "settings": settings})
        self._thread.submit(self._save, self._own)

    def serving(self) -> None:
        """The start has finished."""
        self._thread.submit(self._set_report, "")

    def _set_report(self, text: str) -> None:
        if file := self._crash_file:
            with suppress(OSError):
                file.truncate(0)
                file.write(text)
                file.flush()

    def _save(self, record: _Record) -> None:
        with suppress(OSError):
            replace_durably(self._path, record.model_dump_json())

    def _finish(self, crash: BaseException | None) -> None:
        if crash:
            self._set_report("".join([f"{crash!r}\n", *traceback.format_exception(crash)]))
        with suppress(OSError):
            if self._crash_file:
                faulthandler.disable()
                if not crash:
                    self._crash_path.unlink()
                self._crash_file.close()

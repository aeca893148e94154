"""All that the call-out must remember through a restart, and the file that holds it."""

import asyncio
import threading
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from pathlib import Path
from typing import Final, Literal, TypeVar

from pydantic import BaseModel, FiniteFloat, ValidationError

from controller.records.phrases import phrase
from controller.records.scan import Event
from controller.records.snapshot import Priority
from controller.site.services import ReportSpan
from drivers.files import read_bounded, replace_durably, set_aside

VERSION: Final = 1
FILE_NAME = "outbox.json"
DISK_PATIENCE = 5.0  # seconds: a disk that has stalled must not silence the calls
LARGEST_FILE = 2**27  # bytes
_SAVE_AGAIN = 30.0  # seconds after a failure

Change = Literal["raised", "acknowledged", "cleared", "shelved", "out_of_service", "suppressed"]
Result = TypeVar("Result")


class ToldAlarm(BaseModel):
    id: str
    title: str
    priority: Priority
    action: str
    acknowledged: bool


class News(BaseModel):
    change: Change
    alarm: ToldAlarm
    clock: FiniteFloat  # Unix time of the change


class Call(BaseModel):
    """A message. Its text is fixed, so that it can be tracked address by address."""

    title: str
    body: str
    urgent: bool = False
    made: FiniteFloat = 0.0
    taken: set[str] = set()  # a digest for each address, and each part, that has it
    is_refused: bool = False  # by a server that takes other calls, or for some of its addresses


class Account(BaseModel):
    """Of one recipient."""

    name: str
    address: str  # a short digest, from which the URL cannot be had
    told: dict[str, ToldAlarm] = {}  # alarms whose end is still to be told
    news: list[News] = []  # not yet made into a call
    calls: list[Call] = []
    delivered: FiniteFloat | None = None


class Schedule(BaseModel):
    """Of one kind of report."""

    done: FiniteFloat  # every period that ended by then has been reported
    sent: list[FiniteFloat] = []  # the latest ends, which a clock that is set back passes again


class _Stored(BaseModel):
    version: Literal[1]
    accounts: list[Account]
    schedules: dict[ReportSpan, Schedule]


def in_thread(work: Callable[[], Result]) -> asyncio.Future[Result]:
    """In a daemon, so that a server or a disk that hangs cannot hold up the controller's exit."""
    outcome: Future[Result] = Future()

    def run() -> None:
        if outcome.set_running_or_notify_cancel():
            try:
                outcome.set_result(work())
            except Exception as error:
                outcome.set_exception(error)

    threading.Thread(target=run, name="call-out", daemon=True).start()
    return asyncio.wrap_future(outcome)


class Outbox:
    """Whoever changes an account or a schedule calls `changed`."""

    def __init__(self, folder: Path, journal: Callable[[Event], None]) -> None:
        self.accounts: list[Account] = []
        self.schedules: dict[ReportSpan, Schedule] = {}
        self._path, self._journal = folder / FILE_NAME, journal
        self._unsaved, self._saved = asyncio.Event(), asyncio.Event()
        self._saved.set()
        self._is_unread = False

    async def load(self) -> None:
        """Put what an earlier run left into the accounts. An unusable file is kept aside."""
        try:
            stored = await asyncio.wait_for(in_thread(self._read), DISK_PATIENCE)
        except (OSError, ValidationError) as error:
            self._is_unread = True
            self._report(phrase("The outbox could not be read"), _cause_of(error))
            return
        if stored:
            self.schedules = stored.schedules
            self._adopt(stored.accounts)

    def changed(self) -> None:
        self._saved.clear()
        self._unsaved.set()

    async def saved(self) -> None:
        """Returns once every change is on disk, or cannot be put there."""
        with suppress(TimeoutError):
            await asyncio.wait_for(self._saved.wait(), DISK_PATIENCE)

    async def save_for_ever(self) -> None:
        has_failed = False
        while True:
            with suppress(TimeoutError):
                await asyncio.wait_for(self._unsaved.wait(), _SAVE_AGAIN if has_failed else None)
            self._unsaved.clear()
            try:
                await self._save()
            except OSError as error:
                if not has_failed:
                    self._report(phrase("The outbox cannot be saved"), error.strerror)
                has_failed = True
            else:
                has_failed = False
            if not self._unsaved.is_set():
                self._saved.set()

    async def _save(self) -> None:
        stored = _Stored(version=VERSION, accounts=self.accounts, schedules=self.schedules)
        text = stored.model_dump_json()
        await in_thread(lambda: self._write(text))

    def _write(self, text: str) -> None:
        if self._is_unread and self._path.exists():
            set_aside(self._path)
        self._is_unread = False
        replace_durably(self._path, text)

    def _read(self) -> _Stored | None:
        try:
            data = read_bounded(self._path, LARGEST_FILE)
        except FileNotFoundError:
            return None
        return _Stored.model_validate_json(data.decode("utf-8-sig", errors="replace"))

    def _adopt(self, stored: list[Account]) -> None:
        """Tables may have been moved, renamed, or given a corrected URL."""
        left, free = dict(enumerate(stored)), dict(enumerate(self.accounts))
        for keys in (("address", "name"), ("address",), ("name",), ()):
            for number, account in list(free.items()):
                alike = (
                    n
                    for n, old in left.items()
                    if all(getattr(old, key) == getattr(account, key) for key in keys)
                    and (keys or n == number)
                )
                if (match := next(alike, None)) is not None:
                    old = left.pop(match)
                    account.told, account.news, account.calls = old.told, old.news, old.calls
                    account.delivered = old.delivered
                    del free[number]
        for old in left.values():
            if old.news or old.calls:
                removed = phrase("Its recipient is no longer in the site file.")
                self._journal(Event("callout", old.name, phrase("Call given up"), new=removed))

    def _report(self, text: str, cause: str | None) -> None:
        self._journal(Event("callout", FILE_NAME, text, new=cause))


def _cause_of(error: OSError | ValidationError) -> str:
    if isinstance(error, OSError):
        return error.strerror or "The disk does not answer."
    is_newer = any(e["loc"] == ("version",) and e["type"] != "missing" for e in error.errors())
    return "Another release wrote it." if is_newer else "It is damaged."

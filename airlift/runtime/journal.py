"""Who did what and when. The controller's own events also go to the log."""

import logging
import math
import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from airlift.runtime.pace import Pace
from controller.records.phrases import phrase
from controller.records.scan import Event
from controller.records.snapshot import Snapshot
from controller.site.changes import Change
from drivers.history import Historian
from hmi.reports import weighing_event
from model.errors import AirliftError

_LOGGED = ("mode", "step", "trip", "alarm", "system", "callout")
_CHANGED = phrase("The site file was changed")
_ERROR_FORGOTTEN = 600.0  # seconds without an error, after which it is journalled again

log = logging.getLogger(__name__)


class Journal:
    def __init__(self, historian: Historian, pace: Pace) -> None:
        self.listeners: list[Callable[[float, Event], None]] = []  # none may block
        self._historian = historian
        self._pace = pace
        self._errors: dict[tuple[str, type], float] = {}  # when each kind was last met
        self._has_error = False

    def add(self, event: Event) -> None:
        for listener in (self._historian.journal, *self.listeners):
            with self.containing("journal"):
                listener(self._pace.now(), event)
        if event.kind in _LOGGED:
            outcome = "" if event.new is None else f" -> {event.new}"
            is_named = event.kind in ("alarm", "trip", "callout") or event.text == _CHANGED
            about = f" [{event.subject}]" if is_named else ""
            log.info("%s: %s%s%s", event.kind, event.text or event.old, about, outcome)

    def changes(self, changes: Iterable[Change], user: str | None = None) -> None:
        for key, old, new in changes:
            self.add(Event("system", f"site:{key}", _CHANGED, old, new, user))

    @contextmanager
    def containing(self, place: str) -> Iterator[None]:
        """For code outside control, whose errors must not end the scan."""
        try:
            yield
        except Exception as error:
            self.error(place, error)

    def error(self, place: str, error: BaseException) -> None:
        """An error outside control. One that repeats is journalled once."""
        self._has_error = True
        kind, now = (place, type(error)), time.monotonic()
        last, self._errors[kind] = self._errors.get(kind, -math.inf), now
        if now - last > _ERROR_FORGOTTEN:
            self._tell(phrase("An error in the program was contained"), place, error)

    def failure(self, error: BaseException) -> None:
        text = phrase("An error has stopped the control, and the safe state is commanded")
        self._tell(text, "control", error)

    def take_error(self) -> bool:
        """Whether there was an error outside control since the last call."""
        has_error, self._has_error = self._has_error, False
        return has_error

    def _tell(self, text: str, place: str, error: BaseException) -> None:
        self.add(Event("system", "error", text, place, repr(error)))
        log.error("Please report this:", exc_info=error)

    @contextmanager
    def command(
        self, user: str, command: str, arguments: Mapping[str, Any], before: Snapshot
    ) -> Iterator[None]:
        """Journal the command that the block carries out, or its refusal."""
        try:
            yield
        except AirliftError as error:
            reason = getattr(error, "reason", str(error))
            self.add(Event("refusal", command, reason, new=arguments.get("value"), user=user))
            raise
        if command == "emergency_stop":
            arguments = {}  # it is accepted with any
        subject = arguments.get("name") or arguments.get("alarm") or command
        old: float | str | None = None
        if command == "set" and subject in before["setpoints"]:
            old = before["setpoints"][subject]["value"]
        elif command in ("manual", "auto"):
            old = before["outputs"].get(subject)
        elif command in ("shelve", "bypass", "weighed"):
            old = arguments["duration"]  # these replace no value, and last or cover a time
        new = next((arguments[k] for k in ("value", "reason", "mass") if k in arguments), None)
        if command == "optimiser":
            old, new = before["optimiser"], "on" if arguments["enabled"] else "off"
        elif command == "machine":
            old, new = before["machines"][subject]["state"], arguments["state"]
        self.add(Event("command", subject, command, old, new, user))
        if command == "weighed":
            self.add(weighing_event(self._pace.now(), arguments, user))

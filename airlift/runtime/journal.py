"""Who did what and when. The controller's own events also go to the log."""

import logging
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from airlift.runtime.pace import Pace
from controller.records.events import Event
from controller.records.snapshot import Snapshot
from drivers.history import Historian
from hmi.reports import weighing_event
from model.errors import AirliftError

_LOGGED = ("mode", "step", "trip", "alarm", "system", "callout")

log = logging.getLogger(__name__)


class Journal:
    def __init__(self, historian: Historian, pace: Pace) -> None:
        self._historian = historian
        self._pace = pace

    def add(self, event: Event) -> None:
        self._historian.journal(self._pace.now(), event)
        if event.kind in _LOGGED:
            outcome = "" if event.new is None else f" -> {event.new}"
            about = f" [{event.subject}]" if event.kind in ("alarm", "trip", "callout") else ""
            log.info("%s: %s%s%s", event.kind, event.text or event.old, about, outcome)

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
        if command == "set":
            old = before["setpoints"][subject]["value"]
        elif command in ("manual", "auto"):
            old = before["outputs"].get(subject)
        elif command in ("shelve", "weighed"):
            old = arguments["duration"]  # these replace no value, and last or cover a time
        new = next((arguments[k] for k in ("value", "reason", "mass") if k in arguments), None)
        if command == "optimiser":
            old, new = before["optimiser"], "on" if arguments["enabled"] else "off"
        self.add(Event("command", subject, command, old, new, user))
        if command == "weighed":
            self.add(weighing_event(self._pace.now(), arguments, user))

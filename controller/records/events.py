"""Entries of the journal."""

from typing import Literal, NamedTuple

EventKind = Literal[
    "command",
    "refusal",
    "mode",
    "step",
    "trip",
    "alarm",
    "login",
    "system",
    "note",
    "callout",
    "machine",
]


class Event(NamedTuple):
    kind: EventKind
    subject: str  # a command, setpoint, output or alarm id, or the cause of a trip
    text: str = ""  # English
    old: float | str | None = None
    new: float | str | None = None
    user: str | None = None

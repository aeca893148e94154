"""Runs the controller's parts. An error outside control stays where it happened, and so does
damage to a checkpoint."""

import hashlib
import json
import logging
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

from controller.alarms import Definition
from controller.part import Part, owners_of
from controller.records.phrases import phrase
from controller.records.scan import Event, Outputs, ScanState
from controller.records.snapshot import Snapshot

PART_FAILED = Definition(
    "part_failed",
    "medium",
    phrase("Error in the controller, outside control"),
    phrase("Code that only shows, saves or watches the plant has failed."),
    phrase("Control and protection go on. Some figures or advice may be missing."),
    phrase("Read the cause in the journal, and report it with the log."),
    off_delay=60.0,
)
_FAILED = phrase("An error was contained, and control goes on")

_log = logging.getLogger(__name__)


def digest(tables: object) -> str:
    return hashlib.sha256(repr(tables).encode()).hexdigest()[:16]


class Parts:
    """An error in a part that controls or protects is raised, for the caller to fail safe."""

    def __init__(
        self, parts: Sequence[Part], scan: ScanState, journal: Callable[[Event], None]
    ) -> None:
        self._parts, self._scan, self._journal = parts, scan, journal
        self._owners: dict[tuple[object, ...], dict[str, Part]] = {}
        self._told: set[str] = set()
        self._has_failed = False
        self.built_from = {k: digest(v) for part in parts for k, v in part.learned().items()}

    def __iter__(self) -> Iterator[Part]:
        return iter(self._parts)

    @contextmanager
    def contained(self, where: str) -> Iterator[None]:
        try:
            yield
        except Exception as error:
            self._failed(where, error)

    def compensate(self) -> None:
        for part in self._parts:
            self._scan.values.update(part.compensate(self._scan))

    def observe(self) -> None:
        for part in self._parts:
            try:
                part.observe(self._scan)
            except Exception as error:
                if part.controls:
                    raise
                self._failed(type(part).__name__, error)
        if self._has_failed:
            self._has_failed = False
            self._scan.conditions.add(PART_FAILED.id)

    def regulate(self) -> Outputs:
        """Every part runs, so that its loops keep tracking, but only an output's owner moves it."""
        scan, outputs = self._scan, {}
        situation = scan.mode, scan.step, scan.tripped, scan.separator_open
        if situation not in self._owners:
            self._owners[situation] = owners_of(self._parts, scan)
        owners = self._owners[situation]
        for part in self._parts:
            wanted: Outputs = {}
            part.regulate(scan, wanted)
            for name, value in wanted.items():
                if owners.get(name) is part:
                    outputs[name] = value
        return outputs

    def conclude(self, outputs: Outputs) -> None:
        for part in self._parts:
            part.conclude(self._scan, outputs)

    def describe(self, snapshot: Snapshot) -> None:
        for part in self._parts:
            try:
                part.describe(self._scan, snapshot)
            except Exception as error:
                self._failed(type(part).__name__, error)

    def save(self) -> dict[str, Any]:
        saved: dict[str, Any] = {}
        for part in self._parts:
            with self.contained(type(part).__name__):
                own = part.save()
                json.dumps(own, allow_nan=False)
                saved |= own
        return saved

    def restore(self, saved: Mapping[str, Any], built_from: Mapping[str, str]) -> list[str]:
        """Returns the keys that were damaged, unless they held only what was learned."""
        stale = {
            k for k, v in self.built_from.items() if built_from.get(k, v) != v and saved.get(k)
        }
        saved = {key: value for key, value in saved.items() if key not in stale}
        damaged = [key for part in self._parts for key in self._restore(part, saved)]
        for key in sorted(stale):
            text = phrase("What was learned is dropped, since the site file has changed")
            self._journal(Event("system", "checkpoint", text, new=key))
        for key in (key for key in damaged if key in self.built_from):
            text = phrase("What was learned is dropped, since it is damaged")
            self._journal(Event("system", "checkpoint", text, new=key))
        return [key for key in damaged if key not in self.built_from]

    def _restore(self, part: Part, saved: Mapping[str, Any]) -> list[str]:
        """Without as few of the part's keys as may be. Returns those."""
        if _is_accepted(part, saved, self._scan):
            return []
        own = [key for key in part.save() if key in saved]
        damaged = [key for key in own if not _is_accepted(part, {key: saved[key]}, self._scan)]
        part.restore({k: v for k, v in saved.items() if k not in damaged}, self._scan)
        return damaged

    def _failed(self, where: str, error: Exception) -> None:
        self._has_failed, cause = True, f"{where}: {type(error).__name__}"
        if cause not in self._told:
            self._told.add(cause)
            _log.error("An error in %s is contained.", where, exc_info=error)
            self._journal(Event("system", "error", _FAILED, new=cause))


def _is_accepted(part: Part, saved: Mapping[str, Any], scan: ScanState) -> bool:
    try:
        part.restore(saved, scan)
    except ValueError:
        return False
    return True

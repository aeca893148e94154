"""The controller's state on disk, from which it takes over again after a restart."""

import json
import math
import os
import re
import time
import zlib
from collections.abc import Mapping
from concurrent.futures import Future, wait
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from airlift.runtime.workers import WorkerThread
from drivers.fault_status import FaultStatus
from drivers.files import draft_of, read_bounded, replace_durably, set_aside
from model.errors import AirliftError

VERSION = 1
FILE_NAME = "checkpoint.json"
PERIOD = 5.0  # seconds between saves while nothing happens
MOST_BYTES = 20_000_000
_PATIENCE = 10.0  # seconds for the last save to finish
_UNREADABLE = (ValueError, LookupError, TypeError, AttributeError, OverflowError, RecursionError)
_SPLIT = ("parts", "alarms")  # keys whose entries each have a checksum of their own
_DAMAGED = math.nan  # which the controller accepts for no key


class StoredCheckpoint(NamedTuple):
    site: str
    clock: float
    time: float
    controller: dict[str, Any]
    heartbeats: Mapping[str, float] = {}  # as last written to the PLC
    maybe_stale: bool = False  # found at loading: a later save may have failed


def encode(checkpoint: StoredCheckpoint) -> str:
    """Release 0.2.0 refuses any other key in `state`."""
    state = {key: getattr(checkpoint, key) for key in ("site", "clock", "time", "controller")}
    return json.dumps(
        {
            "version": VERSION,
            "crc32": _checksum(state),
            "state": state,
            "heartbeats": checkpoint.heartbeats,
            "crc32_by_key": _checksums(state),
        }
    )


def decode(data: bytes) -> StoredCheckpoint:
    """Raises AirliftError, whose text says why it cannot be used."""
    try:
        saved = json.loads(data)
        if saved["version"] > VERSION:
            raise AirliftError("A later release wrote it.")
        state = saved["state"]
        times = float(state["clock"]), float(state["time"])
        if saved["crc32"] == _checksum(state) and all(map(math.isfinite, times)):
            beats = {name: float(beat) for name, beat in saved.get("heartbeats", {}).items()}
            return StoredCheckpoint(state["site"], *times, {**state["controller"]}, beats)
    except _UNREADABLE:
        pass
    raise AirliftError("It is damaged.")


def salvage(data: bytes, site: str) -> StoredCheckpoint | None:
    """What can be trusted of a file that `decode` refuses: each sound key, or at least a trip."""
    with suppress(*_UNREADABLE):
        saved = json.loads(data)
        state, expected = saved["state"], saved["crc32_by_key"]
        found = _checksums(state)
        damaged = {key for key in expected if found.get(key) != expected[key]}
        if saved["version"] == VERSION and state["site"] == site and "" not in damaged:
            controller = state["controller"]
            for key in damaged:
                outer, _, inner = key.partition(".")
                if inner and isinstance(controller.get(outer), dict):
                    controller[outer][inner] = _DAMAGED
                else:
                    controller[outer] = _DAMAGED
            if controller["version"] == 1:
                return StoredCheckpoint(site, state["clock"], state["time"], controller, {}, True)
    if re.search(rb'"mode": "emergency"|"trip": \[', data):
        mode = "emergency" if b'"emergency' in data else "stopped"
        return StoredCheckpoint(site, time.time(), 0.0, {"version": 1, "mode": mode}, {}, True)
    return None


class CheckpointFile:
    """Saves in a thread, one at a time."""

    def __init__(self, folder: Path) -> None:
        self.status = FaultStatus()
        self._path = folder / FILE_NAME
        self._thread = WorkerThread("checkpoint")
        self._saving: Future[None] | None = None
        self._next = 0.0

    def load(self, site: str) -> StoredCheckpoint | None:
        try:
            saved = decode(data := read_bounded(self._path, MOST_BYTES))
            if saved.site == site:
                is_read_only = not os.access(self._path.parent, os.W_OK)
                return saved._replace(maybe_stale=is_read_only or draft_of(self._path).is_file())
            self.reject(f"It belongs to the site '{saved.site}'.")
        except FileNotFoundError:
            pass
        except OSError as error:
            self.reject(f"{error.strerror}.")
        except AirliftError as error:
            self.reject(str(error))
            return salvage(data, site)
        return None

    def reject(self, reason: str) -> None:
        try:
            kept = f" It is kept as {set_aside(self._path).name}."
        except OSError:
            kept = ""
        self.status.incident(f"The checkpoint {self._path} cannot be used as it is. {reason}{kept}")

    def hurry(self) -> None:
        """Something has happened that a restart must not forget."""
        self._next = -math.inf

    @property
    def due(self) -> bool:
        return time.monotonic() >= self._next and (self._saving is None or self._saving.done())

    def save(self, checkpoint: StoredCheckpoint) -> None:
        self._next = time.monotonic() + PERIOD
        self._saving = self._thread.submit(self._write, checkpoint)

    def skip(self, fault: str) -> None:
        """There is no checkpoint to save this time."""
        self._next = time.monotonic() + PERIOD
        self._saving = self._thread.submit(self._fail, fault)

    def close(self) -> None:
        if self._saving and not self.status.stall:
            wait([self._saving], _PATIENCE)
        self._thread.shutdown()

    def _write(self, checkpoint: StoredCheckpoint) -> None:
        fault = f"The checkpoint {self._path} cannot be saved"
        with self.status.watching(f"{fault}: the disk does not answer."):
            try:
                replace_durably(self._path, encode(checkpoint))
            except Exception as error:
                self._fail(f"{fault}: {getattr(error, 'strerror', error)}.")
            else:
                self.status.clear()

    def _fail(self, fault: str) -> None:
        self.status.fault(fault)
        with suppress(OSError):  # an empty draft needs no room, and marks the checkpoint as stale
            draft_of(self._path).touch()


def _checksums(state: Mapping[str, Any]) -> dict[str, int]:
    """By key of the controller's checkpoint. The empty key stands for the rest of `state`."""
    sums = {"": _checksum([state["site"], state["clock"], state["time"]])}
    for key, value in state["controller"].items():
        if key in _SPLIT and isinstance(value, dict):
            sums |= {f"{key}.{name}": _checksum(inner) for name, inner in value.items()}
        else:
            sums[key] = _checksum(value)
    return sums


def _checksum(state: object) -> int:
    return zlib.crc32(json.dumps(state).encode())

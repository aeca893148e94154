"""The scan: read, control, write, publish. It waits for nothing but the field link."""

import asyncio
import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any

from airlift.runtime.calls import RecordedController
from airlift.runtime.checkpoints import CheckpointFile, StoredCheckpoint
from airlift.runtime.journal import Journal
from airlift.runtime.pace import Pace, Tick
from airlift.runtime.takeover import Takeover
from airlift.runtime.timing import Timing
from controller import CommandRefused, Site
from controller.records.events import Event
from controller.records.phrases import phrase
from controller.records.snapshot import Snapshot
from controller.site.published import series_of
from drivers.field import FieldLink
from drivers.history import Historian, Scan

_MOVE_THE_PLANT = ("start", "stop", "flush", "emergency_stop", "manual", "auto")
_CLEARANCE = 0.04  # seconds before a scan in which no query is begun


class Scanner:
    snapshot: Snapshot

    def __init__(
        self,
        site: Site,
        controller: RecordedController,
        link: FieldLink,
        pace: Pace,
        historian: Historian,
        checkpoints: CheckpointFile | None = None,
        shadow: bool = False,
    ) -> None:
        self.site = site
        self.controller = controller
        self.link = link
        self.pace = pace
        self.historian = historian
        self.shadow = shadow
        self.journal = Journal(historian, pace)
        self.timing = Timing()
        self.clock = pace.now()  # the snapshot's label
        self.listeners: list[Callable[[Snapshot], None]] = []  # called by each scan; none may block
        self.scanning = asyncio.Lock()
        self._checkpoints = checkpoints
        self._takeover = Takeover(site, controller, link)
        self._first_time = self._time = 0.0
        self._scanned = asyncio.Event()
        self._reported: dict[str, bool] = {}
        self._stopping: asyncio.Task[None] | None = None  # the last emergency stop's own write
        self._handed_over = False

    async def scan_when_due(self) -> None:
        tick = await self.pace.next()
        async with self.scanning:
            began = time.perf_counter()
            await self._scan(tick)
            self.timing.add(time.perf_counter() - began, tick.missed)
        self._scanned.set()
        self._scanned.clear()

    async def lull(self) -> None:
        """Let a scan that is near go first: a busy thread would take the interpreter from it."""
        if self.timing.idle > self.pace.interval - _CLEARANCE:
            with suppress(TimeoutError):
                await asyncio.wait_for(self._scanned.wait(), 2 * _CLEARANCE)

    def command(self, user: str, command: str, arguments: Mapping[str, Any]) -> None:
        with self.journal.command(user, command, arguments, self.snapshot):
            if self.shadow and command in _MOVE_THE_PLANT:
                raise CommandRefused(phrase("In shadow mode nothing is written to the plant."))
            self.controller.call("command", command=command, arguments=dict(arguments))
        if command == "emergency_stop":  # it does not wait for the next scan
            self._stopping = asyncio.create_task(
                self.link.write(self.controller.core.safe_outputs())
            )
        self._publish(eventful=True)

    async def hand_over(self) -> None:
        """Leave the plant in the safe state, since a PLC may have no heartbeat to fall back on."""
        self._handed_over = True
        await self._write(self.controller.core.safe_outputs())
        self.journal.add(Event("system", "shutdown", phrase("The controller has shut down")))

    def save(self) -> None:
        if self._checkpoints:
            state = self.controller.core.checkpoint()
            state["handed_over"] |= self._handed_over
            self._checkpoints.save(StoredCheckpoint(self.site.name, self.clock, self._time, state))

    async def _scan(self, tick: Tick) -> None:
        readings = await self.link.read()
        self._prepare(tick)
        self._time = self._first_time + tick.elapsed
        calls = self.controller.take_calls()
        outputs = self.controller.core.scan(self._time, readings)
        await self._write(outputs)
        self.clock = tick.clock
        self._publish()
        for listener in self.listeners:
            listener(self.snapshot)
        values, mode = series_of(self.snapshot, outputs), self.snapshot["mode"]
        values["status.previous_scan_seconds"] = self.timing.last
        values["status.shadow"] = float(self.shadow)  # then the outputs are only proposals
        self.historian.record(
            Scan(tick.clock, self._time, self.timing.scans, mode, values, readings, calls)
        )

    async def _write(self, outputs: Mapping[str, float]) -> None:
        is_emergency = self._stopping is not None and self.snapshot["mode"] == "emergency"
        await self.link.write(outputs if is_emergency else self._takeover.writable(outputs))

    def _prepare(self, tick: Tick) -> None:
        """Tell the controller all that has happened outside it since the last scan."""
        if self.timing.scans == 0:
            role = "shadow" if self.shadow else "control"
            started = phrase("The controller has started")
            self.journal.add(Event("system", "startup", started, new=role))
            self._first_time = self._takeover.begin(self._checkpoints, tick.clock)
        if step := tick.clock_step:
            self.journal.add(Event("system", "clock", phrase("The clock was set"), new=step))
        if self.shadow:
            self.controller.call("track", outputs=self.link.read_back())
        else:
            self.controller.call("read_back", outputs=self._takeover.read_back())
        for alarm, active in self._conditions().items():
            if self._reported.get(alarm) != active:
                self.controller.call("report", alarm=alarm, active=active)
                self._reported[alarm] = active
        self.controller.finish_ready_jobs()

    def _conditions(self) -> dict[str, bool]:
        history = self.historian.status()
        return self.link.conditions() | {
            "history_store": bool(history.store_error),
            "history_forward": bool(history.forward_error),
            "checkpoint": bool(self._checkpoints and self._checkpoints.status.text),
            "scan_late": self.timing.late,
        }

    def _publish(self, eventful: bool = False) -> None:
        self.snapshot = self.controller.core.snapshot()
        if self.shadow:
            allowed = self.snapshot["commands"]
            self.snapshot["commands"] = [name for name in allowed if name not in _MOVE_THE_PLANT]
            self.snapshot["manual_allowed"] = []
        events = self.controller.core.take_events()
        for event in events:
            self.journal.add(event)
        if self._checkpoints:
            if events or eventful:
                self._checkpoints.hurry()
            if self._checkpoints.due:
                self.save()

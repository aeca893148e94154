"""The scan: read, control, write, publish. It waits for nothing but the field link.

An error outside control is an alarm, and the scan goes on. After one inside it, a `Fallback`
takes the controller's place.
"""

import asyncio
import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any, NamedTuple

from airlift.runtime.calls import RecordedController
from airlift.runtime.checkpoints import CheckpointFile, StoredCheckpoint
from airlift.runtime.fallback import Fallback, is_on, plain_snapshot, without_resume
from airlift.runtime.journal import Journal
from airlift.runtime.pace import Pace, Tick, Timing
from airlift.runtime.takeover import Takeover
from controller import CommandRefused, Site
from controller.alarms import AlarmManager
from controller.records.commands import effect_of
from controller.records.phrases import phrase
from controller.records.scan import Event, Outputs
from controller.records.signals import Reading
from controller.records.snapshot import Snapshot
from controller.safety.safe_state import without_air
from controller.site.published import series_of
from drivers.field import FieldLink
from drivers.history import Call, Historian, Scan

_CLEARANCE = 0.04  # seconds before a scan in which no query is begun
_STANDS_BACK = phrase("Another controller drives the plant, and this one stands back.")
_ALONE_AGAIN = phrase("The other controller has gone, and this one has taken over")


class _Successor(NamedTuple):
    controller: RecordedController
    check: Callable[[Snapshot], None]
    done: asyncio.Future[None]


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
        self.journal = Journal(historian, pace)
        self.timing = Timing()
        self.clock = pace.now()  # the snapshot's label
        self.listeners: list[Callable[[Snapshot], None]] = []  # called by each scan; none may block
        self.monitors: dict[str, Callable[[], str | None]] = {}  # by alarm id; each gives a fault
        self.scanning = asyncio.Lock()
        self._watches_only, self._stands_back = shadow, False
        self._checkpoints = checkpoints
        self._takeover = Takeover(site, controller, link)
        self._first_time = self._time = self._epoch = 0.0
        self._number = 0  # of the scan, counted anew for each controller so that replay follows
        self._scanned = asyncio.Event()
        self._readings: dict[str, Reading] = {}
        self._reported: dict[str, bool] = {}
        self._last_good: Mapping[str, Any] | None = None  # checkpoint
        self._successor: _Successor | None = None
        self._stopping: asyncio.Task[None] | None = None  # an emergency stop's write, until reset
        self._handed_over = False

    @property
    def shadow(self) -> bool:
        """Whether something else drives the plant, so that the outputs are only proposals."""
        return self._watches_only or self._stands_back

    @property
    def has_failed(self) -> bool:
        return isinstance(self.controller.core, Fallback)

    @property
    def checkpoint_fault(self) -> str | None:
        return self._checkpoints.status.text if self._checkpoints else None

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
            if reason := self._barred(command):
                raise CommandRefused(reason)
            if command == "emergency_stop":
                self._stop_at_once()
            else:
                self.controller.call("command", command=command, arguments=dict(arguments))
        if command == "reset":
            self._stopping = None
        self._publish(eventful=True)

    async def swap(self, controller: RecordedController, check: Callable[[Snapshot], None]) -> None:
        """Let a new controller make the next scan, from the present one's checkpoint.

        `check` is given its snapshot before any output is written. If that raises, or the new
        controller does, the present one makes the scan, and the error is raised here.
        """
        self._successor = _Successor(controller, check, asyncio.get_running_loop().create_future())
        try:
            await self._successor.done
        finally:
            self._successor = None

    async def hand_over(self) -> None:
        """Leave the plant in the safe state, since a PLC may have no heartbeat to fall back on."""
        self._handed_over = True
        if not self.shadow:
            await self._write(self._safe_outputs())
        self.journal.add(Event("system", "shutdown", phrase("The controller has shut down")))

    def save(self) -> None:
        if state := self.controller.core.checkpoint():
            state["handed_over"] |= self._handed_over
            self._last_good = state
            if self._checkpoints:
                self._checkpoints.save(
                    StoredCheckpoint(
                        self.site.name, self.clock, self._time, state, self.link.heartbeats()
                    )
                )

    async def _scan(self, tick: Tick) -> None:
        self._readings = {}
        try:
            self._readings = await self.link.read()
            outputs, calls = self._control(tick)
        except Exception as error:
            self._fall_back(error)
            outputs, calls = self.controller.core.scan(self._time, self._readings), []
        await self._write(outputs)
        self.clock = tick.clock
        self._publish()
        for listener in self.listeners:
            with self.journal.containing("listener"):
                listener(self.snapshot)
        with self.journal.containing("history"):
            values, mode = series_of(self.snapshot, outputs), self.snapshot["mode"]
            values["status.previous_scan_seconds"] = self.timing.last
            values["status.shadow"] = float(self.shadow)  # then the outputs are only proposals
            self._number += self.has_failed  # a gap, which replay follows and does not compare
            self.historian.record(
                Scan(tick.clock, self._time, self._number, mode, values, self._readings, calls)
            )
        self._number += 1

    def _control(self, tick: Tick) -> tuple[Outputs, list[Call]]:
        if self.timing.scans == 0:
            self._begin(tick)
        self._time = self._first_time + tick.elapsed
        self._epoch = round(tick.clock - self._time, 3)
        if step := tick.clock_step:
            self.journal.add(Event("system", "clock", phrase("The clock was set"), new=step))
        self._give_way()
        with self.journal.containing("diagnostics"):
            self._report(self._conditions())
        self._report({"service_error": self.journal.take_error()})
        held = self._takeover.read_back()
        if (successor := self._successor) and not successor.done.done():
            try:
                return self._try(successor, held)
            except Exception as error:
                successor.done.set_exception(error)
        return self._run(self.controller, held)

    def _run(
        self, controller: RecordedController, held: Mapping[str, float | None]
    ) -> tuple[Outputs, list[Call]]:
        if any(timer.at for timer in controller.site.timers.values()):
            controller.call("set_epoch", epoch=self._epoch)
        if self.shadow:
            controller.call("track", outputs=self.link.read_back())
        else:
            controller.call("read_back", outputs=held)
        controller.finish_ready_jobs()
        calls = controller.take_calls()
        return controller.core.scan(self._time, self._readings), calls

    def _begin(self, tick: Tick) -> None:
        role = "shadow" if self._watches_only else "control"
        self.journal.add(Event("system", "startup", phrase("The controller has started"), new=role))
        try:
            self._takeover.begin(self._checkpoints, tick.clock)
        finally:  # for the fallback, if the controller cannot take what was found
            self._first_time = self._time = self._takeover.time
            self._last_good = self._takeover.checkpoint
        if doubt := self._takeover.doubt:
            self.journal.add(Event("system", "checkpoint", doubt))

    def _try(
        self, successor: _Successor, held: Mapping[str, float | None]
    ) -> tuple[Outputs, list[Call]]:
        new, checkpoint = successor.controller, self.controller.core.checkpoint() or None
        new.call("restore", checkpoint=checkpoint, outputs=self.link.read_back())
        self._tell_reports(new)
        result = self._run(new, held)
        successor.check(new.core.snapshot())
        self.site, self.controller, self._number = new.site, new, 0
        self._stopping = None
        successor.done.set_result(None)
        if self._checkpoints:
            self._checkpoints.hurry()
        return result

    def _fall_back(self, error: Exception) -> None:
        if self.has_failed:
            self.journal.error("control", error)
            return
        self.journal.failure(error)
        shown = self.snapshot if self.timing.scans else None
        fallback = Fallback(self.site, self._last_good, shown, is_suspect=self._number == 0)
        fallback.track(self.link.read_back())
        if self._stopping:
            fallback.command("emergency_stop")
        self._tell_reports(new := RecordedController(self.site, fallback=fallback))
        self.controller = new

    def _tell_reports(self, new: RecordedController) -> None:
        for alarm, active in self.controller.reported.items():
            new.call("report", alarm=alarm, active=active)

    def _give_way(self) -> None:
        """Stand back while another controller writes, and take the plant as found after it."""
        if self.link.stands_back == self._stands_back:
            return
        self._stands_back = self.link.stands_back
        text = _STANDS_BACK if self._stands_back else _ALONE_AGAIN
        self.journal.add(Event("system", "second_writer", text))
        if not self._stands_back and (state := self.controller.core.checkpoint()):
            held = self.link.read_back()  # the other one may have left under an emergency stop
            state = without_resume(state, is_on(self.site, held))
            self.controller.call("restore", checkpoint=state, outputs=held)

    def _conditions(self) -> dict[str, bool]:
        history = self.historian.status()
        conditions = self.link.conditions() | {
            "history_store": bool(history.store_error),
            "history_forward": bool(history.forward_error),
            "checkpoint": bool(self.checkpoint_fault),
            "scan_late": self.timing.late,
        }
        return conditions | {alarm: bool(fault()) for alarm, fault in self.monitors.items()}

    def _report(self, conditions: Mapping[str, bool]) -> None:
        for alarm, active in conditions.items():
            if self._reported.get(alarm) != active:
                self.controller.call("report", alarm=alarm, active=active)
                self._reported[alarm] = active

    def _barred(self, command: str) -> str | None:
        effect = effect_of(command, {})
        if self._watches_only and effect != "setting":
            return phrase("In shadow mode nothing is written to the plant.")
        return _STANDS_BACK if self._stands_back and effect in ("writes", "moves") else None

    def _stop_at_once(self) -> None:
        """It waits for no scan, and no error can keep it from the plant."""
        try:
            self.controller.call("command", command="emergency_stop", arguments={})
        except Exception as error:
            self._fall_back(error)
            self.controller.core.command("emergency_stop")
        outputs = without_air(self.site, {}) if self._stands_back else self._safe_outputs()
        self._stopping = asyncio.create_task(self.link.write(outputs, beat=False))

    def _safe_outputs(self) -> Outputs:
        try:
            return self.controller.core.safe_outputs()
        except Exception as error:
            self._fall_back(error)
            return self.controller.core.safe_outputs()

    async def _write(self, outputs: Mapping[str, float]) -> None:
        if self._stands_back:
            await self.link.write(without_air(self.site, {}) if self._stopping else {}, beat=False)
        elif self._stopping and self.snapshot["mode"] == "emergency":
            await self.link.write(outputs, beat=not self.has_failed)
        else:
            await self.link.write(self._takeover.writable(outputs), beat=not self.has_failed)

    def _publish(self, eventful: bool = False) -> None:
        self.snapshot = snapshot = self._describe()
        if self.shadow:
            snapshot["commands"] = [name for name in snapshot["commands"] if not self._barred(name)]
            snapshot["manual_allowed"] = []
        with self.journal.containing("journal"):
            for event in self.controller.core.take_events():
                self.journal.add(event)
                eventful = True
        if file := self._checkpoints:
            if eventful:
                file.hurry()
            if file.due:
                try:
                    self.save()
                except Exception as error:
                    self.journal.error("checkpoint", error)
                    file.skip(f"The checkpoint cannot be made: {error!r}.")

    def _describe(self) -> Snapshot:
        core = self.controller.core
        with self.journal.containing("snapshot"):
            return core.snapshot()
        try:
            state, alarms = core.checkpoint(), AlarmManager(core.alarm_definitions())
            alarms.restore(state["alarms"])
            shown = self.snapshot if self.timing.scans else None
            return plain_snapshot(self.site, state, self._readings, alarms, shown)
        except Exception as error:  # no one could see a mode or an alarm
            self._fall_back(error)
            return self.controller.core.snapshot()

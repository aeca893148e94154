"""The controller: read, validate, estimate, sequence, regulate, protect."""

import math
from collections import deque
from collections.abc import Callable, Iterator, Mapping
from typing import Any, get_args

from controller.alarms import AlarmManager, Definition, catalogue
from controller.assembly import parts_for
from controller.automation.process import worded_for
from controller.commands import Commands
from controller.instruments.alarm_limits import AlarmLimits
from controller.instruments.bypasses import Bypasses
from controller.instruments.outputs import OutputRecords, feedback_of
from controller.instruments.panel import Instruments
from controller.instruments.verdicts import Verdicts
from controller.modes import takeover
from controller.modes.authority import ControlAuthority
from controller.modes.checkpoint import DAMAGED, Checkpoint, read_checkpoint
from controller.modes.loop_check import LoopCheck
from controller.modes.machine import ModeMachine
from controller.modes.read_back import OutputMonitor
from controller.modes.setters import explain
from controller.modes.step import SequenceName, in_order
from controller.modes.supervisor import Supervisor
from controller.modes.takeover import PanelInputs
from controller.parts import PART_FAILED, Parts, digest
from controller.records.commands import MODE_COMMANDS
from controller.records.phrases import CommandRefused, phrase
from controller.records.scan import Event, InlineJobs, Jobs, Outputs, ScanState
from controller.records.signals import Reading
from controller.records.snapshot import Forecast, PlanView, SetpointView, Snapshot
from controller.regulation.filters import SavedFilters
from controller.safety.assessment import NOT_ASSESSED, assess, confirm_mode
from controller.safety.protection import Protection
from controller.safety.safe_state import at_rest, kept_on
from controller.site import Site

MOST_EVENTS = 1000


class Controller:
    """Opens no connection and starts no thread. The same calls always give the same outputs.

    Plans are made inside `scan`, unless `jobs` offers somewhere else to run them.
    """

    def __init__(self, site: Site, jobs: Jobs | None = None) -> None:
        self.site = site
        parts = [*parts_for(site, jobs or InlineJobs()), AlarmLimits(site)]
        self._events: deque[Event] = deque(maxlen=MOST_EVENTS)
        self._setpoints = {k: v for part in parts for k, v in part.setpoints().items()}
        idle = at_rest(site)
        self._scan = scan = ScanState(
            main_output=site.main_output,
            drives=site.drives,
            stays_on=site.lift is None and bool(kept_on(site)),
            setpoints={name: setpoint.initial for name, setpoint in self._setpoints.items()},
            applied=idle,
            in_force=idle,
            positions=dict(idle),
        )
        self._outputs = idle
        self._scanned = self._knows_time = False
        self._tracked: Outputs | None = None
        self._reported: set[str] = set()
        self._parts = Parts(parts, scan, self._events.append)
        self._filters = SavedFilters(parts, site.control.scan_period)
        self._plant_hash = digest(site.lift)
        self._has_lost_state = False
        self._instruments = Instruments(site)
        feedback = (*feedback_of(site), *(one for part in parts for one in part.feedback()))
        self._records = OutputRecords(site, idle, feedback)
        self._verdicts = Verdicts(
            (*self._records.checks(), *(check for part in parts for check in part.checks()))
        )

        sequences = {
            name: in_order(step for part in parts for step in part.steps(name))
            for name in get_args(SequenceName)
        }
        self._panel = panel = PanelInputs(site)
        rules = (*panel.rules(), *(rule for part in parts for rule in part.rules()))
        self._protection = protection = Protection(rules)
        self._machine = machine = ModeMachine(scan, sequences, self._events.append)
        self._supervisor = Supervisor(site, scan, machine, protection, self._events.append)
        self._monitor = OutputMonitor(site, scan)
        self._authority = ControlAuthority(
            site, scan, machine, self._supervisor, self._monitor, panel
        )
        self._bypasses = Bypasses(site, scan, self._events.append)
        self._loop_check = LoopCheck(
            site, scan, self._records, self._authority.barred, self._events.append
        )
        self._alarms = AlarmManager(
            worded_for(site, alarm)
            for alarm in [
                *catalogue.of_site(site),
                *(DAMAGED, PART_FAILED),
                *self._authority.alarms(),
                *self._verdicts.alarms(),
                *self._bypasses.alarms(),
                *(rule.alarm for rule in protection.rules if not rule.silent),
                *(alarm for part in parts for alarm in part.alarms()),
            ]
        )
        added = {k: v for part in parts for k, v in part.commands(scan).items()}
        added |= self._bypasses.commands() | self._loop_check.commands()
        added["return_to_service"] = self._return_to_service
        self._commands = Commands(
            scan,
            self._supervisor,
            machine.manual,
            self._authority.barred,
            self._alarms,
            self._setpoints,
            added,
        )

    def scan(self, time: float, readings: Mapping[str, Reading | float | None]) -> Outputs:
        """Take the readings at `time` (seconds, monotonic) and return every output, 0..1.

        Readings are in SI, by signal name. One that is missing, None or NaN is bad.
        Raises ValueError if `time` is not finite.
        """
        scan, authority = self._scan, self._authority
        pause = self._begin(time)
        self._filters.resume(time)
        self._read(readings)
        tracked, self._tracked = self._tracked, None
        if tracked is not None:
            authority.shadow(self._outputs, tracked)
        else:
            was_waiting = scan.waiting
            authority.update(pause, self._reported)
            if was_waiting and not scan.waiting:
                self._parts.restore(self._parts.save(), {})
        authority.hold()
        self._parts.compensate()
        is_followed = tracked is not None or scan.waiting
        self._records.update(scan, scan.applied if is_followed else self._outputs)
        self._parts.observe()
        self._verdicts.publish(scan)
        authority.after_observing()
        if not scan.waiting and not self._machine.advance():
            self._supervisor.time_out()
        authority.hold()
        outputs = scan.applied | self._parts.regulate() | scan.manual | self._loop_check.outputs()
        for name, value in outputs.items():
            outputs[name] = min(max(0.0, value), 1.0) if value == value else scan.applied[name]
        if tracked is None:
            self._monitor.limit(outputs)
            outputs = self._supervisor.protect(outputs)
            if authority.feed and authority.feed != scan.stroking and not authority.may_feed():
                outputs[authority.feed] = 0.0
        else:
            self._supervisor.watch()
        self._send(outputs)
        self._parts.conclude(outputs)
        self._events.extend(scan.events)
        scan.events.clear()
        if (trip := self._supervisor.trip) and trip["cause"] in self._alarms:
            scan.conditions.add(trip["cause"])
        self._alarms.update(scan.time, scan.mode, scan.conditions)
        return dict(outputs)

    def command(self, command: str, /, **arguments: Any) -> None:
        """Carry out a command, or raise CommandRefused and change nothing.

        `emergency_stop` takes any arguments, and shows at once in `safe_outputs()`.
        """
        is_only_a_fault = command == "reset" and not self._scan.tripped
        self._commands.carry_out(command, arguments)
        if command == "emergency_stop":
            self._send(self._supervisor.enforce(dict(self._outputs)))
        if self._authority.absence and command in MODE_COMMANDS and not is_only_a_fault:
            self._authority.commanded_afresh()
        self._authority.hold()

    def snapshot(self) -> Snapshot:
        scan, trip = self._scan, self._supervisor.trip
        lists = self._alarms.lists()
        snapshot = Snapshot(
            time=scan.time if self._scanned else None,
            mode=scan.mode,
            loaded=scan.loaded,
            commands=self._commands.allowed(),
            sequence=self._machine.view(),
            trip=trip.copy() if trip else None,
            signals=self._instruments.views(scan),
            outputs=dict(self._outputs),
            output_states=self._records.views(scan, self._outputs),
            manual=list(self._machine.manual),
            manual_allowed=self._commands.movable_by_hand(),
            setpoints={
                name: SetpointView(value=scan.setpoints[name], low=limits.low, high=limits.high)
                for name, limits in self._setpoints.items()
            },
            estimates={},
            profile=None,
            plan=PlanView(
                limit=catalogue.LIMIT_BY_MODE[scan.mode],
                limit_id=scan.mode,
                advice=catalogue.ADVICE_BY_MODE[scan.mode],
                air_flow=None,
                solids_flow=None,
                capacity=None,
            ),
            optimiser=None,
            alarms=lists["alarms"],
            shelved=lists["shelved"],
            suppressed=lists["suppressed"],
            out_of_service=lists["out_of_service"],
        )
        for name, limits in self._setpoints.items():
            if limits.reachable is not None:
                snapshot["setpoints"][name]["reachable"] = limits.reachable
        snapshot["bypasses"], snapshot["loop_check"] = (
            self._bypasses.views(),
            self._loop_check.view(),
        )
        with self._parts.contained("setters"):
            explain(self.site, scan, self._protection, snapshot)
        self._parts.describe(snapshot)
        snapshot["assessment"] = NOT_ASSESSED.copy()
        with self._parts.contained("assessment"):
            confirm_mode(self.site, snapshot)
            snapshot["assessment"] = assess(snapshot)
        return snapshot

    def alarm_definitions(self) -> list[Definition]:
        """Every alarm that this plant can raise."""
        return self._alarms.definitions()

    def take_events(self) -> list[Event]:
        """Changes of mode and step, trips and alarms since the last call."""
        events = [*self._events, *self._alarms.take_events()]
        self._events.clear()
        return events

    def report(self, alarm_id: str, active: bool) -> None:
        """Raise or clear an alarm whose condition lies outside the control logic."""
        if alarm_id not in self._alarms:
            raise KeyError(alarm_id)
        (self._reported.add if active else self._reported.discard)(alarm_id)

    def set_epoch(self, epoch: float) -> None:
        """Give the Unix time at which the scans' time was 0, for timers that go by the clock."""
        if not math.isfinite(epoch):
            raise ValueError(f"The epoch must be a finite number, not {epoch}.")
        self._scan.epoch = epoch

    def read_back(self, outputs: Mapping[str, float | None]) -> bool:
        """Give the next scan the outputs that the devices hold, 0..1, to notice overrides.

        None marks an output whose device is out of reach; one with no new value is left out.
        Returns False if all are as commanded, which is also what a scan without this call assumes.
        """
        lost = {name: None for name, value in outputs.items() if value is None}
        return self._monitor.offer({**lost, **takeover.known_outputs(self._outputs, outputs)})

    def track(self, outputs: Mapping[str, float]) -> None:
        """For the next scan, something else drives the plant and has applied these outputs."""
        self._tracked = takeover.known_outputs(self._outputs, outputs)

    def safe_outputs(self) -> Outputs:
        """What to write when the controller ends. After an emergency stop, the air is off too."""
        return self._supervisor.parting(self._outputs)

    def what_if(self, solids_target: float) -> Callable[[], Forecast]:
        """A function that forecasts the plant at this target. Any thread may call it."""
        self._commands.check_setpoint("solids_target", solids_target)
        for part in self._parts:
            if forecast := part.what_if(self._scan, solids_target):
                return forecast
        raise CommandRefused(phrase("There is no forecast until the plant is lifting."))

    def checkpoint(self) -> dict[str, Any]:
        """JSON from which `restore` carries on."""
        scan, trip = self._scan, self._supervisor.trip
        return {
            "version": 1,
            "time": scan.time,
            "mode": scan.mode,
            "step": scan.step,
            "step_elapsed": scan.step_elapsed,
            "circulating": scan.circulating,
            "trip": [trip["cause"], trip["title"], trip["time"]] if trip else None,
            "fired": list(self._protection.fired),
            "setpoints": dict(scan.setpoints),
            "manual": dict(self._machine.manual),
            "outputs": dict(self._outputs),
            "alarms": self._alarms.save(),
            "parts": self._parts.save(),
            "in_force": dict(scan.in_force),
            "air_cuts": self._supervisor.air_cuts,
            "interrupted": scan.interrupted,
            "will_resume": self._machine.will_resume,
            "handed_over": self._authority.is_overdue,
            "verdicts": self._verdicts.save(),
            "signals": self._instruments.save(),
            "bypasses": self._bypasses.save(),
            "held_off": sorted(scan.held_off),
            "timers": dict(self._protection.timers),
            "filters": self._filters.save(scan.time),
            "outcomes": self._machine.outcomes(),
            "units": {name: one.scale.unit for name, one in self._setpoints.items() if one.scale},
            "built_from": self._parts.built_from | {"verdicts": self._plant_hash},
        }

    def restore(self, checkpoint: Mapping[str, Any] | None, outputs: Mapping[str, float]) -> None:
        """Take over a plant from the outputs read back from it, without a bump.

        A damaged part of the checkpoint is lost alone, with an alarm or a line in the journal.
        One that cannot be read at all raises AirliftError, after a take-over from the outputs.
        """
        saved, lost = None, list[str]()
        try:
            if checkpoint is not None:
                saved, lost = read_checkpoint(checkpoint, self.site.main_output)
        finally:
            lost += self._take_over(saved, outputs)
        self._has_lost_state = bool(lost)
        for key in lost:
            text = phrase("This part of the checkpoint was lost")
            self._events.append(Event("system", "checkpoint", text, new=key))

    def _take_over(self, found: Checkpoint | None, read_back: Mapping[str, float]) -> list[str]:
        """Returns what it could not use."""
        scan, machine, saved = self._scan, self._machine, found or Checkpoint()
        held = takeover.known_outputs(self._outputs, read_back)
        self._outputs = self._outputs | takeover.known_outputs(self._outputs, saved.outputs) | held
        self._monitor.adopt(self._outputs)
        lost = list(self._restore_setpoints(saved))
        self._knows_time = saved.time is not None
        scan.time = scan.time if saved.time is None else saved.time
        self._supervisor.restore(saved.trip, saved.fired, saved.air_cuts)
        self._protection.timers.update(saved.timers)
        scan.held_off = frozenset(saved.held_off).intersection(scan.drives) - {scan.main_output}
        machine.load(saved)
        lost += self._alarms.salvage(saved.alarms) if found else ()
        is_same_plant = saved.built_from.get("verdicts", self._plant_hash) == self._plant_hash
        lost += self._verdicts.restore(saved.verdicts, is_same_plant)
        self._verdicts.publish(scan)
        lost += self._instruments.restore(saved.signals) + self._bypasses.restore(saved.bypasses)
        self._filters.offer(saved.filters if is_same_plant and saved.still_holds(held) else None)
        self._authority.take_over(found if saved.outputs else None, held)
        self._authority.hold()
        return lost + self._parts.restore(saved.parts, saved.built_from)

    def _restore_setpoints(self, saved: Checkpoint) -> Iterator[str]:
        """Yields those that cannot be as the operator left them."""
        for name, setpoint in self._setpoints.items():
            try:
                wanted = setpoint.restored(saved.setpoints.get(name), saved.units.get(name))
            except ValueError:
                wanted = math.nan
            kept = min(max(wanted, setpoint.low), setpoint.high)
            self._scan.setpoints[name] = setpoint.initial if math.isnan(wanted) else kept
            if not math.isclose(kept, wanted):
                yield f"setpoints.{name}"

    def _read(self, readings: Mapping[str, Reading | float | None]) -> None:
        scan, signals = self._scan, self.site.signals
        self._bypasses.update()
        self._panel.watch(scan, readings)
        if stopped := self._panel.stopped:
            readings = {n: readings.get(n) for n in signals if signals[n].device not in stopped}
        down = {a.removeprefix("link_down:") for a in self._reported if a.startswith("link_down:")}
        scan.values = self._instruments.read(scan, readings, down | stopped)
        self._panel.conclude(scan, self._instruments.frozen_devices)

    def _return_to_service(self, alarm: str) -> None:
        self._alarms.return_to_service(alarm)
        self._verdicts.serviced(alarm)

    def _send(self, outputs: Outputs) -> None:
        self._outputs = outputs
        self._monitor.commanded(outputs)

    def _begin(self, time: float) -> float:
        """Returns the seconds since the last scan, be it this controller's or its checkpoint's."""
        if not math.isfinite(time):
            raise ValueError(f"The scan's time must be a finite number, not {time}.")
        scan, period = self._scan, self.site.control.scan_period
        pause = time - scan.time if self._knows_time else period
        # Loops and timers do not leap after a pause, nor run backward with a faulty clock.
        scan.dt = min(max(pause if self._scanned else period, 0.0), max(10 * period, 10.0))
        scan.away = max(pause - scan.dt, 0.0)
        scan.time, self._scanned, self._knows_time = time, True, True
        scan.conditions = self._reported | ({DAMAGED.id} if self._has_lost_state else set())
        self._has_lost_state = False
        return pause

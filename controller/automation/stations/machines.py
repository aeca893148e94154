"""One machine: Hand, Off and Auto, proof that it runs, its fault, and its counters."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Field

from controller.alarms import Definition
from controller.modes.takeover import SHUT
from controller.records.phrases import phrase
from controller.records.scan import Event, ScanState
from controller.records.snapshot import MachineState, MachineView
from controller.site import Site

HOUR = 3600.0
LONG_AGO = 1e9  # s
DROP_OUT = 2.0  # s for which the feedback of a running machine may flicker

_LEFT_OUT = phrase("It is switched off until the fault is reset. A standby, if any, takes over.")
_FAULT = Definition(
    "machine_fault",
    "high",
    phrase("Machine fault"),
    phrase("Its fault signal came on."),
    _LEFT_OUT,
    phrase("Remove the cause at the machine, then reset."),
)
_FAILED_TO_START = Definition(
    "failed_to_start",
    "high",
    phrase("Machine does not run"),
    phrase("It failed to start, or stopped by itself, or its feedback has failed."),
    _LEFT_OUT,
    phrase("Check its power, its local switch and its feedback, then reset."),
)
_FAILED_TO_STOP = Definition(
    "failed_to_stop",
    "high",
    phrase("Machine does not stop"),
    phrase("It is commanded off, but its feedback shows that it runs."),
    phrase("It is taken to be on for as long as the instrument says so."),
    phrase("Stop it or shut it by hand. If it is off already, check the instrument."),
    off_delay=5.0,
)

BY_HAND = phrase("It was put in Hand")
SWITCHED_OFF = phrase("It was put in Off")
IN_AUTO = phrase("It was put in Auto")
HAS_A_FAULT = phrase("It has a fault")
FROM_OUTSIDE = phrase("The PLC or its panel")

Seconds = Annotated[float, Field(ge=0)]


class Record(BaseModel):
    """What outlives a restart. Off is kept with the protection, as `held_off`."""

    model_config = ConfigDict(allow_inf_nan=False)

    run_time: Seconds = 0.0
    starts: Annotated[int, Field(ge=0)] = 0
    is_on: bool = False  # as commanded
    since: Seconds = LONG_AGO  # that last changed
    recent: list[Seconds] = []  # the ages of the last hour's starts, oldest first
    fault: Literal["machine_fault", "failed_to_start"] | None = None
    reason: str | None = None
    in_hand: bool = False


def switch(scan: ScanState, signal: str | None) -> bool | None:
    value = scan.values.get(signal or "")
    return None if value is None else value > 0.5


class Machine:
    """Writes its own share of the scan state's `faulted`, `in_hand` and `held_off`."""

    def __init__(self, site: Site, name: str) -> None:
        self.name, self.table = name, site.machines[name]
        self.output = self.table.output
        self.record = Record()
        self.seen: bool | None = None  # running, by its feedback
        self.wanted, self.why = False, IN_AUTO  # as decided in this scan
        self._silent_for, self._has_run, self._is_newly_found = 0.0, False, False
        running = self.table.running
        shown_by = (
            (_FAULT, self.table.fault),
            (_FAILED_TO_START, running),
            (_FAILED_TO_STOP, running),
        )
        self._ids = {
            alarm.id: ":".join(filter(None, (alarm.id, name, signal))) for alarm, signal in shown_by
        }

    @property
    def is_on(self) -> bool:
        return self.record.is_on

    @property
    def runs(self) -> bool:
        """By its feedback, or else by its command."""
        return self.is_on if self.seen is None else self.seen

    @property
    def wait(self) -> float:
        """Seconds until its rest and its starts an hour let it start."""
        record, most = self.record, self.table.starts_per_hour
        if record.is_on:
            return 0.0
        for_a_start = HOUR - record.recent[-most] if most and len(record.recent) >= most else 0.0
        return max(self.table.least_rest - record.since, for_a_start, 0.0)

    def state(self, scan: ScanState) -> MachineState:
        if self.output in scan.held_off:
            return "off"
        return "hand" if self.output in scan.in_hand else "auto"

    def is_fit(self, scan: ScanState) -> bool:
        """Whether the controller could run it, now or after its `wait`."""
        is_held = self.output in scan.held_off or scan.forced.get(self.output) == 0
        return not (is_held or self.record.fault or self.output in scan.manual)

    def is_free(self, scan: ScanState) -> bool:
        """Whether automation may have it on in this scan."""
        return self.is_fit(scan) and not self.wait and self.output not in scan.in_hand

    def alarms(self) -> Iterator[Definition]:
        table = self.table
        for alarm, signal in (
            (_FAULT, table.fault),
            (_FAILED_TO_START, table.running),
            (_FAILED_TO_STOP, table.running),
        ):
            if signal or alarm is _FAILED_TO_START:
                reads = (signal,) if signal else ()
                yield replace(alarm, id=self._ids[alarm.id], signal=self.output, reads=reads)

    def put_in(self, scan: ScanState, state: MachineState) -> None:
        scan.held_off -= {self.output}
        scan.held_off |= {self.output} if state == "off" else set()
        (scan.in_hand.add if state == "hand" else scan.in_hand.discard)(self.output)
        scan.faulted.discard(self.name)

    def read(self, scan: ScanState) -> None:
        record, passed = self.record, scan.dt + scan.away
        if self._is_newly_found and not scan.waiting:
            self._take_as_found(scan)
        record.since = min(record.since + passed, LONG_AGO)
        if record.recent:
            record.recent = [age + passed for age in record.recent if age + passed < HOUR]
        self.seen = switch(scan, self.table.running)
        record.run_time += scan.dt * self.runs

    def judge(self, scan: ScanState, has_air: bool) -> None:
        """A valve's feedback may be a pressure switch, so it is not blamed without air."""
        record, is_ours = self.record, not (scan.tracking or self.output in scan.manual)
        is_due = record.is_on and is_ours and has_air and self.output not in scan.halted
        self._has_run = is_due and (self._has_run or bool(self.seen))
        self._silent_for = self._silent_for + scan.dt if is_due and self.seen is False else 0.0
        is_refused = record.is_on and f"readback:{self.output}" in scan.conditions
        if self.name not in scan.faulted:
            record.fault = None
        if switch(scan, self.table.fault) and self.output not in scan.held_off:
            record.fault = "machine_fault"
        elif (
            self._silent_for > (DROP_OUT if self._has_run else self.table.start_time) or is_refused
        ):
            record.fault = record.fault or "failed_to_start"
        if record.fault:
            scan.faulted.add(self.name)
            scan.conditions.add(self._ids[record.fault])
        if self.seen and is_ours and not record.is_on and record.since > self.table.stop_time:
            scan.conditions.add(self._ids[_FAILED_TO_STOP.id])

    def begin(self, scan: ScanState, idle: str) -> None:
        """Decide what its own state decides. `idle` is the reason if automation leaves it off."""
        state = self.state(scan)
        self.wanted = state == "hand" and self.is_fit(scan) and not self.wait
        if state == "off" or self.record.fault:
            self.why = SWITCHED_OFF if state == "off" else HAS_A_FAULT
        else:
            self.why = BY_HAND if state == "hand" else idle

    def ask(self, scan: ScanState, on: bool, why: str) -> None:
        """Automation's wish, within the machine's own limits."""
        if self.is_free(scan):
            self.wanted = on or (self.is_on and self.record.since < self.table.least_run)
            self.why = why

    def commanded(self, scan: ScanState, is_on: bool, why: str) -> None:
        record = self.record
        if is_on == record.is_on:
            return
        record.is_on, record.since, record.reason = is_on, 0.0, why
        if is_on:
            record.starts += 1
            record.recent = [*record.recent, 0.0][-(self.table.starts_per_hour or 1) :]
        scan.events.append(Event("machine", self.name, why, new="started" if is_on else "stopped"))

    def view(self, scan: ScanState, command: float) -> MachineView:
        record = self.record
        return MachineView(
            state=self.state(scan),
            run_time=record.run_time,
            starts=record.starts,
            commanded=command > SHUT,
            running=self.seen,
            fault=self._ids[record.fault] if record.fault and self.name in scan.faulted else None,
            reason=record.reason,
            wait=self.wait,
            flow=None,
        )

    def save(self, scan: ScanState) -> dict[str, Any]:
        fault = self.record.fault if self.name in scan.faulted else None
        return self.record.model_dump() | {"in_hand": self.output in scan.in_hand, "fault": fault}

    def restore(self, saved: object, scan: ScanState) -> None:
        """None is no record. Raises ValueError if it is damaged."""
        found = Record(is_on=scan.applied[self.output] > SHUT)
        self.record = record = found if saved is None else Record.model_validate(saved)
        if record.fault == _FAULT.id and not self.table.fault:
            record.fault = None
        (scan.faulted.add if record.fault else scan.faulted.discard)(self.name)
        (scan.in_hand.add if record.in_hand else scan.in_hand.discard)(self.output)
        self._is_newly_found = True

    def _take_as_found(self, scan: ScanState) -> None:
        """Hand does not start again what has stopped meanwhile."""
        self._is_newly_found, is_on = False, scan.applied[self.output] > SHUT
        if self.is_on and not is_on:
            scan.leave_hand(self.output)
        self.commanded(scan, is_on, FROM_OUTSIDE)

"""Turns fired protection rules into modes, and has the last word on the outputs."""

from collections.abc import Callable, Iterable

from controller.alarms import Definition, catalogue
from controller.modes.machine import ModeMachine, Trigger, target_of
from controller.records.phrases import CommandRefused, phrase
from controller.records.scan import Event, Outputs, ScanState
from controller.records.snapshot import TripView
from controller.safety.protection import Protection, Response, Rule
from controller.safety.safe_state import kept_off, kept_on, left_behind, safe_values, with_air
from controller.site import Site

# Air comes back after a cut, to flush the pipe. If it has to be cut this often, it stays off.
MOST_AIR_CUTS = 3

_TRIPS: tuple[Response, ...] = ("safe", "cut_air", "emergency")
_COMMANDS: tuple[Trigger, ...] = ("start", "stop", "flush", "reset")
_WRONG_MODE = {
    "start": phrase("The plant cannot be started in this mode."),
    "stop": phrase("The plant cannot be stopped in this mode."),
    "flush": phrase("The pipe cannot be flushed in this mode."),
}


class Supervisor:
    """Writes the scan state's `tripped`."""

    def __init__(
        self,
        site: Site,
        scan: ScanState,
        machine: ModeMachine,
        protection: Protection,
        journal: Callable[[Event], None],
    ) -> None:
        self._safe, self._scan, self._machine = safe_values(site), scan, machine
        self._protection, self._journal = protection, journal
        self._site, self._with_air = site, with_air(site)
        self._kept_on = kept_on(site)
        self.trip: TripView | None = None
        self.air_cuts = 0

    def allowed_commands(self) -> list[str]:
        return [command for command in _COMMANDS if self._refusal(command) is None]

    def request(self, command: Trigger) -> None:
        """Carry out start, stop, flush or reset, or raise CommandRefused."""
        if refusal := self._refusal(command):
            raise refusal
        if command == "reset":
            self._unlatch()
            self._scan.faulted.clear()
        self._machine.fire(command)

    def emergency_stop(self) -> None:
        self._latch(catalogue.EMERGENCY_STOP)
        self._machine.fire("emergency_stop")

    def time_out(self) -> None:
        self._latch(catalogue.STEP_TIMED_OUT)
        self._machine.fire("timeout")

    def would_stay_up(self) -> bool:
        """Whether every reading that could trip a start is known, and within its limit."""
        rules = (rule for rule in self._protection.rules if rule.response in _TRIPS)
        early = (rule for rule in rules if rule.modes is None or "starting" in rule.modes)
        return all(rule.mode_bound or rule.holds(self._scan) is False for rule in early)

    def watch(self) -> None:
        """Raise the rules' alarms, and act on none of them."""
        self._protection.evaluate(self._scan)
        self._scan.conditions.update(self._protection.alarms())

    def protect(self, outputs: Outputs) -> Outputs:
        """Until the outputs have been read, only what cuts the air may trip the plant."""
        scan, protection = self._scan, self._protection
        was_cut = protection.first("cut_air") is not None
        protection.evaluate(scan, ("cut_air", "emergency") if scan.waiting else None)
        scan.conditions.update(protection.alarms())
        if protection.fired:
            self.air_cuts += protection.first("cut_air") is not None and not was_cut
            self._respond()
        scan.forced = protection.forced() if protection.fired else {}
        outputs.update(scan.forced)
        if scan.tripped and (scan.main_output in self._safe or self._site.lift is None):
            self._machine.air_is_off()
        return self.enforce(outputs)

    def enforce(self, outputs: Outputs) -> Outputs:
        """What a trip does to the outputs, whoever else has asked for what."""
        scan = self._scan
        if scan.tripped:
            outputs.update(self._safe)
        if scan.tripped and scan.mode != "safe":  # a trip starts nothing that was stopped
            outputs.update(dict.fromkeys(self._kept_on, 0.0))
        if self._protection.first("cut_air"):
            outputs[scan.main_output] = 0.0
        if scan.mode == "emergency":
            outputs.update(self._with_air | dict.fromkeys(scan.drives, 0.0))
        if scan.tracking or scan.waiting:  # the valves may be anywhere
            return outputs | dict.fromkeys(scan.held_off, 0.0)
        return kept_off(self._site, outputs, scan.held_off)

    def parting(self, outputs: Outputs) -> Outputs:
        """What to leave the plant with when the controller ends."""
        scan = self._scan
        left = left_behind(self._site, scan.mode, scan.tripped, scan.held_off)
        return kept_off(self._site, outputs | left, ())

    def restore(self, trip: tuple[str, str, float] | None, fired: Iterable[str], cuts: int) -> None:
        self.trip = TripView(cause=trip[0], title=trip[1], time=trip[2]) if trip else None
        self._scan.tripped, self.air_cuts = trip is not None, cuts
        self._protection.restore(fired)

    def forget(self, trip: bool) -> None:
        """The plant has run on since these were saved. A cause that still holds fires again."""
        self._protection.forget(*(_TRIPS if trip else ("cut_air", "emergency")))
        if trip and not self._protection.first(*_TRIPS):
            self._unlatch()

    def _refusal(self, command: Trigger) -> CommandRefused | None:
        scan, protection, mode = self._scan, self._protection, f"It is {self._scan.mode}."
        if command == "reset":
            if self.trip is None and not scan.faulted:
                return CommandRefused(phrase("There is no trip to reset."), mode)
            return _still_there(protection.first(*_TRIPS))
        if command == "flush" and not self._machine.can_stand_by:
            return CommandRefused(phrase("This plant cannot circulate without delivering."))
        target = target_of(command, scan)
        if self.trip is not None and command != "stop" and target != "safe":
            detail = f"It is {scan.mode}, after {self.trip['cause']}."
            return CommandRefused(phrase("The plant has tripped: reset it first."), detail)
        if target is None:
            return CommandRefused(_WRONG_MODE[command], mode)
        if command == "start" and scan.halted:
            return CommandRefused(phrase("The PLC has stopped"))
        return _still_there(protection.first("cut_air")) if target == "safe" else None

    def _latch(self, cause: Definition) -> None:
        """Only the first cause is kept."""
        if self.trip is None:
            self.trip = TripView(cause=cause.id, title=cause.title, time=self._scan.time)
            self._scan.tripped, self._machine.will_resume = True, False
            self._journal(Event("trip", cause.id, cause.title))

    def _unlatch(self) -> None:
        self.trip, self._scan.tripped, self.air_cuts = None, False, 0

    def _respond(self) -> None:
        scan, protection = self._scan, self._protection
        if rule := protection.first(*_TRIPS):
            self._latch(rule.alarm)
            is_final = self.air_cuts >= MOST_AIR_CUTS and scan.mode != "stopped"
            if (is_final or protection.first("emergency")) and scan.mode != "emergency":
                self._machine.fire("emergency_stop")
            else:
                self._machine.fire("trip")
        elif scan.mode == "running" and not scan.tracking and (rule := protection.first("recover")):
            self._journal(Event("trip", rule.alarm.id, rule.alarm.title))
            self._machine.fire("low_flow")


def _still_there(rule: Rule | None) -> CommandRefused | None:
    reason = phrase("The cause of the trip is still there.")
    return CommandRefused(reason, rule.alarm.title) if rule else None

"""The part that runs a site's machines, duty groups and timers."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from functools import partial
from typing import Any, get_args

from controller.alarms import Definition
from controller.automation.stations.groups import Group
from controller.automation.stations.machines import FROM_OUTSIDE, IN_AUTO, Machine
from controller.automation.stations.pumped import PumpedFlow
from controller.automation.stations.timers import Timer
from controller.instruments.outputs import Feedback
from controller.modes.takeover import SHUT
from controller.part import Part, Setpoint
from controller.records.phrases import CommandRefused, phrase
from controller.records.scan import Outputs, ScanState
from controller.records.snapshot import Limit, MachineState, Setter, Snapshot
from controller.safety.safe_state import at_rest, safe_values
from controller.site import Site

_STOPPED = phrase("The plant is not running")
_TRIPPED = phrase("The plant has tripped")
_FORCED = phrase("An interlock")
_STROKED = phrase("A loop check")
_NO_VALVE = phrase("No valve is open for its air")
_FOR_THE_BLOWER = phrase("A blower needs an open valve")
_BY_A_TIMER = phrase("Its timer")
_BY_DEMAND = Limit("by_demand", phrase("The machines run as they are needed."))


def station_parts(site: Site) -> Iterator[Part]:
    if site.machines or site.timers:
        yield (station := Station(site))
        if any(machine.pipe for machine in site.machines.values()):
            yield PumpedFlow(site, station.machines)


class Station(Part):
    """Each scan decides the timers, then the valves, then the blowers that serve them."""

    def __init__(self, site: Site) -> None:
        self._site, self._safe, self._rest = site, safe_values(site), at_rest(site)
        self.machines = {name: Machine(site, name) for name in site.machines}
        self._by_output = {machine.output: machine for machine in self.machines.values()}
        self._groups = {name: Group(site, name, self.machines) for name in site.groups}
        self._timers = {name: Timer(site, name) for name in site.timers}
        self._timed = {output: timer for timer in self._timers.values() for output in timer.outputs}
        self._blowers = {o: group for group in self._groups.values() for o in group.served}
        grouped = {member for group in site.groups.values() for member in group.members}
        self._single = [machine for name, machine in self.machines.items() if name not in grouped]
        self._called = {o for one in site.interlocks.values() for o, to in one.force.items() if to}
        self._scan = ScanState()

    def setpoints(self) -> Mapping[str, Setpoint]:
        settings = (setting for timer in self._timers.values() for setting in timer.settings)
        return {setting.name: Setpoint(setting.initial, *setting.limits) for setting in settings}

    def alarms(self) -> Iterable[Definition]:
        for machine in self.machines.values():
            yield from machine.alarms()
        for group in self._groups.values():
            yield from group.alarms()

    def feedback(self) -> Iterable[Feedback]:
        for machine in self._site.machines.values():
            if signal := machine.running:
                yield Feedback(machine.output, signal, "runs", partial(_read, signal), False)

    def commands(self, scan: ScanState) -> Mapping[str, Callable[..., None]]:
        self._scan = scan
        return {"machine": self._put_in, "run_timer": self._run_timer}

    def owns(self, scan: ScanState) -> Collection[str]:
        return {*self._by_output, *self._timed}

    def observe(self, scan: ScanState) -> None:
        for machine in self.machines.values():
            machine.read(scan)
        for machine in self.machines.values():
            blowers = self._blowers.get(machine.output)
            machine.judge(scan, not blowers or any(m.is_on and m.runs for m in blowers.members))

    def regulate(self, scan: ScanState, outputs: Outputs) -> None:
        for timer in self._timers.values():
            timer.update(scan, self._may_run(scan, timer))
        timed = {output for timer in self._timers.values() for output in timer.wanted}
        for output in self._timed.keys() - self._by_output.keys():
            is_ours = self._is_in_service(scan, output)
            outputs[output] = float(output in timed) if is_ours else self._rest[output]
        in_service = [m for m in self.machines.values() if self._is_in_service(scan, m.output)]
        for machine in self.machines.values():
            machine.begin(scan, IN_AUTO if machine in in_service else _STOPPED)
        for machine in (machine for machine in self._single if machine in in_service):
            if machine.output in self._timed:
                machine.ask(scan, machine.output in timed, _BY_A_TIMER)
            elif machine.output in self._called:  # it stands by until its interlock acts
                machine.ask(scan, False, _FORCED)
            else:
                machine.ask(scan, True, phrase("The plant runs"))
        for group in sorted(self._groups.values(), key=lambda group: bool(group.served)):
            is_open = any(self._will_be_on(scan, valve, outputs) for valve in group.served)
            members = [machine for machine in group.members if machine in in_service]
            group.decide(scan, members, is_open or not group.served)
            if group.served and not is_open:
                self._keep_a_valve_open(scan, group)
        outputs.update(
            (machine.output, float(machine.wanted)) for machine in self.machines.values()
        )

    def conclude(self, scan: ScanState, outputs: Mapping[str, float]) -> None:
        for machine in self.machines.values():
            name = machine.output
            if scan.tripped:
                scan.leave_hand(name)
            is_on = (scan.applied if scan.tracking else outputs)[name] > SHUT
            # A coil that an override holds on is followed now and then, which is no new start.
            is_held_on = is_on and name in scan.manual and not (scan.tracking or scan.waiting)
            if is_on != machine.is_on and not is_held_on:
                machine.commanded(scan, is_on, self._reason(scan, machine, is_on))

    def describe(self, scan: ScanState, snapshot: Snapshot) -> None:
        states = snapshot["output_states"]
        if self.machines:
            snapshot["machines"] = {
                name: machine.view(scan, snapshot["outputs"][machine.output])
                for name, machine in self.machines.items()
            }
        if self._groups:
            snapshot["groups"] = {name: group.view() for name, group in self._groups.items()}
        if self._timers:
            snapshot["timers"] = {
                name: timer.view(scan, self._may_run(scan, timer))
                for name, timer in self._timers.items()
            }
        for output, timer in self._timed.items():
            if _is_left_to_us(snapshot, output) and self._is_in_service(scan, output):
                states[output]["set_by"] = Setter(
                    kind="timer", id=timer.name, text=timer.table.label
                )
        for setting in (setting for timer in self._timers.values() for setting in timer.settings):
            snapshot["setpoints"][setting.name]["label"] = setting.label
        for name, view in snapshot.get("machines", {}).items():
            machine = self.machines[name]
            is_timed = (
                machine.output in self._timed and view["state"] == "auto" and not view["fault"]
            )
            if view["state"] == "off" or (
                _is_left_to_us(snapshot, machine.output) and not is_timed
            ):
                why = view["reason"] if machine.is_on and view["state"] == "auto" else machine.why
                states[machine.output]["set_by"] = Setter(
                    kind="machine", id=name, text=why or IN_AUTO
                )
            if view["running"] is not None and view["running"] != view["commanded"]:
                is_late = machine.record.since > machine.table.stop_time and view["running"]
                states[machine.output]["state"] = "contradicted" if is_late else "unconfirmed"
        if self._site.is_station and snapshot["plan"]["limit_id"] == "running":
            _BY_DEMAND.show(snapshot)

    def save(self) -> dict[str, Any]:
        return {
            **{f"machine:{name}": each.save(self._scan) for name, each in self.machines.items()},
            **{f"group:{name}": group.save() for name, group in self._groups.items()},
            **{f"timer:{name}": timer.save() for name, timer in self._timers.items()},
        }

    def restore(self, saved: Mapping[str, Any], scan: ScanState) -> None:
        for name, machine in self.machines.items():
            machine.restore(saved.get(f"machine:{name}"), scan)
        for name, group in self._groups.items():
            group.restore(saved.get(f"group:{name}"))
        for name, timer in self._timers.items():
            timer.restore(saved.get(f"timer:{name}"))

    def _is_in_service(self, scan: ScanState, output: str) -> bool:
        """Whether automation works it. What stays on in a trip does so until the plant stops."""
        if scan.mode == "running":
            return True
        ends = ("stopped", "emergency") if self._site.lift else ("stopping", "stopped", "emergency")
        return bool(self._site.safe_state.get(output)) and scan.mode not in ends

    def _may_run(self, scan: ScanState, timer: Timer) -> bool:
        return all(self._is_in_service(scan, output) for output in timer.outputs)

    def _will_be_on(self, scan: ScanState, output: str, outputs: Outputs) -> bool:
        """After all that overrules this part."""
        if output in scan.held_off:
            return False
        for values in (self._safe if scan.tripped else {}, scan.forced, scan.manual):
            if output in values:
                return values[output] > SHUT
        machine = self._by_output.get(output)
        return machine.wanted if machine else outputs[output] > SHUT

    def _keep_a_valve_open(self, scan: ScanState, group: Group) -> None:
        """For as long as a blower runs, or has not been seen to stop."""
        is_blowing = any(
            each.wanted or each.is_on or each.seen or each.output == scan.stroking
            for each in group.members
        )
        if is_blowing or any(scan.forced.get(each.output) for each in group.members):
            ordered = (*(m for g in self._groups.values() for m in g.order), *self._single)
            free = [m for m in ordered if m.output in group.served and m.is_free(scan)]
            if free:
                max(free, key=lambda machine: machine.is_on).ask(scan, True, _FOR_THE_BLOWER)

    def _reason(self, scan: ScanState, machine: Machine, is_on: bool) -> str:
        name = machine.output
        if name in scan.held_off and not is_on:
            return machine.why
        if scan.tracking or name in scan.manual:
            return FROM_OUTSIDE
        if scan.mode == "emergency":
            return phrase("Emergency stop")
        for why, value in (
            (_TRIPPED, self._safe.get(name) if scan.tripped else None),
            (_FORCED, scan.forced.get(name)),
            (_STROKED, float(is_on) if name == scan.stroking else None),
        ):
            if value is not None and (value > SHUT) == is_on:
                return why
        if machine.wanted == is_on:
            return machine.why
        return _TRIPPED if scan.tripped else _NO_VALVE

    def _put_in(self, name: str, state: MachineState) -> None:
        scan = self._scan
        if not isinstance(name, str) or name not in self.machines:
            known = ", ".join(self.machines)
            raise CommandRefused(phrase("There is no such machine."), f"{name!r}; try {known}.")
        if state not in get_args(MachineState):
            raise CommandRefused(phrase("A machine is in hand, off or auto."), f"Not {state!r}.")
        if state == "hand" and scan.tripped:
            raise CommandRefused(phrase("The plant has tripped: reset it first."))
        self.machines[name].put_in(scan, state)

    def _run_timer(self, name: str) -> None:
        if not isinstance(name, str) or name not in self._timers:
            known = ", ".join(self._timers)
            raise CommandRefused(phrase("There is no such timer."), f"{name!r}; try {known}.")
        timer = self._timers[name]
        timer.run_now(self._may_run(self._scan, timer))


def _read(signal: str, scan: ScanState) -> float | None:
    return scan.values.get(signal)


def _is_left_to_us(snapshot: Snapshot, output: str) -> bool:
    setter = snapshot["output_states"][output].get("set_by")
    return setter is None or setter["kind"] in ("mode", "step", "timer")

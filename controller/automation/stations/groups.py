"""A duty group: which of its machines meet its demand."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from pydantic import BaseModel, ConfigDict

from controller.alarms import Definition
from controller.automation.stations.demand import LevelDemand, PressureDemand, demand_of
from controller.automation.stations.machines import Machine, Seconds
from controller.records.phrases import phrase
from controller.records.scan import ScanState
from controller.records.snapshot import GroupView
from controller.site import Site

SOON = 120.0  # s: a machine that may start within this is no cause for an alarm

_NOT_MET = Definition(
    "demand_not_met",
    "high",
    phrase("Demand cannot be met"),
    phrase("Too few machines can run, or all that run are not enough."),
    phrase("The level or the pressure may not be held."),
    phrase("Put machines back in Auto and reset their faults. If all run, check the plant."),
    on_delay=5.0,
    off_delay=30.0,
)
_STANDS_IN = phrase("It stands in for another machine")
_ROTATED = phrase("The duty has passed on")


class _Saved(BaseModel):
    model_config = ConfigDict(allow_inf_nan=False)

    order: list[str]
    on_duty_for: Seconds
    demand: dict[str, Any]


class Group:
    def __init__(self, site: Site, name: str, machines: Mapping[str, Machine]) -> None:
        self.name, self.table = name, site.groups[name]
        self.demand, self.served = demand_of(site, name), site.served_by(name)
        self.members = [machines[member] for member in self.table.members]
        self.order = list(self.members)
        self._not_met = replace(_NOT_MET, id=f"{_NOT_MET.id}:{name}", signal=self.table.measured)
        self._wanted = self._reached = 0  # the second: how many have been on for this demand
        self._on_duty_for, self._was_on = 0.0, False
        self._retiring: Machine | None = None

    def alarms(self) -> Iterator[Definition]:
        yield from (self._not_met, *self.demand.alarms())

    def decide(self, scan: ScanState, in_service: list[Machine], is_needed: bool) -> None:
        """Machines in Hand, or forced on, count towards the demand."""
        demand = self.demand
        given = [m for m in self.members if m.wanted or (scan.forced.get(m.output) and m.is_on)]
        others = [m for m in self.order if m in in_service and m not in given]
        fit = len(given) + sum(m.is_fit(scan) and m.wait < SOON for m in others)
        running = sum(m.is_on and m.runs for m in self.members)
        demand.update(scan, is_needed and bool(in_service), running, fit)
        self._wanted = demand.count if in_service else 0
        self._rotate(scan, bool(in_service))
        free = [machine for machine in self.order if machine in others and machine.is_free(scan)]
        free.sort(key=lambda machine: (machine is self._retiring, not machine.is_on))
        self._choose(scan, given, free)
        # A panel in Local and a lost link have alarms of their own.
        if in_service and not all(machine.output in scan.manual for machine in self.members):
            scan.conditions.update(demand.faults)
            if fit < self._wanted or demand.falls_short:
                scan.conditions.add(self._not_met.id)

    def _choose(self, scan: ScanState, given: list[Machine], free: list[Machine]) -> None:
        lacking = max(self._wanted - len(given), 0)
        chosen, spare = free[:lacking], free[lacking:]
        on = len(given) + sum(machine.is_on for machine in chosen)
        self._reached = min(max(self._reached, on), self._wanted)
        ages = [machine.record.since for machine in self.members if machine.is_on]
        is_due = min(ages, default=self.table.stagger) >= self.table.stagger
        may_start = is_due or self._is_replacing(on)
        for machine in chosen:
            why = self.demand.to_start
            if on < self._reached:
                why = _ROTATED if self._retiring else _STANDS_IN
            machine.ask(scan, machine.is_on or may_start, why)
            if not machine.is_on and may_start:
                on, may_start = on + 1, not self.table.stagger
        # The one that is relieved runs on until its relief is seen to run.
        unproved = sum(not (machine.is_on and machine.runs) for machine in chosen)
        for machine in spare:
            is_relieved = machine is self._retiring and bool(self._wanted)
            why = _ROTATED if is_relieved else self.demand.to_stop
            machine.ask(scan, machine.is_on and bool(unproved), why)

    def _is_replacing(self, on: int) -> bool:
        """A changeover does not wait for the stagger. A start of several at once does."""
        return on == self._reached - 1

    def _rotate(self, scan: ScanState, is_in_service: bool) -> None:
        rotate, on = self.table.rotate, [machine for machine in self.order if machine.is_on]
        if self._retiring not in on:
            self._retiring = None
        if isinstance(rotate, float) and is_in_service:
            self._on_duty_for += scan.dt
            if self._on_duty_for >= rotate:
                self._on_duty_for, self._retiring = 0.0, next(iter(on), None)
                self._to_the_back(self._retiring or self.order[0])
        elif rotate == "each start" and self._was_on and not on:
            self._to_the_back(self.order[0])
        self._was_on = bool(on)

    def _to_the_back(self, machine: Machine) -> None:
        self.order = [*(other for other in self.order if other is not machine), machine]

    def view(self) -> GroupView:
        demand = self.demand
        stages = demand.stages if isinstance(demand, LevelDemand) else None
        return GroupView(
            wanted=self._wanted,
            running=sum(machine.runs for machine in self.members),
            order=[machine.name for machine in self.order],
            by_floats=demand.by_floats,
            start_at=list(stages.starts) if stages else [],
            stop_at=list(stages.stops) if stages else [],
            hold_between=list(demand.band) if isinstance(demand, PressureDemand) else None,
        )

    def save(self) -> dict[str, Any]:
        order = [machine.name for machine in self.order]
        return {"order": order, "on_duty_for": self._on_duty_for, "demand": self.demand.save()}

    def restore(self, saved: object) -> None:
        """Call it after the machines'. None is no record. Raises ValueError if it is damaged."""
        on = sum(machine.is_on for machine in self.members)
        found = _Saved(order=[], on_duty_for=0.0, demand={"count": on})
        found = found if saved is None else _Saved.model_validate(saved)
        self.demand.restore(found.demand)
        names = found.order if self.table.rotate != "never" else []
        self.order = sorted(
            self.members, key=lambda m: names.index(m.name) if m.name in names else len(names)
        )
        self._on_duty_for, self._was_on, self._reached = found.on_duty_for, bool(on), 0

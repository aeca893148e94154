"""Machines, groups and timers, checked against the wiring and against each other."""

from collections.abc import Iterator
from dataclasses import fields
from functools import partial

from controller.records.signals import FEEDS, SETPOINTS
from controller.site.automation.checks import caught, name_problems, under, unknown
from controller.site.automation.scales import movable
from controller.site.document import Site
from controller.site.driven import driven_outputs
from controller.site.problems import Key, Problem
from controller.site.stations import tables
from controller.site.stations.amounts import band_of, in_si, stages_of
from model.plant import Plant


def station_problems(site: Site) -> Iterator[Problem]:
    checker = _Checker(site)
    for name, machine in site.machines.items():
        yield from under(("machines", name), checker.machine(name, machine))
    for name, timer in site.timers.items():
        yield from under(("timers", name), checker.timer(name, timer))
    for name, group in site.groups.items():
        yield from under(("groups", name), checker.group(name, group))
    for name, pipe in site.pipes.items():
        yield from under(("pipes", name), checker.measures("level", pipe.level, "m"))
    for name in sorted(site.simulation.keys() - site.groups.keys()):
        yield unknown(("simulation", name), name, "group", site.groups)
    if site.is_station:
        of_a_lift = {"setpoints", *(field.name for field in fields(Plant))} - {"liquid"}
        for table in sorted(site.model_fields_set & of_a_lift):
            advice = "Describe a station's lifts under [pipes]."
            yield Problem((table,), "this table is for a site with one lift", advice)
        for name in sorted(site.outputs.keys() & {*FEEDS, "dump_valve"}):
            yield Problem(("outputs", name), "this name is kept for a lift", "Choose another.")
    else:
        for table in sorted(site.model_fields_set & {"pipes", "simulation"}):
            yield Problem((table,), "this table is a station's, which has no [mixer] or [process]")


class _Checker:
    def __init__(self, site: Site) -> None:
        self._site, self._outputs = site, movable(site.outputs)
        self._names: dict[str, str] = {}  # what each name stands for
        self._groups: dict[str, str] = {}  # by member
        self._served: dict[str, str] = {}  # by output
        self._settings = {*SETPOINTS, *site.loops}
        self._machines = {each.output: name for name, each in site.machines.items()}
        self._timers: dict[str, str] = {}  # by output
        self._movers = dict.fromkeys(driven_outputs(site.lift), "the built-in control")
        self._movers |= {output: "a step" for step in site.steps for output in step.set}
        self._movers |= {loop.output: f"the loop '{name}'" for name, loop in site.loops.items()}

    def machine(self, name: str, machine: tables.Machine) -> Iterator[Problem]:
        yield from self._name(name, "machine")
        yield from self._claim(("output",), machine.output, f"the machine '{name}'")
        yield from self._switch(("running",), machine.running)
        yield from self._switch(("fault",), machine.fault)
        if machine.pipe is not None and machine.pipe not in self._site.pipes:
            yield unknown(("pipe",), machine.pipe, "pipe", self._site.pipes)

    def timer(self, name: str, timer: tables.Timer) -> Iterator[Problem]:
        yield from self._name(name, "timer")
        for output in timer.outputs:
            if output not in self._machines and output not in self._timers:
                key = ("steps" if timer.steps else "output",)
                yield from self._claim(key, output, f"the timer '{name}'")
            self._timers[output] = name
        yield from self.measures("flow", timer.flow, "m^3/s")
        if timer.volume and not (timer.flow or any(m.pipe for m in self._site.machines.values())):
            advice = "Name a flowmeter in flow, or give the lifts their pipes."
            yield Problem(("volume",), "there is no flow to count", advice)
        if min(step.on_for for step in timer.run) < self._site.control.scan_period:
            yield Problem((), "a step is shorter than control.scan_period")
        for setting in tables.timer_settings(name, timer):
            if setting.name in self._settings:
                yield Problem((), f"its setpoint '{setting.name}' has the name of another")
            self._settings.add(setting.name)

    def group(self, name: str, group: tables.Group) -> Iterator[Problem]:
        site = self._site
        yield from self._name(name, "group")
        for member in group.members:
            if member not in site.machines:
                yield unknown(("members",), member, "machine", site.machines)
            elif member in self._groups:
                cause = f"'{member}' is in the group '{self._groups[member]}' already"
                yield Problem(("members",), cause)
            elif timer := self._timers.get(site.machines[member].output):
                yield Problem(("members",), f"the timer '{timer}' runs '{member}' already")
            self._groups[member] = name
        if floats := group.floats:
            yield from self._switch(("floats", "start"), floats.start)
            yield from self._switch(("floats", "stop"), floats.stop)
            if floats.start == floats.stop:
                yield Problem(("floats", "stop"), "this is the start float", "Leave it out.")
        if group.measured is not None and group.measured not in site.signals:
            yield unknown(("measured",), group.measured, "signal", site.signals)
        elif group.measured:
            yield from caught(partial(stages_of if group.start_at else band_of, site, group))
        if group.serves:
            yield from under(("serves",), self._serves(name, group))

    def measures(self, key: str, signal: str | None, si_unit: str) -> Iterator[Problem]:
        if signal is not None and signal not in self._site.signals:
            yield unknown((key,), signal, "signal", self._site.signals)
        elif signal:
            yield from under((key,), caught(partial(in_si, self._site, signal, si_unit)))

    def _serves(self, name: str, group: tables.Group) -> Iterator[Problem]:
        site, known = self._site, [*self._site.groups, *self._site.machines, *self._site.timers]
        for served in (each for each in group.serves if each not in known):
            yield unknown((), served, "group, machine or timer", known)
        blowers = {m for each in site.groups.values() if each.serves for m in each.members}
        outputs = site.served_by(name)
        if any(self._machines.get(output) in blowers for output in outputs):
            yield Problem((), "blowers serve valves, and not other blowers or themselves")
        elif other := next((self._served[o] for o in outputs if o in self._served), None):
            advice = "Put all the blowers of one header in one group."
            yield Problem((), f"the group '{other}' serves some of these already", advice)
        self._served |= dict.fromkeys(outputs, name)
        own = (site.machines[member].output for member in group.members if member in site.machines)
        if any(map(site.safe_state.get, own)) and not any(map(site.safe_state.get, outputs)):
            cause = "a trip shuts all of these, so the blowers stop in spite of [safe_state]"
            yield Problem((), cause, "Keep a valve open there too.", warning=True)

    def _name(self, name: str, kind: str) -> Iterator[Problem]:
        yield from name_problems(name, ())
        if (other := self._names.setdefault(name, kind)) != kind:
            yield Problem((), f"a {other} has this name too", "Choose another.")

    def _claim(self, key: Key, output: str, mover: str) -> Iterator[Problem]:
        if output not in self._outputs:
            yield unknown(key, output, "output", self._outputs)
        elif (first := self._movers.setdefault(output, mover)) != mover:
            yield Problem(key, f"{first} moves '{output}' already")

    def _switch(self, key: Key, name: str | None) -> Iterator[Problem]:
        signals = self._site.signals
        if name is not None and name not in signals:
            yield unknown(key, name, "signal", signals)
        elif name and signals[name].unit:
            yield Problem(key, f"'{name}' has a unit, and this needs a switch")

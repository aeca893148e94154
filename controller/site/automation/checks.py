"""Declared loops, interlocks and steps, checked against the plant and its wiring."""

from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import fields
from functools import partial
from typing import get_args

from controller.records.signals import FEEDS, SETPOINTS
from controller.site.automation import tables
from controller.site.automation.amounts import bounds_of, levels_of, width_of
from controller.site.automation.scales import measurable, movable
from controller.site.document import Site
from controller.site.driven import driven_outputs
from controller.site.problems import Key, Problem, Refusal, shorten, suggest
from controller.site.wiring.checks import NAME
from model.plant import Plant

_CLEARLY_ON = 0.01  # of the travel: well above a register's rounding
_TO_CUT = 'To cut it, use trip = "cut_air".'
_BY_FLOATS = (
    "To let floats run the lift, declare it under [machines], in a group with floats, "
    "as `airlift init mine-station` shows."
)
_LEFT_TO_THE_SITE = {
    "injection": "injection_pump",
    "bleed": "bleed_valve",
    "gates": "riser_gate",
    "upper_mixer": "upper_mixer_valve",
    "outlet_ejector": "vacuum_valve",
}


def automation_problems(site: Site) -> Iterator[Problem]:
    if problems := list(_process_problems(site)):
        yield from problems
        return
    checker = _Checker(site)
    for name, loop in site.loops.items():
        yield from under(("loops", name), name_problems(name, SETPOINTS))
        yield from under(("loops", name), checker.loop(name, loop))
    for name, interlock in site.interlocks.items():
        yield from under(("interlocks", name), name_problems(name, ()))
        yield from under(("interlocks", name), checker.interlock(interlock))
    for index, step in enumerate(site.steps):
        yield from under(("steps", index), checker.step(step, index))
    for output in site.safe_state:
        yield from checker.own_output(("safe_state", output), output)
    for output, position in site.rest_state.items():
        yield from checker.own_output(("rest_state", output), output)
        if position and output in site.drives:
            yield Problem(("rest_state", output), "this is off whenever the plant is stopped")
    yield from _idle_equipment(site)


def names_read(site: Site) -> set[str]:
    """The signals, estimates and outputs that the declarations read."""
    conditions = [one for each in site.interlocks.values() for one in (*each.when, *each.until)]
    conditions += (one for step in site.steps for one in step.until)
    loads = (loop.feed_forward for loop in site.loops.values() if loop.kind == "pid")
    names = {one.signal for one in tables.comparisons(conditions)} | {
        load.signal for load in loads if load
    }
    return names | {loop.measured for loop in site.loops.values()}


class _Checker:
    def __init__(self, site: Site) -> None:
        self._site, self._driven = site, driven_outputs(site.lift)
        self._measurable = measurable(site.signals, estimated=site.is_fed)
        self._outputs = movable(site.outputs)
        self._first_loop = {loop.output: name for name, loop in reversed(site.loops.items())}
        self._first_step = {step.label: n for n, step in reversed(list(enumerate(site.steps)))}
        self._opening = [step for step in site.steps if step.stage == "air_on"]

    def loop(self, name: str, loop: tables.AnyLoop) -> Iterator[Problem]:
        yield from self.own_output(("output",), loop.output)
        first = self._first_loop[loop.output]
        if first != name:
            yield Problem(("output",), f"the loop '{first}' moves this output already")
        runs_in_a_trip = {"safe", "emergency"} & {*loop.modes}
        if runs_in_a_trip and self._site.safe_state.get(loop.output) not in ("hold", "with_air"):
            advice = f'To keep it running, put {loop.output} = "hold" under [safe_state].'
            yield Problem(("modes",), "a trip takes the output away from the loop", advice)
        if loop.kind == "pid" and (ahead := loop.feed_forward):
            if scale := self._measurable.get(ahead.signal):
                found = caught(partial(width_of, "band", scale, ahead.band))
                yield from under(("feed_forward",), found)
            else:
                key = ("feed_forward", "signal")
                yield unknown(key, ahead.signal, "signal or estimate", self._measurable)
        if loop.measured in self._measurable:
            yield from caught(partial(levels_of, loop, self._measurable[loop.measured]))
        else:
            yield unknown(("measured",), loop.measured, "signal or estimate", self._measurable)

    def interlock(self, interlock: tables.Interlock) -> Iterator[Problem]:
        yield from self._conditions("when", interlock.when)
        yield from self._conditions("until", interlock.until)
        for output, position in interlock.force.items():
            key = ("force", output)
            if output not in self._outputs:
                yield unknown(key, output, "output", self._outputs)
            elif self._site.process and output == self._site.main_output:
                yield Problem(key, "the main output cannot be forced", 'Use trip = "safe".')
            elif output == self._site.main_output:
                yield Problem(key, "the air cannot be forced", _BY_FLOATS if position else _TO_CUT)
            elif output in FEEDS and position:
                yield Problem(key, "an interlock may only stop the feeder")
        if interlock.trip == "cut_air" and self._site.is_station:
            advice = 'Use "safe", or force the machines off.'
            yield Problem(("trip",), "a station has no one air valve to cut", advice)

    def step(self, step: tables.DeclaredStep, index: int) -> Iterator[Problem]:
        if self._first_step[step.label] != index:
            yield Problem(("label",), "an earlier step has this label too")
        if (step.stage in get_args(tables.ProcessStage)) != (self._site.lift is None):
            cause = "the stages 'start' and 'stop' are for a [process], and the others for a lift"
            yield Problem(("stage",), cause)
        yield from self._conditions("until", step.until)
        for output in step.set:
            key = ("set", output)
            if output not in self._outputs:
                yield unknown(key, output, "output", self._outputs)
            elif output in FEEDS:
                yield Problem(key, "the feeder runs only in production, so no step can move it")
            elif output == "air_valve" and step.stage != "air_on" and self._site.lift:
                yield Problem(key, "only a step of the stage 'air_on' can move the air valve")
        is_last = bool(self._opening) and step is self._opening[-1]
        if is_last and not any(other.set.get("air_valve") for other in self._opening):
            advice = "They replace the usual way of bringing it on, so one must set air_valve."
            yield Problem(("stage",), "no step of the stage 'air_on' opens the air", advice)

    def own_output(self, key: Key, output: str) -> Iterator[Problem]:
        if output not in self._outputs:
            yield unknown(key, output, "output", self._outputs)
        elif output in self._driven:
            advice = "An interlock can override it."
            yield Problem(key, f"the built-in control moves '{output}' already", advice)

    def _conditions(self, key: str, conditions: tuple[tables.Condition, ...]) -> Iterator[Problem]:
        scales = self._outputs | self._measurable
        for index, condition in enumerate(conditions):
            place: Key = (key, index) if len(conditions) > 1 else (key,)
            for number, one in enumerate(tables.choices_of(condition)):
                at = place if one is condition else (*place, "any_of", number)
                if scale := scales.get(one.signal):
                    yield from under(at, caught(partial(bounds_of, one, scale)))
                else:
                    what = "signal, estimate or output"
                    yield unknown((*at, "signal"), one.signal, what, scales)


def _process_problems(site: Site) -> Iterator[Problem]:
    """A takeover tells a running plant from a stopped one by its main output alone."""
    if site.process is None:
        return
    main, product, key = site.main_output, site.process.product, ("process", "main_output")
    for table in sorted(site.model_fields_set & {"setpoints", *(f.name for f in fields(Plant))}):
        yield Problem((table,), "this table is a lift's, and a [process] has none", "Remove one.")
    for name in sorted(site.outputs.keys() & {*FEEDS, "dump_valve"}):
        yield Problem(("outputs", name), "this name is kept for a lift", "Choose another.")
    if product is not None and product not in site.signals:
        yield unknown(("process", "product"), product, "signal", site.signals)
    started = [step.set[main] for step in site.steps if step.stage == "start" and main in step.set]
    if main not in movable(site.outputs):
        yield unknown(key, main, "output", movable(site.outputs))
    elif not started or started[-1] < _CLEARLY_ON:
        yield Problem(key, f"no step of the stage 'start' leaves '{main}' on")
    if (
        not isinstance(in_a_trip := site.safe_state.get(main, 0.0), str)
        and 0 < in_a_trip < _CLEARLY_ON
    ):
        yield Problem(
            ("safe_state", main), "this is neither off nor clearly on", "Give 1 % or more."
        )
    for name, loop in site.loops.items():
        stays_on = loop.output_range[0] >= _CLEARLY_ON and loop.on_bad_signal != "safe"
        runs_with_it = "running" in loop.modes and "stopped" not in loop.modes
        if loop.output == main and not (stays_on and runs_with_it):
            cause = "the main output must be on for as long as the plant runs, and no longer"
            advice = 'Start output_range at 1 % or more, and make on_bad_signal "hold" or "trip".'
            yield Problem(("loops", name), cause, advice)
    for name, interlock in site.interlocks.items():
        if interlock.trip == "cut_air":
            yield Problem(("interlocks", name, "trip"), "a [process] has no air", 'Use "safe".')


def _idle_equipment(site: Site) -> Iterator[Problem]:
    moved = {loop.output for loop in site.loops.values()}
    moved.update(*(i.force for i in site.interlocks.values()), *(step.set for step in site.steps))
    for table, output in _LEFT_TO_THE_SITE.items():
        if getattr(site, table) and output in site.outputs and output not in moved:
            advice = "Declare a loop or steps for it, as the example site files do."
            yield Problem((table,), f"nothing moves '{output}'", advice, warning=True)


def name_problems(name: str, taken: Collection[str]) -> Iterator[Problem]:
    if not NAME.fullmatch(name):
        yield Problem((), "this cannot be a name", "Use small letters, digits and underscores.")
    elif name in taken:
        yield Problem((), "a built-in setpoint has this name", "Choose another.")


def unknown(key: Key, name: str, what: str, known: Iterable[str]) -> Problem:
    return Problem(key, f"this site has no {what} '{shorten(name)}'", suggest(name, known))


def under(key: Key, problems: Iterable[Problem]) -> Iterator[Problem]:
    return (problem._replace(key=(*key, *problem.key)) for problem in problems)


def caught(read: Callable[[], object]) -> Iterator[Problem]:
    try:
        read()
    except Refusal as refusal:
        yield refusal.problem

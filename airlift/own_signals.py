"""What a site's own signals read in simulation, where no model of the plant gives them a value."""

import math
import re
from collections.abc import Iterator
from itertools import pairwise
from statistics import fmean
from typing import NamedTuple

from controller import Site
from controller.records.signals import OUTPUTS, SIGNALS
from controller.site.alarm_limits import limits_of
from controller.site.automation.amounts import bounds_of, levels_of
from controller.site.automation.scales import Scale
from controller.site.automation.tables import Condition, PidLoop, comparisons
from controller.site.wiring import Signal, is_heartbeat
from controller.site.wiring.panel import is_plc_heartbeat, position_feedback
from model.simulation.base import Simulation, StandIn

# How much it counts against a value that it would trip, alarm, or only hold something up.
_TRIPS, _ALARMS, _HINDERS = 100, 10, 1
_ON_WORDS = {"run", "runs", "running", "on", "open", "opened", "started", "feedback", "fb"}
_OFF_WORDS = {"closed", "shut", "stopped"}
_ASIDE_WORDS = {"start", "cmd", "command", "is", "status"}
_HEALTHY_WORDS = {"ok", "healthy", "ready", "available", "auto", "remote", "normal"}
_AIR_SOURCES = ({"air"}, {"blower"}, {"compressor"})
_COIL_TIME = 0.5  # s in which a contactor or a solenoid follows its command


class _Band(NamedTuple):
    """Values strictly between the two ends count against a signal by `weight`."""

    low: float
    high: float
    weight: int


def add_own_signals(site: Site, plant: Simulation) -> None:
    """Give the plant an actuator for each output, and a value for each signal, that it lacks."""
    for name, output in site.outputs.items():
        if name not in (*OUTPUTS, *plant.outputs) and not is_heartbeat(name):
            is_coil = output.data_type == "bool"
            plant.add_output(name, _COIL_TIME if is_coil else site.control.valve_stroke)
    given = {*SIGNALS, *plant.signals}
    given.update(each.signal for each in position_feedback(site.signals, site.outputs).values())
    given.update(each.scaled_by[1] for each in site.signals.values() if each.scaled_by)
    bands: dict[str, list[_Band]] = {}
    for name, band in _unhealthy(site):
        bands.setdefault(name, []).append(band)
    outputs = {
        frozenset(_words(text) - _ON_WORDS - _ASIDE_WORDS): name
        for name in plant.actuated
        if name in site.outputs
        for text in (site.outputs[name].label or name, name)
    }
    for name, signal in site.signals.items():
        if name in given or is_plc_heartbeat(name):
            continue
        if signal.data_type == "bool":
            plant.add_signal(name, _switch(site, name, bands.get(name, []), outputs))
        else:
            plant.add_signal(name, _analogue(site, name, bands.get(name, [])))


def _unhealthy(site: Site) -> Iterator[tuple[str, _Band]]:
    for name, signal in site.signals.items():
        for limit in limits_of(name, signal):
            beyond = (-math.inf, limit.at) if "low" in limit.level else (limit.at, math.inf)
            yield name, _Band(*beyond, _ALARMS)
    for interlock in site.interlocks.values():
        if not interlock.alarm and any(interlock.force.values()):
            continue  # it runs something in normal work, so its condition is no fault
        weight = _TRIPS if interlock.trip else _ALARMS if interlock.alarm else _HINDERS
        for name, low, high in _bounds(site, interlock.when):
            yield name, _Band(low, high, weight)
    for step in site.steps:
        for name, low, high in _bounds(site, step.until):
            yield name, _Band(-math.inf, low, _HINDERS)
            yield name, _Band(high, math.inf, _HINDERS)


def _bounds(site: Site, conditions: tuple[Condition, ...]) -> Iterator[tuple[str, float, float]]:
    for condition in comparisons(conditions):
        if (name := condition.signal) in site.signals and name not in SIGNALS:
            yield name, *bounds_of(condition, _scale(site.signals[name]))


def _scale(signal: Signal) -> Scale:
    return Scale(signal.label or "", signal.unit, is_si=False)


def _harm(value: float, bands: list[_Band]) -> int:
    return sum(band.weight for band in bands if band.low < value < band.high)


def _words(text: str) -> set[str]:
    return set(re.findall(r"[^\W_]+", text.casefold()))


def _switch(
    site: Site, name: str, bands: list[_Band], outputs: dict[frozenset[str], str]
) -> StandIn:
    spellings = _words(name), _words(site.signals[name].label or "")
    for words in spellings:
        subject = words - _ON_WORDS - _OFF_WORDS - _ASIDE_WORDS
        output = outputs.get(frozenset(subject)) if subject else None
        if output is None and subject in _AIR_SOURCES and site.main_output in outputs.values():
            output = site.main_output
        if output and words & (_ON_WORDS | _OFF_WORDS):
            return StandIn(float(bool(words & _OFF_WORDS)), follows=output)
    for step in site.steps:  # one that moves a single output, and waits for this signal
        awaited = [low > 0 for each, low, _ in _bounds(site, step.until) if each == name]
        if awaited and len(step.set) == 1 and (moved := next(iter(step.set))) in outputs.values():
            return StandIn(float(awaited[0] != bool(step.set[moved])), follows=moved)
    usual = float(any(words & _HEALTHY_WORDS for words in spellings))
    return StandIn(min((usual, 1 - usual), key=lambda value: _harm(value, bands)))


def _analogue(site: Site, name: str, bands: list[_Band]) -> StandIn:
    """A loop's setpoint, or else the middle of the widest stretch that does the least harm."""
    signal = site.signals[name]
    limits = sorted({end for band in bands for end in band[:2] if math.isfinite(end)})
    low, high = signal.range or _range_around(limits)
    ends = [low, *(limit for limit in limits if low < limit < high), high]
    stretches = sorted(pairwise(ends), key=lambda stretch: stretch[0] - stretch[1])
    loops = (loop for loop in site.loops.values() if loop.measured == name)
    values = [levels_of(one, _scale(signal)).setpoint for one in loops if isinstance(one, PidLoop)]
    values += map(fmean, stretches)
    healthy = min(values, key=lambda value: _harm(value, bands))
    lowest, highest = fmean(ends[:2]), fmean(ends[-2:])
    extremes = lowest if lowest < healthy else low, highest if highest > healthy else high
    return StandIn(healthy, extremes=extremes)


def _range_around(limits: list[float]) -> tuple[float, float]:
    """For a signal with no range. It does not go below zero unless a limit does."""
    if not limits:
        return 0.0, 1.0
    room = max(map(abs, limits)) or 1.0
    return 0.0 if limits[0] > 0 else limits[0] - room, limits[-1] + room

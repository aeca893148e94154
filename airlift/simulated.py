"""The simulated plant that a site file describes: a lift, a process or a station."""

import math
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import pairwise
from statistics import fmean
from typing import NamedTuple

from controller import Site
from controller.records.signals import OUTPUTS, SIGNALS
from controller.site.alarm_limits import limits_of
from controller.site.automation.amounts import bounds_of, levels_of
from controller.site.automation.scales import Scale
from controller.site.automation.tables import Condition, PidLoop, comparisons
from controller.site.problems import Refusal
from controller.site.stations.amounts import Headers, band_of, in_si, stages_of
from controller.site.stations.tables import Group, SimulatedDuty
from controller.site.units import Conversion, conversion
from controller.site.wiring import Signal, is_heartbeat
from controller.site.wiring.panel import is_plc_heartbeat, position_feedback
from model.constants import ATMOSPHERE
from model.errors import AirliftError
from model.flow_table import FlowTable
from model.plant import Plant
from model.simulation import SimulatedPlant, station
from model.simulation.base import Simulation, StandIn
from model.simulation.processes.simulated_process import SimulatedProcess
from model.simulation.roughness import CALM, Roughness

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


_AREA = 20.0  # m²
_EMPTYING = 900.0  # s in which one machine would move the level from its last start to its stop
_LOAD = 0.4  # the usual inflow, over what one machine pumps
_FLOATS = 1.0, 2.0  # m at which they hang, if no transmitter says otherwise
_BEYOND = 0.05  # of the span: floats hang this far outside the start and stop levels
_Flow = Callable[[float | None, float], float]


def simulated_station(site: Site, seed: int, roughness: Roughness) -> station.SimulatedStation:
    flows = {name: _lift(site, one.pipe) for name, one in site.machines.items() if one.pipe}
    sumps, headers, scales = [], [], {}
    for name, group in site.groups.items():
        given = site.simulation.get(name, SimulatedDuty())
        if group.hold_between:
            headers.append(_header(site, name, given))
        elif group.start_at or group.floats:
            scale = _metres(site, group)
            sumps.append(_sump(site, group, given, scale, flows))
            scales[group.measured] = scale
    valves = site.served_valves
    machines = {
        name: station.Machine(
            one.output,
            one.running,
            one.fault,
            one.output in valves,
            flows.get(name),
            _air(site, name),
        )
        for name, one in site.machines.items()
    }
    plant = station.SimulatedStation(
        machines, sumps, headers, Headers(site).shares, seed, roughness
    )
    plant.from_si |= {signal: scale.from_si for signal, scale in scales.items() if signal}
    plant.from_si |= {header.signal: float for header in headers}
    return plant


def _lift(site: Site, name: str) -> _Flow:
    pipe = site.pipes[name]
    table = FlowTable(pipe.build(site.liquid.build()), pipe.air_flow, not pipe.level)

    def flow(level: float | None, share: float) -> float:
        is_known = level is not None and pipe.level
        return table.flow((level or 0.0) - pipe.inlet_at if is_known else pipe.submergence, share)

    return flow


def _air(site: Site, name: str) -> float:
    """A blower of unknown size gives what its header uses."""
    machine = site.machines[name]
    if machine.pipe:
        return -site.pipes[machine.pipe].air_flow
    group = next((key for key, group in site.groups.items() if name in group.members), None)
    if group is None or not site.groups[group].hold_between:
        return 0.0
    header = _header(site, group, site.simulation.get(group, SimulatedDuty()))
    return machine.air_flow or header.air_use - sum(_air(site, valve) for valve in header.valves)


def _metres(site: Site, group: Group) -> Conversion:
    """A level that is no length, such as a percentage, has a metre from its stop to its start."""
    if group.measured is None:
        return Conversion(1.0, 0.0)
    with suppress(Refusal):
        return in_si(site, group.measured, "m")
    return Conversion(1 / stages_of(site, group).span, 0.0)


def _sump(
    site: Site, group: Group, given: SimulatedDuty, scale: Conversion, flows: dict[str, _Flow]
) -> station.Sump:
    """Gives a flow to those of its members that have none."""
    stop, start = _FLOATS
    if group.start_at:
        stages = stages_of(site, group)
        stop, start = scale.to_si(stages.stops[0]), scale.to_si(stages.starts[-1])
    rise, middle = start - stop, (start + stop) / 2  # below zero for a tank that is filled
    piped = next((flows[name](middle, 1.0) for name in group.members if name in flows), 0.0)
    each = piped or (given.inflow or 0.0) / _LOAD or (given.area or _AREA) * abs(rise) / _EMPTYING
    sign = 1.0 if rise > 0 else -1.0
    for name in group.members:
        flows.setdefault(name, lambda _, share: sign * each * share)
    floats = {}
    if group.floats:
        heights = (
            (group.floats.start, start + _BEYOND * rise),
            (group.floats.stop, stop - _BEYOND * rise),
        )
        floats = {signal: height for signal, height in heights if signal}
    floor, brim = sorted((stop - rise / 2, start + rise / 2))
    return station.Sump(
        group.members,
        group.measured,
        floats,
        area=given.area or each * _EMPTYING / abs(rise),
        inflow=sign * (given.inflow or _LOAD * each),
        level=stop + 0.45 * rise,
        floor=floor,
        brim=given.spills_at or brim,
    )


def _header(site: Site, name: str, given: SimulatedDuty) -> station.Header:
    group, served = site.groups[name], site.served_by(name)
    assert group.measured is not None
    valves = [key for key, one in site.machines.items() if one.pipe and one.output in served]
    zero = 0.0
    with suppress(Refusal):
        zero = in_si(site, group.measured, "Pa").from_si(ATMOSPHERE)
    usual = 0.0 if valves else site.machines[group.members[0]].air_flow or 1.0
    return station.Header(
        group.members, valves, group.measured, given.air_use or usual, zero, band_of(site, group)
    )


def simulated_plant(
    site: Site, seed: int = 0, roughness: Roughness = CALM, real: Plant | None = None
) -> Simulation:
    """`real` is the lift as it truly is, where that differs from the site file."""
    plant: Simulation
    stroke = site.control.valve_stroke
    if site.is_station:
        plant = simulated_station(site, seed, roughness)
    elif site.process is None:
        plant = SimulatedPlant(real or site.plant, stroke, seed, roughness=roughness)
    elif site.process.simulation:
        plant = SimulatedProcess(site.process.simulation.model_dump(), stroke, seed, roughness)
    else:
        raise AirliftError(f"'{site.name}' cannot be simulated: it has no [process.simulation].")
    for name in plant.own_units.keys() & site.signals.keys():
        try:
            plant.from_si[name] = conversion(site.signals[name].unit, plant.own_units[name]).from_si
        except Refusal as refusal:
            raise AirliftError(f"signals.{name}.unit cannot be simulated: {refusal}") from None
    add_own_signals(site, plant)
    return plant

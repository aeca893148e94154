"""The simulated station that a site file describes. What it leaves out gets a likely size."""

from collections.abc import Callable
from contextlib import suppress

from controller import Site
from controller.site.problems import Refusal
from controller.site.stations.amounts import Headers, band_of, in_si, stages_of
from controller.site.stations.tables import Group, SimulatedDuty
from controller.site.units import Conversion
from model.constants import ATMOSPHERE
from model.flow_table import FlowTable
from model.simulation import station
from model.simulation.roughness import Roughness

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
    valves = {output for name in site.groups for output in site.served_by(name)}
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

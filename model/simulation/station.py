"""A station: machines that are on or off, the sumps that they empty and the headers that they feed.

A lift's pipe settles within seconds and a sump takes minutes, so each lift is its steady curve.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple

from model.simulation.actuators import Actuators
from model.simulation.base import Simulation
from model.simulation.conditions import Conditions
from model.simulation.instruments import Instrument, switch
from model.simulation.parts.part import Mount, PlantPart
from model.simulation.roughness import CALM, Roughness
from model.simulation.upsets import kinds
from model.simulation.upsets.named import NamedUpset, named_upsets, of_a_stand_in

_LONGEST_STEP = 1.0  # s
_RUN_UP = 2.0  # s in which a machine starts or stops
_STORM = 4.0  # times the usual inflow
_FIRST_AIR = 0.3  # of a header's use: less air does not reach the diffusers' depth
_BAND = 0.5  # of a header's use: the change of air that takes it across its band
_Shares = Mapping[str, float]


class Machine(NamedTuple):
    output: str
    running: str | None  # these two are signals
    fault: str | None
    needs_air: bool  # it is a valve, whose feedback may be a pressure switch
    flow: Callable[[float | None, float], float] | None  # from the level and its share of air
    air_flow: float  # that it gives or, below zero, takes


class Sump(NamedTuple):
    """Levels are in m. Machines with a flow below zero fill it."""

    members: Sequence[str]
    signal: str | None
    floats: Mapping[str, float]  # the level at which each hangs
    area: float
    inflow: float
    level: float  # at first
    floor: float
    brim: float


class Header(NamedTuple):
    """Pressures are in the signal's own unit."""

    members: Sequence[str]
    valves: Sequence[str]
    signal: str
    air_use: float  # of its diffusers
    zero: float  # with no air
    band: tuple[float, float]


@dataclass
class _Works(PlantPart):
    rig: Mount
    machines: Mapping[str, Machine]
    sumps: Sequence[Sump]
    headers: Sequence[Header]
    share_air: Callable[[_Shares], _Shares]

    def __post_init__(self) -> None:
        add = self.rig.actuators.add_drive
        self._drives = {name: add(one.output, _RUN_UP) for name, one in self.machines.items()}
        self._levels = [sump.level for sump in self.sumps]
        self._sump_of = {name: i for i, sump in enumerate(self.sumps) for name in sump.members}
        self._on = self._shares = dict.fromkeys(self.machines, 0.0)
        self._flow = self._pumped = self._spilt = self._starved = 0.0

    def after_step(self, seconds: float) -> None:
        on = {name: drive.position for name, drive in self._drives.items()}
        if on != self._on:
            self._on, self._shares = on, dict(self.share_air(on))
        flows = {name: self._flow_of(name) for name in self.machines}
        self._flow = sum(map(abs, flows.values()))
        self._pumped += self._flow * seconds
        for number, sump in enumerate(self.sumps):
            net = sump.inflow * self.rig.conditions.inflow - sum(flows[m] for m in sump.members)
            level = self._levels[number] + net * seconds / sump.area
            self._spilt += max(level - sump.brim, 0.0) * sump.area
            self._levels[number] = min(max(level, sump.floor), sump.brim)
        is_short = any(self._pressure(one) < 2 * one.band[0] - one.band[1] for one in self.headers)
        self._starved = self._starved + seconds if is_short else 0.0

    def _flow_of(self, name: str) -> float:
        flow, share, sump = self.machines[name].flow, self._shares[name], self._sump_of.get(name)
        if flow is None or not share:
            return 0.0
        return flow(None if sump is None else self._levels[sump], share)

    def _pressure(self, header: Header) -> float:
        """The middle of its band when the blowers give what is used."""
        given, taken = (
            sum(self.machines[name].air_flow * self._on[name] for name in names)
            for names in (header.members, header.valves)
        )
        use = (header.air_use - taken) * self.rig.conditions.factor("air_use")
        ratio, (low, high) = min(given / use, 3.0) if use else 3.0 * bool(given), header.band
        over_zero = (low + high) / 2 - header.zero + (high - low) * (ratio - 1) / _BAND
        return header.zero + max(over_zero, 0.0) * min(ratio / _FIRST_AIR, 1.0)

    def _runs(self, name: str) -> bool:
        return (self._shares if self.machines[name].needs_air else self._on)[name] > 0.1

    def _has_tripped(self, name: str) -> bool:
        return self.machines[name].output in self.rig.conditions.tripped

    def _is_under_water(self, number: int, height: float) -> bool:
        return self._levels[number] > height

    def instruments(self) -> dict[str, Instrument]:
        fitted = {}
        for name, machine in self.machines.items():
            for signal, read in (machine.running, self._runs), (machine.fault, self._has_tripped):
                if signal:
                    fitted[signal] = switch(partial(read, name))
        for number, sump in enumerate(self.sumps):
            for signal, height in sump.floats.items():
                fitted[signal] = switch(partial(self._is_under_water, number, height))
            if sump.signal:
                span, level = sump.brim - sump.floor, partial(self._levels.__getitem__, number)
                fitted[sump.signal] = Instrument(level, 1e-3 * span, 0.0, True, span, is_level=True)
        for one in self.headers:
            span, pressure = 2 * (one.band[1] - one.zero), partial(self._pressure, one)
            fitted[one.signal] = Instrument(pressure, 1e-3 * span, 0.0, True, span, one.zero)
        return fitted

    def truth(self) -> dict[str, float]:
        if not any(machine.flow for machine in self.machines.values()):
            return {"starved_for": self._starved}
        totals = {"total_discharged": self._pumped, "starved_for": self._starved}
        spilt = {"total_spilt_water": self._spilt} if self.sumps else {}
        return {"slurry_flow": self._flow, **totals, **spilt}


class SimulatedStation(Simulation):
    """At rest. `share_air` gives each machine's share of its air, from how far each is on."""

    def __init__(
        self,
        machines: Mapping[str, Machine],
        sumps: Sequence[Sump],
        headers: Sequence[Header],
        share_air: Callable[[_Shares], _Shares],
        seed: int = 0,
        roughness: Roughness = CALM,
    ) -> None:
        like = {sump.signal: "sump_level" for sump in sumps if sump.signal}
        roughness = _renamed(roughness, like | {one.signal: "riser_pressure" for one in headers})
        rig = Mount(Actuators(_RUN_UP, {}, {}), Conditions(()), roughness, seed)
        super().__init__(rig, [_Works(rig, machines, sumps, headers, share_air)], noise=1.0)
        meters = [*like, *(header.signal for header in headers)]
        self.upsets = named_upsets("station", meters, self.outputs)
        for name in (name for name in self.signals if name not in meters):
            self.upsets |= of_a_stand_in(name, None)
        for output in (machine.output for machine in machines.values() if machine.fault):
            self.upsets[f"tripped:{output}"] = NamedUpset("Machine trips", kinds.Tripped(output))
        if sumps:
            self.upsets["storm"] = NamedUpset("Four times the inflow", kinds.Inflow(_STORM))
            self.upsets["no_inflow"] = NamedUpset("Inflow stops", kinds.Inflow(0.0))
        if headers:
            more = kinds.Scaled("air_use", 2.0)
            self.upsets["more_air_use"] = NamedUpset("The header uses twice the air", more)

    def _step(self, owed: float) -> float:
        return owed / math.ceil(owed / _LONGEST_STEP)


def _renamed(roughness: Roughness, like: Mapping[str, str]) -> Roughness:
    """A site's own instruments are as rough as the standard ones that they are like."""
    tables: dict[str, Any] = {}
    for kind in ("noise", "damping", "resolution", "calibration"):
        table = getattr(roughness, kind)
        tables[kind] = {own: table[usual] for own, usual in like.items() if usual in table}
    return replace(roughness, **tables)

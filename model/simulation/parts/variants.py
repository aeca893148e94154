"""The patents' additions to a deep-sea lift."""

import numpy as np

from model.constants import ATMOSPHERE, GRAVITY
from model.equipment import Bleed, Gates, Injection, UpperMixer
from model.machines import injection_power
from model.simulation.instruments import Instrument, gauge
from model.simulation.parts.air_line import AirLine
from model.simulation.parts.part import (
    AirWork,
    PlantPart,
    Rig,
    air_through,
    liquid_through,
    rising_root,
)

_MOST_DRAWN = 0.7  # of the passing air: the rest does not separate
_WETNESS = 0.01  # water that comes off with the air, as a share of its volume
_DRAIN_FALL = 2.0  # metres from the vessel's floor to where its drain rejoins the riser


class AirBleed(PlantPart):
    """Air returns to the compressor, which is spared the work up to the return pressure.

    Water that a full vessel cannot hold goes on with it.
    """

    def __init__(self, rig: Rig, bleed: Bleed) -> None:
        self._rig, self._bleed = rig, bleed
        self._valve = rig.actuators.add("bleed_valve")
        self._drain = rig.actuators.add("bleed_drain_valve")
        index = rig.pipe.port_at(bleed.height)
        self._port, self._approach = rig.pipe.cells[index], rig.pipe.faces[index]
        self._work = AirWork(rig.plant)
        self._level = self._flow = self._carried_over = 0.0

    def before_step(self, seconds: float) -> None:
        bleed, liquid, port = self._bleed, self._rig.plant.liquid, self._port
        opening = self._valve.opening * bleed.valve_area
        air = air_through(opening, port["pressure"], bleed.return_pressure, liquid.temperature)
        air = max(min(air, _MOST_DRAWN * float(self._approach["air_flow"])), 0.0)
        water = _WETNESS * self._rig.conditions.bleed_wetness * air / float(port["air_density"])
        head = liquid.density * GRAVITY * (self._level + _DRAIN_FALL)
        drained = liquid_through(self._drain.opening * bleed.drain_area, head, liquid.density)
        port["air_source"] = -air
        port["liquid_source"] = min(drained, self._level * bleed.vessel_area / seconds) - water

    def after_step(self, seconds: float) -> None:
        bleed = self._bleed
        self._flow = -float(self._port["air_added"])
        self._work.spend(-self._flow, bleed.return_pressure, seconds)
        level = self._level - float(self._port["liquid_added"]) * seconds / bleed.vessel_area
        self._level = min(max(level, 0.0), bleed.vessel_height)
        self._carried_over += max(level - bleed.vessel_height, 0.0) * bleed.vessel_area

    def instruments(self) -> dict[str, Instrument]:
        return {
            "bleed_flow": Instrument(lambda: self._flow, 0.0, 0.01),
            "bleed_level": Instrument(lambda: self._level, 2.5e-3 * self._bleed.vessel_height),
        }

    def truth(self) -> dict[str, float]:
        return self._work.truth() | {"total_bleed_water": self._carried_over}


_SEEPAGE = 1e-6  # the share of its bore that a shut gate leaves open


class StartingGates(PlantPart):
    """A gate on the riser's top and a cock below the mixer, both open at rest.

    Under the gate, one valve lets in air from the head of the air line and another vents it.
    """

    def __init__(self, rig: Rig, gates: Gates, line: AirLine) -> None:
        plant, pipe, add = rig.plant, rig.pipe, rig.actuators.add
        self._gates, self._line = gates, line
        self._temperature = plant.liquid.temperature
        self._static = plant.static_mixer_pressure
        self._closures = (
            (add("riser_gate", at_rest=1.0), pipe.outlet, plant.riser[-1].area),
            (add("supply_cock", at_rest=1.0), pipe.faces[pipe.mixer], plant.supply.area),
        )
        self._charge, self._vent = add("riser_air_valve"), add("riser_vent_valve")
        self._top, self._below_top = pipe.cells[-1], pipe.cells[-2]

    def before_step(self, seconds: float) -> None:
        for valve, face, area in self._closures:
            opening = max(valve.position**2, _SEEPAGE)
            face["throttle"] = (1 / opening - 1) ** 2 / (2 * area**2)

        line, riser = self._line, float(self._below_top["pressure"])
        opening = self._charge.position * self._gates.charge_area
        flow = 0.0
        if opening:

            def through_valve(diverted: float) -> float:
                line.diverted = diverted
                head = line.head_pressure_after(seconds, line.inflow)
                return air_through(opening, max(head, riser), riser, self._temperature)

            flow = rising_root(lambda flow: flow - through_valve(flow), 0.0, through_valve(0.0))
        line.diverted = flow
        self._below_top["air_source"] = flow

        top = float(self._top["pressure"])
        opening = self._vent.position * self._gates.vent_area * float(self._top["void"])
        vented = air_through(opening, max(top, ATMOSPHERE), ATMOSPHERE, self._temperature)
        self._top["air_source"] = -vented
        self._top["air_conductance"] = vented / (top - ATMOSPHERE) if vented else 0.0

    def instruments(self) -> dict[str, Instrument]:
        read = gauge(lambda: float(self._top["pressure"]), 1e-4 * self._static, self._static)
        return {"riser_pressure": read}


_CLEARING_TIME = 30.0  # seconds that solids stay in a clean vessel
_SCOURING_TIME = 15.0  # seconds that they stay under the pump's full jet
_JET_COST = 0.5  # the share of the injected flow that is lost while the jet is on the wheel


class InjectionPump(PlantPart):
    """Moves liquid from the top of the supply pipe to the riser.

    The finest solids come along. They settle before the pump, and a paddle wheel feeds them into
    its delivery. Their load slows the wheel, and a slow wheel clears less: so the vessel can jam.
    A screw clears at its full rate whatever its load, and the pump's jet always washes its trough.
    """

    def __init__(self, rig: Rig, injection: Injection) -> None:
        self._rig, self._injection = rig, injection
        self._pump = rig.actuators.add("injection_pump")
        self._cock = None if injection.screw else rig.actuators.add("jet_cock")
        self._from, self._to = rig.pipe.mixer - 1, [*map(rig.pipe.port_at, injection.ports)]
        self._source = rig.pipe.cells[self._from]
        self._settled = self._flow = self._power = self._energy = 0.0

    @property
    def _free(self) -> float:
        return max(1 - self._settled / self._injection.vessel_capacity, 0.0)

    def before_step(self, seconds: float) -> None:
        flow = self._pump.position * self._injection.max_flow
        flow *= 1 - _JET_COST * self._cock.position if self._cock else 1.0
        flow *= 1 - (1 - self._free) ** 4
        self._flow = min(flow, float(self._source["liquid"]) / (4 * seconds))
        self._source["liquid_source"] = -self._flow
        self._rig.pipe.cells["liquid_source"][self._to] = self._flow / len(self._to)

    def after_step(self, seconds: float) -> None:
        pipe = self._rig.pipe
        caught = float(pipe.solids[self._from, 0] / self._source["volume"]) * self._flow * seconds
        turning, jet = (self._free, self._cock.position) if self._cock else (1.0, 1.0)
        rate = turning / (_CLEARING_TIME * self._rig.conditions.clogging)
        rate += self._pump.position * jet / _SCOURING_TIME
        room = float(pipe.cells["liquid"][self._to].min())
        cleared = min(self._settled * min(rate * seconds, 1.0), room)
        pipe.swap_liquid_for_solids(self._from, -caught)
        for index in self._to:
            pipe.swap_liquid_for_solids(index, cleared / len(self._to))
        self._settled += caught - cleared
        self._power = self._pump_power() if self._flow else 0.0
        self._energy += self._power * seconds

    def _pump_power(self) -> float:
        pipe, injection = self._rig.pipe, self._injection
        tap = float(self._source["pressure"] - self._source["drop"] / 2)
        ports = np.interp(injection.ports, pipe.heights, pipe.cells["pressure"]).tolist()
        return injection_power(injection, self._flow, self._rig.plant.liquid.density, tap, ports)

    def instruments(self) -> dict[str, Instrument]:
        injection = self._injection
        return {
            "injection_flow": Instrument(
                lambda: self._flow, 1e-3 * injection.max_flow, 0.008, span=injection.max_flow
            ),
            "wheel_speed": Instrument(lambda: self._free * injection.wheel_speed, 0.0, 0.01),
        }

    def truth(self) -> dict[str, float]:
        held = self._settled * float(self._rig.pipe.setting["solid_density"])
        return {"vessel_solids": held, "pump_power": self._power, "pump_energy": self._energy}


class UpperMixerValve(PlantPart):
    """Lets air from the line into the riser, through a check valve. It acts before the line."""

    def __init__(self, rig: Rig, mixer: UpperMixer, line: AirLine) -> None:
        self._mixer, self._line, self._temperature = mixer, line, rig.plant.liquid.temperature
        self._valve = rig.actuators.add("upper_mixer_valve")
        index = rig.pipe.port_at(mixer.height)
        self._port, self._height = rig.pipe.cells[index], float(rig.pipe.heights[index])

    def before_step(self, seconds: float) -> None:
        line, riser = self._line, float(self._port["pressure"])
        drive = max(line.pressure_at(self._height) - riser, 0.0)
        opening = self._valve.opening * self._mixer.valve_area
        flow = air_through(opening, riser + drive, riser, self._temperature)
        # A short line must not be drawn below the riser's pressure within one step.
        line.tapped = flow = min(flow, line.inflow + drive * line.capacitance / seconds)
        self._port["air_source"] = flow
        self._port["air_conductance"] = flow / (2 * drive) if drive else 0.0

    def after_step(self, seconds: float) -> None:
        self._line.tapped = float(self._port["air_added"])

    def truth(self) -> dict[str, float]:
        return {"upper_mixer_air_flow": self._line.tapped}

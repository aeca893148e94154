"""The air line and the mixer's nozzle."""

import math

from model import closures
from model.closures.air import AIR_VISCOSITY
from model.constants import AIR_GAS_CONSTANT, ATMOSPHERE, GRAVITY
from model.plant import AirSupply, Pipe
from model.simulation.instruments import Instrument, air_meter, gauge
from model.simulation.parts.part import PlantPart, Rig, rising_root
from model.steady.air_line import jet_thrust

_USUAL_SPEED = 15.0  # m/s at the mixer's pressure, in a line that the site does not describe


class AirLine(PlantPart):
    """One volume, with half its friction and half its weight on either side.

    The source sets `inflow`, and a branch at its head `diverted`, and an upper mixer `tapped`.
    The mixer has a check valve.
    """

    def __init__(self, rig: Rig, air: AirSupply) -> None:
        plant = rig.plant
        self._rig = rig
        self._temperature = plant.liquid.temperature
        self._line = line = air.line or self._usual_line(air)
        self._nozzle_area = plant.mixer.nozzle_area or line.area
        self._half_fall = GRAVITY * min(line.length, plant.riser_length) / 2
        self._volume = line.area * line.length
        self._port = rig.pipe.cells[rig.pipe.mixer]
        self._max_flow = air.max_flow
        weight = self._half_fall / (AIR_GAS_CONSTANT * self._temperature)
        self._pressure = ATMOSPHERE / (1 - weight)  # half-way down
        self._density = closures.air_density(self._pressure, self._temperature)
        self._slope = closures.air_density_slope(self._density, self._temperature)
        self._resistance = self._half_resistance(air.max_flow)
        self.inflow = self.outflow = self.diverted = self.tapped = 0.0
        self._mixer_pressure = self._pressure_at_nozzle()

    @property
    def head_pressure(self) -> float:
        return self._head_over(self._pressure, self.inflow)

    def head_pressure_after(self, seconds: float, inflow: float) -> float:
        """What a source would be working against at the end of the step."""
        kept = self._kept(inflow)
        outflow, _ = self._nozzle_flow(seconds, kept)
        middle = self._pressure + (kept - outflow) * seconds / self.capacitance
        return self._head_over(max(middle, 0.0), inflow)

    def accepts(self, offered: float, reach: float, seconds: float) -> float:
        """How much of an offered flow goes in, from a source that reaches only so high."""
        return rising_root(lambda flow: self.head_pressure_after(seconds, flow) - reach, 0, offered)

    def pressure_at(self, height: float) -> float:
        """Above the mixer, leaving out friction."""
        return self._pressure + self._density * (self._half_fall - GRAVITY * height)

    @property
    def capacitance(self) -> float:
        """kg of air stored for each Pa."""
        return self._volume * self._slope

    def before_step(self, seconds: float) -> None:
        flow, conductance = self._nozzle_flow(seconds, self._kept(self.inflow))
        self._port["air_source"], self._port["air_conductance"] = flow, conductance
        plant, pipe = self._rig.plant, self._rig.pipe
        if plant.mixer.jet:
            thrust = jet_thrust(plant.mixer, flow, self._port["air_density"])
            pipe.faces[pipe.mixer]["thrust"] = thrust / plant.riser[0].area

    def after_step(self, seconds: float) -> None:
        self.outflow = float(self._port["air_added"])
        gain = self._kept(self.inflow) - self.outflow
        self._density = max(self._density + gain * seconds / self._volume, 0.01)
        held = closures.air_density(self._pressure, self._temperature)
        self._pressure += (self._density - held) / self._slope  # one Newton step keeps up
        self._slope = closures.air_density_slope(self._density, self._temperature)
        self._resistance = self._half_resistance(max(self.outflow, self.inflow - self.diverted))
        self._mixer_pressure = self._pressure_at_nozzle()

    def instruments(self) -> dict[str, Instrument]:
        static = self._rig.plant.static_mixer_pressure
        return {
            "air_flow": air_meter(lambda: self.inflow, self._max_flow),
            "air_pressure": gauge(lambda: self.head_pressure, 5e-4 * static, 1.5 * static),
            "mixer_pressure": gauge(lambda: self._mixer_pressure, 5e-4 * static, 1.5 * static),
        }

    def truth(self) -> dict[str, float]:
        return {"mixer_air_flow": self.outflow, "line_air": self._density * self._volume}

    def _pressure_at_nozzle(self) -> float:
        return float(self._port["pressure"]) + float(self._port["drop"]) / 2

    def _kept(self, inflow: float) -> float:
        return inflow * self._rig.conditions.air_kept - self.diverted - self.tapped

    def _head_over(self, middle: float, inflow: float) -> float:
        friction = 2 * middle * self._resistance * max(inflow - self.diverted, 0.0) ** 2
        return math.sqrt(middle * middle + friction) - self._density * self._half_fall

    def _nozzle_flow(self, seconds: float, kept: float) -> tuple[float, float]:
        """The flow at the end of the step, and its fall with the mixer's pressure."""
        sag = seconds / self.capacitance
        drive = self._pressure + self._density * self._half_fall + sag * kept - self._mixer_pressure
        if drive <= 0:
            return 0.0, 0.0
        # drive = sag * flow + resistance * flow²
        resistance = self._resistance + 1 / (2 * self._density * self._nozzle_area**2)
        root = math.sqrt(sag * sag + 4 * resistance * drive)
        return 2 * drive / (sag + root), 1 / root

    def _half_resistance(self, flow: float) -> float:
        line = self._line
        diameter = line.hydraulic_diameter
        reynolds = max(flow, 0.01 * self._max_flow) * diameter / (line.area * AIR_VISCOSITY)
        factor = closures.friction_factor(reynolds, line.roughness / diameter)
        return factor * line.length / (4 * diameter * self._density * line.area**2)

    def _usual_line(self, air: AirSupply) -> Pipe:
        plant = self._rig.plant
        density = closures.air_density(plant.static_mixer_pressure, self._temperature)
        area = air.max_flow / (density * _USUAL_SPEED)
        return Pipe(plant.riser_length, math.sqrt(4 * area / math.pi))

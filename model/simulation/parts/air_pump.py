"""A blower, a multistage pump, a down pipe and a deep vessel, ahead of the air valve."""

import math

import numpy as np

from model import closures
from model.constants import ATMOSPHERE, GRAVITY
from model.equipment import BUBBLE_RISE, FRICTION, AirPump
from model.plant import AirSupply
from model.simulation.instruments import Instrument, own_meter
from model.simulation.parts.air_line import AirLine
from model.simulation.parts.part import PlantPart, Rig
from model.steady.down_pipe import ideal_power, stage_gas

_CELLS = 24
_LONGEST_STEP = 1.0  # s: the column swings on the vessel's air in ten or more
_RUN_UP = 15.0  # s
_SHUT_OFF = 1.25  # the pump's pressure at no flow, over that at its rated point
_BALL_VALVE_OPENS = 0.5  # of the shaft's full speed
_DOME = 0.1  # of the vessel's volume: above its air outlet, so that water never fills it
_COVER = 0.2  # m of water, over which the air outlet is drowned
_DENSEST_GAS = 0.9  # share of a cell's volume
_TOTALS = ("air", "air_dissolved", "air_lost", "air_to_line", "water_to_mixer")


class PumpedAir(PlantPart):
    """The water moves as one column, behind a non-return valve. Bubbles lag behind it.

    At rest the vessel is at the sea's pressure, and half full of the last run's air.
    """

    def __init__(self, rig: Rig, air: AirSupply, pump: AirPump, line: AirLine) -> None:
        self._rig, self._air, self._pump, self._line = rig, air, pump, line
        self._liquid = liquid = rig.plant.liquid
        self._valve, self._drain = map(rig.actuators.add, ("air_valve", "vessel_drain"))
        self._speed = rig.actuators.add_drive("sea_pump", _RUN_UP)
        self._blower = rig.actuators.add_drive("air_blower", _RUN_UP)
        self._area, self._cell = math.pi / 4 * pump.diameter**2, pump.depth / _CELLS
        self._pressure = self._sea = ATMOSPHERE + liquid.density * GRAVITY * pump.depth
        table = np.linspace(ATMOSPHERE / 2, 3 * self._sea + 2 * pump.pressure, 400)
        self._states = table, np.array([closures.air_density(p, liquid.temperature) for p in table])
        self._level = pump.vessel_height / 2
        self._stored = float(np.interp(self._sea, *self._states)) * self._gas_space
        self._held, self._void = np.zeros(_CELLS), np.zeros(_CELLS)  # kg, dissolved air included
        self._density = np.zeros(_CELLS)
        self._flow = self._blown = self._gas = self._power = self._energy = 0.0
        self._totals = dict.fromkeys(_TOTALS, 0.0)

    @property
    def _gas_space(self) -> float:
        return self._pump.vessel_area * ((1 + _DOME) * self._pump.vessel_height - self._level)

    @property
    def _drowned(self) -> float:
        return min(max((self._level - self._pump.vessel_height) / _COVER + 1, 0.0), 1.0)

    def before_step(self, seconds: float) -> None:
        offered = self._valve.opening * self._air.max_flow * (1 - self._drowned)
        offered = min(offered, self._stored / (2 * seconds))
        self._line.inflow = self._line.accepts(offered, self._pressure, seconds)

    def after_step(self, seconds: float) -> None:
        steps = math.ceil(seconds / _LONGEST_STEP)
        for _ in range(steps):
            self._fill_vessel(self._move_column(seconds / steps), seconds / steps)

    def _move_column(self, seconds: float) -> float:
        """Returns the free air that reaches the vessel, in kg/s."""
        pump, liquid, speed, void = self._pump, self._liquid, self._speed.position, self._void
        curve = _SHUT_OFF * speed**2 - (_SHUT_OFF - 1) * (self._flow / pump.flow) ** 2
        rise = pump.pressure * max(curve, 0.0)
        blown = self._blower.position * pump.blower_flow * self._rig.conditions.air_capacity
        self._blown = blown = blown * (speed > _BALL_VALVE_OPENS)
        self._gas = stage_gas(pump, liquid, self._flow, blown, rise)
        if self._gas > pump.gas_limit:
            rise *= pump.stage_share  # only the stages ahead of the air keep their prime
        self._power = ideal_power(liquid, self._flow, blown, rise)
        self._energy += self._power * seconds

        water = self._flow / (self._area * (1 - void))
        friction = FRICTION * liquid.density * (1 - void) * water**2 / (2 * pump.diameter)
        weight = GRAVITY * (void * self._density + (1 - void) * liquid.density)
        gains = (weight - friction) * self._cell
        tops = self._pressure - np.cumsum(gains[::-1])[::-1]
        inertia = liquid.density * pump.depth / self._area
        pushed = (ATMOSPHERE + rise - float(tops[0])) * seconds / inertia
        self._flow = max(self._flow + pushed, 0.0)

        pressures, volume = np.maximum(tops + gains / 2, ATMOSPHERE), self._area * self._cell
        self._density = np.interp(pressures, *self._states)
        soluble = pump.solubility * pressures / 1e5 * volume * (1 - void)
        free = np.maximum(self._held - soluble, 0.0)
        self._void = np.minimum(free / (self._density * volume), _DENSEST_GAS)
        most = self._cell / seconds
        sinking = free * np.minimum(water - BUBBLE_RISE, most) / self._cell
        carried = (self._held - free) * np.minimum(water, most) / self._cell
        down, up = np.maximum(sinking, 0.0) + carried, np.maximum(-sinking, 0.0)
        arriving = np.append(blown, down[:-1]) + np.append(up[1:], 0.0)
        self._held += (arriving - down - up) * seconds
        leaving = min(float(down[-1]), self._flow * pump.solubility * self._pressure / 1e5)
        for name, flow in (("air", blown), ("air_dissolved", leaving), ("air_lost", float(up[0]))):
            self._totals[name] += flow * seconds
        return float(down[-1]) - leaving

    def _fill_vessel(self, arriving: float, seconds: float) -> None:
        pump, density, excess = self._pump, self._liquid.density, self._pressure - self._sea
        stiffness = self._pressure / self._gas_space
        drained = pump.drain_area * self._drain.opening * math.sqrt(2 * abs(excess) / density)
        drained = math.copysign(min(drained, abs(excess) / stiffness / seconds), excess)
        air_density = self._stored / self._gas_space
        passed = self._valve.opening * self._air.max_flow / math.sqrt(air_density * density)
        passed *= self._drowned
        self._level += (self._flow - drained - passed) * seconds / pump.vessel_area
        lost = max(-self._level, 0.0) * pump.vessel_area * air_density  # through an empty drain
        self._level = min(max(self._level, 0.0), (1 + _DOME / 2) * pump.vessel_height)
        self._stored += (arriving - self._line.inflow) * seconds - lost
        self._pressure = float(np.interp(self._stored / self._gas_space, *self._states[::-1]))
        self._totals["air_lost"] += lost
        self._totals["air_to_line"] += self._line.inflow * seconds
        self._totals["water_to_mixer"] += passed * seconds

    def instruments(self) -> dict[str, Instrument]:
        pump = self._pump
        return {
            "pump_flow": own_meter(lambda: self._flow, pump.flow, "m^3/s"),
            "blown_air": own_meter(lambda: self._blown, pump.blower_flow, "kg/s"),
            "stage_gas": own_meter(lambda: self._gas, 1.0, ""),
            "vessel_level": own_meter(lambda: self._level, pump.vessel_height, "m"),
            "vessel_pressure": own_meter(lambda: self._pressure, self._sea, "Pa"),
        }

    def truth(self) -> dict[str, float]:
        held = {"air_held": self._stored + float(self._held.sum())}
        power = {"air_power": self._power, "air_energy": self._energy}
        return held | power | {f"total_{name}": total for name, total in self._totals.items()}

import math

from model.constants import AIR_GAS_CONSTANT, ATMOSPHERE
from model.plant import AirSupply
from model.simulation.parts.air_line import AirLine
from model.simulation.parts.part import Part, Rig


class Compressor(Part):
    """Delivers the share of its rated flow that the air valve asks for."""

    def __init__(self, rig: Rig, air: AirSupply, line: AirLine) -> None:
        self._rig, self._air, self._line = rig, air, line
        self._valve = rig.actuators.add("air_valve")
        self._work = AIR_GAS_CONSTANT * rig.plant.liquid.temperature
        self._power = self._energy = self._supplied = 0.0

    def before_step(self, seconds: float) -> None:
        capacity = self._air.max_flow * self._rig.conditions.air_capacity
        self._line.inflow = self._valve.position * capacity

    def after_step(self, seconds: float) -> None:
        ratio = max(self._line.head_pressure / ATMOSPHERE, 1.0)
        self._power = self._line.inflow * self._work * math.log(ratio)
        self._energy += self._power * seconds
        self._supplied += self._line.inflow * seconds

    def truth(self) -> dict[str, float]:
        return {"air_power": self._power, "air_energy": self._energy, "total_air": self._supplied}

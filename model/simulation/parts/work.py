import math

from model.constants import AIR_GAS_CONSTANT, ATMOSPHERE
from model.plant import Plant


class AirWork:
    """The account of an air source: isothermal power, so that all sources compare alike."""

    def __init__(self, plant: Plant) -> None:
        self._gas_work = AIR_GAS_CONSTANT * plant.liquid.temperature
        self._power = self._energy = self._air = 0.0

    def spend(
        self, flow: float, delivery: float, seconds: float, suction: float = ATMOSPHERE
    ) -> None:
        self._power = flow * self._gas_work * math.log(max(delivery / suction, 1.0))
        self._energy += self._power * seconds
        self._air += flow * seconds

    def truth(self) -> dict[str, float]:
        return {"air_power": self._power, "air_energy": self._energy, "total_air": self._air}

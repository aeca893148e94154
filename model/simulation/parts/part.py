"""What the simulated plant's parts share: their mount, orifices, air work and a root finder."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from scipy.optimize import brentq

from model.compiled import kernel
from model.constants import AIR_GAS_CONSTANT, ATMOSPHERE
from model.plant import Plant
from model.simulation.actuators import Actuators
from model.simulation.conditions import Conditions
from model.simulation.instruments import Instrument
from model.simulation.pipe import Pipeline
from model.simulation.roughness import Roughness


@dataclass
class Mount:
    """What every part is mounted on."""

    actuators: Actuators
    conditions: Conditions
    roughness: Roughness
    seed: int


@dataclass
class Rig(Mount):
    """The same, on a lift."""

    plant: Plant
    pipe: Pipeline


class PlantPart:
    def before_step(self, seconds: float) -> None:
        """Set the pipe's boundaries, as rates: the step may turn out shorter."""

    def after_step(self, seconds: float) -> None:
        """Account for what the pipe took and gave."""

    def instruments(self) -> dict[str, Instrument]:
        return {}

    def truth(self) -> dict[str, float]:
        """True values that no instrument of this part shows."""
        return {}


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


_CHOKING_DROP = 0.5  # of the upstream pressure


@kernel
def air_through(area: float, upstream: float, downstream: float, temperature: float) -> float:
    """kg/s, signed. The expansion factor is that of control-valve sizing, and allows choking."""
    high, low = max(upstream, downstream), min(upstream, downstream)
    drop = min(1 - low / high, _CHOKING_DROP)
    expansion = 1 - drop / (3 * _CHOKING_DROP)
    flow = area * expansion * high * math.sqrt(2 * drop / (AIR_GAS_CONSTANT * temperature))
    return flow if upstream > downstream else -flow


@kernel
def liquid_through(area: float, drop: float, density: float) -> float:
    """m³/s, through a check valve."""
    return area * math.sqrt(2 * max(drop, 0.0) / density)


_TOLERANCE = 1e-8  # of the interval
_MOST_SECANTS = 6


def rising_root(
    function: Callable[[float], float], low: float, high: float, near: float | None = None
) -> float:
    """Where a rising function crosses zero, or the end that is nearest to doing so.

    `near` is the last step's answer, from which a few secants usually get there.
    """
    if near is not None and low < near < high:
        root = _by_secants(function, low, high, near)
        if root is not None:
            return root
    if function(high) <= 0:
        return high
    if function(low) >= 0:
        return low
    return float(brentq(function, low, high, xtol=_TOLERANCE * (high - low), disp=False))


def _by_secants(
    function: Callable[[float], float], low: float, high: float, near: float
) -> float | None:
    last, last_value = near, function(near)
    root = near + 1e-4 * ((low if last_value > 0 else high) - near)
    for _ in range(_MOST_SECANTS):
        value = function(root)
        if (value - last_value) * (root - last) <= 0:
            return None
        last, last_value, root = root, value, root - value * (root - last) / (value - last_value)
        if not low < root < high:
            return None
        if abs(root - last) < _TOLERANCE * (high - low):
            return root
    return None

"""What the separator's valves pass when fully open."""

import math

from model.constants import AIR_GAS_CONSTANT, ATMOSPHERE, GRAVITY
from model.plant import Plant

CHOKED_RATIO = 0.528


def vent_capacity(plant: Plant, pressure: float) -> float:
    """kg/s of air through an isentropic nozzle to the atmosphere."""
    assert plant.separator is not None
    ratio = min(max(ATMOSPHERE / pressure, CHOKED_RATIO), 1.0)
    shape = 7 * (ratio ** (10 / 7) - ratio ** (12 / 7))
    per_pressure = math.sqrt(shape / (AIR_GAS_CONSTANT * plant.liquid.temperature))
    return plant.separator.vent_area * pressure * per_pressure


def discharge_head(plant: Plant, pressure: float, level: float) -> float:
    """Metres of liquid that drive the discharge."""
    assert plant.separator is not None
    gas = (pressure - ATMOSPHERE) / (plant.liquid.density * GRAVITY)
    return gas + level - plant.separator.discharge_head


def discharge_capacity(plant: Plant, pressure: float, level: float) -> float:
    """m³/s."""
    assert plant.separator is not None
    head = max(discharge_head(plant, pressure, level), 0.0)
    return plant.separator.discharge_area * math.sqrt(2 * GRAVITY * head)

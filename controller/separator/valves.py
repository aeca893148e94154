"""What the separator's valves pass when fully open."""

import math

from model.constants import ATMOSPHERE, GRAVITY
from model.plant import Plant
from model.steady.air_line import nozzle_mass_flux


def vent_capacity(plant: Plant, pressure: float) -> float:
    """kg/s of air through an isentropic nozzle to the atmosphere."""
    assert plant.separator is not None
    flux = nozzle_mass_flux(pressure, ATMOSPHERE, plant.liquid.temperature)
    return plant.separator.vent_area * flux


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


def dump_capacity(plant: Plant, pressure: float, level: float) -> float:
    """m³/s, back to the sump."""
    assert plant.separator is not None
    head = max((pressure - ATMOSPHERE) / (plant.liquid.density * GRAVITY) + level, 0.1)
    return plant.separator.dump_area * math.sqrt(2 * GRAVITY * head)

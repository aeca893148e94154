"""The air below which a short riser delivers in gushes, which no steady solution shows."""

import math

from model.constants import AIR_GAS_CONSTANT, GRAVITY
from model.plant import Plant

STEADY_FROUDE = 3.2  # of the air at the outlet: with less, the simulated risers heave


def steady_air(plant: Plant, outlet_pressure: float) -> float:
    top = plant.riser[-1]
    speed = STEADY_FROUDE * math.sqrt(GRAVITY * top.hydraulic_diameter)
    return speed * top.area * outlet_pressure / (AIR_GAS_CONSTANT * plant.liquid.temperature)

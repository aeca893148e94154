"""From the mixer back to the air source."""

import math

from scipy.optimize import brentq

from model.closures import air_density, friction_factor
from model.closures.air import AIR_VISCOSITY
from model.compiled import kernel
from model.constants import GRAVITY, HEAT_CAPACITY_RATIO
from model.plant import Mixer, Plant

_STEPS = 40
_SONIC_SPEED = 315.0  # m/s, in a choked nozzle


def jet_thrust(mixer: Mixer, air_flow: float, density: float) -> float:
    """Newtons, from a nozzle that points up the riser. `density` is the air's in the mixer."""
    if not mixer.jet or not mixer.nozzle_area:
        return 0.0
    return air_flow * min(air_flow / (density * mixer.nozzle_area), _SONIC_SPEED)


def nozzle_mass_flux(upstream: float, downstream: float, temperature: float) -> float:
    """kg/s through each m² of a nozzle's effective area, choked or not."""
    k = HEAT_CAPACITY_RATIO
    ratio = min(max(downstream / upstream, (2 / (k + 1)) ** (k / (k - 1))), 1.0)
    expansion = 2 * k / (k - 1) * (ratio ** (2 / k) - ratio ** ((k + 1) / k))
    return math.sqrt(upstream * air_density(upstream, temperature) * expansion)


@kernel
def _head_of_line(
    pressure: float, mass_flux: float, resistance: float, drop: float, temperature: float
) -> float:
    """`resistance` is in velocity heads. Steps in pressure squared stay sound at any loss."""
    for _ in range(_STEPS):
        density = air_density(pressure, temperature)
        friction = resistance / _STEPS * mass_flux**2 / density
        weight = math.exp(-density * GRAVITY * drop / (_STEPS * pressure))
        pressure = math.sqrt(pressure * (pressure + friction)) * weight
    return pressure


def source_pressure(plant: Plant, air_flow: float, mixer_pressure: float) -> float:
    """At the head of the air line. The air's own weight helps, so this can be below the mixer's."""
    temperature, pressure = float(plant.liquid.temperature), float(mixer_pressure)
    if plant.mixer.nozzle_area and air_flow > 0:
        wanted = air_flow / plant.mixer.nozzle_area
        pressure = brentq(
            lambda upstream: nozzle_mass_flux(upstream, mixer_pressure, temperature) - wanted,
            pressure,
            2 * pressure + 2000 * wanted,  # a choked nozzle needs about 420 Pa for each kg/(m² s)
        )
    line = plant.air.line if plant.air else None
    if line is None:
        return pressure
    mass_flux, diameter = air_flow / line.area, line.hydraulic_diameter
    factor = friction_factor(mass_flux * diameter / AIR_VISCOSITY, line.roughness / diameter)
    drop = float(min(line.length, plant.riser_length))
    return _head_of_line(pressure, mass_flux, factor * line.length / diameter, drop, temperature)

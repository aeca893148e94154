"""The steady state of an air pump, at its rated point."""

import math
from typing import NamedTuple

from scipy.optimize import brentq

from model.closures import air_density
from model.constants import AIR_GAS_CONSTANT, ATMOSPHERE, GRAVITY
from model.equipment import BUBBLE_RISE, FRICTION, AirPump
from model.errors import AirliftError
from model.plant import Liquid

_STEPS = 100


class PumpDuty(NamedTuple):
    blower_flow: float  # kg/s: the mixer's air, and what leaves the vessel dissolved
    stage_gas: float
    vessel_pressure: float
    power: float


def stage_gas(pump: AirPump, liquid: Liquid, water: float, air: float, rise: float) -> float:
    """Air's share of the volume flow where it enters a pump that adds `rise`."""
    volume = air / air_density(ATMOSPHERE + pump.stage_share * rise, liquid.temperature)
    return volume / (volume + water) if air > 0 else 0.0


def ideal_power(liquid: Liquid, water: float, air: float, rise: float) -> float:
    """Of the blower and the pump together: isothermal for the air, as for every other source."""
    return water * rise + air * AIR_GAS_CONSTANT * liquid.temperature * math.log1p(
        rise / ATMOSPHERE
    )


def pump_duty(pump: AirPump, liquid: Liquid, air_flow: float) -> PumpDuty:
    """What it takes to send `air_flow` to the mixer. Air dissolves to equilibrium on its way."""
    area = math.pi / 4 * pump.diameter**2
    flux, dissolving = pump.flow / area, pump.flow * pump.solubility / 1e5
    if flux <= BUBBLE_RISE:
        raise AirliftError("The water in the down pipe is too slow to take any air down.")

    def void(gas_flux: float) -> float:
        """From gas_flux = void * (flux / (1 - void) - BUBBLE_RISE)."""
        b = flux + gas_flux - BUBBLE_RISE
        return 2 * gas_flux / (b + math.sqrt(b * b + 4 * BUBBLE_RISE * gas_flux))

    def at_the_vessel(blown: float) -> float:
        pressure = ATMOSPHERE + pump.pressure
        for _ in range(_STEPS):
            density = air_density(pressure, liquid.temperature)
            gas = void(max(blown - dissolving * pressure, 0.0) / density / area)
            friction = FRICTION * liquid.density * flux**2 / (2 * pump.diameter * (1 - gas))
            weight = GRAVITY * (gas * density + (1 - gas) * liquid.density)
            pressure = max(pressure + (weight - friction) * pump.depth / _STEPS, ATMOSPHERE)
        return pressure

    most = air_flow + dissolving * at_the_vessel(0.0) + 1e-6
    blown = brentq(lambda air: air - dissolving * at_the_vessel(air) - air_flow, 0.0, most)
    gas = stage_gas(pump, liquid, pump.flow, blown, pump.pressure)
    power = ideal_power(liquid, pump.flow, blown, pump.pressure)
    return PumpDuty(blown, gas, at_the_vessel(blown), power)

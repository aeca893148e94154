"""How fast gas rises through the pulp: gas velocity = distribution * flux + drift."""

import math

from model.closures.blending import ramp
from model.compiled import kernel
from model.constants import GRAVITY


@kernel
def drift_parameters(
    void: float, gas_density: float, pulp_density: float, surface_tension: float, diameter: float
) -> tuple[float, float]:
    """The distribution parameter and the drift velocity. They reach 1 and 0 in dry gas."""
    ratio = min(gas_density / pulp_density, 1.0)
    distribution = 1.2 - 0.2 * math.sqrt(ratio)
    drift = 0.35 * math.sqrt(GRAVITY * diameter * (1 - ratio))
    wet = 1 - ramp(void, 0.6, 1.0)
    return 1 + (distribution - 1) * wet, drift * min(1.0, max(1 - void, 0.0) / 0.2)


@kernel
def gas_velocity(
    void: float,
    flux: float,
    gas_density: float,
    pulp_density: float,
    surface_tension: float,
    diameter: float,
) -> float:
    """`flux` is that of the whole mixture, and may be zero or negative."""
    distribution, drift = drift_parameters(
        void, gas_density, pulp_density, surface_tension, diameter
    )
    return distribution * flux + drift


@kernel
def void_fraction(
    gas_flux: float,
    pulp_flux: float,
    gas_density: float,
    pulp_density: float,
    surface_tension: float,
    diameter: float,
) -> float:
    """The void at which `gas_velocity` carries `gas_flux`, in steady upward flow."""
    if gas_flux <= 0:
        return 0.0
    flux = gas_flux + pulp_flux
    low, high = 0.0, 1.0
    for _ in range(40):
        void = (low + high) / 2
        speed = gas_velocity(void, flux, gas_density, pulp_density, surface_tension, diameter)
        if void * speed > gas_flux:
            high = void
        else:
            low = void
    return (low + high) / 2

"""The flow regimes, and how fast the gas rises in each."""

import math
from enum import IntEnum

from model.closures.blending import ramp
from model.compiled import kernel
from model.constants import GRAVITY, SLUG_ONSET

CHURN_ONSET = 2 / 3  # void
DENSEST_BUBBLES = 0.52  # void
ANNULAR_KUTATELADZE = 3.1


class Regime(IntEnum):
    LIQUID = 0
    BUBBLY = 1
    SLUG = 2
    CHURN = 3
    ANNULAR = 4


@kernel
def dispersion(void: float, flux: float, diameter: float) -> float:
    """0 to 1: how far turbulence keeps bubbles from merging. Barnea (1986), for water."""
    if void >= DENSEST_BUBBLES or flux <= 0:
        return 0.0
    needed = 3.5 * diameter**0.43 * (0.725 + 4.15 * math.sqrt(1.2 * max(void, 0.0))) ** 0.89
    room = 1 - ramp(void, DENSEST_BUBBLES - 0.1, DENSEST_BUBBLES)
    return ramp(flux / needed, 0.8, 1.2) * room


@kernel
def flow_regime(
    void: float,
    gas_flux: float,
    pulp_flux: float,
    gas_density: float,
    pulp_density: float,
    surface_tension: float,
    diameter: float,
    onset: float = SLUG_ONSET,
) -> Regime:
    if void < 1e-4:
        return Regime.LIQUID
    weight = GRAVITY * max(pulp_density - gas_density, 0.0)
    # In a narrow pipe small bubbles catch up with long ones, and merge (Taitel et al. 1980).
    wide = diameter**2 * weight > 19**2 * surface_tension
    if (wide and void < onset) or dispersion(void, gas_flux + pulp_flux, diameter) > 0.5:
        return Regime.BUBBLY
    if void < CHURN_ONSET:
        return Regime.SLUG
    # Annular flow needs gas that carries the film up (Wallis 1969) or, in a wide pipe, the largest
    # drops (Taitel et al. 1980), and too little liquid to bridge the core (Barnea 1986).
    lifts_film = 0.9 * math.sqrt(weight * diameter / gas_density)
    lifts_drops = ANNULAR_KUTATELADZE * (surface_tension * weight / gas_density**2) ** 0.25
    if gas_flux > min(lifts_film, lifts_drops) and void > 0.8:
        return Regime.ANNULAR
    return Regime.CHURN


# How fast gas rises through the slurry: gas velocity = distribution * flux + drift.
#
# Up to churn flow this is Nicklin's law (1962). Beyond, the share of the flux left to the slurry
# falls with the square of its hold-up, as in a sheared film, and joins Nicklin's line smoothly.


SLUG_DISTRIBUTION = 1.2
CHURN_FALLBACK = 1.5  # calibrated: the extra drift of liquid that falls back in churn flow
SLUG_BORNE = 0.5  # calibrated: the share of the slurry that travels at the mixture's flux


@kernel
def _rise_velocities(
    gas_density: float, pulp_density: float, surface_tension: float, diameter: float
) -> tuple[float, float]:
    """Of small bubbles (Harmathy 1960) and of long ones, which break up in a wide pipe.

    Dense gas slows the largest bubbles in a column of still liquid. No riser's measurements
    confirm that, and it would raise a deep lift's capacity, so it is only part of the range.
    """
    buoyancy = GRAVITY * max(1 - gas_density / pulp_density, 0.0)
    capillary = math.sqrt(math.sqrt(buoyancy * surface_tension / pulp_density))
    long = min(0.35 * math.sqrt(buoyancy * diameter), 3 * capillary)
    return min(1.53 * capillary, long), long


@kernel
def _parameters(void: float, small: float, long: float, onset: float) -> tuple[float, float]:
    if void <= CHURN_ONSET:
        return SLUG_DISTRIBUTION, small + (long - small) * ramp(void, 0.0, onset)
    wet = max(1 - void, 0.0) / (1 - CHURN_ONSET)
    slurry_share = (1 - SLUG_DISTRIBUTION * CHURN_ONSET) * wet**2
    return (1 - slurry_share) / min(void, 1.0), long * wet * (1 + CHURN_FALLBACK * (1 - wet))


@kernel
def drift_parameters(
    void: float,
    gas_density: float,
    pulp_density: float,
    surface_tension: float,
    diameter: float,
    onset: float = SLUG_ONSET,
) -> tuple[float, float]:
    """The distribution parameter and the drift velocity. They reach 1 and 0 in dry gas.

    `onset` is the void at which slug flow begins.
    """
    small, long = _rise_velocities(gas_density, pulp_density, surface_tension, diameter)
    return _parameters(void, small, long, onset)


@kernel
def void_fraction(
    gas_flux: float,
    pulp_flux: float,
    gas_density: float,
    pulp_density: float,
    surface_tension: float,
    diameter: float,
    onset: float = SLUG_ONSET,
) -> float:
    """The void at which the drift law carries `gas_flux`, in steady upward flow."""
    if gas_flux <= 0:
        return 0.0
    flux = gas_flux + pulp_flux
    small, long = _rise_velocities(gas_density, pulp_density, surface_tension, diameter)
    low = gas_flux / (SLUG_DISTRIBUTION * flux + long)
    if low <= CHURN_ONSET and (low >= onset or small == long):
        return low
    high = gas_flux / (SLUG_DISTRIBUTION * flux + small)
    if low > CHURN_ONSET:
        low, high = CHURN_ONSET, 1.0
    for _ in range(32):
        void = (low + high) / 2
        distribution, drift = _parameters(void, small, long, onset)
        if void * (distribution * flux + drift) > gas_flux:
            high = void
        else:
            low = void
    return (low + high) / 2


@kernel
def momentum_velocity(mean_velocity: float, flux: float) -> float:
    """The slurry's momentum over its mass flow, from its mean velocity and the mixture's flux.

    Slugs, waves and drops outrun the film. So a measured momentum is nearer to that of homogeneous
    flow than the mean velocity gives (Andeen and Griffith 1968).
    """
    return mean_velocity + SLUG_BORNE * (flux - mean_velocity)

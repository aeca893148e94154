"""Wall friction."""

import math

from model.compiled import kernel


@kernel
def friction_factor(reynolds: float, relative_roughness: float) -> float:
    """Darcy's factor: laminar, or Haaland's (1983) where that is larger."""
    reynolds = max(reynolds, 1e-9)
    wall = relative_roughness / 3.7
    turbulent = 1.8 * math.log10(wall**1.11 + 6.9 / max(reynolds, 1000.0))
    return max(64 / reynolds, 1 / turbulent**2)


@kernel
def friction_gradient(
    void: float,
    gas_flux: float,
    pulp_flux: float,
    gas_density: float,
    pulp_density: float,
    viscosity: float,
    diameter: float,
    roughness: float,
) -> float:
    """Pressure lost per metre, with the sign of the flow. `viscosity` is the liquid's."""
    flux = gas_flux + pulp_flux
    density = void * gas_density + (1 - void) * pulp_density
    factor = friction_factor(pulp_density * abs(flux) * diameter / viscosity, roughness / diameter)
    return factor * density * flux * abs(flux) / (2 * diameter)

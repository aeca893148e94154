"""Dry air as a real gas: the virial equation, with Hyland and Wexler's coefficients (1983)."""

from model.compiled import kernel
from model.constants import AIR_GAS_CONSTANT

MOLAR_MASS = 0.028965  # kg/mol
AIR_VISCOSITY = 1.8e-5  # Pa s


@kernel
def _virial_coefficients(temperature: float) -> tuple[float, float]:
    x = 1 / temperature
    second = 3.49568e-5 + x * (-6.68772e-3 + x * (-2.10141 + x * 92.4746))
    third = 1.25975e-9 + x * (-1.90905e-7 + x * 6.32467e-5)
    return second / MOLAR_MASS, third / MOLAR_MASS**2


@kernel
def air_density(pressure: float, temperature: float) -> float:
    second, third = _virial_coefficients(temperature)
    ideal = pressure / (AIR_GAS_CONSTANT * temperature)
    density = ideal
    for _ in range(2):  # Newton's method
        excess = density * (1 + density * (second + density * third)) - ideal
        density -= excess / (1 + density * (2 * second + 3 * density * third))
    return density


@kernel
def air_density_slope(density: float, temperature: float) -> float:
    """The rise of density with pressure, at constant temperature."""
    second, third = _virial_coefficients(temperature)
    stiffness = 1 + density * (2 * second + 3 * density * third)
    return 1 / (AIR_GAS_CONSTANT * temperature * stiffness)

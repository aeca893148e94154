"""The flow pattern of upward gas-liquid flow."""

from enum import IntEnum

from model.compiled import kernel
from model.constants import GRAVITY


class Regime(IntEnum):
    LIQUID = 0
    BUBBLY = 1
    SLUG = 2
    CHURN = 3
    ANNULAR = 4


@kernel
def flow_regime(
    void: float,
    gas_flux: float,
    pulp_flux: float,
    gas_density: float,
    pulp_density: float,
    surface_tension: float,
    diameter: float,
) -> Regime:
    if void < 1e-4:
        return Regime.LIQUID
    if void < 0.25:
        return Regime.BUBBLY
    if void < 0.7:
        return Regime.SLUG
    lifts_drops = 3.1 * (surface_tension * GRAVITY * pulp_density / gas_density**2) ** 0.25
    return Regime.ANNULAR if gas_flux > lifts_drops else Regime.CHURN

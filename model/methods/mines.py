"""The hand methods for a mine's pressurised lift, with its blowers or its jet compressor."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from scipy.optimize import brentq, minimize_scalar

from model.constants import AIR_GAS_CONSTANT, ATMOSPHERE, GRAVITY, HEAT_CAPACITY_RATIO
from model.equipment import Ejector
from model.machines import ejector_rise
from model.plant import Liquid
from model.steady.checks import ImpossiblePlant, require_positive

LEAST_RATIO = 0.15
WATER_WEIGHT = 1000 * GRAVITY


@dataclass(frozen=True)
class PressurisedLift:
    submergence: float
    lift: float  # of the riser's top above the water
    extra_head: float = 0.0  # of the separator's pressure

    def __post_init__(self) -> None:
        require_positive("submergence", self.submergence)
        require_positive("lift", self.lift, or_zero=True)
        require_positive("extra head", self.extra_head, or_zero=True)
        require_positive("lift and the extra head together", self.total_head)
        if self.ratio < LEAST_RATIO * (1 - 1e-9):
            raise ImpossiblePlant(
                f"The submergence ratio is {self.ratio:.2f}, and the method holds from "
                f"{LEAST_RATIO}. Sink the mixer deeper, or lift less."
            )

    @property
    def total_head(self) -> float:
        return self.lift + self.extra_head

    @property
    def ratio(self) -> float:
        """The equivalent submergence ratio, α."""
        return (self.submergence - self.extra_head) / (self.submergence + self.lift)

    @property
    def specific_air(self) -> float:
        """Volume of free air for each volume of water."""
        return 0.767 * math.pow(self.ratio, -2.2)

    @property
    def mixer_pressure(self) -> float:
        return ATMOSPHERE + WATER_WEIGHT * self.submergence

    @property
    def separator_pressure(self) -> float:
        return ATMOSPHERE + WATER_WEIGHT * self.extra_head

    def efficiency(self, specific_air: float, air_pressure: float) -> float:
        """With the separator's air returned to the source's suction."""
        work = specific_air * ATMOSPHERE * math.log(air_pressure / self.separator_pressure)
        return WATER_WEIGHT * self.total_head / work

    @property
    def best_efficiency(self) -> float:
        return self.efficiency(self.specific_air, self.mixer_pressure)


# A pressurised airlift on a radial blower, after Kononenko and Bozhko (2018).
#
# The blower's pressure ratio stays fixed, and its flow of free air rises with suction pressure.


class CatalogueBlower(NamedTuple):
    name: str
    pressure_ratio: float
    free_air: float  # m³/s, drawing from the atmosphere
    efficiency: float


# The paper's five, at their highest pressure. Its ЦНВ is written CNV.
BLOWERS = (
    CatalogueBlower("CNV 60/1.6", 1.608, 0.940, 0.800),
    CatalogueBlower("CNV 100/1.6", 1.624, 1.483, 0.845),
    CatalogueBlower("360-22-1", 2.408, 4.352, 0.801),
    CatalogueBlower("CNV 80/3.2", 3.512, 1.361, 0.844),
    CatalogueBlower("CNV 200/3.0", 3.010, 2.800, 0.781),
)


class BlowerDuty(NamedTuple):
    blower: CatalogueBlower
    lift: PressurisedLift
    free_air: float

    @property
    def water_flow(self) -> float:
        return self.free_air / self.lift.specific_air

    @property
    def overall_efficiency(self) -> float:
        return self.lift.best_efficiency * self.blower.efficiency


def lift_at_ratio(blower: CatalogueBlower, ratio: float) -> float:
    """The lift that gives an ordinary airlift on this blower that submergence ratio."""
    if not LEAST_RATIO <= ratio < 1:
        raise ImpossiblePlant(
            f"The method holds for ratios from {LEAST_RATIO} to below 1, not {ratio:g}."
        )
    return (blower.pressure_ratio - 1) * ATMOSPHERE / WATER_WEIGHT * (1 - ratio) / ratio


def blower_duty(blower: CatalogueBlower, lift: float, suction: float = ATMOSPHERE) -> BlowerDuty:
    """The mixer goes as deep as the blower reaches. At atmospheric suction the lift is ordinary."""
    if not suction >= ATMOSPHERE:
        raise ImpossiblePlant("The suction pressure must be atmospheric or more.")
    submergence = (blower.pressure_ratio * suction - ATMOSPHERE) / WATER_WEIGHT
    airlift = PressurisedLift(submergence, lift, (suction - ATMOSPHERE) / WATER_WEIGHT)
    return BlowerDuty(blower, airlift, blower.free_air * suction / ATMOSPHERE)


_MOST_INJECTED = 100.0


class JetSizing(NamedTuple):
    injection_ratio: float  # air drawn in, for each kg of working air
    throat: float  # m² of mixing chamber for each kg/s of working air

    def working_share(self) -> float:
        return 1 / (1 + self.injection_ratio)


def best_jet_compressor(working_pressure: float, suction: float, delivery: float) -> JetSizing:
    """The one whose mixing chamber draws the most air between these pressures."""
    if not working_pressure > delivery > suction:
        raise ImpossiblePlant(
            f"Working air at {working_pressure / 1e3:.4g} kPa abs cannot compress air "
            f"from {suction / 1e3:.4g} to {delivery / 1e3:.4g} kPa abs."
        )
    temperature = Liquid.temperature
    # A chamber narrower than this would choke, which the momentum balance does not see.
    sonic_throat = (AIR_GAS_CONSTANT * temperature / HEAT_CAPACITY_RATIO) ** 0.5 / delivery

    def best_chamber(ratio: float) -> tuple[float, float]:
        def shortfall(throat: float) -> float:
            ejector = Ejector(working_pressure, throat)
            return delivery - suction - ejector_rise(ejector, 1.0, ratio, suction, temperature)

        narrowest = (1 + ratio) * sonic_throat
        bounds, options = (narrowest, 50 * narrowest), {"xatol": 1e-4 * narrowest}
        found = minimize_scalar(shortfall, bounds=bounds, method="bounded", options=options)
        return float(found.fun), float(found.x)

    if best_chamber(0.0)[0] >= 0:
        ratio = 0.0
    elif best_chamber(_MOST_INJECTED)[0] <= 0:
        ratio = _MOST_INJECTED
    else:
        ratio = float(brentq(lambda ratio: best_chamber(ratio)[0], 0.0, _MOST_INJECTED, rtol=1e-6))
    return JetSizing(ratio, best_chamber(ratio)[1])

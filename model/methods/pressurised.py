"""The pressurised airlift at its best efficiency, after Kononenko and Bozhko (2018)."""

import math
from dataclasses import dataclass

from model.constants import ATMOSPHERE, GRAVITY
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

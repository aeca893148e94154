"""The ejector-vacuum airlift, after Kaipbayev, Sarkynov, Yakovlev and Aldiyarova (2017).

The mixture is taken at its best weight, half the water's, and the air's weight as nothing.
"""

from dataclasses import dataclass

from model.constants import ATMOSPHERE
from model.methods.pressurised import WATER_WEIGHT
from model.steady.checks import ImpossiblePlant, require_positive

_DEEPEST_VACUUM = 9.0  # m of water


@dataclass(frozen=True)
class VacuumLift:
    """With neither head, an ordinary airlift."""

    lift: float
    vacuum_head: float = 0.0
    jet_head: float = 0.0
    losses: float = 0.0  # metres of mixture, in the riser

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            require_positive(name.replace("_", " "), value, or_zero=name != "lift")
        if self.vacuum_head > _DEEPEST_VACUUM:
            raise ImpossiblePlant(f"A vacuum holds up at most {_DEEPEST_VACUUM:g} m of water.")
        if self.submergence <= 0:
            raise ImpossiblePlant(
                "The two heads must come to less than half the lift, "
                "or the nozzle would stand above the water."
            )

    @property
    def nozzle_depth(self) -> float:
        """Below the outlet: the length of the riser."""
        return 2 * (self.lift - self.vacuum_head - self.jet_head)

    @property
    def submergence(self) -> float:
        return self.nozzle_depth - self.lift

    @property
    def starting_pressure(self) -> float:
        return ATMOSPHERE + WATER_WEIGHT * self.submergence

    @property
    def air_pressure(self) -> float:
        """In running, before the losses of the air line and of the ejector."""
        return ATMOSPHERE + WATER_WEIGHT / 2 * (self.nozzle_depth + self.losses)

    @property
    def outlet_pressure(self) -> float:
        return ATMOSPHERE - WATER_WEIGHT * self.vacuum_head

    def efficiency(self, specific_air: float) -> float:
        """Before the compressor's and the drive's. `specific_air` is free air over water."""
        compressed = specific_air * ATMOSPHERE / self.air_pressure
        return WATER_WEIGHT * self.lift / ((self.air_pressure - ATMOSPHERE) * compressed)

"""The hand methods for geothermal and vacuum wells."""

import math
from dataclasses import dataclass

import numpy as np

from model.constants import AIR_GAS_CONSTANT, ATMOSPHERE, GRAVITY
from model.methods.mines import WATER_WEIGHT
from model.plant import AirSupply, Liquid, Mixer, Pipe, Plant
from model.steady.checks import ImpossiblePlant, require_positive

HOT_WATER = Liquid(density=965.3, temperature=363.15, viscosity=3.15e-4, surface_tension=0.061)
INTAKE_PRESSURE, INTAKE_TEMPERATURE = 1e5, 293.15
COMPRESSOR_EFFICIENCY, PUMP_EFFICIENCY = 0.7, 0.5
_LOSS_ALLOWANCE = 1.15
# The air coefficient against h/(h + H), as the method's worked results imply it.
_RATIOS, _COEFFICIENTS = (0.411, 0.510, 0.608), (9.66, 11.04, 12.95)


@dataclass(frozen=True)
class GasLift:
    water_flow: float
    submergence: float
    void: float

    def __post_init__(self) -> None:
        require_positive("water flow", self.water_flow)
        require_positive("submergence", self.submergence)
        if not 0.35 <= self.void <= 0.65:
            raise ImpossiblePlant(f"The method holds for voids of 0.35 to 0.65, not {self.void:g}.")
        if not 20 <= self.submergence <= 2000:
            raise ImpossiblePlant("The method holds for a submergence of 20 to 2000 m.")

    @property
    def air_pressure(self) -> float:
        return 1.1 * HOT_WATER.density * GRAVITY * self.submergence

    @property
    def lift(self) -> float:
        air = self.air_pressure / (AIR_GAS_CONSTANT * INTAKE_TEMPERATURE)
        mixture = (1 - self.void) * HOT_WATER.density + self.void * air
        return self.submergence * (HOT_WATER.density / mixture - 1)

    @property
    def air_flow(self) -> float:
        """kg/s."""
        ratio = self.submergence / (self.submergence + self.lift)
        coefficient = float(np.interp(ratio, _RATIOS, _COEFFICIENTS))
        specific = 1.75 * self.lift / (coefficient * math.log10((self.submergence + 10) / 10))
        density = INTAKE_PRESSURE / (AIR_GAS_CONSTANT * INTAKE_TEMPERATURE)
        return specific * self.water_flow * density

    @property
    def power(self) -> float:
        return compressor_power(self.air_flow, self.air_pressure)

    @property
    def useful_power(self) -> float:
        return self._power_to_raise(self.lift)

    @property
    def pump_power(self) -> float:
        """The method charges the pump with the whole height from the mixer's depth."""
        return self._power_to_raise(self.submergence + self.lift) / PUMP_EFFICIENCY

    def plant(self, casing: float, tube_inside: float, tube_outside: float) -> Plant:
        if not 0 < tube_inside < tube_outside < casing:
            raise ImpossiblePlant("The air tube must fit in the casing, and its bore in the tube.")
        length = self.submergence + self.lift
        return Plant(
            supply=Pipe(0.0, casing),
            mixer=Mixer(self.submergence),
            riser=(Pipe(length, casing, 1e-4, tube_outside),),
            liquid=HOT_WATER,
            air=AirSupply(math.inf, Pipe(length, tube_inside, 1e-4)),
        )

    def _power_to_raise(self, height: float) -> float:
        return _LOSS_ALLOWANCE * HOT_WATER.density * GRAVITY * height * self.water_flow


def compressor_power(air_flow: float, pressure: float) -> float:
    work = AIR_GAS_CONSTANT * INTAKE_TEMPERATURE * math.log(pressure / INTAKE_PRESSURE)
    return air_flow * work / COMPRESSOR_EFFICIENCY


# The ejector-vacuum airlift, after Kaipbayev, Sarkynov, Yakovlev and Aldiyarova (2017).
#
# The mixture is taken at its best weight, half the water's, and the air's weight as nothing.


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

"""The flow along the whole pipe."""

from dataclasses import dataclass

import numpy as np

from model.closures import Regime, flow_regime
from model.closures.drift import CHURN_ONSET
from model.constants import SLUG_ONSET
from model.steady.balance import Balance, Trial
from model.steady.riser import COLUMNS, bore_of
from model.steady.section import Array


@dataclass(frozen=True, eq=False)
class Profile:
    """Arrays from the supply pipe's mouth up to the outlet. A height repeats at each joint."""

    height: Array  # above the mixer
    area: Array
    diameter: Array  # hydraulic
    pressure: Array
    gas_density: Array
    gas_flux: Array  # volume flow over the pipe's area
    slurry_flux: Array
    void: Array
    concentration: Array  # in-situ solids share of the slurry
    slowest_solids: Array  # velocity of the coarsest class; NaN in a plant without solids
    regime: tuple[Regime, ...]
    slug_onset: float = SLUG_ONSET

    @property
    def pulp_flux(self) -> Array:
        """The released name of `slurry_flux`."""
        return self.slurry_flux

    @property
    def slug_zone(self) -> tuple[float, float] | None:
        """Its lowest and highest heights. It includes bubbles that only turbulence keeps apart."""
        merging = (self.void >= self.slug_onset) & (self.void < CHURN_ONSET)
        found = np.flatnonzero(merging | (np.array(self.regime) == Regime.SLUG))
        if not len(found):
            return None
        edges = self.edges
        return float(edges[found[0]]), float(edges[found[-1] + 1])

    @property
    def edges(self) -> Array:
        """The heights between which each entry holds."""
        padded = np.concatenate(([self.height[0]], self.height, [self.height[-1]]))
        return np.asarray((padded[1:] + padded[:-1]) / 2)


def profile_of(balance: Balance, trial: Trial) -> Profile:
    plant = balance.plant
    ends = ((-plant.supply.length, trial.mouth_pressure), (0.0, trial.mixer_pressure))
    supply = [(height, -1, *trial.supply._replace(pressure=p)) for height, p in ends]
    column = dict(zip(COLUMNS, np.vstack((supply, trial.riser[::-1])).T, strict=True))
    bores = np.vstack((bore_of(plant.supply), balance.stretches[:, 1:4]))
    column["area"], column["diameter"], _ = bores[column.pop("step").astype(int) + 1].T
    names = ("void", "gas_flux", "slurry_flux", "gas_density", "slurry_density", "diameter")
    tension, onset = balance.media.surface_tension, balance.media.slug_onset
    regime = tuple(
        flow_regime(void, gas_flux, slurry_flux, gas, slurry, tension, diameter, onset)
        for void, gas_flux, slurry_flux, gas, slurry, diameter in zip(
            *(column[name].tolist() for name in names), strict=True
        )
    )
    del column["slurry_density"], column["gradient"], column["momentum"]
    return Profile(regime=regime, slug_onset=onset, **column)

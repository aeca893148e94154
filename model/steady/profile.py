"""The flow along the whole pipe."""

from dataclasses import dataclass

import numpy as np

from model.closures import Regime, flow_regime
from model.plant import Plant
from model.steady.balance import Trial
from model.steady.riser import COLUMNS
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
    pulp_flux: Array
    void: Array
    concentration: Array  # in-situ solids share of the pulp
    slowest_solids: Array  # velocity of the coarsest class; NaN in a plant without solids
    regime: tuple[Regime, ...]

    def span(self, regime: Regime) -> tuple[float, float] | None:
        """The lowest and highest heights with this regime."""
        found = [index for index, here in enumerate(self.regime) if here == regime]
        if not found:
            return None
        edges = np.concatenate(([self.height[0]], self.height, [self.height[-1]]))
        between = (edges[1:] + edges[:-1]) / 2
        return float(between[found[0]]), float(between[found[-1] + 1])


def profile_of(plant: Plant, trial: Trial) -> Profile:
    ends = ((-plant.supply.length, trial.mouth_pressure), (0.0, trial.mixer_pressure))
    supply = [(height, -1, *trial.supply._replace(pressure=p)) for height, p in ends]
    column = dict(zip(COLUMNS, np.vstack((supply, trial.riser[::-1])).T, strict=True))
    pipes, index = (plant.supply, *plant.riser), column.pop("step").astype(int) + 1
    column["area"] = np.array([pipe.area for pipe in pipes], dtype=float)[index]
    column["diameter"] = np.array([pipe.hydraulic_diameter for pipe in pipes], dtype=float)[index]
    names = ("void", "gas_flux", "pulp_flux", "gas_density", "pulp_density", "diameter")
    tension = float(plant.liquid.surface_tension)
    regime = tuple(
        flow_regime(void, gas_flux, pulp_flux, gas, pulp, tension, diameter)
        for void, gas_flux, pulp_flux, gas, pulp, diameter in zip(
            *(column[name].tolist() for name in names), strict=True
        )
    )
    del column["pulp_density"], column["gradient"], column["momentum"]
    return Profile(regime=regime, **column)

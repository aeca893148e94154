"""The pressure that the supply pipe offers at the mixer, against what the riser needs there."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from model.closures import settling_velocity
from model.constants import ATMOSPHERE, GRAVITY
from model.plant import Pipe, Plant
from model.steady.riser import COLUMNS, descend
from model.steady.section import Array, Bore, Flows, Media, Section, section_at

PACKED = 0.6  # the concentration of a settled bed
_CONCENTRATION = COLUMNS.index("concentration")


def bore_of(pipe: Pipe) -> Bore:
    return Bore(float(pipe.area), float(pipe.hydraulic_diameter), float(pipe.roughness))


@dataclass(frozen=True)
class Trial:
    """The pipe at flows that need not balance."""

    flows: Flows
    supply: Section
    mouth_pressure: float
    mixer_pressure: float  # as the supply pipe leaves it
    riser: Array  # rows of COLUMNS, from the top down
    surplus: float  # Pa left over to speed the flow up

    @property
    def densest(self) -> float:
        return max(self.supply.concentration, float(self.riser[:, _CONCENTRATION].max()))


class Balance:
    """A plant at one air flow and outlet pressure, ready to be tried at many flows of pulp."""

    def __init__(self, plant: Plant, air_flow: float, outlet_pressure: float) -> None:
        self.plant = plant
        self.air_flow = float(air_flow)
        self.outlet_pressure = float(outlet_pressure)
        liquid, solids = plant.liquid, plant.solids
        properties = (
            liquid.density,
            liquid.viscosity,
            liquid.surface_tension,
            liquid.temperature,
            solids.density if solids else liquid.density,
            plant.calibration.friction,
        )
        self.media = Media(*map(float, properties))
        self._pipes = np.array([(pipe.length, *bore_of(pipe)) for pipe in plant.riser], dtype=float)

    @cached_property
    def _classes(self) -> Array:
        sizes = self.plant.solids.sizes if self.plant.solids else ()
        rows = [(self.settling(size.diameter), size.share) for size in sizes]
        return np.array(rows, dtype=float).reshape(-1, 2)

    def settling(self, size: float) -> float:
        media, drag = self.media, float(self.plant.calibration.drag)
        return settling_velocity(
            float(size), media.solid_density, media.liquid_density, media.viscosity, drag
        )

    @property
    def flow_ceiling(self) -> float:
        """A liquid flow that no air can reach: it spends the whole head before the mixer."""
        plant = self.plant
        head = plant.static_mixer_pressure / (plant.liquid.density * GRAVITY)
        least_friction = 0.005 * plant.calibration.friction / plant.supply.hydraulic_diameter
        losses = plant.calibration.inlet_loss + least_friction * plant.supply.length
        narrowest_jet = plant.supply.area / math.sqrt(0.25 + losses)
        return min(narrowest_jet, 2 * plant.riser[0].area) * math.sqrt(2 * GRAVITY * head)

    def trial(self, liquid_flow: float, solids_flow: float, fineness: float = 1.0) -> Trial:
        plant, media = self.plant, self.media
        flows = Flows(self.air_flow, float(liquid_flow), float(solids_flow) / media.solid_density)
        riser = descend(self.outlet_pressure, self._pipes, flows, media, self._classes, fineness)
        foot = Section(*riser[-1, 2:].tolist())

        pulp_only = flows._replace(air=0.0)
        supply = section_at(ATMOSPHERE, bore_of(plant.supply), pulp_only, media, self._classes, 0.0)
        still = plant.static_mixer_pressure + media.liquid_density * GRAVITY * plant.supply.length
        velocity_head = media.liquid_density * supply.pulp_flux**2 / 2
        mouth = still - (1 + plant.calibration.inlet_loss) * velocity_head
        mixer = mouth - supply.gradient * plant.supply.length

        arriving = supply.momentum * plant.supply.area / plant.riser[0].area
        surplus = mixer + arriving - foot.pressure - foot.momentum
        return Trial(flows, supply, mouth, mixer, riser, surplus)

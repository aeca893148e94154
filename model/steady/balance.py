"""The pressure that the supply pipe offers at the mixer, against what the riser needs there."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from model.closure_set import ClosureSet
from model.closures import settling_velocity
from model.closures.friction import diffuser_gain
from model.constants import ATMOSPHERE, GRAVITY
from model.machines import ejector_suction
from model.plant import Plant
from model.steady.air_line import jet_thrust
from model.steady.riser import COLUMNS, NO_SIDE_STREAMS, SideStreams, bore_of, descend, stretches
from model.steady.section import Array, CrossSection, Flows, Media, section_at

_CONCENTRATION = COLUMNS.index("concentration")


@dataclass(frozen=True)
class Trial:
    """The pipe at flows that need not balance."""

    flows: Flows
    supply: CrossSection
    mouth_pressure: float
    mixer_pressure: float  # as the supply pipe leaves it
    riser: Array  # rows of COLUMNS, from the top down
    surplus: float  # Pa left over to speed the flow up

    @property
    def densest(self) -> float:
        return max(self.supply.concentration, float(self.riser[:, _CONCENTRATION].max()))


class Balance:
    """A plant at one air flow and outlet pressure, ready to be tried at many flows of slurry."""

    def __init__(
        self,
        plant: Plant,
        air_flow: float,
        outlet_pressure: float,
        side: SideStreams = NO_SIDE_STREAMS,
    ) -> None:
        self.plant = plant
        self.side = side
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
            plant.mixer.slug_onset,
        )
        of_solids, calibration = plant.closures == ClosureSet.NO_LONG_BUBBLES, plant.calibration
        spread = calibration.solids_spread if of_solids else calibration.flow_spread
        self.media = Media._make((*map(float, properties), int(plant.closures), float(spread)))
        self.stretches = stretches(plant, side)

    @cached_property
    def classes(self) -> Array:
        """A row (settling velocity, share) for each size."""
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

    def flows(self, liquid_flow: float, solids_flow: float) -> Flows:
        solids = float(solids_flow) / self.media.solid_density
        return Flows(self.air_flow, float(liquid_flow), solids)

    def supply_pipe(self, flows: Flows) -> tuple[CrossSection, float, float]:
        """Its flow, and the pressures at its mouth and at the mixer."""
        plant, media = self.plant, self.media
        slurry_only = flows._replace(air=0.0)
        supply = section_at(
            ATMOSPHERE, bore_of(plant.supply), slurry_only, media, self.classes, 0.0
        )
        still = plant.static_mixer_pressure + media.liquid_density * GRAVITY * plant.supply.length
        velocity_head = media.liquid_density * supply.slurry_flux**2 / 2
        mouth = still - (1 + plant.calibration.inlet_loss) * velocity_head
        return supply, mouth, mouth - supply.gradient * plant.supply.length

    def trial(self, liquid_flow: float, solids_flow: float, fineness: float = 1.0) -> Trial:
        plant, flows = self.plant, self.flows(liquid_flow, solids_flow)
        top = self._top_pressure(flows)
        riser = descend(top, self.stretches, flows, self.media, self.classes, fineness)
        foot = CrossSection(*riser[-1, 2:].tolist())
        supply, mouth, mixer = self.supply_pipe(flows)
        thrust = jet_thrust(plant.mixer, self.air_flow - self.side.upper_mixer, foot.gas_density)
        narrow, first = float(plant.supply.area), plant.riser[0]
        arriving = (supply.momentum * narrow + thrust) / first.area
        arriving += diffuser_gain(supply.momentum, narrow, first.area, first.diffuser_recovery)
        surplus = mixer + arriving - foot.pressure - foot.momentum
        return Trial(flows, supply, mouth, mixer, riser, surplus)

    def _top_pressure(self, flows: Flows) -> float:
        if (outlet := self.plant.outlet_ejector) is None:
            return self.outlet_pressure
        media, side = self.media, self.side
        mass = flows.liquid * media.liquid_density + flows.solids * media.solid_density
        drawn = flows.air - side.bleed, (mass, flows.liquid + flows.solids)
        return ejector_suction(
            outlet.ejector, side.outlet_ejector, *drawn, self.outlet_pressure, media.temperature
        )

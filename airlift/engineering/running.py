"""The conditions at which a site is solved, and their defaults."""

import math
from dataclasses import dataclass, replace

from airlift.engineering.flags import quantity
from controller.site import Site
from model.constants import ATMOSPHERE, GRAVITY
from model.errors import AirliftError
from model.plant import Plant
from model.steady.curve import ample_air, characteristic
from model.steady.intake import solve_with_intake
from model.steady.point import OperatingPoint
from model.steady.riser import NO_SIDE_STREAMS, SideStreams
from model.steady.solver import solids_capacity
from model.steady.spread import variants

RESERVE = 1.1  # capacity over the solids flow, when the air is left to be chosen


def outlet_pressure(site: Site) -> float:
    """The separator's setpoint, or a vacuum head's deepest vacuum."""
    plant = site.plant
    if plant.vacuum:
        return ATMOSPHERE - plant.liquid.density * GRAVITY * plant.vacuum.leg
    if plant.separator and site.setpoints.separator_pressure:
        return min(max(site.setpoints.separator_pressure, ATMOSPHERE), plant.separator.max_pressure)
    return ATMOSPHERE


@dataclass(frozen=True)
class Running:
    """A plant with all but its air decided."""

    plant: Plant
    solids_flow: float | None  # None: the silt that its intake gives
    pressure: float
    side: SideStreams = NO_SIDE_STREAMS

    @classmethod
    def from_flags(
        cls,
        site: Site,
        solids: str | None,
        pressure: str | None,
        usual_solids: float | None = None,
        side: SideStreams = NO_SIDE_STREAMS,
    ) -> "Running":
        return cls(
            site.plant,
            quantity("--solids", solids, "kg/s") if solids else usual_solids,
            quantity("--pressure", pressure, "Pa") if pressure else outlet_pressure(site),
            side,
        )

    def variants(self) -> list["Running"]:
        """Under each set of closures, the standard one first."""
        return [replace(self, plant=plant) for plant in variants(self.plant)]

    def solve(self, air_flow: float) -> OperatingPoint:
        return solve_with_intake(self.plant, air_flow, self.solids_flow, self.pressure, self.side)

    def capacity(self, air_flow: float) -> float:
        return solids_capacity(self.plant, air_flow, self.pressure, side=self.side)

    @property
    def most_air(self) -> float:
        """A compressor's limit. A blower or an ejector delivers more as its suction rises."""
        air = self.plant.air
        return air.max_flow if air and not air.suction else math.inf

    def highest_air(self) -> float:
        return self.most_air if math.isfinite(self.most_air) else ample_air(self.plant, self.solve)

    def sensible_air(self) -> tuple[float, str]:
        """An air flow to solve at, and a sentence that says how it was chosen."""
        if self.side.bleed or self.side.upper_mixer:
            raise AirliftError("With --bleed or --upper-air, give the air too, with --air.")
        high = self.highest_air()
        if self.solids_flow and self.capacity(high) > RESERVE * self.solids_flow:
            low = 0.0
            for _ in range(12):
                middle = (low + high) / 2
                enough = self.capacity(middle) > RESERVE * self.solids_flow
                low, high = (low, middle) if enough else (middle, high)
            return high, f"This is the least air that leaves {RESERVE - 1:.0%} of capacity spare."
        if not self.solids_flow and (best := characteristic(self.solve, high, 20).best):
            return best.air_flow, "This air gives the best efficiency."
        return high, "This is the most air that the plant can use."

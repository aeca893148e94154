"""The table [process]: a plant with no lift, which only its declared automation controls."""

from typing import Annotated, Literal

from pydantic import Field

from controller.site import units as q
from controller.site.problems import Section

LIFT_NEEDS = ("supply", "mixer", "riser")
Power = Annotated[float, Field(gt=0), q.in_unit("W")]
Conductance = Annotated[float, Field(gt=0), q.in_unit("W/K")]
HeatCapacity = Annotated[float, Field(gt=0), q.in_unit("J/K")]


class PlungerWellSection(Section):
    """The sizes of a simulated plunger oil well."""

    kind: Literal["plunger-well"]
    swept_volume: q.Volume = Field(description="Of the plunger, in one stroke.")
    stroke_rate: q.RotationSpeed = Field(description="With the drive pump at full speed.")
    flush_share: float = Field(ge=0, lt=1, description="Of each stroke: water for the valves.")
    tubing_area: q.Area = Field(description="The free section of the water-filled tubing.")
    low_switch: q.Length = Field(description="Its height above the drive pump's inlet.")
    high_switch: q.Length = Field(description="Its height above the drive pump's inlet.")
    fill_flow: q.VolumeFlow = Field(description="With both filling valves open.")
    well_area: q.Area = Field(description="The free section between the casing and the tubing.")
    rest_level: q.Length = Field(description="Of the oil above the plunger, in a well at rest.")
    well_yield: q.VolumeFlow = Field(description="With the level drawn down to the plunger.")


class ElectricHeatSection(Section):
    """Electric heaters in a simulated hydrate well."""

    kind: Literal["electric"]
    power: Power = Field(description="Of the heaters together.")


class GeothermalHeatSection(Section):
    """Hot water from a deep well, for a simulated hydrate well."""

    kind: Literal["geothermal"]
    max_flow: q.VolumeFlow = Field(description="Of the circulating pump.")
    temperature: q.Temperature = Field(description="Of the rock around the deep well.")
    conductance: Conductance = Field(description="From that rock to the deep well's water.")
    heat_capacity: HeatCapacity = Field(description="Of the deep well.")


class HydrateWellSection(Section):
    """The sizes of a simulated well in a seam of methane hydrate."""

    kind: Literal["hydrate-well"]
    depth: q.Length = Field(description="Of the seam, below the sea's surface.")
    riser_area: q.Area = Field(description="The free section of the riser and the well.")
    header_volume: q.Volume = Field(description="Of the gas piping above the riser.")
    sea_temperature: q.Temperature = Field(description="Of the water that floods the well.")
    seam_temperature: q.Temperature = Field(description="Far from the well.")
    conductance: Conductance = Field(description="From the seam to the zone that gives gas.")
    heat_capacity: HeatCapacity = Field(description="Of that zone.")
    release: q.MassFlow = Field(description="Of gas, at 1 MPa below the hydrate's equilibrium.")
    gas_valve_area: q.Area = Field(description="Effective, fully open, with the line behind it.")
    flood_area: q.Area = Field(description="Of the flooding valve: effective, fully open.")
    pump_flow: q.VolumeFlow = Field(description="Of the dewatering pump, at full speed.")
    pump_switch: q.Length = Field(description="Height of its vessel's switch above the seam.")
    tank_time: q.Duration = Field(description="To flood the buoyancy tank, or to blow it.")
    winch_time: q.Duration = Field(description="To lower the heaters, or the hot water's pipe.")
    heat: ElectricHeatSection | GeothermalHeatSection = Field(discriminator="kind")


class DegasserSection(Section):
    """The sizes of a simulated hydrogen sulphide degasser."""

    kind: Literal["degasser"]
    gas_content: q.Density = Field(description="Hydrogen sulphide in the deep water.")
    solubility: q.Density = Field(description="What the water can hold at 1 bar abs.")
    release_time: q.Duration = Field(description="In which an excess of gas falls e-fold.")
    pump_flow: q.VolumeFlow = Field(description="At full speed, against no head.")
    pump_head: q.Length = Field(description="At full speed and no flow.")
    vessel_area: q.Area = Field(description="Of the vessel's floor, which is at the sea's level.")
    vessel_height: q.Length = Field(description="From the floor to the gas outlet.")
    level_switch: q.Length = Field(description="Its height above the floor.")
    return_area: q.Area = Field(description="Of the water's valve: effective, fully open.")
    gas_line_area: q.Area = Field(description="Effective area of the line to the consumer.")


class ProcessSection(Section):
    """A plant with no lift, which only its declared automation controls."""

    main_output: str = Field(description="The output that is on while the plant runs.")
    product: str | None = Field(None, description="The signal that shows what the plant makes.")
    simulation: PlungerWellSection | HydrateWellSection | DegasserSection | None = Field(
        None, discriminator="kind", description="Only for `simulate`, `demo` and `plant`."
    )

"""The tables [collector] and [air_pump], and how they must fit the rest of the plant."""

from collections.abc import Iterator
from typing import Annotated

from pydantic import Field

from controller.site import units as q
from controller.site.parts import AirSection, FeederSection, SetpointsSection
from controller.site.problems import Problem, Section
from model.equipment import AirPump, Collector

Mass = Annotated[float, Field(gt=0), q.in_unit("kg")]


class CollectorSection(Section):
    """A vehicle, crushers and a bunker ahead of the feeder. Declared automation runs them."""

    width: q.Length = Field(description="Of the strip that the pick-up clears.")
    abundance: Annotated[float, Field(gt=0), q.in_unit("kg/m^2")] = Field(
        description="Of nodules on the seabed."
    )
    max_speed: Annotated[float, Field(gt=0), q.in_unit("m/s")] = Field(
        description="Of the vehicle."
    )
    lane_length: q.Length = Field(description="From one turn to the next.")
    turn_time: q.Duration = Field(description="In which the vehicle gathers nothing.")
    bunker_capacity: Mass = Field(description="Of the buffer on the pipe's foot.")
    conveyor_flow: q.MassFlow = Field(description="From the bunker, at full speed.")
    least_gap: q.Length = Field(description="Of the second crusher, with `crusher_gap` at 0 %.")
    widest_gap: q.Length = Field(description="The same at 100 %.")
    hopper_capacity: Mass = Field(description="Of the hopper over the feeder's screw.")

    def build(self) -> Collector:
        return Collector(**dict(self))


class AirPumpSection(Section):
    """A pump and a down pipe that fill a deep vessel with air. Declared automation runs them."""

    flow: q.VolumeFlow = Field(description="Of water, at the pump's rated point.")
    pressure: Annotated[float, Field(gt=0), q.in_unit("delta Pa")] = Field(
        description="That the pump adds there."
    )
    stage_share: float = Field(gt=0, lt=1, description="Of that pressure, where the air enters.")
    gas_limit: float = Field(gt=0, lt=1, description="Air's share there that stops the pump.")
    blower_flow: q.MassFlow = Field(description="At the blower's full speed.")
    depth: q.Length = Field(description="Of the vessel, below the surface.")
    diameter: q.Length = Field(description="Of the down pipe.")
    solubility: Annotated[float, Field(ge=0), q.in_unit("kg/m^3")] = Field(
        0.02, description="Of air in the water, for each bar."
    )
    vessel_area: q.Area = Field(description="Of the vessel's floor.")
    vessel_height: q.Length = Field(description="From the floor to the air outlet.")
    drain_area: q.Area = Field(description="Of the water's valve: effective, fully open.")

    def build(self) -> AirPump:
        return AirPump(**dict(self))


def collector_fits(
    collector: CollectorSection | None, feeder: FeederSection | None, setpoints: SetpointsSection
) -> Iterator[Problem]:
    if collector is None:
        return
    if feeder is None:
        yield Problem(("collector",), "it has no feeder to deliver to", "Add a [feeder] table.")
    if collector.least_gap >= collector.widest_gap:
        yield Problem(("collector", "widest_gap"), "this must be more than least_gap")
    target, most = setpoints.solids_target or 0.0, collector.build().mean_flow
    if most < target:
        cause = f"with its turns it gathers at most {3.6 * most:.3g} t/h, which is below the target"
        yield Problem(("collector",), cause, "The bunker will run empty.", warning=True)
    if collector.bunker_capacity < (needed := target * collector.turn_time):
        cause = f"at the target, the lift takes {needed / 1e3:.3g} t during one turn"
        yield Problem(("collector", "bunker_capacity"), cause, "Enlarge it.", warning=True)


def air_pump_fits(air_pump: AirPumpSection | None, air: AirSection | None) -> Iterator[Problem]:
    if air_pump and (air is None or air.source != "compressor" or air.max_pressure):
        advice = "Give [air] only the air valve's max_flow, and the line from the vessel."
        yield Problem(("air_pump",), "it takes the place of the air source", advice)

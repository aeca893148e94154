"""The tables of the parts that only some plants have."""

from collections.abc import Mapping
from typing import Annotated, Literal

from pydantic import Field

from controller.site import units as q
from controller.site.problems import Section
from model import equipment
from model.constants import ATMOSPHERE
from model.machines import blower_ratio

# A valve's slope when open, over its slope when shut.
CURVES = {"linear": 1.0, "equal-percentage": 50.0, "quick-opening": 0.2}
Characteristic = Literal["linear", "equal-percentage", "quick-opening"]


def curves_of(valves: Mapping[str, Characteristic]) -> tuple[tuple[str, float], ...]:
    return tuple((output, CURVES[stated]) for output, stated in valves.items())


class BlowerSection(Section):
    pressure_ratio: float = Field(gt=1, le=10, description="At rated speed and flow.")
    rated_speed: q.RotationSpeed | None = Field(None, description="Its full speed.")
    bypass_area: q.Area | None = Field(None, description="Left out, the blower has only a speed.")
    surge_flow: float = Field(
        equipment.Blower.surge_flow, gt=0, lt=1, description="As a share of the rated flow."
    )

    def build(self) -> equipment.Blower:
        speed, bypass = self.rated_speed or 1.0, self.bypass_area or 0.0
        return equipment.Blower(self.pressure_ratio, speed, bypass, self.surge_flow)

    @property
    def reach(self) -> float:
        """The highest pressure (Pa) that it gives, drawing from the atmosphere."""
        return ATMOSPHERE * blower_ratio(self.build(), 1.0, self.surge_flow)


class EjectorSection(Section):
    working_pressure: q.Pressure = Field(description="Of the mains air.")
    throat_area: q.Area = Field(description="Of the mixing chamber.")

    def build(self) -> equipment.Ejector:
        return equipment.Ejector(**dict(self))


class SuctionSection(Section):
    inlet_area: q.Area = Field(description="Of the inlet from the atmosphere.")
    recycle_area: q.AreaOrZero = Field(0.0, description="Of the line from the separator.")

    def build(self) -> equipment.Suction:
        return equipment.Suction(**dict(self))


class IntakeSection(Section):
    """A sump or a well. Levels are heights of water above the supply pipe's mouth."""

    area: q.Area = Field(description="Of the free surface.")
    min_level: q.Length = Field(description="The lowest allowed.")
    max_level: q.Length | None = Field(None, description="The highest allowed.")
    inflow: q.VolumeFlowOrZero = Field(0.0, description="The steady inflow.")
    productivity: Annotated[float, Field(ge=0), q.in_unit("m^2/s")] = Field(
        0.0, description="More inflow for each metre of drawdown."
    )
    silt: float = Field(0.0, ge=0, le=0.3, description="Solids' share of the volume drawn in.")
    carrying_velocity: q.SpeedOrZero = Field(0.0, description="The lowest that keeps silt moving.")

    def build(self) -> equipment.Intake:
        return equipment.Intake(**dict(self))


class WinchSection(Section):
    """A dredge's winch, which lowers the mouth into the bed. It takes the place of a feeder."""

    travel: q.Length = Field(description="From clear of the bed, at 0 %, down to 100 %.")
    speed: Annotated[float, Field(gt=0), q.in_unit("m/s")] = Field(description="Of hoisting.")

    def build(self) -> equipment.Winch:
        return equipment.Winch(**dict(self))


class VacuumSection(Section):
    volume: q.Volume = Field(description="Of the vessel on the riser's top.")
    leg: q.Length = Field(description="The drop of its sealed drain.")
    max_flow: q.MassFlow = Field(description="Its ejector's working air.")
    ejector: EjectorSection

    def build(self) -> equipment.VacuumHead:
        return equipment.VacuumHead(self.volume, self.leg, self.max_flow, self.ejector.build())


class OutletEjectorSection(Section):
    """An air jet in the riser's open end, through which the whole mixture passes."""

    max_flow: q.MassFlow = Field(description="Of working air, with vacuum_valve open.")
    ejector: EjectorSection

    def build(self) -> equipment.OutletEjector:
        return equipment.OutletEjector(self.max_flow, self.ejector.build())


class UpperMixerSection(Section):
    """A second mixer, for when the air source cannot reach the main one."""

    height: q.Length = Field(description="Above the main mixer.")
    valve_area: q.Area = Field(description="Of upper_mixer_valve and its nozzle, fully open.")

    def build(self) -> equipment.UpperMixer:
        return equipment.UpperMixer(**dict(self))


class InjectionSection(Section):
    """A pump that moves liquid from below the mixer into the riser."""

    height: q.Length = Field(description="Of its port, above the mixer.")
    second_height: q.Length | None = Field(None, description="Of a port that takes half the flow.")
    max_flow: q.VolumeFlow = Field(description="Of the pump, at full speed.")
    vessel_capacity: q.Volume = Field(description="The settled solids that stop the wheel.")
    wheel_speed: q.RotationSpeed = Field(description="Of the wheel or screw, in a clean vessel.")
    screw: bool = Field(False, description="A screw clears the vessel; there is no jet_cock.")

    def build(self) -> equipment.Injection:
        return equipment.Injection(**dict(self))


class BleedSection(Section):
    height: q.Length = Field(description="Above the mixer.")
    valve_area: q.Area = Field(description="Of the bleed valve.")
    return_pressure: q.Pressure = Field(description="Of the compressor stage that takes the air.")
    vessel_area: q.Area = Field(description="Of the bleed vessel's floor.")
    vessel_height: q.Length = Field(description="Of that vessel.")
    drain_area: q.Area = Field(description="Of its drain.")

    def build(self) -> equipment.Bleed:
        return equipment.Bleed(**dict(self))


class GatesSection(Section):
    charge_area: q.Area = Field(description="Of the valve that lets air in under the gate.")
    vent_area: q.Area = Field(description="Of the valve that lets it out.")

    def build(self) -> equipment.Gates:
        return equipment.Gates(**dict(self))

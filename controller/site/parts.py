"""The tables of the lift's pipes, liquid and solids, and of its setpoints and control."""

from collections.abc import Collection
from typing import Annotated, Literal, Self

from pydantic import Field, StrictBool, field_validator, model_validator

from controller.site import units as q
from controller.site.equipment import BlowerSection, EjectorSection, SuctionSection
from controller.site.problems import Refusal, Section
from model import plant
from model.equipment import PlainBlower


class LiquidSection(Section):
    density: q.Density = Field(plant.Liquid.density, description="Of the clear liquid.")
    temperature: q.Temperature = Field(
        plant.Liquid.temperature, description="Also that of the air."
    )
    viscosity: q.Viscosity | None = Field(None, description="Left out: water's.")
    surface_tension: q.SurfaceTension = Field(
        plant.Liquid.surface_tension, description="Against air."
    )

    def build(self) -> plant.Liquid:
        of_water = 2.414e-5 * 10 ** (247.8 / (max(self.temperature, 273.15) - 140))  # Vogel
        viscosity = self.viscosity or of_water
        return plant.Liquid(self.density, self.temperature, viscosity, self.surface_tension)


class SizeSection(Section):
    diameter: q.Length = Field(description="Of a particle.")
    share: float = Field(gt=0, le=1, description="Of the mass. The shares add up to 1.")


class SolidsSection(Section):
    density: q.Density = Field(description="Of a wet particle, not of the heap.")
    sizes: tuple[SizeSection, ...] = Field(min_length=1, max_length=12)

    @model_validator(mode="after")
    def _shares_are_whole(self) -> Self:
        total = sum(size.share for size in self.sizes)
        if abs(total - 1) > 0.011:
            raise ValueError(f"the shares add up to {total:g}, not 1")
        return self

    def build(self) -> plant.Solids:
        total = sum(size.share for size in self.sizes)
        sizes = tuple(plant.SizeClass(size.diameter, size.share / total) for size in self.sizes)
        return plant.Solids(self.density, sizes)


class PipeSection(Section):
    """A vertical pipe. The supply pipe is the one below the mixer."""

    length: q.Length = Field(description="Along the pipe.")
    diameter: q.Length = Field(description="The bore.")
    roughness: q.LengthOrZero = Field(plant.STEEL_ROUGHNESS, description="Of the wall.")
    core_diameter: q.LengthOrZero = Field(0.0, description="Of a tube inside it.")

    @model_validator(mode="after")
    def _core_fits(self) -> Self:
        if self.core_diameter >= self.diameter:
            raise ValueError("core_diameter must be less than diameter")
        return self

    def build(self) -> plant.Pipe:
        return plant.Pipe(**dict(self))


class RiserSection(PipeSection):
    """The steps of the riser, from the mixer upward."""

    diffuser_recovery: float = Field(
        0.0, ge=0, le=1, description="The share of a sudden step's loss that a cone below saves."
    )


class FeederSection(Section):
    max_speed: q.RotationSpeed = Field(description="The screw's full speed.")
    max_flow: q.MassFlow = Field(description="The mass fed at that speed.")

    def build(self) -> plant.Feeder:
        return plant.Feeder(**dict(self))


class MixerSection(Section):
    submergence: q.Length = Field(description="Its depth below the surface, at rest.")
    nozzle_area: q.Area | None = Field(None, description="Left out: no loss.")
    jet: bool = Field(False, description="The nozzle points up, and its thrust helps.")
    slug_onset: float = Field(
        plant.Mixer.slug_onset, ge=0.1, le=0.5, description="The void at which slug flow begins."
    )

    def build(self) -> plant.Mixer:
        return plant.Mixer(**dict(self))


class AirSection(Section):
    source: Literal["compressor", "blower", "ejector"] = "compressor"
    max_flow: q.MassFlow = Field(description="The rated flow, or an ejector's working air.")
    line: PipeSection | None = None
    max_pressure: q.Pressure | None = Field(None, description="The highest delivery pressure.")
    blower: BlowerSection | None = None
    ejector: EjectorSection | None = None
    suction: SuctionSection | None = None

    def is_plain_blower(self, outputs: Collection[str] = ()) -> bool:
        """A blower with no bypass, or with one that the mapped `outputs` leave out."""
        if self.source != "blower" or (self.suction and self.suction.recycle_area):
            return False
        unmapped = bool(outputs) and "bypass_valve" not in outputs
        return unmapped or not (self.blower and self.blower.bypass_area)

    def build(self, outputs: Collection[str] = ()) -> plant.AirSupply:
        if self.is_plain_blower(outputs):
            return plant.AirSupply(
                max_flow=self.max_flow,
                line=self.line.build() if self.line else None,
                max_pressure=self.blower.reach if self.blower else self.max_pressure,
                plain_blower=PlainBlower(self.blower.rated_speed if self.blower else None),
            )
        return plant.AirSupply(
            max_flow=self.max_flow,
            line=self.line.build() if self.line else None,
            max_pressure=self.max_pressure,
            blower=self.blower.build() if self.blower else None,
            ejector=self.ejector.build() if self.ejector else None,
            suction=self.suction.build() if self.suction else None,
        )


class OpenSeparatorSection(Section):
    kind: Literal["open"] = "open"

    def build(self) -> None:
        return None


class ClosedSeparatorSection(Section):
    kind: Literal["pressurised"]
    area: q.Area = Field(description="Of the floor.")
    height: q.Length = Field(description="Of the vessel.")
    vent_area: q.Area = Field(description="Of the vent valve.")
    discharge_area: q.Area = Field(description="Of the discharge valve.")
    discharge_head: q.LengthOrZero = Field(0.0, description="The consumer's height above it.")
    max_pressure: q.Pressure = Field(description="The air is cut above this.")
    max_level: q.Length = Field(description="The air is cut above this.")
    dump_area: q.AreaOrZero = Field(0.0, description="Of a line back to the intake.")
    makeup_flow: q.MassFlowOrZero = Field(0.0, description="Air from a second source.")

    def build(self) -> plant.Separator:
        return plant.Separator(**self.model_dump(exclude={"kind"}))


class CalibrationSection(Section):
    """`airlift calibrate` writes this table."""

    friction: float = Field(
        plant.Calibration.friction, ge=0.2, le=5, description="A factor on wall friction."
    )
    drag: float = Field(
        plant.Calibration.drag, ge=0.1, le=10, description="A factor on particle drag."
    )
    feeder_fill: float = Field(
        plant.Calibration.feeder_fill, ge=0.2, le=5, description="A factor on the feed."
    )
    inlet_loss: float = Field(
        plant.Calibration.inlet_loss, ge=0, le=1000, description="Velocity heads lost at the mouth."
    )
    flow_spread: float = Field(
        plant.Calibration.flow_spread, ge=0, le=1, description="The share left of the flow's range."
    )
    solids_spread: float = Field(
        plant.Calibration.solids_spread,
        ge=0,
        le=1,
        description="The share left of the capacity's range.",
    )

    def build(self) -> plant.Calibration:
        return plant.Calibration(**dict(self))


class ControlSection(Section):
    scan_period: q.Duration = Field(1.0, description="Time from one scan to the next.")
    valve_stroke: q.Duration = Field(10.0, description="Time that a valve takes to open fully.")
    resume_after_restart: StrictBool = Field(
        False,
        description="A sump or well that was pumping starts again after a restart or a power cut.",
    )
    starts_per_hour: Annotated[float, Field(gt=0, le=3600)] = Field(
        10.0, description="The most that a lift which runs in bursts starts its air."
    )
    least_run: q.Duration = Field(60.0, description="The shortest of those bursts.")
    least_rest: q.Duration = Field(60.0, description="The shortest rest between two of them.")

    @field_validator("scan_period")
    @classmethod
    def _can_control(cls, period: float) -> float:
        if not 0.01 <= period <= 60:
            raise Refusal(f"{period:g} s is outside 10 ms to 60 s", advice="Most plants take 1 s.")
        return period

    @property
    def response(self) -> float:
        """Seconds in which a loop can be sure to have moved its valve."""
        return max(self.valve_stroke, 5 * self.scan_period)


class SetpointsSection(Section):
    """What holds at the first start; operators change them afterwards."""

    solids_target: q.MassFlowOrZero | None = Field(
        None, description="Above capacity, it means as much as is safe."
    )
    separator_pressure: q.Pressure | None = Field(None, description="Of a pressurised separator.")
    separator_level: q.Length | None = Field(None, description="Of a pressurised separator.")
    delivery_target: q.VolumeFlowOrZero | None = Field(None, description="The water flow to hold.")
    sump_level: q.Length | None = Field(None, description="The level to hold.")

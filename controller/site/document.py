"""The site file as a whole."""

from functools import cached_property
from typing import Literal

from pydantic import Field, ValidationInfo, field_validator
from pydantic_core import PydanticKnownError

from controller.site import equipment, parts
from controller.site.automation.tables import AnyLoop, DeclaredStep, Interlock
from controller.site.automation.values import SafeValue
from controller.site.callout import CalloutSection, PingSection
from controller.site.deep_sea import AirPumpSection, CollectorSection
from controller.site.diagram import DiagramItem
from controller.site.history import HistorySection
from controller.site.hmi import HmiSection
from controller.site.log import LogSection
from controller.site.operation import ControlSection, SetpointsSection
from controller.site.process import LIFT_NEEDS, ProcessSection
from controller.site.scada import MqttSection, ScadaSection
from controller.site.section import Section
from controller.site.shifts import ShiftsSection
from controller.site.wiring import Device, Output, Signal
from model.errors import AirliftError
from model.plant import Plant

VERSION = 1  # the newest that this release reads


class Site(Section):
    version: Literal[1] = Field(description="The format of this file.")
    name: str = Field(
        min_length=1,
        max_length=200,
        description="The plant's name. It also labels the checkpoint and the InfluxDB series.",
    )

    process: ProcessSection | None = None
    liquid: parts.LiquidSection = parts.LiquidSection()
    solids: parts.SolidsSection | None = None
    feeder: parts.FeederSection | None = None
    winch: equipment.WinchSection | None = None
    supply: parts.PipeSection | None = Field(None, validate_default=True)
    mixer: parts.MixerSection | None = Field(None, validate_default=True)
    riser: tuple[parts.RiserSection, ...] | None = Field(
        None, min_length=1, max_length=50, validate_default=True
    )
    air: parts.AirSection | None = None
    separator: parts.OpenSeparatorSection | parts.ClosedSeparatorSection = Field(
        parts.OpenSeparatorSection(), discriminator="kind"
    )
    calibration: parts.CalibrationSection = parts.CalibrationSection()
    intake: equipment.IntakeSection | None = None
    vacuum: equipment.VacuumSection | None = None
    injection: equipment.InjectionSection | None = None
    bleed: equipment.BleedSection | None = None
    gates: equipment.GatesSection | None = None
    upper_mixer: equipment.UpperMixerSection | None = None
    outlet_ejector: equipment.OutletEjectorSection | None = None
    collector: CollectorSection | None = None
    air_pump: AirPumpSection | None = None
    valves: dict[str, equipment.Characteristic] = Field(
        default_factory=dict, description="By output, the curve from which learning starts."
    )

    control: ControlSection = ControlSection()
    setpoints: SetpointsSection = SetpointsSection()

    devices: dict[str, Device] = Field(default_factory=dict)
    signals: dict[str, Signal] = Field(default_factory=dict)
    outputs: dict[str, Output] = Field(default_factory=dict)

    loops: dict[str, AnyLoop] = Field(default_factory=dict)
    interlocks: dict[str, Interlock] = Field(default_factory=dict)
    steps: tuple[DeclaredStep, ...] = ()
    safe_state: dict[str, SafeValue] = Field(
        default_factory=dict, description="For each output, a safe value in place of the usual one."
    )
    diagram: dict[str, DiagramItem] = Field(default_factory=dict)

    history: HistorySection = HistorySection()
    hmi: HmiSection = HmiSection()
    shifts: ShiftsSection = ShiftsSection()
    callout: tuple[CalloutSection, ...] = Field((), max_length=20)
    ping: PingSection | None = None
    scada: ScadaSection | None = None
    mqtt: MqttSection | None = None
    log: LogSection = LogSection()

    @field_validator(*LIFT_NEEDS)
    @classmethod
    def _a_lift_has(cls, table: object, info: ValidationInfo) -> object:
        if table is None and info.data.get("process", "invalid") is None:
            raise PydanticKnownError("missing")
        return table

    @property
    def main_output(self) -> str:
        """The output that is on while the plant runs, and that the emergency stop cuts."""
        return self.process.main_output if self.process else "air_valve"

    @property
    def drives(self) -> tuple[str, ...]:
        """The outputs that an emergency stop cuts, whatever their safe state."""
        return (self.main_output,)

    @property
    def lift(self) -> Plant | None:
        """As `plant`, for code that also serves a site with no lift."""
        return None if self.process else self.plant

    @property
    def is_fed(self) -> bool:
        """Whether it is a lift that is fed with solids."""
        return self.lift is not None and self.lift.is_fed

    @cached_property
    def plant(self) -> Plant:
        if not (self.supply and self.mixer and self.riser):
            raise AirliftError(
                f"This needs an airlift, and '{self.name}' is a [process] with none."
            )
        return Plant(
            supply=self.supply.build(),
            mixer=self.mixer.build(),
            riser=tuple(step.build() for step in self.riser),
            liquid=self.liquid.build(),
            solids=self.solids.build() if self.solids else None,
            feeder=self.feeder.build() if self.feeder else None,
            winch=self.winch.build() if self.winch else None,
            air=self.air.build(self.outputs) if self.air else None,
            separator=self.separator.build(),
            calibration=self.calibration.build(),
            intake=self.intake.build() if self.intake else None,
            vacuum=self.vacuum.build() if self.vacuum else None,
            injection=self.injection.build() if self.injection else None,
            bleed=self.bleed.build() if self.bleed else None,
            gates=self.gates.build() if self.gates else None,
            upper_mixer=self.upper_mixer.build() if self.upper_mixer else None,
            outlet_ejector=self.outlet_ejector.build() if self.outlet_ejector else None,
            collector=self.collector.build() if self.collector else None,
            air_pump=self.air_pump.build() if self.air_pump else None,
            valve_curves=equipment.curves_of(self.valves),
        )

"""The site file as a whole."""

from functools import cached_property
from typing import Literal

from pydantic import Field, ValidationInfo, field_validator
from pydantic_core import PydanticKnownError

from controller.site import equipment, parts
from controller.site.automation.tables import AnyLoop, DeclaredStep, Interlock
from controller.site.automation.values import Position, SafeValue
from controller.site.deep_sea import AirPumpSection, CollectorSection
from controller.site.diagram import DiagramItem
from controller.site.log import LogSection
from controller.site.parts import ControlSection, SetpointsSection
from controller.site.problems import Section
from controller.site.process import LIFT_NEEDS, ProcessSection
from controller.site.services import (
    CalloutSection,
    HistorySection,
    HmiSection,
    MqttSection,
    PingSection,
    ScadaSection,
    ShiftsSection,
)
from controller.site.stations import tables as stations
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
    machines: dict[str, stations.Machine] = Field(default_factory=dict)
    groups: dict[str, stations.Group] = Field(default_factory=dict)
    timers: dict[str, stations.Timer] = Field(default_factory=dict)
    pipes: dict[str, stations.LiftPipe] = Field(default_factory=dict)
    simulation: dict[str, stations.SimulatedDuty] = Field(default_factory=dict)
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
    rest_state: dict[str, Position] = Field(
        default_factory=dict,
        description="Positions while stopped, where the safe ones do not suit.",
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
        others = (info.data.get(name, "invalid") for name in ("machines", "timers"))
        has_begun = info.field_name != "supply" and info.data.get("supply", "invalid")
        is_a_lift = info.data.get("process", "invalid") is None and (has_begun or not any(others))
        if table is None and is_a_lift:
            raise PydanticKnownError("missing")
        return table

    @property
    def is_station(self) -> bool:
        """Whether its machines and timers are the whole plant, with no lift or [process]."""
        return self.process is None and self.supply is None and bool(self.machines or self.timers)

    @property
    def main_output(self) -> str:
        """The output that is on while the plant runs. A station has none, and gives ""."""
        return self.process.main_output if self.process else "" if self.is_station else "air_valve"

    @property
    def drives(self) -> tuple[str, ...]:
        """The outputs that an emergency stop cuts, whatever their safe state."""
        main = () if self.is_station else (self.main_output,)
        return (*main, *(machine.output for machine in self.machines.values()))

    def served_by(self, group: str) -> tuple[str, ...]:
        """The outputs of the valves that take a group's air."""
        outputs: list[str] = []
        for name in self.groups[group].serves:
            members = self.groups[name].members if name in self.groups else (name,)
            outputs += (self.machines[each].output for each in members if each in self.machines)
            outputs += self.timers[name].outputs if name in self.timers else ()
        return tuple(dict.fromkeys(outputs))

    @property
    def served_valves(self) -> set[str]:
        """The same, of every group."""
        return {output for group in self.groups for output in self.served_by(group)}

    @property
    def lift(self) -> Plant | None:
        """As `plant`, for code that also serves a site with no lift."""
        return None if self.process or self.is_station else self.plant

    @property
    def is_fed(self) -> bool:
        """Whether it is a lift that is fed with solids."""
        return self.lift is not None and self.lift.is_fed

    @cached_property
    def plant(self) -> Plant:
        if self.is_station:
            raise AirliftError(
                f"This needs a site with one airlift, and '{self.name}' is a station."
            )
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

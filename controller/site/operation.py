"""The tables that say how the plant is to be run."""

from typing import Annotated

from pydantic import Field, StrictBool, field_validator

from controller.site import quantities as q
from controller.site.problems import Refusal
from controller.site.section import Section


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

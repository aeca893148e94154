"""The tables [loops.NAME], [interlocks.NAME] and [[steps]]."""

from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from controller.site import quantities as q
from controller.site.automation.values import Amount, Modes, Position, Words
from controller.site.problems import Refusal
from controller.site.section import Section

Wait = Annotated[float, Field(ge=0), q.in_unit("s")]
Stage = Literal["before_air", "air_on", "before_production", "before_flush", "after_air_off"]


class Condition(Section):
    signal: str = Field(description="The name of a signal, an estimate or an output.")
    above: Amount | None = None
    below: Amount | None = None
    state: Literal["on", "off"] | None = None

    @model_validator(mode="after")
    def _compares(self) -> Self:
        if (self.above is None and self.below is None) == (self.state is None):
            advice = "Give above, below or both; or, for a switch, state."
            raise Refusal("a condition makes one kind of comparison", advice=advice)
        return self


def _listed(given: object) -> object:
    if isinstance(given, str):
        advice = 'Write it like { signal = "sump_level", below = "2 m" }.'
        raise Refusal("a condition is a table, not a formula", advice=advice)
    return [given] if isinstance(given, dict) else given


# All of them must hold.
Conditions = Annotated[
    tuple[Condition, ...],
    BeforeValidator(_listed, json_schema_input_type=Condition | list[Condition]),
]


class Loop(Section):
    label: Words = Field(description="What operators call it.")
    measured: str = Field(description="The name of a signal or an estimate.")
    output: str = Field(description="The name of the output that it moves.")
    setpoint_range: Annotated[tuple[Amount, ...], Field(min_length=2, max_length=2)] | None = None
    output_range: tuple[Position, ...] = Field((0.0, 1.0), min_length=2, max_length=2)
    modes: Modes = ("running",)
    on_bad_signal: Literal["safe", "hold", "trip"] = "safe"
    alarm_band: Amount | None = None
    alarm_delay: Wait = 60.0

    @model_validator(mode="after")
    def _has_room_to_move(self) -> Self:
        if self.output_range[0] >= self.output_range[1]:
            raise Refusal("a range goes from low to high", key=("output_range",))
        return self


class PidLoop(Loop):
    kind: Literal["pid"]
    setpoint: Amount
    action: Literal["direct", "reverse"] = Field(
        description="Direct opens the output as the measured value rises, and reverse shuts it."
    )
    band: Amount = Field(description="The error that moves the output through its whole travel.")
    integral_time: q.Duration
    derivative_time: Wait = 0.0


class OnOffLoop(Loop):
    kind: Literal["on-off"]
    switch_on: Amount = Field(description="The value at which the output goes on.")
    switch_off: Amount = Field(description="The value at which it goes off again.")
    dwell: Wait = 0.0


AnyLoop = Annotated[PidLoop | OnOffLoop, Field(discriminator="kind")]


class Interlock(Section):
    label: Words = Field(description="The title of its alarm.")
    when: Conditions = Field(description="The condition on which it acts.")
    until: Conditions = ()
    delay: Wait = 0.0
    force: dict[str, Position] = Field(default_factory=dict)
    trip: Literal["safe", "cut_air"] | None = None
    modes: Modes | None = None
    on_bad_signal: Literal["act", "ignore"] = "act"
    priority: Literal["high", "medium", "low"] | None = None
    advice: Words | None = None

    @model_validator(mode="after")
    def _has_a_cause(self) -> Self:
        if not self.when:
            raise Refusal("this must not be empty", key=("when",))
        return self


class DeclaredStep(Section):
    label: Words = Field(description="What operators see while it is under way.")
    stage: Stage = Field(description="Where in the start or the stop it comes.")
    set: dict[str, Position] = Field(default_factory=dict)
    ramp: Wait = 0.0
    until: Conditions = ()
    hold: Wait = 0.0
    timeout: q.Duration = 600.0

    @model_validator(mode="after")
    def _can_end_in_time(self) -> Self:
        if not (self.set or self.until or self.hold):
            raise Refusal("this step does nothing", advice="Give set, until or hold.")
        if self.timeout <= self.ramp + self.hold:
            cause = f"{self.timeout:g} s leaves no time after the ramp and the hold"
            raise Refusal(cause, key=("timeout",), advice="Give a longer timeout.")
        return self

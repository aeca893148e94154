"""The tables [loops.NAME], [interlocks.NAME] and [[steps]]."""

from collections.abc import Iterable
from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Discriminator, Field, Tag, model_validator

from controller.site import units as q
from controller.site.automation.values import Amount, Modes, Position, Words
from controller.site.problems import Refusal, Section

Wait = Annotated[float, Field(ge=0), q.in_unit("s")]
ProcessStage = Literal["start", "stop"]
Stage = Literal[
    "before_air", "air_on", "before_production", "before_flush", "after_air_off", ProcessStage
]


class Comparison(Section):
    """A comparison of one signal, in `when` or `until`."""

    signal: str = Field(description="The name of a signal, an estimate or an output.")
    above: Amount | None = Field(None, description="The value must be above this.")
    below: Amount | None = Field(None, description="The value must be below this.")
    state: Literal["on", "off"] | None = Field(
        None, description="For a switch, in place of above and below."
    )

    @model_validator(mode="after")
    def _compares(self) -> Self:
        if (self.above is None and self.below is None) == (self.state is None):
            advice = "Give above, below or both; or, for a switch, state."
            raise Refusal("a condition makes one kind of comparison", advice=advice)
        return self


class AnyOf(Section):
    """A condition that holds when at least one of its comparisons does."""

    any_of: tuple[Comparison, ...] = Field(min_length=1, description="The comparisons.")


def _kind_of(given: object) -> str:
    is_a_choice = isinstance(given, AnyOf) or (isinstance(given, dict) and "any_of" in given)
    return "choice" if is_a_choice else "comparison"


Condition = Annotated[
    Annotated[Comparison, Tag("comparison")] | Annotated[AnyOf, Tag("choice")],
    Discriminator(_kind_of),
]


def choices_of(condition: Comparison | AnyOf) -> tuple[Comparison, ...]:
    return condition.any_of if isinstance(condition, AnyOf) else (condition,)


def comparisons(conditions: Iterable[Comparison | AnyOf]) -> list[Comparison]:
    return [one for condition in conditions for one in choices_of(condition)]


def _listed(given: object) -> object:
    if isinstance(given, str):
        advice = 'Write it like { signal = "sump_level", below = "2 m" }.'
        raise Refusal("a condition is a table, not a formula", advice=advice)
    return [given] if isinstance(given, dict) else given


# All of them must hold.
Conditions = Annotated[
    tuple[Condition, ...],
    BeforeValidator(_listed, json_schema_input_type=Comparison | AnyOf | list[Comparison | AnyOf]),
]


class Loop(Section):
    label: Words = Field(description="What operators call it.")
    measured: str = Field(description="The name of a signal or an estimate.")
    output: str = Field(description="The name of the output that it moves.")
    setpoint_range: Annotated[tuple[Amount, ...], Field(min_length=2, max_length=2)] | None = Field(
        None, description="What operators may enter. Left out, the setpoint is fixed."
    )
    output_range: tuple[Position, ...] = Field(
        (0.0, 1.0),
        min_length=2,
        max_length=2,
        description="The output's limits, or its off and on positions.",
    )
    modes: Modes = Field(("running",), description="The modes in which it acts.")
    on_bad_signal: Literal["safe", "hold", "trip"] = Field(
        "safe", description="Go to the safe value, hold, or trip after 10 s."
    )
    alarm_band: Amount | None = Field(None, description="An error beyond this raises an alarm.")
    alarm_delay: Wait = Field(60.0, description="For how long that error must last.")

    @model_validator(mode="after")
    def _has_room_to_move(self) -> Self:
        if self.output_range[0] >= self.output_range[1]:
            raise Refusal("a range goes from low to high", key=("output_range",))
        return self


class FeedForward(Section):
    """A load with which a PID loop's output moves at once."""

    signal: str = Field(description="A signal or an estimate that shows the load.")
    band: Amount = Field(description="The rise in it that opens the output fully.")


class PidLoop(Loop):
    """A loop that holds a value by a PID law."""

    kind: Literal["pid"]
    setpoint: Amount = Field(description="For the first start.")
    action: Literal["direct", "reverse"] = Field(
        description="Direct opens the output as the measured value rises, and reverse shuts it."
    )
    band: Amount = Field(description="The error that moves the output through its whole travel.")
    integral_time: q.Duration = Field(
        description="In which the integral repeats the proportional move."
    )
    derivative_time: Wait = Field(0.0, description="Acts on the measured value.")
    feed_forward: FeedForward | None = None


class OnOffLoop(Loop):
    """A loop that switches its output at two values."""

    kind: Literal["on-off"]
    switch_on: Amount = Field(description="The value at which the output goes on.")
    switch_off: Amount = Field(description="The value at which it goes off again.")
    dwell: Wait = Field(0.0, description="The least time between two switchings.")


class LinearLoop(Loop):
    """A loop whose output follows a value along a line."""

    kind: Literal["linear"]
    zero_at: Amount = Field(description="The value at which the output is 0 %.")
    full_at: Amount = Field(description="The value at which it is 100 %.")


AnyLoop = Annotated[PidLoop | OnOffLoop | LinearLoop, Field(discriminator="kind")]


class Interlock(Section):
    """A condition that raises an alarm, forces outputs or trips the plant."""

    label: Words = Field(description="The title of its alarm.")
    when: Conditions = Field(description="The condition on which it acts.")
    until: Conditions = Field((), description="It lets go when `when` has ended and this holds.")
    delay: Wait = Field(0.0, description="For how long `when` must hold first.")
    force: dict[str, Position] = Field(
        default_factory=dict, description="Outputs, and the positions that it holds them in."
    )
    trip: Literal["safe", "cut_air"] | None = Field(
        None, description="With cut_air, the air also stays off while it acts."
    )
    modes: Modes | None = Field(
        None, description="When it is armed. Left out: all but stopped and emergency."
    )
    on_bad_signal: Literal["act", "ignore"] = Field(
        "act", description="With act, an unknown value meets the condition."
    )
    priority: Literal["high", "medium", "low"] | None = Field(
        None, description="Left out: high with a trip, else medium."
    )
    advice: Words | None = Field(None, description="What the alarm tells the operator to do.")
    alarm: bool = Field(True, description="False for a permissive, which acts in normal work.")

    @model_validator(mode="after")
    def _has_a_cause(self) -> Self:
        if not self.when:
            raise Refusal("this must not be empty", key=("when",))
        if not self.alarm and (self.trip or not self.force):
            raise Refusal("an interlock with no alarm needs force, and cannot trip", key=("alarm",))
        return self


class DeclaredStep(Section):
    """A step of the start or the stop."""

    label: Words = Field(description="What operators see while it is under way.")
    stage: Stage = Field(description="Where in the start or the stop it comes.")
    set: dict[str, Position] = Field(
        default_factory=dict, description="Outputs, and the positions that it moves them to."
    )
    ramp: Wait = Field(0.0, description="The time in which they would cover their whole travel.")
    until: Conditions = Field((), description="What the step waits for.")
    hold: Wait = Field(0.0, description="For how long `until` must last.")
    timeout: q.Duration = Field(600.0, description="After this, the plant trips.")

    @model_validator(mode="after")
    def _can_end_in_time(self) -> Self:
        if not (self.set or self.until or self.hold):
            raise Refusal("this step does nothing", advice="Give set, until or hold.")
        if self.timeout <= self.ramp + self.hold:
            cause = f"{self.timeout:g} s leaves no time after the ramp and the hold"
            raise Refusal(cause, key=("timeout",), advice="Give a longer timeout.")
        return self

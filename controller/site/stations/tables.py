"""The tables [machines.NAME], [groups.NAME], [timers.NAME], [pipes.NAME] and [simulation.NAME]."""

from collections.abc import Iterator
from typing import Annotated, Literal, NamedTuple, Self

from pydantic import BeforeValidator, Field, PlainValidator, model_validator

from controller.records.phrases import phrase
from controller.site import units as q
from controller.site.automation.tables import Wait
from controller.site.automation.values import Amount, Words
from controller.site.problems import Refusal, Section
from controller.site.services import TimeOfDay
from controller.site.units import parse_quantity
from model import plant

DAY = 86400.0
TIMER_RANGE = 20.0  # operators may set a timer's amounts this many times less or more


def _listed(given: object) -> object:
    return given if isinstance(given, list | tuple) else [given]


def _rotation(given: object) -> Literal["each start", "never"] | float:
    if given in ("each start", "never"):
        return "never" if given == "never" else "each start"
    if isinstance(given, str) and given[:1].isdigit() and (time := parse_quantity(given, "s")) > 0:
        return time
    raise Refusal('expected "each start", "never" or a time such as "24 h"')


Names = Annotated[tuple[str, ...], BeforeValidator(_listed, json_schema_input_type=str | list[str])]
Amounts = Annotated[
    tuple[Amount, ...], BeforeValidator(_listed, json_schema_input_type=str | list[str])
]
Times = Annotated[
    tuple[TimeOfDay, ...], BeforeValidator(_listed, json_schema_input_type=str | list[str])
]
Rotation = Annotated[
    Literal["each start", "never"] | float, PlainValidator(_rotation, json_schema_input_type=str)
]
Count = Annotated[int, Field(ge=1, le=3600, strict=True)]


class Machine(Section):
    """A blower, a pump or a lift's air valve that is on or off, with Hand, Off and Auto."""

    label: Words = Field(description="What operators call it.")
    output: str = Field(description="The output that runs it.")
    running: str | None = Field(None, description="A switch that is on while it runs.")
    fault: str | None = Field(None, description="A switch that is on while it has a fault.")
    start_time: q.Duration = Field(10.0, description="In which `running` must come on.")
    stop_time: q.Duration = Field(30.0, description="In which `running` must go off.")
    least_run: Wait = Field(0.0, description="The shortest run in Auto.")
    least_rest: Wait = Field(0.0, description="The shortest time from a stop to a start.")
    starts_per_hour: Count | None = Field(None, description="The most starts in any one hour.")
    pipe: str | None = Field(None, description="Of a lift: a name from [pipes].")
    air_flow: q.MassFlow | None = Field(None, description="Of a blower: what it delivers.")


class Floats(Section):
    """Float switches in a sump. Each is on while it is under water."""

    start: str = Field(description="The upper one. It hangs at or above the last start level.")
    stop: str | None = Field(None, description="The lower one, at or below the stop level.")
    run_on: q.Duration = Field(
        120.0, description="With no working lower float: pumping after the upper one has dried."
    )


class Group(Section):
    """Machines that share one duty."""

    label: Words | None = Field(None, description="What operators call it.")
    members: Names = Field(min_length=1, max_length=32, description="Machines, in starting order.")
    duty: Count | None = Field(
        None, description="The most that run at once. The others are standby machines."
    )
    measured: str | None = Field(None, description="The signal of a level or a pressure.")
    start_at: Amounts = Field((), description="The values that call for one machine, two, and on.")
    stop_at: Amounts = Field((), description="One value for all, or one for each of `start_at`.")
    hold_between: Annotated[tuple[Amount, ...], Field(min_length=2, max_length=2)] | None = Field(
        None, description="One more machine starts below the first value, and stops above the last."
    )
    stage_after: q.Duration = Field(30.0, description="For how long it must be outside those.")
    floats: Floats | None = None
    serves: Names = Field(
        (), description="Of blowers: the groups, machines or timers whose valves take their air."
    )
    stagger: Wait = Field(0.0, description="The least time between two starts that add a machine.")
    rotate: Rotation = Field(
        "never", description='When the duty passes on: "never", "each start", or after a time.'
    )
    on_bad_signal: Literal["run", "stop"] = Field(
        "run", description="What it does with no working instrument."
    )

    @model_validator(mode="after")
    def _has_one_kind_of_demand(self) -> Self:
        starts, size = self.start_at, len(self.members)
        if bool(starts) != bool(self.stop_at):
            raise Refusal("start_at and stop_at go together")
        if starts and len(self.stop_at) not in (1, len(starts)):
            raise Refusal("give one value, or one for each of start_at", key=("stop_at",))
        if self.hold_between and (starts or self.floats):
            raise Refusal("this does not go with start_at or floats", key=("hold_between",))
        if self.serves and (starts or self.floats):
            raise Refusal("this does not go with start_at or floats", key=("serves",))
        if bool(starts or self.hold_between) != bool(self.measured):
            raise Refusal("measured goes with start_at and stop_at, or with hold_between")
        for key, count in (("start_at", len(starts)), ("duty", self.duty or 0)):
            if count > size:
                raise Refusal(f"this calls for {count} machines, of {size} members", key=(key,))
        if starts and self.duty not in (None, len(starts)):
            cause = "start_at already says how many run at once"
            raise Refusal(cause, key=("duty",), advice="Remove this.")
        return self

    @property
    def most(self) -> int:
        """How many may run at once."""
        is_staged = self.floats or self.hold_between
        return self.duty or len(self.start_at) or (len(self.members) if is_staged else 1)


class TimerStep(Section):
    """One step of a timer's run."""

    label: Words | None = Field(None, description="What operators call it.")
    outputs: Names = Field((), alias="output", description="What is on. Left out: a pause.")
    on_for: q.Duration = Field(description="How long the step lasts.")


class Timer(Section):
    """Runs an output, or a few steps. Whichever of `every`, `at` and `volume` is due starts it."""

    label: Words = Field(description="What operators call it.")
    every: q.Duration | None = Field(None, description="From the start of one run to the next.")
    at: Times = Field((), max_length=24, description="Times of day, in the zone of [shifts].")
    volume: q.Volume | None = Field(None, description="What must have passed since the last run.")
    flow: str | None = Field(
        None, description="The signal that `volume` counts. Left out: the lifts' estimated flow."
    )
    output: Names = Field((), description="What is on during a run.")
    on_for: q.Duration | None = Field(None, description="How long a run lasts.")
    steps: tuple[TimerStep, ...] = Field(
        (), max_length=12, description="In place of `output` and `on_for`."
    )

    @model_validator(mode="after")
    def _has_a_run_and_a_cause(self) -> Self:
        if not bool(self.output) == bool(self.on_for) != bool(self.steps):
            raise Refusal("give either output and on_for, or steps")
        if not self.outputs:
            raise Refusal("no step has an output", key=("steps",))
        if not (self.every or self.at or self.volume):
            raise Refusal("nothing starts this timer", advice="Give every, at or volume.")
        if self.flow and not self.volume:
            raise Refusal("this is read only to count a volume", key=("flow",))
        if self.every and self.every <= sum(step.on_for for step in self.run):
            cause = "this counts from start to start, so it must be longer than a run"
            raise Refusal(cause, key=("every",))
        return self

    @property
    def run(self) -> tuple[TimerStep, ...]:
        only = TimerStep.model_construct(outputs=self.output, on_for=self.on_for or 0.0)
        return self.steps or (only,)

    @property
    def outputs(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(name for step in self.run for name in step.outputs))


class Setting(NamedTuple):
    """One of a timer's amounts, as a setpoint."""

    name: str
    kind: Literal["every", "on_for", "volume", "at"]
    label: str
    unit: str
    initial: float

    @property
    def limits(self) -> tuple[float, float]:
        if self.kind == "at":
            return 0.0, DAY - 1
        return self.initial / TIMER_RANGE, self.initial * TIMER_RANGE


def timer_settings(name: str, timer: Timer) -> Iterator[Setting]:
    """What operators may change."""
    if timer.every:
        yield Setting(f"{name}_every", "every", phrase("Interval"), "s", timer.every)
    for number, at in enumerate(timer.at, 1):
        seconds = 3600.0 * at.hour + 60.0 * at.minute
        yield Setting(f"{name}_at_{number}", "at", phrase("Time of day"), "s", seconds)
    if timer.volume:
        yield Setting(f"{name}_volume", "volume", phrase("Volume per run"), "m^3", timer.volume)
    for number, step in enumerate(timer.run, 1):
        key = f"step_{number}" if timer.steps else "on_for"
        yield Setting(f"{name}_{key}", "on_for", step.label or phrase("Duration"), "s", step.on_for)


class LiftPipe(Section):
    """A plain lift's pipe, from which its flow is estimated. Several machines may name it."""

    diameter: q.Length = Field(description="The bore.")
    length: q.Length = Field(description="From the air inlet up to the outlet.")
    submergence: q.Length = Field(description="Of the air inlet, at the usual water level.")
    air_flow: q.MassFlow = Field(description="What one lift takes, if the blowers can give it.")
    tail: q.Length = Field(0.5, description="The length of the pipe below the air inlet.")
    level: str | None = Field(None, description="A signal of the level in which it stands.")
    inlet_at: Annotated[float, q.in_unit("m")] = Field(
        0.0, description="What that signal reads with the water at the air inlet."
    )

    @model_validator(mode="after")
    def _reaches_the_surface(self) -> Self:
        if self.submergence >= self.length:
            raise Refusal("the outlet must be above the water", key=("length",))
        return self

    def build(self, liquid: plant.Liquid) -> plant.Plant:
        supply, riser = (plant.Pipe(length, self.diameter) for length in (self.tail, self.length))
        return plant.Plant(supply, plant.Mixer(self.submergence), (riser,), liquid)


class SimulatedDuty(Section):
    """The sump or header of the group of this name. Only for `simulate`, `demo` and `plant`."""

    area: q.Area | None = Field(None, description="Of the sump's surface.")
    inflow: q.VolumeFlow | None = Field(None, description="Into the sump, on a usual day.")
    spills_at: q.Length | None = Field(None, description="The level of the sump's brim.")
    air_use: q.MassFlow | None = Field(
        None, description="What the header's diffusers take, besides the lifts."
    )

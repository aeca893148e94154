"""The snapshot: the controller's state as plain data, in SI."""

from typing import Literal, NamedTuple, NotRequired, TypedDict

from controller.records.signals import Quality

Priority = Literal["high", "medium", "low"]


class AlarmName(TypedDict):
    id: str
    title: str


class AlarmSummary(AlarmName):
    priority: Priority
    signal: str | None  # the signal or output that it is about
    active: bool


class AlarmView(AlarmSummary):
    cause: str
    consequence: str
    action: str
    applies: bool  # False in a mode that suppresses it, where it stays only until it is seen
    acknowledged: bool
    first_out: bool
    shelvable: bool
    since: float


class WithheldView(AlarmSummary):
    """An alarm that is shelved or out of service."""

    reason: str
    remaining: float | None  # seconds; None if it is out of service


class AlarmLists(TypedDict):
    alarms: list[AlarmView]  # active or unacknowledged, and in none of the lists below
    shelved: list[WithheldView]
    out_of_service: list[WithheldView]
    suppressed: list[AlarmSummary]  # by the mode; `active` says that the condition holds


class Assessment(TypedDict):
    """The overview's answers. The limit itself is the plan's."""

    level: Priority | None  # None: nothing needs attention
    verdict: str
    reason: AlarmName | None  # the alarm behind the verdict
    advice: str
    advice_for: AlarmName | None


Mode = Literal[
    "stopped",
    "starting",
    "running",
    "flushing",  # feeder off, air on; ends in standby
    "standby",  # clear water circulating; `start` resumes production
    "stopping",  # flush, then air off
    "recovering",  # clearing a near-plug; returns to running by itself
    "safe",  # tripped to the safe state; needs `reset`
    "emergency",  # air cut; needs `reset`
]


class SignalView(TypedDict):
    value: float | None
    quality: Quality
    reason: str | None  # why the quality is not good
    normal: list[float] | None  # low and high end of the normal band


Confirmation = Literal["confirmed", "unconfirmed", "contradicted"]
Outcome = Literal["done", "commanded", "skipped"]  # commanded: no instrument showed it done


class Setter(TypedDict):
    """What sets an output now."""

    kind: Literal[
        "loop",
        "bound",
        "step",
        "mode",
        "operator",
        "outside",
        "check",
        "interlock",
        "safe_state",
        "machine",
        "timer",
    ]
    id: str  # of the bound, the step, the mode or the alarm; otherwise empty
    text: str


class OutputView(TypedDict):
    commanded: float
    state: Confirmation
    is_on: bool | None  # runs or is open, by its instruments; None if none can tell
    shown_by: list[str]  # those instruments
    set_by: NotRequired[Setter]
    overridden: NotRequired[bool]  # it is in manual, but something else sets it


class BypassView(TypedDict):
    name: str
    reason: str
    remaining: float


class StrokeResult(TypedDict):
    stroke_time: float | None  # for the whole travel; None if it did not move
    dead_band: float | None  # the least reversal, of those tried, that moved it


class StrokeView(TypedDict):
    output: str | None  # being stroked now
    remaining: float | None  # None during a measurement
    refusal: str | None  # why none can be stroked now
    testable: list[str]  # outputs whose feedback can measure them
    results: dict[str, StrokeResult]


class EstimateView(TypedDict):
    value: float | None
    sigma: float | None
    quality: NotRequired[Quality]  # uncertain, if the live instruments support it poorly


class SetpointView(TypedDict):
    value: float
    low: float
    high: float
    reachable: NotRequired[float]  # of a target: a higher one means as much as is safe
    # Of a loop that the HMI does not know by name:
    measured: NotRequired[str]  # a signal or an estimate
    output: NotRequired[str]
    label: NotRequired[str]


class SequenceView(TypedDict):
    steps: list[str]
    step: int  # index into steps
    outcomes: list[Outcome]  # of the steps before it
    waiting_for: str
    elapsed: float
    timeout: float


class TripView(TypedDict):
    cause: str  # an alarm id
    title: str
    time: float


class ProfileView(TypedDict):
    """Cell by cell, from the supply pipe's mouth to the riser's top."""

    depth: list[float]  # below the free surface; negative above it
    solids: list[float]  # in-situ share of the slurry
    solids_sigma: list[float]
    void: list[float]
    regime: list[str]  # liquid, bubbly, slug, churn or annular


class CapacityView(TypedDict):
    air_flow: list[float]
    solids_flow: list[float]  # the most that each air flow can lift for ever
    point: NotRequired[list[float] | None]  # the air and the feed that the margin compares
    air_now: NotRequired[float]  # that reaches the mixer; less than the point's while it rises


class PlanView(TypedDict):
    limit: str  # what limits production now
    limit_id: str  # the same for programs: the id of a `Limit`, or else the mode
    advice: str  # what the operator should do
    air_flow: float | None
    solids_flow: float | None
    capacity: CapacityView | None


MachineState = Literal["hand", "off", "auto"]


class MachineView(TypedDict):
    state: MachineState
    run_time: float
    starts: int
    commanded: bool
    running: bool | None  # by its feedback; None if there is none
    fault: str | None  # the id of the latched alarm
    reason: str | None  # for its last start or stop
    wait: float  # until its rest time and its starts an hour let it start
    flow: float | None  # estimated, of a lift whose pipe is described


class GroupView(TypedDict):
    wanted: int
    running: int
    order: list[str]  # the duty machine comes first
    by_floats: bool
    start_at: list[float]  # these three: in the unit of the measured signal
    stop_at: list[float]
    hold_between: list[float] | None


class TimerView(TypedDict):
    step: int | None  # from 0, while it runs
    left: float | None  # of the run, or else until the next, if a clock decides that
    volume: float | None  # since the last run, if it goes by volume
    setpoints: list[str]
    can_run: bool


class StationView(TypedDict):
    flow: float | None  # estimated, of all the lifts whose pipes are described
    volume: float  # since the first start


class Forecast(TypedDict):
    """What `Controller.what_if(target)()` expects over the coming hours."""

    time: list[float]  # seconds from now
    air_flow: list[float]
    solids_fed: list[float]
    solids_delivered: list[float]
    slurry_flow: list[float]
    limit: str


class Snapshot(AlarmLists):
    time: float | None  # of the last scan
    mode: Mode
    # Whether the plant is as `stopped`, `safe` or `emergency` says. None in other modes.
    mode_state: NotRequired[Confirmation | None]
    loaded: bool  # solids may be in the pipe
    commands: list[str]  # those of start, stop, flush, emergency_stop, reset allowed now
    sequence: SequenceView | None
    trip: TripView | None  # the first cause, until reset
    signals: dict[str, SignalView]
    outputs: dict[str, float]  # as commanded
    output_states: dict[str, OutputView]
    manual: list[str]  # outputs under the operator's hand
    manual_allowed: list[str]  # and those that may be put there now
    setpoints: dict[str, SetpointView]
    estimates: dict[str, EstimateView]  # by the names in ESTIMATES
    profile: ProfileView | None
    plan: PlanView
    optimiser: Literal["on", "off", "shed"] | None  # None: this plant has none
    bypasses: NotRequired[list[BypassView]]
    loop_check: NotRequired[StrokeView]
    machines: NotRequired[dict[str, MachineView]]  # these three: where the site declares any
    groups: NotRequired[dict[str, GroupView]]
    timers: NotRequired[dict[str, TimerView]]
    station: NotRequired[StationView]
    runback: NotRequired[bool]  # the feed is coming back from one
    assessment: NotRequired[Assessment]  # added last, from all the rest


class Limit(NamedTuple):
    """Something that can limit production. Logic goes by the `id`, and operators read the rest."""

    id: str
    sentence: str
    advice: str | None = None  # None: that of the mode

    def show(self, snapshot: Snapshot) -> None:
        plan = snapshot["plan"]
        plan["limit_id"], plan["limit"] = self.id, self.sentence
        plan["advice"] = self.advice or plan["advice"]


# Units of the estimates. A plant has those that apply to it.
ESTIMATES = {
    "solids_fed": "kg/s",
    "solids_before_slug": "kg/s",
    "solids_after_slug": "kg/s",
    "solids_delivered": "kg/s",
    "solids_holdup": "kg",
    "slug_holdup": "kg",
    "slug_imbalance": "kg/s",  # before the slug zone less after it, smoothed
    "slug_accumulation": "kg",  # gathered there beyond what the feed explains
    "slug_bottom_depth": "m",
    "slug_top_depth": "m",
    "phase_velocity": "m/s",  # of the coarsest solids, where they are slowest in the riser
    "slurry_flow": "m^3/s",
    "feeder_fill": "",
    "particle_size": "m",
    "largest_size": "m",  # of a lump that still rises; only where a declaration reads it
    "friction": "",
    "capacity": "kg/s",  # at the present air flow
    "margin": "",  # 1 - feed / capacity; in automatic, at the air that this feed will get
    "time_to_blockage": "s",  # None when none is foreseen
    "air_power": "W",
}

"""What the parts share in a scan, what they give to the journal, and their slow jobs."""

from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import dataclass, field
from typing import Literal, NamedTuple, Protocol, TypeVar

from controller.records.phrases import phrase
from controller.records.snapshot import Mode, OutputView

EventKind = Literal[
    "command",
    "refusal",
    "mode",
    "step",
    "trip",
    "alarm",
    "login",
    "system",
    "note",
    "callout",
    "machine",
]


class Event(NamedTuple):
    kind: EventKind
    subject: str  # a command, setpoint, output or alarm id, or the cause of a trip
    text: str = ""  # English
    old: float | str | None = None
    new: float | str | None = None
    user: str | None = None


Result = TypeVar("Result")


class Jobs(Protocol):
    def submit(self, job: Callable[[], Result], /) -> Future[Result]: ...


class InlineJobs:
    """Runs each job at once, which makes the controller deterministic."""

    def submit(self, job: Callable[[], Result], /) -> Future[Result]:
        future: Future[Result] = Future()
        try:
            future.set_result(job())
        except Exception as error:  # as in a worker: the caller finds it in the future
            future.set_exception(error)
        return future


Outputs = dict[str, float]


@dataclass(slots=True)
class ScanState:
    main_output: str = "air_valve"  # on while the plant runs; a station has none, and gives ""
    drives: tuple[str, ...] = ("air_valve",)  # that, and the outputs of the declared machines
    stays_on: bool = False  # the site file keeps one of those on in a trip
    time: float = 0.0
    epoch: float = 0.0  # the Unix time at which `time` was 0
    dt: float = 0.0  # since the last scan
    mode: Mode = "stopped"
    step: str | None = None  # name of the sequence step under way
    step_elapsed: float = 0.0
    tripped: bool = False  # the safe state is being enforced
    circulating: bool = False  # flow was proved, and the air has stayed on since
    loaded: bool = False  # solids may be in the pipe
    drawing: bool = False  # a dredge's mouth is lowered, or its meter shows solids
    airless: bool = False  # a solids lift's air is off, or is not proved
    interrupted: bool = False  # production has ended unasked, and no operator has answered yet
    tracking: bool = False  # something else drives the plant: in shadow mode, a replay, or Local
    waiting: bool = False  # after a restart, for the outputs to be read; all of them are held
    unseen: bool = False  # others may have run the plant since the last scan
    away: float = 0.0  # seconds before this scan that `dt` leaves out
    halted: frozenset[str] = frozenset()  # outputs whose PLC is in STOP
    unreachable: frozenset[str] = frozenset()  # outputs whose device does not answer
    stroking: str | None = None  # the output that a loop check moves
    separator_open: bool = False  # it is vented and draining, so its loops stand idle

    values: dict[str, float] = field(default_factory=dict)  # usable readings only
    bypassed: frozenset[str] = frozenset()  # signals that an engineer has left out of those
    distrusted: frozenset[str] = frozenset()  # usable, but contradicted by other instruments
    flow: float | None = None  # slurry through the lift, by a vote of all that measures it
    inflow: float | None = None  # into the separator, by its discharge meter and level
    valve_inflow: float | None = None  # the same by its discharge valve's opening
    fresh_air: float | None = None  # kg/s that the vent must pass, where some air is recycled
    estimates: dict[str, float] = field(default_factory=dict)  # the known ones, by name
    predicted: dict[str, float] = field(default_factory=dict)  # the same, by the steady model alone

    setpoints: dict[str, float] = field(default_factory=dict)
    manual: Outputs = field(default_factory=dict)  # set by the operator, or by an override
    applied: Outputs = field(default_factory=dict)  # as last commanded, or as an override put them
    in_force: Outputs = field(default_factory=dict)  # as last read back, where that can be done
    positions: Outputs = field(default_factory=dict)  # where that has got them to, if known
    records: dict[str, OutputView] = field(default_factory=dict)  # what confirms each output
    unstopped: set[str] = field(default_factory=set)  # outputs that run on against their command
    conditions: set[str] = field(default_factory=set)  # alarm ids; emptied at every scan
    events: list[Event] = field(default_factory=list)  # for the journal; the same
    forced: Outputs = field(default_factory=dict)  # by interlocks, as of the last scan
    held_off: frozenset[str] = frozenset()  # outputs of machines in Off, which nothing overrules
    in_hand: set[str] = field(default_factory=set)  # and of those in Hand
    overruled: set[str] = field(default_factory=set)  # levels whose floats have taken over
    faulted: set[str] = field(default_factory=set)  # machines; a reset empties it

    def is_seen_on(self, output: str) -> bool:
        """Whether an instrument shows that it runs or is open, whatever is commanded."""
        return output in self.records and bool(self.records[output]["is_on"])

    def is_contradicted(self, output: str) -> bool:
        return output in self.records and self.records[output]["state"] == "contradicted"

    def leave_hand(self, output: str) -> None:
        if output in self.in_hand:
            self.in_hand.remove(output)
            text = phrase("Returned to automatic by the change of mode")
            self.events.append(Event("system", output, text, old="hand", new="auto"))

    def has_lost(self, signal: str) -> bool:
        return signal not in self.values and signal not in self.bypassed

    def trusted(self, signal: str) -> float | None:
        return None if signal in self.distrusted else self.values.get(signal)

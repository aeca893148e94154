"""The table of modes, and the machine that follows it and runs its sequences."""

from collections.abc import Callable, Mapping, Sequence
from typing import Literal, NamedTuple, get_args

from controller.modes.checkpoint import Checkpoint
from controller.modes.step import SequenceName, Step
from controller.records.phrases import phrase
from controller.records.scan import Event, Outputs, ScanState
from controller.records.snapshot import Mode, Outcome, SequenceView

Trigger = Literal[
    "start",  # these five are operators' commands
    "stop",
    "flush",
    "reset",
    "emergency_stop",
    "done",  # the mode's last step has ended
    "low_flow",  # a protection that clears the pipe and then resumes
    "trip",
    "timeout",  # of a step
    "lost_command",  # an override has stopped the feeder or lowered the air, or may have
    "air_lost",  # its valve is open, but no air comes
    "found_at_rest",  # these three are the plant as an override has left it
    "found_circulating",
    "found_producing",
]
# Fields of the scan state.
Flag = Literal["loaded", "tripped", "circulating", "interrupted", "tracking", "stays_on"]


class Transition(NamedTuple):
    trigger: Trigger
    sources: tuple[Mode, ...]
    target: Mode
    only_if: tuple[Flag, ...] = ()


ANY: tuple[Mode, ...] = get_args(Mode)
AUTOMATIC: tuple[Mode, ...] = ("starting", "running", "recovering")  # produce, or will unasked
_LIFTING: tuple[Mode, ...] = (*AUTOMATIC, "flushing", "standby")

# The first row that fits is taken. Where none does, a command is refused and nothing changes.
TRANSITIONS = (
    Transition("start", ("stopped", "standby", "flushing", "stopping"), "starting"),
    Transition("stop", (*_LIFTING, "safe"), "stopping"),
    Transition("stop", ("stopped",), "stopped", ("interrupted",)),
    Transition("flush", ("running", "standby", "recovering"), "flushing"),
    Transition("flush", ("stopped",), "safe", ("loaded", "tripped")),
    Transition("flush", ("stopped",), "flushing", ("loaded",)),
    Transition("reset", ("safe",), "starting", ("stays_on",)),
    Transition("reset", ("safe",), "flushing", ("circulating",)),
    Transition("reset", ("safe",), "flushing", ("loaded",)),
    Transition("reset", ("safe",), "stopping"),
    Transition("reset", ("emergency",), "stopped"),
    Transition("emergency_stop", ANY, "emergency"),
    Transition("done", ("starting", "recovering"), "running"),
    Transition("done", ("flushing",), "standby"),
    Transition("done", ("stopping",), "stopped"),
    Transition("low_flow", ("running",), "recovering"),
    Transition("trip", _LIFTING, "safe"),
    Transition("timeout", ("starting", "recovering", "flushing", "stopping"), "safe"),
    Transition("lost_command", AUTOMATIC, "flushing", ("circulating",)),
    Transition("lost_command", ("starting",), "flushing", ("loaded",)),
    Transition("lost_command", ("starting",), "stopping"),
    Transition("air_lost", ("flushing", "standby"), "flushing"),
    Transition("air_lost", ("stopping",), "stopping", ("loaded",)),
    Transition("found_at_rest", ANY, "stopped"),
    Transition("found_circulating", ANY, "safe", ("tripped",)),
    Transition("found_circulating", ANY, "standby", ("tracking",)),
    Transition("found_circulating", ANY, "flushing"),
    Transition("found_producing", ANY, "safe", ("tripped",)),
    Transition("found_producing", ANY, "running"),
)


def target_of(trigger: Trigger, scan: ScanState) -> Mode | None:
    for row in TRANSITIONS:
        fits = row.trigger == trigger and scan.mode in row.sources
        if fits and all(getattr(scan, flag) for flag in row.only_if):
            return row.target
    return None


def diagram() -> str:
    """The table as a Mermaid state diagram."""
    labels: dict[tuple[str, str], list[str]] = {}
    for row in TRANSITIONS:
        guard = f" [{' and '.join(row.only_if)}]" if row.only_if else ""
        for source in ("any_mode",) if row.sources == ANY else row.sources:
            labels.setdefault((source, row.target), []).append(row.trigger + guard)
    arrows = (f"    {a} --> {b}: {', '.join(each)}" for (a, b), each in labels.items())
    return "\n".join(["stateDiagram-v2", *arrows])


if __name__ == "__main__":
    print(diagram())


_BY_OPERATOR = ("start", "stop", "flush")
_KEEP_HAND = ("start", "done", "found_producing")


class ModeMachine:
    """Writes the scan state's `mode`, `step`, `step_elapsed`, `circulating` and `interrupted`."""

    def __init__(
        self,
        scan: ScanState,
        sequences: Mapping[SequenceName, Sequence[Step]],
        journal: Callable[[Event], None],
    ) -> None:
        self._scan = scan
        self._sequences = sequences
        self._journal = journal
        self.can_stand_by = any(step.name == "flush" for step in sequences["flush"])
        self._can_restart = any(step.name == "restore_air" for step in sequences["restart"])
        self.manual: Outputs = {}  # what the operator has set by hand, until the mode changes
        self.will_resume = False  # it stands only for want of its start conditions
        self._steps: Sequence[Step] = ()
        self._index = 0
        self._outcomes: dict[int, Outcome] = {}  # by index, as far as this controller saw them
        self._held, self._is_announced = 0.0, True
        self._last_told = "", 0.0

    def fire(self, trigger: Trigger) -> None:
        """Take the table's transition, if it has one."""
        scan, mode = self._scan, target_of(trigger, self._scan)
        if mode is None:
            return
        if trigger in _BY_OPERATOR or mode == "running":
            scan.interrupted = False
        if trigger == "found_circulating" and (scan.tracking or not self._can_restart):
            scan.circulating = True
        elif trigger == "air_lost":
            scan.circulating = False
        self.will_resume = False
        if mode != scan.mode:
            self._journal(Event("mode", "mode", old=scan.mode, new=mode))
        for name in self.manual:
            text = phrase("Returned to automatic by the change of mode")
            self._journal(Event("system", name, text, old="manual", new="auto"))
        for output in sorted(scan.in_hand) if trigger not in _KEEP_HAND else ():
            scan.leave_hand(output)
        self._enter(mode)
        self._announce_step()

    def interrupt(self, trigger: Trigger, cause: str) -> None:
        """As `fire`, for what no operator asked for. Production that ends so is announced."""
        scan = self._scan
        if target_of(trigger, scan) is None:
            return
        expected_to_run = scan.mode in AUTOMATIC
        if (cause, scan.time) != self._last_told:  # one cause may take two transitions
            self._journal(Event("system", "takeover", cause))
        self._last_told = cause, scan.time
        self.fire(trigger)
        if expected_to_run and scan.mode != "running":
            scan.interrupted = True

    def air_is_off(self) -> None:
        self._scan.circulating = False

    def load(self, saved: Checkpoint) -> None:
        """Return to a checkpoint's state. That is no change of mode, and is not journalled."""
        scan = self._scan
        scan.circulating, scan.interrupted = saved.circulating, saved.interrupted
        self._enter(saved.mode, saved.step)
        if scan.step == saved.step:
            scan.step_elapsed = saved.step_elapsed
            known = enumerate(saved.outcomes) if len(saved.outcomes) == self._index else ()
            self._outcomes = {index: one for index, one in known if one in get_args(Outcome)}
        self.will_resume = saved.will_resume
        self.manual.update({n: scan.applied[n] for n in saved.manual if n in scan.applied})

    def outcomes(self) -> list[Outcome]:
        """Of the steps before the present one."""
        steps = range(self._index) if self._scan.step else ()
        return [self._outcomes.get(index, "commanded") for index in steps]

    def ready_to_start(self) -> bool:
        """Whether the start's first step, the check of the instruments, would pass."""
        first = self._sequences["start"][:1]
        return all(step.done(self._scan) for step in first if step.name == "check")

    def advance(self) -> bool:
        """Move on if the step is done. False if it has timed out."""
        scan = self._scan
        if scan.step is None:
            return True
        if scan.step == "air_off" and scan.loaded and scan.applied[scan.main_output]:
            self._begin(0)  # solids have come since the flush
            self._announce_step()
        step = self._steps[self._index]
        scan.step_elapsed += scan.dt
        if step.is_skipped(scan):
            self._finish(step, "skipped")
        elif not step.done(scan):
            self._held = 0.0
            return scan.step_elapsed <= step.timeout
        else:
            self._held += scan.dt
            if self._held >= step.hold:
                is_shown = all(scan.records[name]["state"] == "confirmed" for name in step.commands)
                self._finish(step, "done" if is_shown else "commanded")
        return True

    def view(self) -> SequenceView | None:
        if self._scan.step is None:
            return None
        step = self._steps[self._index]
        return SequenceView(
            steps=[each.title for each in self._steps],
            step=self._index,
            outcomes=self.outcomes(),
            waiting_for=step.waiting_for,
            elapsed=self._scan.step_elapsed,
            timeout=step.timeout,
        )

    def _finish(self, step: Step, outcome: Outcome) -> None:
        """A step is journalled as it begins, and again only if it ends without being seen done."""
        self._outcomes[self._index], is_last = outcome, self._index + 1 == len(self._steps)
        if outcome == "commanded" or (outcome == "skipped" and self._is_announced):
            self._journal(Event("step", step.name, step.title, new=outcome))
        self._begin(self._index + 1)
        if not is_last:
            self._announce_step()

    def _enter(self, mode: Mode, at_step: str | None = None) -> None:
        scan = self._scan
        scan.mode = mode
        self.manual.clear()
        self._outcomes = {}
        if mode in ("running", "stopped", "emergency"):
            scan.circulating = mode == "running"
        self._steps = [
            step for name in self._route(mode, at_step) for step in self._sequences[name]
        ]
        names = [step.name for step in self._steps]
        if at_step not in names and scan.applied.get(scan.main_output):
            at_step = "restore_air"  # the steps before it would take the air off
        self._begin(names.index(at_step) if at_step in names else 0)

    def _route(self, mode: Mode, at_step: str | None) -> tuple[SequenceName, ...]:
        scan = self._scan
        rising: tuple[SequenceName, ...] = () if scan.circulating else ("restart",)
        if mode == "starting" and rising:
            was_starting = any(step.name == at_step for step in self._sequences["start"])
            if was_starting or not (scan.loaded or at_step == "restore_air"):
                rising = ("start",)
        must_lift = at_step == "restore_air" or (scan.loaded and scan.applied[scan.main_output] > 0)
        routes: dict[Mode, tuple[SequenceName, ...]] = {
            "starting": (*rising, "resume"),
            "flushing": (*rising, "flush") if self._can_restart else ("flush",),
            "stopping": (*(rising if must_lift else ()), "flush", "shutdown"),
            "recovering": ("recover",),
        }
        return routes.get(mode, ())

    def _begin(self, index: int) -> None:
        scan = self._scan
        self._index, self._held, scan.step_elapsed = index, 0.0, 0.0
        if index == len(self._steps):
            scan.step = None
            self.fire("done")
            return
        step = self._steps[index]
        scan.step = step.name
        if step in self._sequences["shutdown"]:
            scan.circulating = False
        elif step in self._sequences["resume"] or (
            index > 0 and self._steps[index - 1].name == "restore_air"
        ):
            scan.circulating = True

    def _announce_step(self) -> None:
        if self._scan.step is not None:
            step = self._steps[self._index]
            self._is_announced = not step.is_skipped(self._scan)
            outcome = None if self._is_announced else "skipped"
            self._journal(Event("step", step.name, step.title, new=outcome))

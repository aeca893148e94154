"""Every change of mode, in one table. `python -m controller.modes.table` draws it."""

from typing import Literal, NamedTuple, get_args

from controller.records.scan import ScanState
from controller.records.snapshot import Mode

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
    "lost_command",  # another hand has stopped the feeder or lowered the air, or may have
    "air_lost",  # its valve is open, but no air comes
    "found_at_rest",  # these three are the plant as another hand has left it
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

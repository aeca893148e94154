"""A step of a sequence, and the steps that several kinds of plant share."""

from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass
from typing import Literal

from controller.records.phrases import phrase
from controller.records.scan import ScanState

# start: from rest to proved flow. restart: the same for a loaded pipe, as fast as may be.
# resume: from circulation to production. flush: until no solids are left.
# shutdown: air off, once flushed. recover: until a slowed flow is back.
SequenceName = Literal["start", "restart", "resume", "flush", "shutdown", "recover"]


@dataclass(frozen=True)
class Step:
    """Parts act on the step by its `name`, which they find in `Scan.step`."""

    name: str
    title: str
    waiting_for: str
    done: Callable[[ScanState], bool]
    timeout: float  # then the controller trips to the safe state
    hold: float = 0.0  # seconds for which `done` must stay true
    order: int = 0  # steps of several parts are sorted by this
    replaces: Collection[str] = ()  # names of other parts' steps
    commands: Collection[str] = ()  # outputs that it takes on trust, unless they have feedback
    is_skipped: Callable[[ScanState], bool] = lambda _: False


def in_order(offered: Iterable[Step]) -> list[Step]:
    steps = sorted(offered, key=lambda step: step.order)
    replaced = {name for step in steps for name in step.replaces}
    return [step for step in steps if step.name not in replaced]


METER_SETTLES = 90.0  # s in which a damped meter falls to nothing


def check_instruments(waiting_for: str, can_see: Callable[[ScanState], bool]) -> Step:
    return Step("check", phrase("Check the instruments"), waiting_for, can_see, timeout=120.0)


def prove_flow(
    waiting_for: str, is_proved: Callable[[ScanState], bool], timeout: float, hold: float
) -> Step:
    title = phrase("Prove the water flow")
    return Step("prove_flow", title, waiting_for, is_proved, timeout, hold, order=30)


def air_off(timeout: float) -> Step:
    return Step(
        "air_off",
        phrase("Take the air off"),
        phrase("The air to stop"),
        lambda scan: not (scan.applied["air_valve"] or scan.is_seen_on("air_valve")),
        timeout + METER_SETTLES,
        commands=("air_valve",),
    )

"""What an alarm is, and the state that it is in."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from typing import Any, Literal, Self

from pydantic import BaseModel, ConfigDict, ValidationError

from controller.records.phrases import phrase
from controller.records.snapshot import Priority

RANK: dict[Priority, int] = {"high": 0, "medium": 1, "low": 2}
IN_SAFE_STATE = phrase("The plant is in its safe state.")


@dataclass(frozen=True, slots=True)
class Definition:
    id: str
    priority: Priority
    title: str
    cause: str
    consequence: str
    action: str
    signal: str | None = None  # the signal or output that it is about
    on_delay: float = 0.0  # seconds for which the condition must hold without a break
    off_delay: float = 0.0  # seconds for which it must be gone
    suppressed_in: Collection[str] = ()  # modes
    shelvable: bool = True  # also whether it may be taken out of service
    # For the alarm list and the trends, in the signal's SI unit. The part tests the condition.
    low: float | None = None
    high: float | None = None
    reads: tuple[str, ...] = ()  # signals besides `signal` whose bypass switches its rule off

    def with_limits(self, low: float | None = None, high: float | None = None) -> Self:
        """The same alarm, shown as raised when its signal is below `low` or above `high`."""
        return replace(self, low=low, high=high)

    def reading(self, *signals: str) -> Self:
        return replace(self, reads=signals)

    def with_action(self, action: str) -> Self:
        return replace(self, action=action)

    def with_consequence(self, consequence: str) -> Self:
        return replace(self, consequence=consequence)


def trip_alarm(
    id: str, title: str, cause: str, action: str, signal: str | None = None
) -> Definition:
    """For a cause that trips the plant to its safe state."""
    return Definition(id, "high", title, cause, IN_SAFE_STATE, action, signal, shelvable=False)


def blind_alarm(id: str, title: str, cause: str, signal: str | None = None) -> Definition:
    """For a trip on the loss of a measurement."""
    action = phrase("Restore the instrument or its link, then reset.")
    return trip_alarm(id, title, cause, action, signal)


@dataclass(slots=True)
class Raised:
    """An alarm that is active, unacknowledged or both."""

    since: float
    active: bool = True
    acknowledged: bool = False
    first_out: bool = False


@dataclass(slots=True)
class Shelf:
    until: float
    reason: str


class Saved(BaseModel):
    model_config = ConfigDict(allow_inf_nan=False)

    version: Literal[1] = 1
    time: float = 0.0
    raised: dict[str, Raised] = {}
    shelves: dict[str, Shelf] = {}
    out_of_service: dict[str, str] = {}  # with the reason
    delayed: dict[str, float] = {}  # since when a condition has differed from its alarm


def read_saved(saved: Mapping[str, Any]) -> tuple[Saved, list[str]]:
    """Also returns the keys that were damaged. An alarm that is lost is raised anew."""
    lost = {"version", "time", "raised", "shelves"} - saved.keys()
    try:
        state = Saved.model_validate(saved)
    except ValidationError as error:
        lost |= {str(problem["loc"][0]) for problem in error.errors()}
        state = Saved.model_validate({k: v for k, v in saved.items() if k not in lost})
    if lost & {"version", "time"}:  # without them no shelf's end is known
        state = Saved(out_of_service=state.out_of_service)
    return state, [f"alarms.{key}" for key in sorted(lost)]

"""What is fixed about an alarm."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import Self

from controller.records.alarm_views import Priority
from controller.records.phrases import phrase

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

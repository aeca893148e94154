"""What is fixed about an alarm."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import Literal

Priority = Literal["high", "medium", "low"]
RANK: dict[Priority, int] = {"high": 0, "medium": 1, "low": 2}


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
    shelvable: bool = True

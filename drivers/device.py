"""What a protocol's client must do."""

from collections.abc import Mapping
from typing import NamedTuple, Protocol


class LinkError(Exception):
    """The device cannot be reached, or its answer made no sense. The text is a clause."""


class Sample(NamedTuple):
    raw: float | None
    problem: str | None = None  # why there is no number, or why it is in doubt
    age: float = 0.0
    data_type: str | None = None  # as the device says, if the site file need not
    factor: float = 1.0  # on `raw`, from another of the device's points


class Driver(Protocol):
    async def read(self) -> dict[str, Sample]:
        """Every point, connecting first if need be."""

    async def write(self, raws: Mapping[str, float]) -> dict[str, str]:
        """Returns the reason for each value that the device refused."""

    async def close(self) -> None: ...


def longest_silence(scan_period: float) -> float:
    """Five scan periods, and at least 5 s."""
    return 5 * max(scan_period, 1.0)

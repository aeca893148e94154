"""When scans happen. Control runs on the monotonic clock; the wall clock only labels."""

import asyncio
import math
import time
from collections.abc import Awaitable, Callable
from typing import NamedTuple, Protocol

_LEAST_STEP = 1.0  # seconds by which the wall clock must jump for the labels to follow
_MOST_CATCH_UP = 1.0  # seconds of lost time that a simulation makes good by hurrying


class Tick(NamedTuple):
    elapsed: float  # since the first scan, a whole number of periods
    clock: float  # the scan's label
    missed: int = 0  # scans skipped just before this one
    clock_step: float = 0.0  # by how much the labels have just jumped


class Pace(Protocol):
    interval: float  # real seconds from scan to scan

    async def next(self) -> Tick: ...

    def now(self) -> float:
        """The label for something that happens at this moment."""


class RealTime:
    """Scans fall on a fixed grid. After an overrun they are skipped, not hurried."""

    def __init__(self, period: float, wall: Callable[[], float] = time.time) -> None:
        self.interval = period
        self._wall = wall
        self._offset = wall() - time.monotonic()
        self._jumped = 0  # periods that the labels have been moved by
        self._first: int | None = None
        self._last = 0

    def now(self) -> float:
        return self._steady() + self._jumped * self.interval

    async def next(self) -> Tick:
        period = self.interval
        if self._first is None:
            self._last = math.floor(self._steady() / period)
        due = self._last + 1
        await asyncio.sleep(due * period - self._steady())
        self._last = max(due, math.floor(self._steady() / period))
        if self._first is None:
            self._first = due = self._last
        error = self._wall() - self.now()
        jump = round(error / period) if abs(error) > max(_LEAST_STEP, period) else 0
        self._jumped += jump
        clock = (self._last + self._jumped) * period
        return Tick((self._last - self._first) * period, clock, self._last - due, jump * period)

    def _steady(self) -> float:
        """The wall clock as it would read had it never been set."""
        return time.monotonic() + self._offset


class Lockstep:
    """Simulated time moves one period a scan, so a busy machine slows both sides alike."""

    def __init__(
        self, period: float, speed: float, start: float, step: Callable[[], Awaitable[None]]
    ) -> None:
        self.interval = period / speed
        self._period = period
        self._start = math.ceil(start / period)
        self._step = step
        self._count = -1
        self._due = 0.0

    def now(self) -> float:
        return (self._start + max(self._count, 0)) * self._period

    async def next(self) -> Tick:
        if self._count < 0:
            self._due = time.monotonic()
        else:
            await self._step()
            self._due = max(self._due + self.interval, time.monotonic() - _MOST_CATCH_UP)
            await asyncio.sleep(self._due - time.monotonic())
        self._count += 1
        return Tick(self._count * self._period, self.now())

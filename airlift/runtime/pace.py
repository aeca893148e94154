"""When each scan is due, and how long the scans take."""

import asyncio
import bisect
import math
import time
from collections import deque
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


_WINDOW = 1000  # scans behind the percentile
_LATE_COUNT, _LATE_WITHIN = 3, 60  # so many missed within so many scans raise the alarm
BUCKETS = (0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1.0, 2.0)  # seconds


class Timing:
    def __init__(self) -> None:
        self.scans = 0
        self.missed = 0
        self.total = 0.0
        self.in_bucket = [0] * (len(BUCKETS) + 1)
        self._recent: deque[float] = deque()
        self._ranked: list[float] = []
        self._missed_at: deque[int] = deque(maxlen=_LATE_COUNT)
        self._ended = time.monotonic()

    def add(self, duration: float, missed: int) -> None:
        self.scans += 1
        self.missed += missed
        self.total += duration
        self.in_bucket[bisect.bisect_left(BUCKETS, duration)] += 1
        self._missed_at.extend([self.scans] * min(missed, _LATE_COUNT))
        self._ended = time.monotonic()
        self._recent.append(duration)
        bisect.insort(self._ranked, duration)
        if len(self._recent) > _WINDOW:
            del self._ranked[bisect.bisect_left(self._ranked, self._recent.popleft())]

    @property
    def last(self) -> float | None:
        return self._recent[-1] if self._recent else None

    @property
    def p99(self) -> float | None:
        return self._ranked[len(self._ranked) * 99 // 100] if self._ranked else None

    @property
    def late(self) -> bool:
        missed_at = self._missed_at
        return len(missed_at) == _LATE_COUNT and self.scans - missed_at[0] < _LATE_WITHIN

    @property
    def idle(self) -> float:
        """Seconds since a scan was completed."""
        return time.monotonic() - self._ended

"""How long scans take, and whether they keep their time."""

import bisect
import time
from collections import deque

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

"""Slows the guessing of passwords, without letting one machine lock an operator out of another."""

import time
from collections.abc import Callable
from typing import NamedTuple

FREE_FOR_A_NAME = 5
FREE_FOR_AN_ADDRESS = 20
FIRST_WAIT = 5.0
LONGEST_WAIT = 300.0
FORGOTTEN_AFTER = 3600.0
MOST_RECORDS = 10_000


class Failures(NamedTuple):
    number: int
    last: float


class Throttle:
    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        self._clock = clock
        self._failures: dict[tuple[str, str | None], Failures] = {}

    def attempt(self, address: str, name: str) -> float:
        """Seconds still to wait, or 0 to go ahead.

        An attempt counts as failed until `succeeded`, so that many at once gain nothing.
        """
        now = self._clock()
        free = {(address, name): FREE_FOR_A_NAME, (address, None): FREE_FOR_AN_ADDRESS}
        records = {key: self._recent(key, now) for key in free}
        wait = max(_wait(records[key], free[key], now) for key in free)
        if wait > 0:
            return wait
        for key, record in records.items():
            self._failures.pop(key, None)
            self._failures[key] = Failures(record.number + 1, now)
        while len(self._failures) > MOST_RECORDS:
            del self._failures[next(iter(self._failures))]
        return 0.0

    def succeeded(self, address: str, name: str) -> None:
        own = self._failures.pop((address, name), None)
        shared = self._failures.get((address, None))
        if own and shared:
            self._failures[address, None] = Failures(shared.number - own.number, shared.last)

    def _recent(self, key: tuple[str, str | None], now: float) -> Failures:
        record = self._failures.get(key)
        return record if record and now - record.last < FORGOTTEN_AFTER else Failures(0, now)


def _wait(record: Failures, free: int, now: float) -> float:
    if record.number < free:
        return 0.0
    doublings = min(record.number - free, 10)
    return record.last + min(FIRST_WAIT * 2.0**doublings, LONGEST_WAIT) - now

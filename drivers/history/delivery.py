"""Getting lines to InfluxDB over any link: the batch's size, the wait, and what is refused."""

import time
from collections import deque
from collections.abc import Callable, Sequence
from http import HTTPStatus
from itertools import groupby

from drivers.history.influx import InfluxError, LinesRefused
from drivers.history.lines import fields_of, measurement_of, probe_line, stamp_of

Write = Callable[[Sequence[str]], None]
Refused = list[tuple[str, str]]  # each line with the server's reason

TIMEOUT = 5.0  # seconds for a request of no size, on a link that has not timed out
_LONGEST_TIMEOUT = 120.0
_MARGIN = 3.0  # a request may take this many times as long as the last one's rate promises
_FIRST_RATE = 8000.0  # bytes of lines a second: 64 kbit/s
_FIRST_ROWS = 20
_GROWTH = 4.0  # the most by which one batch differs from the one before
_LARGEST_BATCH = 2 << 20  # bytes of lines
# New records wait for a batch. It takes this long, and so many round trips that they cost little.
_BATCH_TIME, _ROUND_TRIPS, _LONGEST_BATCH = 3.0, 5, 20.0
_TOO_SLOW = (0, 408, 502, 504)  # no answer, or a proxy that gave up
_SAMPLES = 5  # if so many like lines are each refused, the others are not tried
_TRIES = 3  # InfluxDB 3 answers 400 for its own passing errors too


class LinkPace:
    """The rows in a batch of the backlog, and the wait for an answer, fitted to the link."""

    def __init__(self) -> None:
        self.rows = _FIRST_ROWS
        self._most_rows = float("inf")
        self._rate = _FIRST_RATE
        self._patience = TIMEOUT
        self._recent: deque[float] = deque(maxlen=10)  # seconds; the least is a round trip

    def timeout(self, size: int) -> float:
        expected = min(self._recent, default=0.0) + size / self._rate
        return min(self._patience + _MARGIN * expected, _LONGEST_TIMEOUT)

    def answered(self, seconds: float) -> None:
        self._recent.append(seconds)
        self._patience = TIMEOUT

    def timed_out(self) -> None:
        self._patience = min(2 * self._patience, _LONGEST_TIMEOUT)

    def batch_sent(self, size: int, seconds: float) -> None:
        """After a full batch, of `size` bytes of lines."""
        seconds = max(seconds, 1e-3)
        self._rate = size / seconds
        wanted = _BATCH_TIME + _ROUND_TRIPS * min(self._recent, default=0.0)
        change = min(min(wanted, _LONGEST_BATCH) / seconds, _GROWTH, _LARGEST_BATCH / size)
        self.rows = int(max(min(round(self.rows * change), self._most_rows), 1))

    def batch_failed(self, status: int) -> None:
        if status == HTTPStatus.REQUEST_ENTITY_TOO_LARGE:
            self._most_rows = self.rows = max(self.rows // 2, 1)
        elif status in _TOO_SLOW:
            self.rows = max(int(self.rows / _GROWTH), 1)
            self._rate = min(self._rate, _FIRST_RATE)


class Sorter:
    """Delivers all lines but those that the server refuses, and finds those in few requests.

    A server may refuse a whole request for one line. So a measurement that was refused goes in a
    request of its own, until it is taken again.
    """

    def __init__(self, site: str) -> None:
        self._site = site
        self._suspects: set[str] = set()

    def deliver(self, lines: Sequence[str], first: Write, later: Write) -> Refused:
        """`first` writes the main request, and `later` any others. Raises InfluxError."""
        suspect = [line for line in lines if measurement_of(line) in self._suspects]
        sound = [line for line in lines if measurement_of(line) not in self._suspects]
        refused = self._try(suspect, later) if suspect else []
        must_probe = bool(refused) and not sound
        try:
            if sound:
                first(sound)
        except LinesRefused as refusal:
            self._probe(later)
            refused += self._sift(sound, refusal, later)
            must_probe = bool(refused)
        if must_probe:
            self._probe(later)
        self._suspects -= set(map(measurement_of, suspect))
        self._suspects |= {measurement_of(line) for line, error in refused if not error.too_old}
        return [(line, str(error)) for line, error in refused]

    def _probe(self, write: Write) -> None:
        """No line is to blame unless the server takes another."""
        try:
            write([probe_line(self._site, time.time())])
        except LinesRefused as error:
            raise InfluxError(str(error), error.status) from None

    def _try(self, lines: Sequence[str], write: Write) -> list[tuple[str, LinesRefused]]:
        try:
            write(lines)
        except LinesRefused as refusal:
            return self._sift(lines, refusal, write)
        return []

    def _sift(
        self, lines: Sequence[str], refusal: LinesRefused, write: Write
    ) -> list[tuple[str, LinesRefused]]:
        """Send parts of `lines`, which met `refusal`. Returns those that fail."""
        lines = sorted(lines, key=stamp_of)
        if self._are_all_refused(lines, refusal, write):
            return [(line, refusal) for line in lines]
        if len(lines) == 1:
            return []  # it was taken at another try
        parts: list[Sequence[str]] = [lines[: len(lines) // 2], lines[len(lines) // 2 :]]
        if not refusal.too_old:  # a field of the wrong type spoils every line that has it
            for key in (fields_of, measurement_of):
                groups = [list(part) for _, part in groupby(sorted(lines, key=key), key)]
                parts = [*groups] if len(groups) > 1 else parts
        return [each for part in parts for each in self._try(part, write)]

    def _are_all_refused(self, lines: Sequence[str], refusal: LinesRefused, write: Write) -> bool:
        if len(lines) == refusal.dropped:
            return True
        if refusal.too_old:
            newest = refusal if len(lines) == 1 else _refusal_of(lines[-1], write)
            return newest is not None and newest.too_old
        if len(lines) == 1:
            tries = 1 if measurement_of(lines[0]) in self._suspects else _TRIES
            return all(_refusal_of(lines[0], write) for _ in range(tries - 1))
        if len(lines) < 2 * _SAMPLES or len(set(map(fields_of, lines))) > 1:
            return False
        samples = (lines[n * (len(lines) - 1) // (_SAMPLES - 1)] for n in range(_SAMPLES))
        return all(_refusal_of(line, write) for line in samples)


def _refusal_of(line: str, write: Write) -> LinesRefused | None:
    try:
        write([line])
    except LinesRefused as refusal:
        return refusal
    return None

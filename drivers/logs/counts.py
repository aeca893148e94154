"""What a time column of plain numbers counts, and from when."""

import re
import statistics
import time
from collections.abc import Callable, Iterable, Sequence
from datetime import UTC, datetime, timedelta
from itertools import pairwise
from typing import NamedTuple

from controller.site.problems import shorten
from drivers.logs.dates import DAY
from drivers.logs.matching import folded
from drivers.logs.table import LogError

FIRST_DATED = 1e8  # seconds since 1970; no log counts its own seconds that far

_YEAR = 365.25 * DAY
_UNIX = datetime(1970, 1, 1)
_FUTURE = 5 * _YEAR  # by which a logger's clock may be ahead of ours
# The steps, in seconds, at which loggers are set to write.
_USUAL_STEPS = (
    *(digits * 10.0**-power for digits in (1, 1.25, 2, 2.5, 4, 5) for power in (1, 2, 3)),
    *(count * unit for count in (1, 2, 3, 4, 5, 6, 10, 12, 15, 20, 30) for unit in (1, 60)),
    *(hours * 3600 for hours in (1, 2, 3, 4, 6, 8, 12, 24, 168)),
)
_ROUNDING = 0.02  # of a step, from the few decimals that a log keeps
_FASTEST = 0.0009  # seconds; no plant is logged this fast, so a smaller step is in another unit
_COMPACT_DATES = {14: "%Y%m%d%H%M%S", 12: "%Y%m%d%H%M", 10: "%Y%m%d%H", 8: "%Y%m%d"}


class Count(NamedTuple):
    name: str
    unit: float  # seconds
    zero: float  # seconds since 1970
    is_local: bool = False  # it counts what the clock on the wall shows
    earliest: int = 2001  # the first year that a log in it is believed to have
    decimals: int = 6  # of a second, that it can hold

    def moment(self, number: float) -> datetime:
        seconds = number * self.unit + self.zero
        moment = _UNIX + timedelta(seconds=round(seconds, self.decimals))
        return moment if self.is_local else moment.replace(tzinfo=UTC)

    def may_be(self, number: float) -> bool:
        seconds = number * self.unit + self.zero
        return (self.earliest - 1970) * _YEAR - DAY < seconds < time.time() + _FUTURE


def _since(year: int, month: int = 1, day: int = 1) -> float:
    return (datetime(year, month, day) - _UNIX).total_seconds()


_SPREADSHEET = Count("a spreadsheet's day numbers", DAY, _since(1899, 12, 30), True, 1982, 2)
_WINCC = _SPREADSHEET._replace(name="WinCC's millionths of a day", unit=DAY / 1e6)
_DAYS = (
    _SPREADSHEET,
    Count("modified Julian days", DAY, _since(1858, 11, 17), decimals=2),
    Count("MATLAB's day numbers", DAY, _since(1) - 367 * DAY, True, decimals=2),
    Count("Julian days", DAY, -2440587.5 * DAY, decimals=2),
)
_SECONDS = (
    Count("seconds since 1970", 1.0, 0.0),
    Count("milliseconds since 1970", 1e-3, 0.0),
    Count("microseconds since 1970", 1e-6, 0.0),
    Count("nanoseconds since 1970", 1e-9, 0.0),
    Count("seconds since 1904", 1.0, _since(1904)),  # LabVIEW
    Count("seconds since 1900", 1.0, _since(1900)),  # NTP
    Count("Windows file times", 1e-7, _since(1601)),
    Count(".NET ticks", 1e-7, _since(1), True),
)


class Column(NamedTuple):
    heading: str
    first: Sequence[float]  # its first numbers
    every: Callable[[], Iterable[float]]
    unit: float | None  # seconds, if it is stated
    is_told: bool  # by the user
    has_dates_beside: bool


def meaning_of(column: Column, epoch: str | None) -> Count | str | float:
    """A count from a known moment, a pattern of digits, or the unit of the log's own time.

    Raises LogError, with the flag that settles it, if the numbers may mean several things.
    """
    numbers, unit = column.first, column.unit
    if epoch:
        zero = datetime.fromisoformat(epoch)
        since = zero.replace(tzinfo=zero.tzinfo or UTC).timestamp()
        unit = unit or 1.0
        return Count(f"units of {unit:g} s since {epoch}", unit, since, not zero.tzinfo, decimals=3)
    if folded(column.heading) == "timems" and not column.is_told and _WINCC.may_be(numbers[0]):
        return _WINCC
    pattern = _COMPACT_DATES.get(len(f"{numbers[0]:.0f}"), "") if unit is None else ""
    if pattern and f"{numbers[0]:.0f}".startswith(("199", "20")) and _spelt(numbers, pattern):
        return pattern
    days = next((each for each in _DAYS if each.may_be(numbers[0])), None)
    if unit == DAY and days:
        return days
    if numbers[0] * (unit or 1.0) > FIRST_DATED:
        return _dated(column)
    return unit or _without_unit(column, days)


def _dated(column: Column) -> Count:
    number, unit = column.first[0], column.unit
    counts = [each for each in _SECONDS if abs((unit or each.unit) / each.unit - 1) < 1e-6]
    counts = [each for each in counts if each.may_be(number)]
    if len(counts) == 1:
        return counts[0]
    meanings = " or ".join(each.name for each in counts)
    cause = f"may be {meanings}" if counts else "is no usual count of a recent time"
    advice = (
        f"Say what it counts: --column 'time={shorten(column.heading)} [s]' "
        "--format epoch=1904-01-01T00:00Z. For the digits of a date: --format pattern=%y%m%d%H%M%S."
    )
    raise LogError(f"the time {number:.15g} {cause}", advice)


def _without_unit(column: Column, days: Count | None) -> Count | float:
    """The unit is the one in which the rows come at a usual step, or else the second."""
    numbers, heading = column.first, shorten(column.heading)
    step = _step(numbers)
    as_seconds = _is_usual(step)
    say_unit = f"State the unit: --column 'time={heading} [s]', or [min], [h] or [d]."
    if days and (step < 1.5 or _is_usual(step * DAY)) and all(map(days.may_be, column.every())):
        is_named = re.search(r"(?i)date|datum|дата", column.heading)
        if is_named or 0 < step < _FASTEST or (_is_usual(step * DAY) and not as_seconds):
            return days
        raise LogError(f"the time {numbers[0]:.15g} may be seconds or {days.name}", say_unit)
    for pattern in ("%H%M%S", "%H%M"):
        if _is_a_clock(numbers, pattern):
            advice = f"If so: --format pattern={pattern}. If not: --column 'time={heading} [s]'."
            raise LogError(f"the times in '{heading}' may be the digits of a clock", advice)
    in_others = any(_is_usual(step * unit) for unit in (60, 3600, DAY))
    if 0 < step < 1 and not as_seconds and (in_others or step < _FASTEST):
        raise LogError(f"the times step by {step:.4g}, which is unlikely to be seconds", say_unit)
    if column.has_dates_beside:
        advice = f"{say_unit} Or give --format 'pattern=%Y-%m-%d %H%M' for both columns."
        raise LogError(f"'{heading}' holds numbers with no unit, beside a column of dates", advice)
    return 1.0


def _step(numbers: Sequence[float]) -> float:
    return statistics.median_low([b - a for a, b in pairwise(sorted(set(numbers)))] or [0.0])


def _is_usual(step: float) -> bool:
    return any(abs(step / usual - 1) <= _ROUNDING for usual in _USUAL_STEPS)


def digits_of(number: float, pattern: str) -> str:
    """With the zeros in front that a spreadsheet drops."""
    return f"{number:.15g}".zfill(len(f"{_UNIX:{pattern}}"))


def _spelt(numbers: Sequence[float], pattern: str) -> list[float]:
    """The seconds that the digits spell, if all of them do."""
    try:
        moments = [datetime.strptime(digits_of(number, pattern), pattern) for number in numbers]
    except ValueError:
        return []
    return [(moment - _UNIX).total_seconds() for moment in moments]


def _is_a_clock(numbers: Sequence[float], pattern: str) -> bool:
    """Whether they step evenly as 105900, 110000 does, and oddly as seconds."""
    numbers = sorted(set(numbers))
    steps = {b - a for a, b in pairwise(_spelt(numbers, pattern))}
    if len(steps) != 1 or not _is_usual(*steps):
        return False
    plain = {b - a for a, b in pairwise(numbers)}
    return len(plain) > 1 or (numbers[0] >= 10_000 and not _is_usual(*plain))

"""Shifts and production days, by the plant's clock. A change of clocks alters their length."""

from collections.abc import Sequence
from datetime import datetime, time, timedelta
from itertools import pairwise
from typing import NamedTuple
from zoneinfo import ZoneInfo

from controller.site.services import ReportSpan


class Period(NamedTuple):
    start: float
    end: float


def periods_in(
    period: Period, by: ReportSpan, starts: Sequence[time], zone: ZoneInfo
) -> list[Period]:
    """The whole shifts or days that overlap `period`, oldest first."""
    first, last = (datetime.fromtimestamp(end, zone).date() for end in period)
    days = (first + timedelta(n) for n in range(-1, (last - first).days + 2))
    times = starts if by == "shift" else starts[:1]
    edges = sorted({datetime.combine(day, at, zone).timestamp() for day in days for at in times})
    return [Period(a, b) for a, b in pairwise(edges) if b > period.start and a < period.end]

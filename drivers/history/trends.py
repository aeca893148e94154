"""Evenly spaced trends, from the coarsest records that are fine enough."""

import itertools
import math
import sqlite3
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from drivers.history import writing
from drivers.history.columns import to_clock, to_stamp
from drivers.history.database import opened
from drivers.history.reading import layouts
from drivers.history.writing import HIGH, LOW, MEAN, WIDTHS, Stamps, Summaries

MOST_POINTS = 10_000
_CHUNK = 2000
_SCANS = 0  # the width that stands for the scans themselves

Column = list[float | None]


def read_trend(
    path: Path, names: Sequence[str], start: float, end: float, points: int
) -> tuple[list[float], dict[str, tuple[Column, Column, Column]]]:
    """The start of each step, and each series' mean, low and high over it. None is a gap.

    There are fewer points than asked for where the records are coarser than that, so that
    a gap always means that nothing is known.
    """
    first, last = to_stamp(start), to_stamp(end)
    if last < first:
        return [], {name: ([], [], []) for name in names}
    with opened(path) as connection:
        # One step is kept in hand, because the steps are then aligned to the epoch.
        wanted = (last - first) // max(min(points, MOST_POINTS) - 1, 1) + 1
        width = _width(connection, first, last, wanted)
        grain = width or _scan_period(connection, first, last)
        step = -(-wanted // grain) * grain
        origin = first // step * step
        count = (last - origin) // step + 1
        keys = np.arange(count)
        trend = np.full((count, 4, len(names)), np.nan)
        trend[:, writing.COUNT] = 0
        for stamps, part in _summaries(connection, names, width, origin, origin + count * step):
            at = np.concatenate([keys, (stamps - origin) // step])
            trend = writing.merge(at, np.concatenate([trend, part]))[1]
    return [to_clock(origin + n * step) for n in range(count)], {
        name: (_column(trend, MEAN, n), _column(trend, LOW, n), _column(trend, HIGH, n))
        for n, name in enumerate(names)
    }


def _width(connection: sqlite3.Connection, first: int, last: int, step: int) -> int:
    """Scans and the finest roll-ups are the first to be deleted; then coarser ones stand in."""
    width = max((each for each in WIDTHS if each <= step), default=_SCANS)
    if width < WIDTHS[1]:
        (oldest,) = connection.execute("SELECT min(stamp) FROM scans").fetchone()
        before = last if oldest is None else min(last, oldest - WIDTHS[1])
        query = "SELECT 1 FROM rollups WHERE width = ? AND stamp BETWEEN ? AND ? LIMIT 1"
        if connection.execute(query, (WIDTHS[1], first - WIDTHS[1] + 1, before)).fetchone():
            return WIDTHS[1]
    return width


def _scan_period(connection: sqlite3.Connection, first: int, last: int) -> int:
    known = layouts(connection)
    in_use = connection.execute(
        "SELECT DISTINCT layout FROM rollups WHERE width = ? AND stamp BETWEEN ? AND ?",
        (WIDTHS[0], first - WIDTHS[0], last),
    )
    periods = [known[key].period for (key,) in in_use if key in known]
    return max(to_stamp(max(periods, default=1.0)), 1)


def _summaries(
    connection: sqlite3.Connection, names: Sequence[str], width: int, first: int, until: int
) -> Iterator[tuple[Stamps, Summaries]]:
    source = (
        f"summary FROM rollups WHERE width = {width} AND" if width else "series FROM scans WHERE"
    )
    decode = writing.of_rollups if width else writing.of_scans
    rows = connection.execute(
        f"SELECT layout, stamp, {source} stamp >= ? AND stamp < ?", (first, until)
    )
    known = layouts(connection)
    while chunk := rows.fetchmany(_CHUNK):
        for key, group in itertools.groupby(chunk, key=lambda row: row[0]):
            _, stamps, blobs = zip(*group, strict=True)
            series = known[key].series if key in known else ()
            present = [n for n, name in enumerate(names) if name in series]
            part = np.full((len(stamps), 4, len(names)), np.nan)
            part[:, writing.COUNT] = 0
            part[:, :, present] = decode(
                blobs, len(series), [series.index(names[n]) for n in present]
            )
            yield np.array(stamps, dtype=np.int64), part


def _column(trend: Summaries, statistic: int, series: int) -> Column:
    return [x if math.isfinite(x) else None for x in trend[:, statistic, series].tolist()]

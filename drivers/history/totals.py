"""Integrals over a period, and the times in it of which nothing was recorded.

Each scan stands for one scan period, and belongs to the period that holds its label. A summary
knows how many scans it holds, so the answer is the same from summaries as from the scans.
"""

import itertools
import sqlite3
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from drivers.history import writing
from drivers.history.columns import to_clock, to_stamp
from drivers.history.database import decoding, opened
from drivers.history.reading import layouts
from drivers.history.writing import COUNT, MEAN, WIDTHS

SHORTEST_GAP = 5.0  # seconds: no restart is quicker, and a few skipped scans are not worth listing
_SCANS = 0  # the width that stands for the scans themselves
_FINER = dict(zip(WIDTHS, (_SCANS, *WIDTHS), strict=False))
_CHUNK = 2000


class Totals(NamedTuple):
    integrals: list[float]  # of each quantity
    seconds: list[float]  # for which each was known
    gaps: list[tuple[float, float]]
    events: dict[str, int]  # by kind; of alarms, only those raised


class _Record(NamedTuple):
    """A scan or a summary."""

    stamp: int
    period: float  # of its scans
    recorded: float  # seconds
    sums: NDArray[np.float64]  # the integral of each quantity, and the seconds that it covers
    is_mixed: bool  # only finer records can tell which series stood for a quantity, and when


def read_totals(
    path: Path, quantities: Sequence[Sequence[str]], start: float, end: float
) -> Totals:
    """A quantity is a list of series, of which the first that a scan knows counts."""
    first, until = to_stamp(start), to_stamp(end)
    sums, gaps = np.zeros((2, len(quantities))), []
    reached, shortest = first, to_stamp(SHORTEST_GAP)
    with opened(path) as connection:
        connection.execute("BEGIN")  # so that summaries and scans are of the same moment
        reader, widest = _Reader(connection, quantities), WIDTHS[-1]
        records = reader.records(widest, first // widest * widest, until)
        for record, ends, share in reader.pieces(records, widest, first, until):
            sums += share * record.sums
            shortest = to_stamp(max(SHORTEST_GAP, 2 * record.period))
            if record.stamp - reached >= shortest:
                gaps.append((to_clock(reached), to_clock(record.stamp)))
            reached = max(reached, ends)
        # After the newest record the controller is not down: its scans are on their way.
        if until - reached >= shortest and reader.has_later(reached):
            gaps.append((to_clock(reached), end))
        counts = connection.execute(
            "SELECT CASE kind WHEN 'machine' THEN new || ':' || subject ELSE kind END AS counted,"
            " count(*) FROM events WHERE stamp > ? AND stamp <= ?"
            " AND (kind != 'alarm' OR new = 'raised') GROUP BY counted",
            (first, until),
        )
        return Totals(sums[0].tolist(), sums[1].tolist(), gaps, dict(counts))


class _Reader:
    def __init__(self, connection: sqlite3.Connection, quantities: Sequence[Sequence[str]]) -> None:
        self._connection, self._quantities = connection, quantities
        self._layouts = layouts(connection)

    def pieces(
        self, records: list[_Record], width: int, first: int, until: int
    ) -> Iterator[tuple[_Record, int, float]]:
        """The coarsest records that will do, in order: each with its end, and its share."""
        for record in records:
            stamp, ends = record.stamp, record.stamp + max(width, to_stamp(record.period))
            inside = min(stamp + width, until) - max(stamp, first)
            if width == _SCANS:
                if first <= stamp < until:
                    yield record, ends, 1.0
            elif inside > 0:
                has_gap = to_clock(width) - record.recorded >= max(SHORTEST_GAP / 2, record.period)
                finer = []
                if inside < width or has_gap or record.is_mixed:
                    finer = self.records(_FINER[width], stamp, stamp + width)
                # Old scans and their finest summaries have been deleted.
                if sum(each.recorded for each in finer) > record.recorded - record.period / 2:
                    yield from self.pieces(finer, _FINER[width], first, until)
                else:
                    yield record, ends, inside / width

    def records(self, width: int, first: int, until: int) -> list[_Record]:
        source = (
            f"summary FROM rollups WHERE width = {width} AND"
            if width
            else "series FROM scans WHERE"
        )
        rows = self._connection.execute(
            f"SELECT layout, stamp, {source} stamp >= ? AND stamp < ? ORDER BY stamp",
            (first, until),
        )
        found: list[_Record] = []
        while chunk := rows.fetchmany(_CHUNK):
            for layout, group in itertools.groupby(chunk, key=lambda row: row[0]):
                _, stamps, blobs = zip(*group, strict=True)
                for record in self._decoded(layout, width, stamps, blobs):
                    is_same_span = found and found[-1].stamp == record.stamp
                    found.append(_joined(found.pop(), record) if is_same_span else record)
        return found

    def has_later(self, stamp: int) -> bool:
        query = (
            "SELECT 1 FROM scans WHERE stamp >= :stamp UNION ALL"
            " SELECT 1 FROM rollups WHERE width = :width AND stamp >= :stamp LIMIT 1"
        )
        found = self._connection.execute(query, {"stamp": stamp, "width": WIDTHS[1]})
        return found.fetchone() is not None

    def _decoded(
        self, layout: int, width: int, stamps: Sequence[int], blobs: Sequence[bytes]
    ) -> Iterator[_Record]:
        with decoding():
            period, series, _ = self._layouts[layout]
        decode = writing.of_rollups if width else writing.of_scans
        summaries = decode(blobs, len(series), slice(None))
        scans = summaries[:, COUNT].max(axis=1, initial=1.0)
        sums = np.zeros((len(stamps), 2, len(self._quantities)))
        is_mixed = np.zeros(len(stamps), bool)
        for n, names in enumerate(self._quantities):
            for column in (series.index(name) for name in names if name in series):
                known, taken = summaries[:, COUNT, column], sums[:, 1, n]
                is_mixed |= (known > 0) & (taken > 0) & (taken < scans)
                count = np.minimum(known, scans - taken)
                sums[:, 0, n] += count * np.where(count > 0, summaries[:, MEAN, column], 0.0)
                sums[:, 1, n] += count
        for row, stamp in enumerate(stamps):
            yield _Record(stamp, period, period * scans[row], period * sums[row], is_mixed[row])


def _joined(one: _Record, other: _Record) -> _Record:
    """A span has a summary for each layout that was in use in it."""
    return _Record(
        one.stamp,
        max(one.period, other.period),
        one.recorded + other.recorded,
        one.sums + other.sums,
        one.is_mixed or other.is_mixed,
    )

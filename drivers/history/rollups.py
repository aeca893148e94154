"""Summaries of the scans over fixed spans, from which long trends are drawn."""

import sqlite3
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from drivers.history.database import decoding

WIDTHS = (10_000_000, 60_000_000, 600_000_000)  # microseconds
COUNT, MEAN, LOW, HIGH = range(4)

# Indexed by span, statistic and series. Where the count is 0 the other three are NaN.
Summaries = NDArray[np.float64]
Stamps = NDArray[np.int64]


def of_scans(blobs: Sequence[bytes], columns: int, chosen: slice | list[int]) -> Summaries:
    """Each scan as a summary of one sample."""
    with decoding():
        values = np.frombuffer(b"".join(blobs), "<f8").reshape(len(blobs), columns)[:, chosen]
    return np.stack([~np.isnan(values), values, values, values], axis=1)


def of_rollups(blobs: Sequence[bytes], columns: int, chosen: slice | list[int]) -> Summaries:
    with decoding():
        stored = np.frombuffer(b"".join(blobs), "<f4").reshape(len(blobs), 4, columns)
    return stored[:, :, chosen].astype(np.float64)


def merge(keys: Stamps, summaries: Summaries) -> tuple[Stamps, Summaries]:
    """One summary for each distinct key."""
    order = np.argsort(keys, kind="stable")
    distinct, starts = np.unique(keys[order], return_index=True)
    count, mean, low, high = summaries[order].transpose(1, 0, 2)
    total = np.add.reduceat(count, starts)
    with np.errstate(all="ignore"):
        overall = np.add.reduceat(np.where(count > 0, count * mean, 0.0), starts) / total
    merged = [total, overall, np.fmin.reduceat(low, starts), np.fmax.reduceat(high, starts)]
    return distinct, np.stack(merged, axis=1)


def add_scans(
    connection: sqlite3.Connection, layout: int, columns: int, scans: Sequence[tuple[int, bytes]]
) -> None:
    """Fold stamped scans into the stored summaries, inside the caller's transaction."""
    stamps = np.array([stamp for stamp, _ in scans], dtype=np.int64)
    summaries = of_scans([blob for _, blob in scans], columns, slice(None))
    for width in WIDTHS:
        stamps, summaries = merge(stamps // width * width, summaries)
        for stamp, summary in zip(stamps.tolist(), summaries, strict=True):
            _add(connection, (width, stamp, layout), summary)


def _add(connection: sqlite3.Connection, key: tuple[int, int, int], summary: Summaries) -> None:
    stored = connection.execute(
        "SELECT summary FROM rollups WHERE width = ? AND stamp = ? AND layout = ?", key
    ).fetchone()
    if stored:
        both = np.concatenate([of_rollups(stored, summary.shape[1], slice(None)), [summary]])
        summary = merge(np.zeros(2, np.int64), both)[1][0]
    with np.errstate(over="ignore"):
        blob = summary.astype("<f4").tobytes()
    connection.execute(
        "INSERT INTO rollups VALUES (?, ?, ?, ?)"
        " ON CONFLICT (width, stamp, layout) DO UPDATE SET summary = excluded.summary",
        (*key, blob),
    )

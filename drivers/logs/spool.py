"""A log that has been read: rows of numbers in a temporary file, so memory stays flat."""

import math
import sqlite3
import tempfile
from array import array
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, closing
from itertools import groupby
from operator import itemgetter
from typing import Self

import numpy as np
from numpy.typing import NDArray

from drivers.logs.table import LogError

Block = NDArray[np.float64]  # rows of: time, line, then a value for each name

ABSENT = math.inf  # in a block: no sample at this time, whereas NaN is a bad one
_BLOCK_ROWS = 4096


class Log:
    """Iterate, as often as needed, for (seconds, {name: SI value or NaN}) in order of time."""

    def __init__(self, names: Sequence[str], timed: bool) -> None:
        self.names = tuple(names)
        self.timed = timed  # if not, the rows' numbers stand for their times
        self.notes: list[str] = []  # whatever was assumed, skipped or merged
        self.summary: list[str] = []  # its times, and each column that was used or left out
        self.interval: float | None = None  # s; of the fastest signal, if each has its own times
        self._width = len(self.names) + 2
        self._file = tempfile.TemporaryFile()  # noqa: SIM115
        self._length = 0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._file.close()

    def __len__(self) -> int:
        return self._length

    def __iter__(self) -> Iterator[tuple[float, dict[str, float]]]:
        for block in map(_known, self.blocks()):
            for time, _, *values in block.tolist():
                yield time, dict(zip(self.names, values, strict=True))

    def append(self, row: Sequence[float]) -> None:
        self._file.write(array("d", row))
        self._length += 1

    def replace(self, blocks: Iterable[Block]) -> None:
        """Take these rows instead. They may be made from `blocks()` as they are asked for."""
        with ExitStack() as stack:
            file = stack.enter_context(tempfile.TemporaryFile())
            size = sum(file.write(block.tobytes()) for block in blocks)
            stack.pop_all()
        self._file.close()
        self._file, self._length = file, size // (8 * self._width)

    def sample(self) -> dict[str, Block]:
        """Some thousands of values of each column, from all over the log."""
        stride = 1 + self._length // _BLOCK_ROWS
        rows = np.concatenate([_known(block[::stride]) for block in self.blocks()])
        return dict(zip(self.names, rows[:, 2:].T, strict=True))

    def put_in_order(self, repeats: str) -> None:
        """Sort by time, on disk, and merge the rows that share a time."""
        with closing(sqlite3.connect("")) as database:
            database.execute("CREATE TABLE log (time REAL, row BLOB)")
            rows = ((float(row[0]), row.tobytes()) for block in self.blocks() for row in block)
            database.executemany("INSERT INTO log VALUES (?, ?)", rows)
            self._file.seek(0)
            self._length = 0
            ordered = database.execute("SELECT time, row FROM log ORDER BY time, rowid")
            for _, group in groupby(ordered, itemgetter(0)):
                self.append(self._merge((array("d", row) for _, row in group), repeats))
            self._file.truncate()

    def _merge(self, rows: Iterator["array[float]"], repeats: str) -> "array[float]":
        merged, counts = next(rows), [1] * self._width
        for row in rows:
            for at in range(2, self._width):
                if row[at] == ABSENT or (math.isnan(row[at]) and merged[at] != ABSENT):
                    continue
                if not math.isfinite(merged[at]) or repeats == "last":
                    merged[at] = row[at]
                elif repeats == "mean":
                    counts[at] += 1
                    merged[at] += (row[at] - merged[at]) / counts[at]
                elif repeats == "refuse" and row[at] != merged[at]:
                    raise LogError(
                        f"line {merged[1]:.0f} has the same time but another {self.names[at - 2]}",
                        "Export the times with their seconds; if clocks went back, give --format "
                        "timezone=ZONE; or choose --format repeats=first, last or mean.",
                        int(row[1]),
                    )
        return merged

    def blocks(self) -> Iterator[Block]:
        row_bytes = 8 * self._width
        for first in range(0, self._length, _BLOCK_ROWS):
            self._file.seek(first * row_bytes)
            yield np.frombuffer(self._file.read(_BLOCK_ROWS * row_bytes)).reshape(-1, self._width)


def _known(block: Block) -> Block:
    return np.where(np.isfinite(block), block, np.nan)

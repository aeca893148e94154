"""The rows below the headings, without the blank lines, remarks and totals among them."""

import math
import re
from collections.abc import Iterator, Mapping
from contextlib import closing
from dataclasses import dataclass
from itertools import islice

from controller.site.units import read_number
from drivers.logs.column_units import stated_units
from drivers.logs.dates import split_stamp
from drivers.logs.headings import Clock, Header
from drivers.logs.matching import Wanted
from drivers.logs.table import Cell, LogError, Row, spelt

_SUMMARY = re.compile(
    r"(?i)\s*((grand |sub)?totals?|sum(me)?|average|avg|mean|min|max|итого|всего|разом):?\s*"
)
_REMARKS = ("# ", "#group", "#datatype", "#default", "$RT_COUNT$")  # also InfluxDB's and WinCC's
_HAS_DIGIT = re.compile(r"\d").search
_IS_NUMBER = re.compile(r"\s*[-+]?\d*[.,]?\d+([eE][-+]?\d+)?\s*").fullmatch
_WHOLE_SECONDS = re.compile(r"\d:\d\d:\d\d(?![.,\d])")


@dataclass
class Tally:
    count: int = 0
    first_line: int | None = None

    def add(self, line: int) -> None:
        self.count, self.first_line = self.count + 1, self.first_line or line

    def __str__(self) -> str:
        return f"{self.count}, from line {self.first_line}"


class DataRows:
    def __init__(self, header: Header, wanted: Mapping[str, Wanted]) -> None:
        self._header, self._last_heading = header, header.line
        top = list(islice(self._filled_rows(), 3))
        # By position, from a row of their own.
        self._last_heading, self.units = stated_units(top, header, wanted)
        self._when = {clock.time.position for clock in header.clocks.values()}
        self.timed = bool(self._when)
        self.skipped, self.short = Tally(), Tally()

    def rows(self) -> Iterator[Row]:
        """Rows of data, each as wide as the headings."""
        headings = self._header.cells
        width = len(headings)
        # A workbook leaves out its empty cells, so only a line of text can be short.
        named = (count for count, heading in enumerate(headings, 1) if _filled([heading]))
        narrowest_whole = max(named, default=0) if self._header.table.separator else 0
        self.skipped, self.short = Tally(), Tally()
        for line, cells in self._whole_rows():
            if len(cells) > width and self._header.table.separator and _filled(cells[width:]):
                cause = f"the row has {len(cells)} cells, and the headings only {width}"
                raise LogError(cause, "Are decimal commas mixed with separating commas?", line)
            is_short = len(cells) < narrowest_whole
            cells += [""] * (width - len(cells))
            if self._is_data(cells):
                if is_short:
                    self.short.add(line)
                yield line, cells
            elif cells[:width] != headings and len(set(cells) & set(headings) - {""}) > 1:
                raise LogError("the headings change here", "Split the file at this line.", line)
            else:
                self.skipped.add(line)

    def _is_data(self, cells: list[Cell]) -> bool:
        if str(cells[0]).startswith(_REMARKS):
            return False
        if self.timed:
            return any(_HAS_DIGIT(str(cells[position])) for position in self._when)
        values = (str(cells[column.position]) for column in self._header.columns.values())
        numeric = any(re.match(r"\s*[-+−.,]*\d", value) for value in values)
        return numeric and not any(_SUMMARY.fullmatch(str(cell)) for cell in cells)

    def _whole_rows(self) -> Iterator[Row]:
        """All but a last line that was cut short, whose last number may have lost digits."""
        held: Row | None = None
        narrowest = math.inf
        for row in self._filled_rows():
            if held:
                narrowest = min(narrowest, len(held[1]))
                yield held
            held = row
        if held and self._header.table.separator and len(held[1]) < narrowest < math.inf:
            self.skipped.add(held[0])
        elif held:
            yield held

    def _filled_rows(self) -> Iterator[Row]:
        with closing(self._header.table.rows()) as rows:
            yield from (row for row in rows if row[0] > self._last_heading and _filled(row[1]))


def time_of(cells: list[Cell], clock: Clock, as_written: bool = False) -> Cell:
    """The time, joined to its date and other parts if they have columns of their own."""
    time = cells[clock.time.position]
    if as_written and clock.date is not None:
        return f"{spelt(cells[clock.date])} {spelt(time)}"
    if as_written or not isinstance(time, str) or (clock.date is None and not clock.parts):
        return time
    if not time or _IS_NUMBER(time):
        return time
    stamp = split_stamp(time := time.strip())
    for kind, position in clock.parts:
        part = spelt(cells[position])
        if kind != "milliseconds":
            time += "" if stamp.zone else f" {part}"
        elif part:
            count = read_number(part.replace(",", "."), ".")
            if count is None or not 0 <= count < 1000:
                return f"{time} + {part} ms"  # which is no time, and is reported as it is
            time = _WHOLE_SECONDS.sub(rf"\g<0>.{int(count):03}", time)
    if clock.date is None or (stamp.day and stamp.seconds is not None):
        return time
    return f"{split_stamp(spelt(cells[clock.date])).day} {time}"


def _filled(cells: list[Cell]) -> bool:
    return any(not isinstance(cell, str) or cell.strip() for cell in cells)

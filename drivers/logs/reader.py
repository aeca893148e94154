"""Reading a whole log, so that whatever is wrong with it shows before any work is done."""

import math
import sqlite3
import statistics
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import ExitStack
from datetime import UTC, datetime
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from controller.site.log import LogSection
from controller.site.problems import shorten, suggest
from drivers.logs.alignment import align, is_staggered
from drivers.logs.body import DataRows, time_of
from drivers.logs.column_units import assumptions, column_unit, confirm_assumption
from drivers.logs.dates import SAY_PATTERN
from drivers.logs.headings import ROLES, Clock, Header, find_header
from drivers.logs.matching import Wanted, folded, listed
from drivers.logs.quality import Judge, Qualities
from drivers.logs.sources import open_tables
from drivers.logs.spool import ABSENT, Log
from drivers.logs.table import Cell, LogError, spelt
from drivers.logs.tags import OUTAGES, Tags, mixed_sources
from drivers.logs.times import DAY, HOUR, TimeReader, is_dated
from drivers.logs.values import Numbers, ValueReader, decimal_mark

_MOST_LISTED = 200  # columns or tags that were not used


def read_log(
    path: Path,
    wanted: Mapping[str, Wanted],
    options: LogSection,
    progress: Callable[[float], object] = lambda share: None,
) -> Log:
    """The wanted columns that the log has. Use the result in a `with`, to free its file."""
    try:
        for name in sorted(options.columns.keys() - wanted.keys() - set(ROLES)):
            cause = f"a column is named for '{shorten(name)}', which is not a signal or an output"
            raise LogError(cause, suggest(name, [*ROLES, *wanted]))
        with open_tables(path, options) as tables, ExitStack() as on_failure:
            reading = _Reading(find_header(tables, wanted, options.columns), wanted, options)
            log = on_failure.enter_context(Log(list(reading.columns), reading.body.timed))
            reading.fill(log, progress)
            reading.review(log)
            log.summary = reading.summary(log)
            on_failure.pop_all()
            return log
    except LogError as error:
        failure = error
    except OSError as error:
        failure = LogError(f"the log cannot be read ({error.strerror})")
    except sqlite3.Error as error:
        failure = LogError(f"the log cannot be sorted ({error})", "Point TMPDIR at a larger disk.")
    failure.file = str(path)
    raise failure


class _Source(NamedTuple):
    """Where in a row one signal is."""

    slot: int  # in a row of the Log
    position: int
    read: ValueReader
    is_bad: Judge | None


class _Reading:
    def __init__(self, header: Header, wanted: Mapping[str, Wanted], options: LogSection) -> None:
        self._header, self._wanted, self._options = header, wanted, options
        self.body = body = DataRows(header, wanted)
        self._qualities = Qualities(header, body, options)
        self._unused = {
            at: text
            for at, text in header.unclaimed().items()
            if at not in self._qualities.headings
        }
        self._tags = tags = (
            Tags(header, body, self._unused, wanted, options.columns) if header.labels else None
        )
        found = tags.columns if tags else header.columns
        self.columns = {name: found[name] for name in wanted if name in found}
        self._units = {
            name: column_unit(
                name,
                column,
                (tags and tags.unit_of(column)) or body.units.get(column.position),
                wanted[name],
            )
            for name, column in self.columns.items()
        }
        clocks = dict.fromkeys(header.clocks.values())
        positions = [each.position for each in (*found.values(), *(each.time for each in clocks))]
        cells = ((line, row[at]) for line, row in body.rows() for at in positions)
        mark = options.decimal or decimal_mark(cells, header.table.separator)
        self._numbers = partial(Numbers, mark, told=options.decimal is not None)
        self._values = {
            name: ValueReader(self._numbers(), unit.conversion, wanted[name])
            for name, unit in self._units.items()
        }
        self._times = {clock: self._time_reader(clock) for clock in clocks}
        self._own_times = tags is not None or len(clocks) > 1

    def _time_reader(self, clock: Clock) -> TimeReader:
        def cells() -> Iterator[tuple[int, str, Cell]]:
            for line, row in self.body.rows():
                yield line, self._tags.of(row) if self._tags else "", self._time_of(row, clock)

        # The time's own heading and unit come first.
        positions = dict.fromkeys((clock.time.position, *clock.positions[:1]))
        texts = ((spelt(self._header.cells[at]), self.body.units.get(at, "")) for at in positions)
        labels = [text for pair in texts for text in pair] + [clock.time.told_unit or ""]
        titles = self._header.titles()
        return TimeReader(cells, clock, labels, titles, self._numbers(), self._options)

    def _time_of(self, cells: list[Cell], clock: Clock) -> Cell:
        return time_of(cells, clock, as_written=self._options.pattern is not None)

    def _sources(self) -> dict[str, dict[Clock | None, list[_Source]]]:
        """By the tag of the rows that hold them, which is "" in a wide log, and by their times."""
        sources: dict[str, dict[Clock | None, list[_Source]]] = {}
        for slot, (name, column) in enumerate(self.columns.items(), 2):
            tag, key = (column.heading, "value") if self._tags else ("", name)
            source = _Source(slot, column.position, self._values[name], self._qualities.judge(key))
            clock = self._header.clocks.get(key)
            sources.setdefault(tag, {}).setdefault(clock, []).append(source)
            for outage in OUTAGES if self._tags else ():
                lost = source._replace(is_bad=lambda cells, blank: True)
                sources.setdefault(outage, {}).setdefault(clock, []).append(lost)
        return sources

    def _samples(
        self, progress: Callable[[float], object]
    ) -> Iterator[tuple[float, int, dict[int, float]]]:
        """A time, its line, and the values that the line gives for that time, by slot."""
        by_tag = self._sources()
        for count, (line, cells) in enumerate(self.body.rows()):
            tag = self._tags.of(cells) if self._tags else ""
            for clock, sources in by_tag.get(tag, {}).items():
                values = {each.slot: self._value(each, cells, line) for each in sources}
                time = (
                    self._times[clock](self._time_of(cells, clock), line, tag) if clock else count
                )
                if time is not None:
                    if not math.isnan(time):
                        yield time, line, values
                elif clock and any(map(math.isfinite, values.values())):  # or else a footer
                    written = shorten(str(self._time_of(cells, clock)))
                    cause = f"'{written}' is not a time, or is not written like the other times"
                    raise LogError(cause, SAY_PATTERN, line)
            if count % 2000 == 1999:
                progress(self._header.table.share_read())

    def _value(self, source: _Source, cells: list[Cell], line: int) -> float:
        _, position, read, is_bad = source
        if is_bad and is_bad(cells, cells[position] == ""):
            return math.nan
        value = read(cells[position], line)
        return math.nan if self._own_times and value == ABSENT else value  # a time, and no value

    def fill(self, log: Log, progress: Callable[[float], object]) -> None:
        ordered, blanks = True, [ABSENT] * len(self.columns)
        row: list[float] = []
        for time, line, values in self._samples(progress):
            joins = self._own_times and row and time == row[0]
            if not (joins and all(row[slot] == ABSENT for slot in values)):
                if row:
                    ordered = ordered and time > row[0]
                    log.append(row)
                row = [time, line, *blanks]
            for slot, value in values.items():
                row[slot] = value
        if not row:
            raise LogError("there are no rows of data below the headings", line=self._header.line)
        log.append(row)
        log.notes += dict.fromkeys(note for each in self._times.values() for note in each.notes())
        for readers in (self._values.values(), self._times.values()):
            log.notes += (note for each in readers for note in each.numbers.notes())
        if not ordered:
            count = len(log)
            log.put_in_order(self._options.repeats)
            merged = f", and {count - len(log)} repeated times merged" if count > len(log) else ""
            log.notes += [] if self._own_times else [f"Rows were put in order of time{merged}."]
        hold = self._options.hold
        if hold is None and any(folded(each.time.heading) == "lastchanged" for each in self._times):
            hold = math.inf  # Home Assistant logs only changes, and says when a sensor is lost
        if log.timed and (self._own_times or hold is not None or is_staggered(log)):
            align(log, [name for name in log.names if self._wanted[name].stepped], hold)
        progress(1.0)

    def review(self, log: Log) -> None:
        """Test what was assumed, and say what was left out."""
        log.notes += self._qualities.notes()
        for name, reader in self._values.items():
            if reader.example:
                log.notes.append(
                    f"{name}: cells without a number count as bad readings: {reader.unreadable}, "
                    f"such as '{reader.example[1]}' on line {reader.example[0]}."
                )
            if reader.codes:
                log.notes.append(f"{name}: {listed(sorted(reader.codes))} counts as a bad reading.")
        if all(math.isnan(value) for _, values in log for value in values.values()):
            cause = "the signals' columns hold no numbers of good quality"
            raise LogError(cause, " ".join(log.notes), self._header.line)
        samples = log.sample()
        for name, column in self.columns.items():
            confirm_assumption(name, column, self._units[name], self._wanted[name], samples[name])
        log.notes += assumptions(self._units)
        if self.body.skipped.count:
            log.notes.append(f"Rows that are not data were skipped: {self.body.skipped}.")
        if self.body.short.count:
            log.notes.append(
                f"Rows have fewer cells than there are headings: {self.body.short}. "
                "The missing cells are taken to be the last ones."
            )
        log.notes += [] if self._tags else mixed_sources(self.body, self._unused)

    def summary(self, log: Log) -> list[str]:
        """The times, and what became of each column."""
        header, tags = self._header, self._tags

        def named(positions: Iterable[int]) -> str:
            return listed([spelt(header.cells[at]) or f"column {at + 1}" for at in positions])

        used = [f"time: {named(clock.positions)}" for clock in self._times]
        if tags:
            labels = [each.position for each in (header.labels or {})["unit"]]
            roles = {"tag": tags.positions, "value": [header.columns["value"].position]}
            used += [
                f"{role}: {named(at)}" for role, at in (roles | {"unit": labels}).items() if at
            ]
        for name, column in self.columns.items():
            unit = self._units[name].name
            qualities = self._qualities.positions("value" if tags else name)
            used.append(
                f"{name}: '{shorten(column.heading)}'"
                + (f", in {unit}" if unit else "")
                + (f", with the quality in {named(qualities)}" if qualities else "")
            )
        taken = {*(tags.positions if tags else ()), *self._qualities.understood}
        left = [text for at, text in header.unclaimed().items() if at not in taken]
        lines = [_span(log), *(f"  {line}" for line in used)]
        lines.append(f"Columns not used: {listed(left, _MOST_LISTED) or 'none'}.")
        if tags:
            lines.append(f"Tags not used: {listed(tags.unused(), _MOST_LISTED) or 'none'}.")
        return lines


def _span(log: Log) -> str:
    rows = f"Read {len(log)} row{'s' * (len(log) != 1)}"
    if not log.timed:
        return f"{rows}, with no times."
    first, last, usual, longest = math.nan, math.nan, [], 0.0
    for block in log.blocks():
        first = block[0, 0] if math.isnan(first) else first
        steps = np.diff(block[:, 0], prepend=last)[math.isnan(last) :]
        last = block[-1, 0]
        if len(steps):
            usual.append(np.quantile(steps, 0.5, method="lower"))
            longest = max(longest, steps.max())
    line = f"{rows}, from {_spelt_time(first)} to {_spelt_time(last)}"
    if not usual:
        return f"{line}."
    step = statistics.median_low(usual)
    gap = f", and at most {_spelt_step(longest)}" if longest > 1.5 * step else ""
    return f"{line}. The step is {_spelt_step(step)}{gap}."


def _spelt_time(seconds: float) -> str:
    if not is_dated(seconds):
        return f"{seconds:.10g} s"
    return f"{datetime.fromtimestamp(seconds, UTC):%Y-%m-%d %H:%M:%S} UTC"


def _spelt_step(seconds: float) -> str:
    units = ((DAY, "d"), (HOUR, "h"), (60.0, "min"))
    size, unit = next((each for each in units if round(seconds) >= each[0]), (1.0, "s"))
    return f"{seconds / size:.3g} {unit}"

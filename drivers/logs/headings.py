"""Finding the row of headings, and which column holds what."""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import closing
from itertools import islice
from typing import NamedTuple

from controller.site.problems import closest, shorten
from controller.site.units import UNCHANGED, Conversion, conversion
from drivers.logs.matching import (
    LogColumn,
    Matches,
    Wanted,
    column_at,
    folded,
    listed,
    match_names,
    readings,
    stem_of,
)
from drivers.logs.table import Cell, LogError, LogTable, Row, UnclosedQuote, spelt

_ROWS_SEARCHED = 100
_HAS_LETTER = re.compile(r"[^\W\d]").search
NO_COLUMN = "none"  # as in --column quality=none

_TIMES = """time timestamp datetime dateandtime dateheure fechahora времяидата датавремя датаивремя
    timeutc elapsed elapsedtime seconds zeit uhrzeit zeitstempel время час датаічас timestring
    lastchanged xvalue tstamp sourcetimestamp"""
_TAGS = """tagname tagid tagpath tagindex varname variable name series metric entityid point
    pointname pipoint datasource item itemid nodeid signal sensor channel parameter field
    measurement tags valuename valueid тег параметр"""
_VALUES = "varvalue realvalue val state wert valeur valor значение значення"
_MOST_COLUMNS = 16_384  # as in a spreadsheet
# Columns that complete a time, in the order in which they follow it.
_TIME_PARTS = {
    "milliseconds": ("millitm", "ms", "msec", "millis", "millisecond", "milliseconds"),
    "half": ("ampm", "meridiem"),
    "zone": ("timezone", "tz", "tzcd", "utcoffset", "gmtoffset", "zeitzone"),
}


def _unit_of_time(unit: str) -> Conversion:
    """A zone may stand in a unit's place, as in "Time UTC+2"."""
    return (
        UNCHANGED if re.fullmatch(r"(?i)(utc|gmt)[-+−\d: ]*|local", unit) else conversion(unit, "s")
    )


WHEN = {
    "time": Wanted("s", tuple(_TIMES.split()), convert=_unit_of_time),
    "date": Wanted(None, ("datum", "дата")),
}
# The columns of a long log, which has a row for each value.
LONG = {
    "tag": Wanted(None, tuple(_TAGS.split())),
    "value": Wanted(None, tuple(_VALUES.split())),
    "unit": Wanted(None, ("units", "uom", "engunits", "unitofmeasurement", "einheit")),
}
ROLES = (*WHEN, *LONG, "quality")  # what a column may be, other than a signal or an output


class Clock(NamedTuple):
    """Where the times of a column's values are."""

    time: LogColumn
    date: int | None = None  # the position of a column of dates
    parts: tuple[tuple[str, int], ...] = ()  # and the kinds and positions of _TIME_PARTS

    @property
    def positions(self) -> list[int]:
        dated = [] if self.date is None else [self.date]
        return [*dated, self.time.position, *(at for _, at in self.parts)]


class Header(NamedTuple):
    table: LogTable
    line: int
    cells: list[Cell]
    columns: dict[str, LogColumn]  # of signals and outputs; in a long log, only "value"
    clocks: dict[str, Clock]  # for each of `columns`; empty if the log has no times
    labels: Matches | None  # a long log's columns of tags and of units

    def unclaimed(self) -> dict[int, str]:
        """The headings of the other columns, by position."""
        labels = [each for columns in (self.labels or {}).values() for each in columns]
        taken = {each.position for each in (*self.columns.values(), *labels)}
        taken |= {at for clock in self.clocks.values() for at in clock.positions}
        texts = enumerate(map(spelt, self.cells))
        return {at: text for at, text in texts if text and at not in taken}

    def titles(self) -> list[str]:
        """The rows above the headings."""
        return [" ".join(map(spelt, cells)) for line, cells in top(self.table) if line < self.line]

    def first_cells(self, position: int) -> list[str]:
        rows = (cells for line, cells in top(self.table, self.line) if line > self.line)
        return [spelt(cells[position]) for cells in rows if position < len(cells)]


def find_header(
    tables: Sequence[LogTable], wanted: Mapping[str, Wanted], mapping: Mapping[str, str]
) -> Header:
    """The row, of any separator or sheet, that names the most of what is wanted."""
    found = [
        (_matches(_headings(cells, mapping), wanted, mapping), table, line, cells)
        for table in tables
        for line, cells in top(table)
    ]
    if not found:
        raise LogError("the file holds no rows")
    useful = [each for each in found if each[0].keys() - WHEN.keys()]
    matches, table, line, cells = max(
        useful or found, key=lambda each: (len(each[0]), sum(cell != "" for cell in each[3]))
    )
    headings = [str(cell) for cell in cells if cell != ""]
    is_long = "value" in matches.keys() - wanted.keys()
    sought = mapping.keys() & ({*WHEN, *LONG} if is_long else {*WHEN, "value", *wanted})
    for name in sorted(name for name in sought - matches.keys() if mapping[name] != NO_COLUMN):
        meant = closest(mapping[name], headings)
        advice = f"Did you mean '{shorten(meant)}'?" if meant else _how_to_name(headings)
        raise LogError(f"no column is headed '{shorten(mapping[name])}'", advice, line)
    if not useful:
        advice = "Give each signal a column, and name it: --column 'air_flow=HEADING [kg/s]'."
        raise LogError(f"no heading is a signal's name: found {listed(headings)}", advice, line)
    sheets = dict.fromkeys(each[1].sheet for each in useful if len(each[0]) == len(matches))
    if len(sheets) > 1:
        cause = f"several sheets hold a log: {', '.join(map(str, sheets))}"
        raise LogError(cause, "Choose one: --format sheet=NAME.")
    labels = {role: matches.pop(role, []) for role in ("tag", "unit")} if is_long else None
    when = {role: matches.pop(role, []) for role in WHEN}
    columns = {name: _only(name, each, wanted.get(name), line) for name, each in matches.items()}
    clocks = {
        name: _clock(each, when, _headings(cells, mapping), line) for name, each in columns.items()
    }
    timed = {name: clock for name, clock in clocks.items() if clock}
    for name in sorted(clocks.keys() - timed.keys()) if timed else ():
        cause = f"the column '{shorten(columns[name].heading)}' has no column of times"
        raise LogError(cause, "Name one: --column 'time=HEADING'.", line)
    return Header(table, line, cells, columns, timed, labels)


def companions(column: LogColumn, headings: dict[int, str], words: Collection[str]) -> list[int]:
    """The columns that are named after this one, as "FT101 Time" or "Quality_FT101" are."""
    stems = {stem_of(column.heading)}
    stems |= {folded(stem) for stem, unit, _ in readings(column.heading) if unit == column.unit}
    names = {name for stem in stems for word in words for name in (stem + word, word + stem)}
    return [at for at, heading in headings.items() if {stem_of(heading), folded(heading)} & names]


def unnumbered(heading: str) -> str:
    """Some programs number a heading that comes again: Time, Time.1, Time.2."""
    return stem_of(heading).rstrip("0123456789")


def _how_to_name(headings: list[str]) -> str:
    return (
        f"The headings are {listed(headings)}. If each row is one value of one tag, name "
        "the columns: --column tag=HEADING --column value=HEADING --column time=HEADING."
    )


def top(table: LogTable, after: int = 0) -> Iterator[Row]:
    with closing(table.rows()) as rows:
        try:
            for line, cells in islice(rows, after + _ROWS_SEARCHED):
                if len(cells) > _MOST_COLUMNS:
                    cause = f"the row has more than {_MOST_COLUMNS:,} cells"
                    raise LogError(cause, "Export fewer columns.", line)
                if any(cells):
                    yield line, cells
        except UnclosedQuote:
            return  # likely a wrong separator; with the right one, reading meets it again


def _headings(cells: list[Cell], mapping: Mapping[str, str]) -> dict[int, str]:
    """A number is a heading only if the user names it, as a recorder's channel."""
    named = {told.partition(" [")[0] for told in mapping.values()}
    return {
        position: text
        for position, cell in enumerate(cells)
        if len(str(cell)) < 300
        and ((text := spelt(cell)) in named or (isinstance(cell, str) and _HAS_LETTER(text)))
    }


def _matches(
    headings: dict[int, str], wanted: Mapping[str, Wanted], mapping: Mapping[str, str]
) -> Matches:
    """The row as the headings of a long log if it can be, or else of a wide one."""
    wide = match_names(headings, {**WHEN, **wanted}, mapping)
    when = {role: wide[role] for role in WHEN if role in wide}
    if not when or "value" in wanted:
        return wide
    signals = [each for name in wide.keys() - when.keys() for each in wide[name]]
    long = match_names(headings, LONG, mapping)
    if "tag" in long and len(signals) == 1 and signals[0].mapped and "value" not in long:
        long["value"] = [column_at(*signals[0][:2])]
    values = long.get("value", [])
    # Home Assistant's values are "state"; beside a column of values, that is their quality.
    long["value"] = [each for each in values if folded(each.heading) != "state"] or values
    if not values or {each.position for each in signals} - {each.position for each in values}:
        return wide
    return when | long


def _only(name: str, candidates: list[LogColumn], wanted: Wanted | None, line: int) -> LogColumn:
    fitting = [each for each in candidates if not each.unit or (wanted and wanted.fits(each.unit))]
    first, *others = fitting or candidates
    if others:
        both = f"'{shorten(first.heading)}' and '{shorten(others[0].heading)}'"
        choose = f"choose: --column '{name}=HEADING'"
        advice = (
            "Rename one." if first.heading == others[0].heading else f"Remove one, or {choose}."
        )
        raise LogError(f"two columns may be {name}: {both}", advice, line)
    return first


def _clock(column: LogColumn, when: Matches, headings: dict[int, str], line: int) -> Clock | None:
    times = when["time"]
    if all(each.mapped for each in times):  # so also if there is none
        told_unit = times[0].told_unit if times else None
        for at in companions(column, headings, WHEN["time"].aliases):
            when = when | {"time": [column_at(at, headings[at], told_unit)]}
    else:  # WinCC gives each time twice, and the text has neither milliseconds nor a fixed form
        others = [each for each in times if folded(each.heading) != "timestring"]
        when = when | {"time": others or times}
    time, date = (_nearest(role, when[role], column, headings, line) for role in WHEN)
    if not (main := time or date):
        return None
    parts = [
        (kind, at)
        for kind, names in _TIME_PARTS.items()
        for at in [at for at, heading in headings.items() if folded(heading) in names][:1]
        if at not in (main.position, column.position)
    ]
    return Clock(main, date.position if time and date else None, tuple(parts))


def _nearest(
    role: str, candidates: list[LogColumn], column: LogColumn, headings: dict[int, str], line: int
) -> LogColumn | None:
    """Where one heading of times comes again and again, each serves the columns after it."""
    if not candidates:
        return None
    first, told_unit = unnumbered(candidates[0].heading), candidates[0].told_unit
    alike = [at for at, heading in headings.items() if unnumbered(heading) == first]
    before = [at for at in alike if at < column.position]
    if not before or alike[-1] - alike[0] < len(alike):  # side by side, they are alternatives
        return _only(role, candidates, WHEN[role], line)
    return column_at(before[-1], headings[before[-1]], told_unit)

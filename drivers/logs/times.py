"""Turning a time column into seconds. A time is certain, or the error names the flag for it."""

import math
import re
from calendar import SUNDAY
from collections.abc import Callable, Iterator, Sequence
from datetime import UTC, datetime, time, timedelta, tzinfo
from itertools import islice, pairwise
from typing import NamedTuple
from zoneinfo import ZoneInfo

from controller.site.log import LogSection, zone_named
from controller.site.problems import shorten
from drivers.logs import counts, dates
from drivers.logs.column_units import hinted_unit
from drivers.logs.dates import DAY as DAY
from drivers.logs.headings import WHEN, Clock
from drivers.logs.table import Cell, LogError
from drivers.logs.values import Numbers

HOUR = 3600.0
_LAST_TIME = 7.3e9  # seconds since 1970: 2201
_FIRST_CELLS = 50
_ISO = re.compile(r"\d{4}(-\d\d-\d\d[T ]\d\d:\d\d|\d{4}T\d{4})").match
_ZONE_TITLE = re.compile(r"(?i)time[ _]?zone|zeitzone|(utc|gmt)[ _]?offset|часов\w+ пояс")
_SAY_ZONE = (
    "Name the zone, as in --format timezone=Europe/Berlin, or timezone=UTC+1 if it is fixed."
)

Cells = Callable[[], Iterator[tuple[int, str, Cell]]]  # each with its line and its tag


def is_dated(seconds: float) -> bool:
    """Whether a log's time is since 1970, rather than since its own start or midnight."""
    return seconds > counts.FIRST_DATED


class _Row(NamedTuple):
    line: int
    tag: str
    passes: tuple[float, float]  # its time; the two differ in the hour that comes twice


class TimeReader:
    """`labels` are the headings and units over the times, and `titles` the rows above those."""

    def __init__(
        self,
        cells: Cells,
        clock: Clock,
        labels: Sequence[str],
        titles: Sequence[str],
        numbers: Numbers,
        options: LogSection,
    ) -> None:
        self.numbers, self._options = numbers, options
        self._notes: set[str] = set()
        self._latest: dict[str, float] = {}  # of each tag: a long log may list one after another
        self._start: float | None = None
        self._seen: set[str] = set()  # kinds of row, some of which do not go together
        self._zone = self._zone_of(labels, titles)
        self._missing_hours = "0:" * any(re.search(r"(?i)(?<![\w:])mm:ss", at) for at in labels)
        self._meaning: counts.Count | str | float | None = options.pattern
        first = list(islice(((at, cell) for at, _, cell in cells() if cell != ""), _FIRST_CELLS))
        found = [number for line, cell in first if (number := self._number(cell, line)) is not None]
        if len(found) > len(first) / 2 and not self._meaning:
            self._meaning = self._meaning_of_numbers(found, cells, clock, labels)
        self._order = options.dates or dates.order_shown(labels) or ""
        if not (self._meaning or self._order):
            self._order, note = dates.date_order((at, str(cell)) for at, _, cell in cells())
            self._notes |= {note} if note else set()
        self._passes: dict[int, float | None] = {}  # by line, in the hour that comes twice
        if isinstance(self._zone, ZoneInfo) and self._zone.utcoffset(None) is None:
            self._settle_overlaps(cells)

    def __call__(self, cell: Cell, line: int, tag: str = "") -> float | None:
        """Seconds, since 1970 if the log has dates. None if it is no time, NaN if it is skipped."""
        read, previous = self._read(cell, line), self._latest.get(tag)
        if read is None:
            return None
        if isinstance(read, datetime):
            seconds = self._placed(read, line, previous)
        elif isinstance(read, timedelta):
            seconds = self._on_its_day(read.total_seconds(), line, previous)
        else:
            seconds = read
        if abs(seconds) > _LAST_TIME:
            return None
        if not math.isnan(seconds):
            self._seen |= {"forward"} if previous is not None and seconds > previous else set()
            self._latest[tag] = seconds
            self._start = seconds if self._start is None else self._start
        return seconds

    def notes(self) -> list[str]:
        """Call it when all is read. Raises LogError for what shows only then."""
        if "12 to 1" in self._seen and "24 hours" not in self._seen:
            cause = "the times go from 12 to 1 o'clock, and say neither AM nor PM"
            raise LogError(cause, "Export them with 24 hours, or add a column headed AM/PM.")
        if {"offset", "no offset"} <= self._seen and self._zone is None:
            raise LogError("only some of the times carry an offset from UTC", _SAY_ZONE)
        if "no offset" in self._seen and self._zone is None:
            self._notes.add("Times were read as UTC. For local ones: --format timezone=ZONE.")
        return sorted(self._notes)

    def _zone_of(self, labels: Sequence[str], titles: Sequence[str]) -> tzinfo | str | None:
        """A heading's own zone comes before the user's, as a time's own offset does."""
        told = zone_named(self._options.timezone) if self._options.timezone else None
        stated = dates.zone_in(" , ".join(labels))
        if not (stated or told):
            for title in filter(_ZONE_TITLE.search, titles):
                stated = dates.zone_in(_ZONE_TITLE.sub("", title)) or shorten(title)
        if not isinstance(stated, tzinfo):
            return told or stated
        overruled = f", and not in {self._options.timezone}" if told and told != stated else ""
        if stated is not UTC or overruled:
            self._notes.add(f"Times were read in {stated}, as the log says{overruled}.")
        return stated

    def _meaning_of_numbers(
        self, first: list[float], cells: Cells, clock: Clock, labels: Sequence[str]
    ) -> counts.Count | str | float:
        column, time_unit = clock.time, WHEN["time"]
        units = (column.told_unit, column.unit, labels[1])
        unit = next((each for each in units if each and not dates.zone_in(each)), None)
        hint = None if unit else hinted_unit(column.heading, time_unit)
        hint = None if dates.zone_in(hint or "") else hint
        stated = unit or hint
        gain = time_unit.conversion(stated).gain if stated and time_unit.fits(stated) else None

        def every() -> Iterator[float]:
            numbers = (self._number(cell, line) for line, _, cell in cells())
            return (number for number in numbers if number is not None)

        heading = shorten(column.heading)
        about = counts.Column(
            column.heading, first, every, gain, bool(column.told_unit), clock.date is not None
        )
        meaning = counts.meaning_of(about, self._options.epoch)
        advice = f"--column 'time={heading} [min]'."
        if isinstance(meaning, counts.Count):
            self._notes.add(f"Times were read as {meaning.name}.")
        elif unit and gain is None and not isinstance(meaning, str):
            raise LogError(f"'{shorten(unit)}' is not a unit of time", f"State the unit: {advice}")
        elif hint:
            self._notes.add(f"Times were read in {hint}, from the name '{heading}'.")
        elif gain is None and meaning == 1:
            self._notes.add(f"Times have no unit, and were read as seconds. For another: {advice}")
        return meaning

    def _number(self, cell: Cell, line: int) -> float | None:
        number = self.numbers(cell, line) if isinstance(cell, str) else cell
        return number if number is not None and math.isfinite(number) else None

    def _read(self, cell: Cell, line: int) -> datetime | timedelta | float | None:
        """A date with its time, a time of day, or the log's own seconds."""
        meaning = self._meaning
        try:
            if meaning is None:
                return self._from_text(self._missing_hours + str(cell).strip(), line)
            if isinstance(meaning, str):
                text = cell.strip() if isinstance(cell, str) else counts.digits_of(cell, meaning)
                text = counts.digits_of(float(text), meaning) if text.isdigit() else text
                moment = datetime.strptime(text, meaning)
                is_dateless = moment.year == 1900
                return moment.replace(tzinfo=None) - datetime(1900, 1, 1) if is_dateless else moment
            if (number := self._number(cell, line)) is None:
                return None
            return meaning.moment(number) if isinstance(meaning, counts.Count) else number * meaning
        except (OverflowError, ValueError, re.error):
            return None

    def _from_text(self, text: str, line: int) -> datetime | timedelta | None:
        if _ISO(text):  # the common case, quickly
            try:
                return datetime.fromisoformat(text)
            except ValueError:
                pass
        stamp = dates.split_stamp(text)
        self._seen |= {"24 hours"} if stamp.has_half else set()
        if not stamp.day and stamp.seconds is not None:
            return timedelta(seconds=stamp.seconds)
        if (day := dates.read_date(stamp.day, self._order)) is None or (stamp.seconds or 0) > DAY:
            return None
        moment = datetime.combine(day, time(), stamp.zone) + timedelta(seconds=stamp.seconds or 0)
        if stamp.zone or not (words := dates.other_words(stamp.day)):
            return moment
        return self._in_named_zone(moment, words, line)

    def _in_named_zone(self, moment: datetime, words: str, line: int) -> datetime | None:
        """A name such as CST stands for several zones, so the user's zone must bear it out."""
        if not isinstance(named := dates.zone_in(words), str):
            return moment.replace(tzinfo=named) if named else None
        if not isinstance(self._zone, ZoneInfo):
            if isinstance(self._zone, tzinfo):
                return moment
            cause = f"the times are in '{named}', but carry no offset from UTC"
            raise LogError(cause, _SAY_ZONE, line)
        passes = [moment.replace(tzinfo=self._zone, fold=fold) for fold in (0, 1)]
        english = named.replace("MESZ", "CEST").replace("MEZ", "CET")
        if fitting := [each for each in passes if each.tzname() == english]:
            return fitting[0]
        cause = f"the time is in '{named}', but {self._zone} had {passes[0].tzname()} then"
        raise LogError(cause, _SAY_ZONE, line)

    def _placed(self, moment: datetime, line: int, previous: float | None) -> float:
        self._seen.add("offset" if moment.tzinfo else "no offset")
        if moment.tzinfo:
            return moment.timestamp()
        if isinstance(self._zone, str):
            cause = f"the times are in '{self._zone}', but carry no offset from UTC"
            raise LogError(cause, _SAY_ZONE)
        if line in self._passes:
            return self._passes[line] or math.nan
        seconds, later = _passes(moment, self._zone or UTC)
        if later < seconds:
            cause = f"{moment} did not occur in {self._zone}, where the clocks went forward"
            raise LogError(cause, _SAY_ZONE, line)
        back = 0.0 if previous is None else previous - seconds
        self._note_hour(moment.hour, back)
        turns_back = HOUR / 4 < back <= HOUR and "forward" in self._seen
        if turns_back and self._zone is None and _may_change_clocks(moment):
            raise LogError("the time goes back here, as local clocks do", _SAY_ZONE, line)
        return seconds

    def _on_its_day(self, since_midnight: float, line: int, previous: float | None) -> float:
        """A time with no date is within 12 hours of the one before."""
        before = self._start if previous is None else previous
        days = 0 if before is None else round((before - since_midnight) / DAY)
        seconds = since_midnight + DAY * days
        self._seen |= {"over a day"} if since_midnight > DAY else set()
        if previous is not None and not 0 <= previous - seconds <= HOUR / 2:
            self._seen.add("back" if seconds < previous else "forward")
        if (days and "over a day" in self._seen) or {"back", "forward"} <= self._seen:
            advice = "Add a column of dates, or say how they are written: --format pattern=%M:%S."
            raise LogError("the times have no date, and do not keep their order", advice, line)
        if days:
            self._notes.add("Times have no date: each was put within 12 h of the one before.")
        return seconds

    def _note_hour(self, hour: int, back: float) -> None:
        if not 1 <= hour <= 12:
            self._seen.add("24 hours")
        elif hour == 1 and 11 * HOUR <= back < 12 * HOUR and "forward" in self._seen:
            self._seen.add("12 to 1")

    def _settle_overlaps(self, cells: Cells) -> None:
        """When clocks go back an hour comes twice. The order of the rows tells which is which."""
        assert isinstance(self._zone, tzinfo)
        before: _Row | None = None
        run: list[_Row] = []
        for line, tag, cell in cells():
            if not isinstance(moment := self._read(cell, line), datetime) or moment.tzinfo:
                continue
            row = _Row(line, tag, _passes(moment, self._zone))
            if row.passes[0] < row.passes[1]:
                run.append(row)
                continue
            self._settle(before, run, row)
            before, run = row, []
        self._settle(before, run, None)

    def _settle(self, before: _Row | None, run: list[_Row], after: _Row | None) -> None:
        if not run:
            return
        times: Sequence[float | None] | None = _in_order(before, run, after)
        if times is None and (choice := self._options.overlap):
            times = [None if choice == "skip" else row.passes[choice == "second"] for row in run]
        if times is None:
            cause = "this time came twice, when the clocks went back, and the rows do not say which"
            advice = "Choose: --format overlap=first, second or skip."
            raise LogError(cause, advice, run[0].line)
        self._passes |= {row.line: seconds for row, seconds in zip(run, times, strict=True)}


def _may_change_clocks(moment: datetime) -> bool:
    return moment.weekday() == SUNDAY and moment.month in (3, 4, 10, 11) and moment.hour < 4


def _passes(moment: datetime, zone: tzinfo) -> tuple[float, float]:
    first = moment.replace(tzinfo=zone).timestamp()
    return first, moment.replace(tzinfo=zone, fold=1).timestamp() if zone is not UTC else first


def _in_order(before: _Row | None, run: list[_Row], after: _Row | None) -> list[float] | None:
    """The times of rows in the hour that comes twice, if only one choice keeps them in order."""
    tags = {row.tag for row in run}
    ends = [[row.passes[0]] if row and row.tag in tags else [] for row in (before, after)]
    choices = []
    for way in (1, -1):  # oldest first, or newest first
        turns = _turns(run, way)
        if turns and not {row.tag for row in run[: turns[0]]} & {
            row.tag for row in run[turns[0] :]
        }:
            continue  # there the next tag begins, and the clock has not turned
        for turn in turns if len(turns) == 1 else () if turns else (0, len(run)):
            times = [row.passes[(at >= turn) == (way == 1)] for at, row in enumerate(run)]
            steps = [way * (b - a) for a, b in pairwise([*ends[0], *times, *ends[1]])]
            # With no turn, only a log that leaves no hour out shows which pass it has.
            if min(steps, default=0) >= 0 and (turns or 0 < max(steps, default=0) <= HOUR):
                choices.append((max(steps), tuple(times)))
    best = sorted(set(choices))
    is_clear = len(best) == 1 or (len(best) > 1 and best[0][0] < best[1][0])
    return list(best[0][1]) if is_clear else None


def _turns(run: list[_Row], way: int) -> list[int]:
    """Where the clock turns back or, in an hourly log, where a tag comes again."""
    times = [row.passes[0] for row in run]
    if len(set(times)) > 1:
        return [at for at in range(1, len(run)) if way * (times[at] - times[at - 1]) < 0]
    turns, tags = [], set[str]()
    for at, row in enumerate(run):
        if row.tag in tags:
            turns.append(at)
            tags.clear()
        tags.add(row.tag)
    return turns

"""Dates, times of day and time zones in their usual spellings."""

import re
from collections.abc import Iterable, Sequence
from datetime import UTC, date, timedelta, timezone, tzinfo
from functools import lru_cache
from typing import NamedTuple

from controller.site.log import zone_named
from controller.site.problems import shorten
from drivers.logs.table import LogError

DAY = 86400.0
SAY_PATTERN = "Say how the times are written, as in --format 'pattern=%d.%m.%Y %H%M%S'."

# How the names begin in English, German, Russian and Ukrainian.
_MONTHS = (
    "jan янв січ",
    "feb фев лют",
    "mar mär mrz мар бер",
    "apr апр кві",
    "may mai май мая тра",
    "jun июн чер",
    "jul июл лип",
    "aug авг сер",
    "sep сен вер",
    "oct okt окт жов",
    "nov ноя лис",
    "dec dez дек гру",
)
_SAY_WHICH = "Say which: --format dates=dmy, dates=mdy or dates=ymd."
_MOST_DOUBTS = 1000  # dates that are kept until the orders are known
_FIRST = {"d": "day", "m": "month", "y": "year"}
_MONTH_NUMBERS = {name: number for number, names in enumerate(_MONTHS, 1) for name in names.split()}
# Words that say nothing more: weekdays, and what joins the parts of a date.
_IDLE_WORD = re.compile(
    r"(mon|tues?|wed(nes)?|thu(rs)?|fri|sat(ur)?|sun)(day)?|mo|di|mi|do|fr|sa|so|\w+tag|mittwoch"
    r"|пн|вт|ср|чт|пт|сб|вс|нд|(понед|втор|вівт|сред|серед|четв|пятн|суб|воскр|неділ)\w+"
    r"|t|st|nd|rd|th|at|of|um|uhr|de|h|г|года|р|року|в|о|[年月日火水木金土년월일]"
).fullmatch
_HALVES = {"午前": "am", "上午": "am", "오전": "am", "午後": "pm", "下午": "pm", "오후": "pm"}
_HALF_FIRST = re.compile(rf"(?i)({'|'.join(_HALVES)}|\b[ap]m) ?(\d+:[\d:.]+)")
_CLOCK = re.compile(
    r"(?<!\d)(\d{1,5}):([0-5]\d)(?::([0-5]\d|60)(?:[.,](\d+))?)?\s*(?:([ap])\.?\s?m\b\.?)?"
    r"\s*(?:(z|utc|gmt)(?![a-z]) ?)?(?:([-+−])([01]?\d):?([0-5]\d)?)?(?![\d.:])",
    re.IGNORECASE,
)
_SHORT_DATE = re.compile(r"\D*\d\d?([-/ ])\d\d?\1")  # with dots, the day is first by custom
_DOTTED_CLOCK = re.compile(r"([01]?\d|2[0-3])(\.[0-5]\d){2}")
_ORDER_SHOWN = re.compile(r"(?i)\b([dmyjt]){1,4}[-/.]([dm]){1,3}[-/.]([dyjt]){1,4}\b")

# In a heading, the most exact first. Windows writes "(UTC+01:00) Berlin" in summer too.
_ZONE = re.compile(
    r"(?P<name>[A-Z][a-z]{3,}(/[A-Z][\w-]+){1,2})"
    r"|(?P<vague>\((UTC|GMT)[-+][\d:]+\) ?[A-Z]\w+"
    r"|(?i:(UTC|GMT)[ _]0?[1-9][\d:]*)"  # which has lost its sign
    r"|(?i:(?<![a-z])(local|lokal|ortszeit|местн|місцев)\w*)"
    r"|(?<![A-Za-z])(?!GMT)([A-Z]{2,3}T|MES?Z|MSK|WIB)(?![A-Za-z]|[-_ ]?\d))"  # not FIT101
    r"|(?P<offset>(?i:UTC|GMT) ?[-+−] ?[\d:.]+|(?<![\w)])[-+−]\d\d:\d\d)"
    r"|(?P<utc>(?i:(UTC|GMT|zulu)(?=time|date|[^a-z]|$)))"
)
_NO_ZONES = ("TEST", "SET", "LAST", "EAST", "UNIT", "ZEIT", "DAT", "SAT", "OCT", "OKT", "SEPT")


class Stamp(NamedTuple):
    day: str  # as written; empty for a time of day alone
    seconds: float | None  # since midnight; None for a date alone
    zone: timezone | None
    has_half: bool = False  # AM or PM


def split_stamp(text: str) -> Stamp:
    if not text.isascii() or "M " in text:
        text = _HALF_FIRST.sub(lambda half: f" {half[2]} {_HALVES.get(half[1], half[1])} ", text)
    if not (clock := _CLOCK.search(text)):
        return Stamp(text.strip(), None, None)
    hours, minutes, seconds, decimals, half, utc, sign, zone_hours, zone_minutes = clock.groups()
    hour = int(hours) % 12 + 12 * (half in "pP") if half else int(hours)
    since_midnight = 3600 * hour + 60 * int(minutes) + float(f"{seconds or 0}.{decimals or 0}")
    offset = timedelta(hours=int(zone_hours or 0), minutes=int(zone_minutes or 0))
    zone = timezone(offset if sign == "+" else -offset) if utc or sign else None
    day = f"{text[: clock.start()]} {text[clock.end() :]}".strip(" ,")
    return Stamp(day if day[-2:-1].isalpha() else day.rstrip("T"), since_midnight, zone, bool(half))


def zone_in(text: str) -> tzinfo | str | None:
    """The zone that a text names. A name that may mean several, such as CST, stays a name."""
    found = {
        match.lastgroup: match[0] for match in _ZONE.finditer(text) if match[0] not in _NO_ZONES
    }
    if zone := zone_named(found.get("name", "?")):
        return zone
    if "offset" in found and not found.get("vague", "").startswith("("):
        return zone_named(found["offset"]) or found["offset"]
    return found.get("vague") or (UTC if "utc" in found else None)


@lru_cache(maxsize=1024)
def other_words(day: str) -> str:
    """What a date holds besides the date. It may change the time, so it is never passed over."""
    words = re.findall(r"[^\W\d_]+(?:/[^\W\d]+)*", day)
    return " ".join(
        word
        for word in words
        if zone_in(word)
        or not (word[:3].casefold() in _MONTH_NUMBERS or _IDLE_WORD(word.casefold()))
    )


@lru_cache(maxsize=1024)
def read_date(text: str, order: str) -> date | None:
    """`order` counts only where the spelling leaves it open. With none, that is no date."""
    if ":" in text:
        return None
    if not order:
        meanings = {read_date(text, each) for each in ("dmy", "mdy")} - {None}
        is_open = len(meanings) > 1 and _SHORT_DATE.match(text)
        return None if is_open else read_date(text, "dmy") or read_date(text, "mdy")
    numbers = re.findall(r"\d+", text[:60])
    words = re.findall(r"[^\W\d]{3,}", text.casefold())
    if months := [_MONTH_NUMBERS[word[:3]] for word in words if word[:3] in _MONTH_NUMBERS]:
        numbers.insert(1, str(months[0]))
        order = "ymd" if order == "ymd" else "dmy"
    elif len(numbers) == 1 and len(numbers[0]) == 8:
        numbers = [numbers[0][:4], numbers[0][4:6], numbers[0][6:]]
    if len(numbers) != 3:
        return None
    if len(numbers[0]) == 4:
        order = "ymd"
    elif len(numbers[order.index("y")]) not in (2, 4) or len(numbers[order.index("d")]) > 2:
        return None
    parts = {letter: int(number) for letter, number in zip(order, numbers, strict=True)}
    year = parts["y"] + (2000 if parts["y"] < 70 else 1900 if parts["y"] < 100 else 0)
    try:
        return date(year, parts["m"], parts["d"]) if 1900 <= year < 2200 else None
    except (ValueError, OverflowError):
        return None


def order_shown(labels: Sequence[str]) -> str | None:
    """From a heading such as "Date (dd/mm/yy)"."""
    shown = _ORDER_SHOWN.search(" ".join(labels))
    order = "".join(shown.groups()).lower().translate(str.maketrans("jt", "yd")) if shown else ""
    return order if order in ("dmy", "mdy", "ymd") else None


def date_order(stamps: Iterable[tuple[int, str]]) -> tuple[str, str | None]:
    """The order of day, month and year, and a note if only custom speaks for it.

    An order is ruled out by a date that it cannot read, or by leaping at a midnight that
    another order passes in step. Raises LogError if those that are left disagree.
    """
    orders = ["dmy", "mdy", "ymd"]
    doubtful: list[tuple[int, Stamp]] = []
    day, last_text = "", ""
    for line, text in stamps:
        if not (day and text.startswith(f"{day} ")) and (stamp := split_stamp(text)).day != day:
            if not (dates := _dates(stamp.day, orders)):
                continue
            if len(dates) == 3 and re.match(r"\d{4}", stamp.day):
                return "", None
            last, day = split_stamp(last_text), stamp.day
            orders = [each for each in dates if _in_step(last, stamp, each)] or list(dates)
            if len(set(dates.values())) > 1 and len(doubtful) < _MOST_DOUBTS:
                doubtful.append((line, stamp))
            may_be_a_clock = stamp.seconds is None and _DOTTED_CLOCK.fullmatch(day)
            if len(orders) == 1 and not may_be_a_clock:
                return orders[0], None
        last_text = text
    last = split_stamp(last_text)
    if last.seconds is None and _DOTTED_CLOCK.fullmatch(last.day) and last.day.endswith(".00"):
        raise LogError(f"'{last.day}' may be a date or a time of day", SAY_PATTERN)
    for line, stamp in doubtful:
        day, dates = stamp.day, _dates(stamp.day, orders)
        if len(set(dates.values())) == 1:
            continue
        if _SHORT_DATE.match(day) or orders[0] != "dmy":
            meanings = " or ".join(dict.fromkeys(f"{_FIRST[each[0]]} first" for each in orders))
            raise LogError(f"'{shorten(day)}' may be {meanings}", _SAY_WHICH, line)
        if dates.get("ymd") not in (None, dates["dmy"]):
            advice = "If it begins with its year: --format dates=ymd."
            return "dmy", f"'{shorten(day)}' was read as {dates['dmy']}. {advice}"
    return orders[0], None


def _dates(text: str, orders: Sequence[str]) -> dict[str, date]:
    return {order: day for order in orders if (day := read_date(text, order))}


def _in_step(last: Stamp, stamp: Stamp, order: str) -> bool:
    before, after = read_date(last.day, order), read_date(stamp.day, order)
    if before is None or after is None or last.seconds is None or stamp.seconds is None:
        return False
    return abs((after - before).days * DAY + stamp.seconds - last.seconds) <= DAY / 4

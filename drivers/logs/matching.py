"""Which column of a log holds each signal that is wanted."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import lru_cache
from typing import NamedTuple

from controller.site.problems import Refusal, shorten
from controller.site.units import UNCHANGED, Conversion, conversion, conversion_between
from drivers.logs.table import tidy


class Wanted(NamedTuple):
    unit: str | None  # SI; None for a signal of the site's own, which stays in `wired_unit`
    aliases: tuple[str, ...] = ()
    wired_unit: str | None = None  # as the site file gives it for the PLC
    from_wired: Conversion = UNCHANGED  # for an output, this takes its range into account
    span: tuple[float, float] | None = None  # SI; tests a unit that the log does not state
    stepped: bool = False  # it keeps a value until the next one, as an output or a switch does
    convert: Callable[[str], Conversion] | None = None  # if `unit` alone does not say how

    def conversion(self, unit: str) -> Conversion:
        """Raises Refusal if `unit` is not one of this column."""
        if unit == self.wired_unit:
            return self.from_wired
        if self.convert:
            return self.convert(unit)
        if self.unit is None:
            return conversion_between(unit, self.wired_unit or "")
        return conversion(unit, self.unit)

    def fits(self, unit: str) -> bool:
        """Whether `unit` measures the right thing. Here a pressure need not say abs or gauge."""
        for wanted in (self, Wanted("delta Pa")) if self.unit == "Pa" else (self,):
            with suppress(Refusal):
                wanted.conversion(unit)
                return True
        return False


_UNIT_APART = (
    r"(.+?)\s*\[([^\[]*)\]",
    r"(.+?)\s*\((.*)\)",
    r"(.+?)(?:,| / | in )\s*(.+)",
)
_SERIAL_NUMBER = re.compile(r"(?i)(?<=\S) ?\([^()]*(S/N|serial)[^()]*\)$")  # as HOBO loggers add
_VALUE_SUFFIX = re.compile(r"(?i)(?<=.)[ ._]valuey?$")  # as in WinCC's "FT101 ValueY"


class LogColumn(NamedTuple):
    position: int
    heading: str
    unit: str | None  # as the heading gives it
    told_unit: str | None = None  # as the user gives it
    mapped: bool = False


Matches = dict[str, list[LogColumn]]


def match_names(
    headings: dict[int, str], wanted: Mapping[str, Wanted], mapping: Mapping[str, str]
) -> Matches:
    """For each wanted name, the headings that the user maps to it, or else that spell it."""
    matches = {name: _mapped(headings, told) for name, told in mapping.items() if name in wanted}
    taken = {column.position for columns in matches.values() for column in columns}
    names = {
        folded(alias): name
        for name, about in wanted.items()
        for alias in (*about.aliases, name)
        if name not in mapping
    }
    for position in sorted(headings.keys() - taken):
        for stem, unit, certain in readings(headings[position]):
            name = names.get(folded(stem)) or names.get(folded(_VALUE_SUFFIX.sub("", stem)))
            if name and (certain or wanted[name].fits(unit or "")):
                matches.setdefault(name, []).append(LogColumn(position, headings[position], unit))
                break
    return {name: columns for name, columns in matches.items() if columns}


def _mapped(headings: dict[int, str], told: str) -> list[LogColumn]:
    """The columns that "HEADING" or "HEADING [unit]" picks out, by the strictest likeness."""
    told = tidy(told)
    stated = re.fullmatch(_UNIT_APART[0], told)
    told_unit = stated[2] if stated else None
    for sought in (told, stated[1]) if stated else (told,):
        for spell, key in ((str, sought), (folded, folded(sought)), (stem_of, folded(sought))):
            if found := [at for at, heading in headings.items() if spell(heading) == key]:
                return [column_at(at, headings[at], told_unit, mapped=True) for at in found]
    return []


def column_at(
    position: int, heading: str, told_unit: str | None = None, mapped: bool = False
) -> LogColumn:
    return LogColumn(position, heading, next(readings(heading))[1], told_unit, mapped)


def readings(heading: str) -> Iterator[tuple[str, str | None, bool]]:
    """Ways to take a heading as a name and a unit, and whether the unit is surely meant as one."""
    heading = _SERIAL_NUMBER.sub("", heading)
    matches = (re.fullmatch(pattern, heading) for pattern in _UNIT_APART)
    yield from ((match[1], match[2].strip(), True) for match in matches if match)
    yield heading, None, True
    for gap in re.finditer(r"[_ ]", heading):  # air_flow_kg_s, air_pressure_bar_g
        stem, rest = heading[: gap.start()], heading[gap.end() :]
        yield from ((stem, unit, False) for unit in (rest, rest.replace("_", "/")) if unit)


def stem_of(heading: str) -> str:
    """What a heading names, without its unit, folded."""
    return folded(_VALUE_SUFFIX.sub("", next(readings(heading))[0]))


@lru_cache(maxsize=4096)
def folded(text: str) -> str:
    return re.sub(r"[\W_]", "", text.casefold())


def listed(names: Sequence[str], most: int = 20) -> str:
    more = f" and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(f"'{shorten(name)}'" for name in names[:most]) + more

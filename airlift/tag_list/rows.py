"""The rows of an I/O list, with each cell under the role that its heading gives it."""

import re
from collections.abc import Iterator, Mapping
from contextlib import closing
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from airlift.tag_list.words import DIRECTIONS, HEADINGS, NUMERIC, PLAIN_ENDS
from controller.site.log import LogSection
from controller.site.problems import shorten, suggest
from drivers.logs.headings import top
from drivers.logs.matching import folded, listed, stem_of
from drivers.logs.sources import open_tables
from drivers.logs.table import Cell, LogError, LogTable, Row, spelt
from drivers.logs.values import Numbers, decimal_mark

MOST_ROWS = 5000  # a site file holds about so many points
_BLANK = re.compile(r"(?i)[-–—\s]*|n/?a|n\.a\.|none|null")
_RANKS = {
    alias: (role, rank) for role, aliases in HEADINGS.items() for rank, alias in enumerate(aliases)
}


class TagRow(NamedTuple):
    place: str  # the line, or the sheet and the row
    line: int
    cells: Mapping[str, Cell]  # by role, without the blank ones
    numbers: Numbers
    is_too_wide: bool

    def text(self, role: str) -> str:
        return spelt(self.cells.get(role, ""))


@dataclass
class TagList:
    rows: list[TagRow] = field(default_factory=list)
    summary: list[str] = field(default_factory=list)  # what became of each sheet and column


class _Heading(NamedTuple):
    table: LogTable
    line: int  # its last
    texts: list[str]
    roles: dict[str, int]  # positions


def read_tag_list(path: Path, options: LogSection) -> TagList:
    """Every sheet with a heading for the tag and one for the address."""
    found = TagList()
    try:
        for role in options.columns.keys() - HEADINGS.keys():
            raise LogError(f"no column can hold '{shorten(role)}'", suggest(role, HEADINGS))
        with open_tables(path, options) as tables:
            headings = [each for table in tables if (each := _heading(table, options.columns))]
            if not headings:
                raise LogError(
                    "no row has a heading for the tag and one for the address",
                    "Name them, as in --column tag=HEADING --column address=HEADING.",
                )
            if tables[0].sheet is None:  # one text, tried with each separator
                headings = [max(headings, key=lambda each: len(each.roles))]
            for heading in headings:
                _read(heading, options, found)
            used = {each.table.sheet for each in headings}
            if others := [
                table.sheet for table in tables if table.sheet and table.sheet not in used
            ]:
                found.summary.append(f"Sheets without a list: {listed(others)}.")
    except LogError as error:
        error.file = str(path)
        raise
    return found


def _heading(table: LogTable, told: Mapping[str, str]) -> _Heading | None:
    rows = list(top(table))
    for at, (line, cells) in enumerate(rows):
        texts = [spelt(cell) for cell in cells]
        claims = _claims(texts, told)
        if not {"tag", "address"} <= claims.keys():
            continue
        for next_line, below in rows[at + 1 : at + 2]:
            joined = _joined(texts, [spelt(cell) for cell in below])
            is_data = any(any(below[i : i + 1]) for _, i in (*claims["tag"], *claims["address"]))
            if not is_data and len(_claims(joined, told)) > len(claims):
                line, texts, claims = next_line, joined, _claims(joined, told)
        for role in told.keys() - claims.keys():
            cause = f"no column is headed '{shorten(told[role])}'"
            raise LogError(cause, suggest(told[role], filter(None, texts)), line)
        return _Heading(table, line, texts, _roles(claims, texts, rows[at + 1 :], line))
    return None


def _joined(upper: list[str], lower: list[str]) -> list[str]:
    """Two rows of headings as one: a merged "Range" stands over both "Min" and "Max"."""
    joined, group = [], ""
    for at in range(max(len(upper), len(lower))):
        above, below = ("".join(row[at : at + 1]) for row in (upper, lower))
        group = above or group
        joined.append(f"{group} {below}" if below else above)
    return joined


def _claims(texts: list[str], told: Mapping[str, str]) -> dict[str, list[tuple[int, int]]]:
    """For each role, the rank and the position of each heading that may mean it."""
    named = {folded(heading): (role, -1) for role, heading in told.items()}
    claims: dict[str, list[tuple[int, int]]] = {}
    for at, text in enumerate(texts):
        claim = text and (named.get(folded(text)) or _RANKS.get(folded(text)))
        # What follows a number's heading may be its unit, as in "High alarm (%)".
        if not claim and (stem := _RANKS.get(stem_of(text))) and stem[0] not in NUMERIC:
            claim = stem
        if claim:
            claims.setdefault(claim[0], []).append((claim[1], at))
    return claims


def _roles(
    claims: dict[str, list[tuple[int, int]]], texts: list[str], body: list[Row], line: int
) -> dict[str, int]:
    def holds_directions(at: int) -> bool:
        words = [folded(spelt(cell)) for _, cells in body for cell in cells[at : at + 1] if cell]
        return 2 * sum(word in DIRECTIONS for word in words) > len(words)

    # "Type" heads AI and DO as often as INT and BOOL.
    for claim in [each for each in claims.get("type", ()) if holds_directions(each[1])]:
        claims["type"].remove(claim)
        claims.setdefault("io", []).append((len(HEADINGS["io"]), claim[1]))
    # A plain "Low" and "High" are the range, unless other headings show that they are limits.
    plain = [each for role in ("min", "max") for each in claims.get(role, ()) if each[0] >= 0]
    plain = [each for each in plain if folded(texts[each[1]]) in PLAIN_ENDS]
    ends = sum(len(claims.get(role, ())) for role in ("min", "max", "range"))
    has_limits = claims.keys() & {"low", "high"}
    if not has_limits and (ends > len(plain) or claims.keys() & {"low_low", "high_high"}):
        for end, limit in (("min", "low"), ("max", "high")):
            claims[limit] = [each for each in claims.get(end, ()) if each in plain]
            claims[end] = [each for each in claims.get(end, ()) if each not in plain]
    roles = {}
    for role, found in claims.items():
        best = [at for rank, at in found if rank == min(found)[0]]
        if len(best) > 1:
            cause = f"{len(best)} columns are headed '{shorten(texts[best[0]])}'"
            raise LogError(cause, "Give each a heading of its own.", line)
        if best:
            roles[role] = best[0]
    return roles


def _read(heading: _Heading, options: LogSection, found: TagList) -> None:
    table, _, texts, roles = heading
    rows = list(islice(_body(heading), MOST_ROWS + 1))
    if len(found.rows) + len(rows) > MOST_ROWS:
        raise LogError(f"the list has more than {MOST_ROWS} rows", "Keep those that you need.")
    by_role = [
        {role: cells[at] for role, at in roles.items() if not _is_blank(cells[at : at + 1])}
        for _, cells in rows
    ]
    written = (
        (line, cells[role])
        for (line, _), cells in zip(rows, by_role, strict=True)
        for role in NUMERIC
        if role in cells
    )
    mark = options.decimal or decimal_mark(written, table.separator)
    numbers = Numbers(mark, told=options.decimal is not None)
    for (line, cells), named in zip(rows, by_role, strict=True):
        place = f"{shorten(table.sheet)}, row {line}" if table.sheet else f"line {line}"
        is_too_wide = table.sheet is None and not _is_blank(cells[len(texts) :])
        found.rows.append(TagRow(place, line, named, numbers, is_too_wide))
    in_order = sorted(roles.items(), key=lambda each: each[1])
    used = ", ".join(f"'{shorten(texts[at])}' as {role}" for role, at in in_order)
    left = [text for at, text in enumerate(texts) if text and at not in roles.values()]
    sheet = f" of the sheet '{shorten(table.sheet)}'" if table.sheet else ""
    found.summary.append(f"Columns{sheet}: {used}.")
    found.summary += [f"Columns not used: {listed(left, 200)}."] if left else []
    if table.sheet is None and (short := [n for n, cells in rows if len(cells) < len(texts)]):
        found.summary.append(
            f"Rows with fewer cells than headings: {len(short)}, from line {short[0]}. "
            "The missing cells are taken to be the last ones."
        )


def _body(heading: _Heading) -> Iterator[Row]:
    """Without empty rows, and without the headings that a printed list repeats on each page."""
    with closing(heading.table.rows()) as rows:
        for line, cells in rows:
            is_heading = [spelt(cell) for cell in cells] == heading.texts
            if line > heading.line and not (is_heading or _is_blank(cells)):
                yield line, cells


def _is_blank(cells: list[Cell]) -> bool:
    return all(isinstance(cell, str) and _BLANK.fullmatch(cell.strip()) for cell in cells)

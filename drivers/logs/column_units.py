"""The unit of each column: as the user says, as the log says, or assumed and then tested."""

import re
from collections.abc import Mapping
from contextlib import suppress
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from controller.site.problems import Refusal, shorten
from controller.site.units import UNCHANGED, Conversion
from drivers.logs.headings import WHEN, Header
from drivers.logs.matching import LogColumn, Wanted, readings
from drivers.logs.table import TAG_PARTS, LogError, Row

_LOOKS_LIKE_A_UNIT = re.compile(r"(?i)(?!(avg|smp|min|max|tot|mean)$)[^\s\d.,+-]\S{0,11}").fullmatch


class ColumnUnit(NamedTuple):
    conversion: Conversion
    assumed: str | None = None  # the unit, when nothing stated it
    overruled: str | None = None  # the log's own unit, when the user gives another
    stated: str | None = None

    @property
    def name(self) -> str | None:
        return self.stated or self.assumed


def stated_units(
    rows: list[Row], header: Header, wanted: Mapping[str, Wanted]
) -> tuple[int, dict[int, str]]:
    """The line of a row of units among `rows`, or else of the headings, and units by position."""
    times = {clock.time.position: WHEN["time"] for clock in header.clocks.values()}
    columns = {each.position: wanted.get(name) for name, each in header.columns.items()}
    unknown: dict[int, str] = {}
    for line, cells in rows:
        texts = {at: _unbracketed(str(cells[at])) for at in (*times, *columns) if at < len(cells)}
        texts = {at: text for at, text in texts.items() if text not in ("", "-", "1", "1.0")}
        if any(text[0].isdigit() and not Wanted("1/s").fits(text) for text in texts.values()):
            continue
        if any((kind := times.get(at) or columns[at]) and kind.fits(texts[at]) for at in texts):
            return line, texts
        # Right below the headings, and with no time: a unit, even if it is not a known one.
        stamped = any(re.search(r"\d", str(cell)) for at in times for cell in cells[at : at + 1])
        if times and line == rows[0][0] and not stamped and cells != header.cells:
            bare = (each.position for each in header.columns.values() if not each.unit)
            unknown = {at: texts[at] for at in bare if _LOOKS_LIKE_A_UNIT(texts.get(at, ""))}
    return (rows[0][0] if unknown else header.line), unknown


def hinted_unit(heading: str, wanted: Wanted) -> str | None:
    """A unit that a name may end in, as Flow_kg_h does, or that is one part of a tag."""
    hints = [unit for _, unit, _ in readings(heading) if unit] + heading.split(TAG_PARTS)[:-1]
    hints += heading.split(TAG_PARTS)[1:][-1:]
    return next((hint for hint in hints if hint not in ("1", "-") and wanted.fits(hint)), None)


def _unbracketed(text: str) -> str:
    text = text.strip()
    return text[1:-1].strip() if text[:1] + text[-1:] in ("[]", "()") else text


def column_unit(name: str, column: LogColumn, below: str | None, wanted: Wanted) -> ColumnUnit:
    above = column.unit if not below or wanted.fits(column.unit or "?") else None
    stated = [column.told_unit] if column.told_unit else [unit for unit in (above, below) if unit]
    try:
        found = [wanted.conversion(unit) for unit in stated]
    except Refusal as refusal:
        cause = f"in the column '{shorten(column.heading)}', {refusal.problem.cause}"
        raise LogError(cause, f"{refusal.problem.advice} {_how_to_state(name, column)}") from None
    if len(found) > 1 and not np.allclose(found[0], found[1], atol=0):
        cause = f"the column '{shorten(column.heading)}' has two units, {' and '.join(stated)}"
        raise LogError(cause, _how_to_state(name, column))
    if found:
        own = above or below
        with suppress(Refusal):
            if own and not np.allclose(wanted.conversion(own), found[0], atol=0):
                return ColumnUnit(found[0], overruled=own, stated=stated[0])
        return ColumnUnit(found[0], stated=stated[0])
    if column.mapped and (hint := hinted_unit(column.heading, wanted)):
        with suppress(Refusal):  # a pressure that says neither abs nor gauge
            if not np.allclose(wanted.conversion(hint), wanted.from_wired, atol=0):
                cause = f"the name '{shorten(column.heading)}' may or may not mean the unit {hint}"
                raise LogError(cause, _how_to_state(name, column, hint))
    if wanted.unit is None:
        return ColumnUnit(UNCHANGED, wanted.wired_unit)
    if not column.mapped:
        return ColumnUnit(UNCHANGED, {"Pa": "Pa abs", "": "0..1"}.get(wanted.unit, wanted.unit))
    if wanted.wired_unit is None:
        raise LogError(
            f"the column '{shorten(column.heading)}' has no unit", _how_to_state(name, column)
        )
    return ColumnUnit(wanted.from_wired, wanted.wired_unit or "0..1")


def confirm_assumption(
    name: str, column: LogColumn, unit: ColumnUnit, wanted: Wanted, sample: NDArray[np.float64]
) -> None:
    """Refuse an assumed unit in which the column's values are absurd."""
    if not (unit.assumed and wanted.span and np.isfinite(sample).any()):
        return
    typical = float(np.nanquantile(sample, 0.9))
    if not wanted.span[0] <= typical <= wanted.span[1]:
        raise LogError(
            f"the column '{shorten(column.heading)}' has no unit, and its values "
            f"(such as {unit.conversion.from_si(typical):.4g}) cannot be in {unit.assumed}",
            _how_to_state(name, column, None if column.mapped else wanted.wired_unit),
        )


def assumptions(units: Mapping[str, ColumnUnit]) -> list[str]:
    assumed = [f"{name} in {unit.assumed}" for name, unit in units.items() if unit.assumed]
    notes = [f"Columns without a unit were read as: {', '.join(assumed)}."] if assumed else []
    return notes + [
        f"{name} was read in the unit that you gave, but the log says {unit.overruled}."
        for name, unit in units.items()
        if unit.overruled
    ]


def _how_to_state(name: str, column: LogColumn, likely: str | None = None) -> str:
    return f"State the unit: --column '{name}={shorten(column.heading)} [{likely or 'UNIT'}]'."

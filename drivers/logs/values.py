"""Turning cells into numbers."""

import math
import re
from collections.abc import Iterable
from contextlib import suppress

from controller.site.problems import Refusal, shorten
from controller.site.units import Conversion, DecimalMark, read_number
from drivers.logs.matching import Wanted
from drivers.logs.spool import ABSENT
from drivers.logs.table import Cell, LogError, Percentage
from drivers.tags import LARGEST_MEASURED

_STATES = {"true": 1.0, "on": 1.0, "false": 0.0, "off": 0.0}
_BLANKS = ("", "null", "undefined")  # Grafana writes the words where a series has no sample
# What loggers write where they have no reading.
_NO_DATA = {-999, -999.9, -999.99, -6999, -7999, -9999, -9999.9, -99999, -999999, -32768, -3276.8}
_FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}  # East Asian forms of ASCII
_WITH_UNIT = re.compile(r"([-+−\d.,\s]+)([^-+−\d.,\s].*)")
_SAY_WHICH = "Say which marks decimals: --format decimal=. or --format decimal=,"


def decimal_mark(cells: Iterable[tuple[int, Cell]], separator: str | None) -> DecimalMark:
    """The mark, from the first number that can be read in only one way."""
    doubtful: tuple[int, str] | None = None
    for line, cell in cells:
        if not isinstance(cell, str) or not ("," in cell or "." in cell):
            continue
        digits = match[1] if (match := _WITH_UNIT.fullmatch(cell)) else cell
        with_point, with_comma = read_number(digits, "."), read_number(digits, ",")
        if (with_point is None) != (with_comma is None):
            return "," if with_point is None else "."
        if with_point != with_comma and (separator != "," or "," in cell):
            doubtful = doubtful or (line, cell)
    if doubtful:
        cause = f"'{doubtful[1].strip()}' may have decimals or thousands"
        raise LogError(cause, _SAY_WHICH, doubtful[0])
    return "."


class Numbers:
    """Reads one column's numbers, and doubts 3.900 among decimal commas, or 3,900 among points."""

    def __init__(self, mark: DecimalMark, told: bool) -> None:
        self.mark, self._group = mark, "," if mark == "." else "."
        self._groups_thousands = told  # the user says so, or a number such as 1.003,5 shows it
        self._doubtful: tuple[int, str] | None = None

    def __call__(self, text: str, line: int) -> float | None:
        number = read_number(text, self.mark)
        if number is not None and self._group in text and not self._groups_thousands:
            self._groups_thousands = self.otherwise(text) is None
            self._doubtful = self._doubtful or (line, text.strip())
        return number

    def otherwise(self, text: str) -> float | None:
        """The number with the other decimal mark."""
        return read_number(text, "," if self.mark == "." else ".")

    def notes(self) -> list[str]:
        """If a number that has been read is still in doubt."""
        if not self._doubtful or self._groups_thousands:
            return []
        line, text = self._doubtful
        return [
            f"Warning: '{text}' on line {line} was read as thousands, because other numbers mark"
            f" their decimals with '{self.mark}'. If it has decimals, correct it."
        ]


class ValueReader:
    """Reads one column into SI. A blank is ABSENT. Other text is NaN, and is counted."""

    def __init__(self, numbers: Numbers, to_si: Conversion, wanted: Wanted) -> None:
        self.numbers, self._mark, self._wanted = numbers, numbers.mark, wanted
        self._convert = to_si.to_si
        self.unreadable = 0
        self.codes: set[str] = set()  # for no data, that it has met
        self.example: tuple[int, str] | None = None

    def __call__(self, cell: Cell, line: int) -> float:
        if isinstance(cell, str):
            try:
                number = float(cell if self._mark == "." else _with_point(cell))
            except ValueError:
                return self._unusual(cell.translate(_FULL_WIDTH).strip(), line)
        elif isinstance(cell, Percentage):
            return self._in_unit(100 * cell, "%", f"{cell:%}", line)
        else:
            number = cell
        return self._to_si(number)

    def _to_si(self, number: float) -> float:
        if number in _NO_DATA or abs(number) > LARGEST_MEASURED:
            if math.isfinite(number) and len(self.codes) < len(_NO_DATA):
                self.codes.add(f"{number:g}")
            return math.nan
        value = self._convert(number)
        return math.nan if value == ABSENT else value

    def _unusual(self, text: str, line: int) -> float:
        if text.casefold() in _BLANKS:
            return ABSENT
        if (number := self.numbers(text, line)) is not None:
            return self._to_si(number)
        if self.numbers.otherwise(text) is not None:
            cause = f"'{shorten(text)}' does not mark its decimals with '{self._mark}'"
            raise LogError(cause, "Write all the numbers in one way.", line)
        if not self._wanted.unit and text.casefold() in _STATES:
            return _STATES[text.casefold()]
        digits, unit = match.groups() if (match := _WITH_UNIT.fullmatch(text)) else ("", "")
        return self._in_unit(self.numbers(digits, line), unit, text, line)

    def _in_unit(self, number: float | None, unit: str, text: str, line: int) -> float:
        """A cell that names its own unit, which overrides the column's."""
        if number is not None:
            with suppress(Refusal):
                return self._wanted.conversion(unit).to_si(number)
        self.unreadable += 1
        self.example = self.example or (line, shorten(text, 30))
        return math.nan


def _with_point(text: str) -> str:
    return "" if "." in text else text.replace(",", ".")

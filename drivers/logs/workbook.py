"""The sheets of an xlsx workbook, read a row at a time."""

import datetime
import warnings
import zipfile
from collections.abc import Generator, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import openpyxl

from controller.site.problems import shorten, suggest
from drivers.logs.table import Cell, LogError, LogTable, Percentage, Row

_MOST_UNPACKED = 1_000_000_000
_MOST_HELD = 100_000_000  # of the parts that openpyxl keeps in memory: all but the sheets


class Sheet:
    def __init__(self, worksheet: Any) -> None:
        self.sheet: str | None = worksheet.title
        self.separator: str | None = None
        self._worksheet, self._length, self._line = worksheet, worksheet.max_row or 0, 0
        worksheet.reset_dimensions()  # some programs state too few rows

    def rows(self) -> Generator[Row, None, None]:
        with _damage_explained():
            for line, cells in enumerate(self._worksheet.iter_rows(), 1):
                self._line = line
                yield line, [_content(cell) for cell in cells]

    def share_read(self) -> float:
        return self._line / max(self._length, self._line + 1)


def _content(cell: Any) -> Cell:
    value = cell.value
    if isinstance(value, int | float):
        return Percentage(value) if cell.number_format.endswith("0%") else float(value)
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(value.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:09.6f}"
    return "" if value is None else str(value)


@contextmanager
def _damage_explained() -> Iterator[None]:
    try:
        yield
    except LogError:
        raise
    except Exception:  # a damaged workbook raises many kinds
        cause = "this is not an xlsx workbook, or it is damaged"
        raise LogError(cause, "Save it again as xlsx or CSV.") from None


@contextmanager
def open_sheets(path: Path, name: str | None) -> Iterator[list[LogTable]]:
    with path.open("rb") as file, warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="openpyxl")  # about styles that it would drop
        with _damage_explained():
            sizes = {part.filename: part.file_size for part in zipfile.ZipFile(file).infolist()}
            held = sum(size for part, size in sizes.items() if "worksheets/" not in part)
            if sum(sizes.values()) > _MOST_UNPACKED or held > _MOST_HELD:
                raise LogError("the workbook is too large", "Save the log's sheet as CSV.")
            book = openpyxl.load_workbook(file, read_only=True, data_only=True, keep_links=False)
            sheets: list[LogTable] = [Sheet(worksheet) for worksheet in book.worksheets]
        if name is not None:
            sheets = [each for each in sheets if str(each.sheet).casefold() == name.casefold()]
            if not sheets:
                raise LogError(
                    f"there is no sheet '{shorten(name)}'", suggest(name, book.sheetnames)
                )
        yield sheets

"""Opening a log file, whether it is text or a workbook."""

import csv
import io
from collections.abc import Generator, Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from controller.site.log import LogSection
from controller.site.text import detect_encoding
from drivers.logs.headings import LONG, top
from drivers.logs.matching import folded
from drivers.logs.quality import QUALITY_HEADINGS
from drivers.logs.table import TAG_PARTS, Cell, LogError, LogTable, Row, UnclosedQuote

_MOST_BYTES = 4_000_000_000
_LONGEST_LINE = 1_000_000
_SAMPLE_BYTES = 65536
_SAVE_AGAIN = "Save it as CSV or xlsx."
_NOT_OF_THE_SERIES = {"", "result", "table", "_start", "_stop"}
_KEPT = {"time", "value", "unit", *LONG["unit"].aliases, *QUALITY_HEADINGS}


class TextTable:
    def __init__(self, path: Path, encoding: str, separator: str) -> None:
        self.sheet: str | None = None
        self.separator: str | None = separator
        self._path, self._encoding = path, encoding
        self._size = path.stat().st_size

    def rows(self) -> Generator[Row, None, None]:
        # Digits are the same in every code page, so a stray byte can spoil only a remark.
        with self._path.open("rb") as self._file:
            text = io.TextIOWrapper(self._file, self._encoding, errors="replace")
            reader = csv.reader(
                _lines(text), delimiter=self.separator or ",", skipinitialspace=True
            )
            line = 1
            try:
                for cells in reader:
                    if reader.line_num > line and self._swallows_rows(cells):
                        raise csv.Error
                    yield line, cells  # type: ignore[misc]
                    line = reader.line_num + 1
            except csv.Error:
                raise UnclosedQuote(
                    "a quote is opened and not closed", "Remove it.", line
                ) from None
            except UnicodeError:
                raise LogError(f"the text is not {self._encoding}", _SAVE_AGAIN) from None

    def share_read(self) -> float:
        return 1.0 if self._file.closed else self._file.tell() / self._size

    def _swallows_rows(self, cells: list[str]) -> bool:
        later_lines = (line for cell in cells for line in cell.split("\n")[1:])
        enough = max(len(cells) - 1, 1)
        return any(line.count(self.separator or ",") >= enough for line in later_lines)


def _lines(text: io.TextIOWrapper) -> Iterator[str]:
    while line := text.readline(_LONGEST_LINE):
        if len(line) == _LONGEST_LINE:
            raise LogError(f"a line is longer than {_LONGEST_LINE:,} characters", _SAVE_AGAIN)
        yield line.replace("\0", "")


class InfluxTable:
    """InfluxDB's annotated CSV, whose tables may each have other columns, as one long log.

    It keeps the time, the value, any quality or unit, and all that names the series as one tag.
    """

    def __init__(self, table: LogTable) -> None:
        self._table, self.sheet, self.separator = table, table.sheet, table.separator

    def share_read(self) -> float:
        return self._table.share_read()

    def rows(self) -> Generator[Row, None, None]:
        kept: list[Cell] = []
        headings: list[Cell] = []
        series: list[Cell] = []
        with closing(self._table.rows()) as rows:
            for line, cells in rows:
                if is_influx_header(cells):
                    headings = cells
                    if not kept:
                        kept = [each for each in cells if folded(str(each)) in _KEPT]
                        yield line, [*kept, "tag"]
                    series = [each for each in cells if each not in {*kept, *_NOT_OF_THE_SERIES}]
                elif kept and len(cells) > 1 and not str(cells[0]).startswith("#"):
                    row = dict(zip(headings, cells, strict=False))
                    tag = TAG_PARTS.join(str(row[name]) for name in series if row.get(name))
                    # A row of the wrong width keeps its fault, for the reader to report.
                    whole = [*(row.get(name, "") for name in kept), tag, *cells[len(headings) :]]
                    yield line, whole if headings[-1] in row or not headings[-1] else whole[:1]


def is_influx_header(cells: list[Cell]) -> bool:
    return "_value" in cells and "_time" in cells


def _as_one_table(table: LogTable) -> LogTable:
    return InfluxTable(table) if any(is_influx_header(row[1]) for row in top(table)) else table


@contextmanager
def open_tables(path: Path, options: LogSection) -> Iterator[list[LogTable]]:
    size = path.stat().st_size
    if not path.is_file():
        raise LogError("this is not a file", "Name a CSV or xlsx file.")
    if size == 0:
        raise LogError("the file is empty")
    if size > _MOST_BYTES:
        raise LogError(f"a log may be at most {_MOST_BYTES / 1e9:g} GB", "Split it.")
    with path.open("rb") as file:
        start = file.read(_SAMPLE_BYTES)
    if start.startswith(b"PK\x03\x04"):
        from drivers.logs.workbook import open_sheets  # openpyxl is slow to import

        with open_sheets(path, options.sheet) as sheets:
            yield [_as_one_table(sheet) for sheet in sheets]
    elif start.startswith(b"\xd0\xcf\x11\xe0"):
        raise LogError("this is an old .xls workbook, or one with a password", _SAVE_AGAIN)
    elif encoding := options.encoding or detect_encoding(start):
        yield [_as_one_table(TextTable(path, encoding, separator)) for separator in ",;\t|"]
    else:
        raise LogError("this is neither text nor a workbook", f"Unpack it if packed. {_SAVE_AGAIN}")

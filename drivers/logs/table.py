"""A log as rows of cells, whatever kind of file it came from, and why one cannot be read."""

import unicodedata
from collections.abc import Generator
from typing import Protocol

from model.errors import AirliftError

Cell = str | float
Row = tuple[int, list[Cell]]  # with its line number
TAG_PARTS = " | "  # joins the cells that together name a tag


class LogError(AirliftError):
    """A log that cannot be read without guessing."""

    def __init__(self, cause: str, advice: str = "", line: int | None = None) -> None:
        super().__init__(cause, advice, line)
        self.cause, self.advice, self.line = cause, advice, line
        self.file = "The log"

    def __str__(self) -> str:
        place = f"{self.file}, line {self.line}" if self.line else self.file
        return f"{place}: {self.cause}. {self.advice}".rstrip()


class UnclosedQuote(LogError):
    """Rows of a text file that would vanish into one cell."""


class LogTable(Protocol):
    """One way to take a file as a table: a separator, or a sheet."""

    sheet: str | None
    separator: str | None

    def rows(self) -> Generator[Row, None, None]:
        """From the top, on each call."""

    def share_read(self) -> float: ...


class Percentage(float):
    """A workbook's cell that shows 0.45 as 45%, whatever unit its column claims."""


def tidy(text: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", text).split())


def spelt(cell: Cell) -> str:
    """A name or a code as text, though a workbook may hold it as a number."""
    return tidy(cell) if isinstance(cell, str) else f"{cell:.15g}"

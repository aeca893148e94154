"""What is wrong with a site file, and the base of every table in it."""

import difflib
from collections.abc import Iterable, Sequence
from itertools import islice
from typing import NamedTuple

from pydantic import BaseModel, ConfigDict

from model.errors import AirliftError

Key = tuple[str | int, ...]  # ("riser", 0, "length")

MOST_EXPLAINED = 100  # errors of one check, since the advice on each may search the whole file
_MOST_SHOWN = 50
_MOST_CHOICES, _MOST_SEARCHED = 80, 2000  # names listed in advice, and searched for it


class Problem(NamedTuple):
    key: Key
    cause: str  # a clause: lower case, no full stop
    advice: str = ""  # whole sentences
    warning: bool = False  # the file can be used all the same
    line: int | None = None

    def describe(self, file: str = "") -> str:
        place = ", ".join(filter(None, [file, f"line {self.line}" if self.line else ""]))
        cause = self.cause if self.cause.endswith((".", "?")) else f"{self.cause}."
        sentence = ": ".join(filter(None, [place, spell_key(self.key), cause]))
        return f"{sentence} {self.advice}".rstrip()


class Refusal(ValueError):
    """Raised by a validator to add advice, or to point at a key within its table."""

    def __init__(self, cause: str, *, key: Key = (), advice: str = "") -> None:
        self.problem = Problem(key, cause, advice)
        super().__init__(f"{cause}. {advice}" if advice else cause)


class SiteError(AirliftError, ValueError):
    """A site file that cannot be used."""

    def __init__(self, file: str, problems: Sequence[Problem]) -> None:
        super().__init__(file, problems)
        self.file, self.problems = file, problems

    def __str__(self) -> str:
        if len(self.problems) == 1:
            return self.problems[0].describe(self.file)
        lines = [f"{self.file} has {len(self.problems)} problems:"]
        lines += [problem.describe() for problem in self.problems[:_MOST_SHOWN]]
        if len(self.problems) > _MOST_SHOWN:
            lines.append(f"... and {len(self.problems) - _MOST_SHOWN} more.")
        return "\n  ".join(lines)


def spell_key(key: Key) -> str:
    """As people count: the first riser step's length is `riser[1].length`."""
    parts = (f"[{part + 1}]" if isinstance(part, int) else f".{shorten(part)}" for part in key)
    return "".join(parts).removeprefix(".")


def shorten(text: str, limit: int = 60) -> str:
    """Text from a file, made fit to quote on one line of a terminal."""
    shown = "".join(c if c.isprintable() else " " for c in text[:limit])
    return f"{shown}..." if len(text) > limit else shown


def closest(word: str, known: Iterable[str]) -> str | None:
    """What a misspelt word was most likely meant to be."""
    by_folded = {name.casefold(): name for name in islice(known, _MOST_SEARCHED)}
    matches = difflib.get_close_matches(word.casefold()[:100], by_folded, n=1, cutoff=0.7)
    return by_folded[matches[0]] if matches else None


def suggest(word: str, known: Iterable[str]) -> str:
    """Advice on a word that is none of the known ones."""
    choices = list(known)
    if meant := closest(word, choices):
        return f"Did you mean '{meant}'?"
    listed = ", ".join(choices[:_MOST_CHOICES]) + ", .." * (len(choices) > _MOST_CHOICES)
    return f"Use one of: {listed}." if choices else ""


class Section(BaseModel):
    """A table of the site file. A key that nothing reads is an error."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)

"""TOML syntax: parsing with advice on the usual slips, and the line of every key."""

import re
import tomllib
from dataclasses import dataclass
from typing import Any

from controller.site.problems import Key, Problem, shorten

MOST_DEPTH = 16  # parts of a dotted key, and brackets within brackets
_MOST_ERRORS = 10
_LONGEST_ADVISED = 1000  # characters of a bad line that are searched for the slip
_PLACE = re.compile(r"(.*) \(at (?:line (\d+), column \d+|end of document)\)", re.DOTALL)
_STRING = r""""(?:[^"\\\n]|\\.)*+"|'[^'\n]*+'"""
# A string that is never closed is one token too, or it would be searched again from each quote.
_LONG_STRING = r'"""(?:[^\\"]|\\[\s\S]|"(?!""))*+"{0,5}' + r"|'''(?:[^']|'(?!''))*+'{0,5}"
_TOKEN = re.compile(rf"#.*|{_LONG_STRING}|{_STRING}|[\"'].*|[\n\[\]{{}},=]|[^\s\[\]{{}},=#.\"']+")

# Tried in order on the offending line, with its strings and comment taken out.
_SLIPS = (
    (r"[“”„«»‘’]", 'Use straight quotes (").'),
    (r"[\u00a0\u200b\u202f\ufeff]", "Retype the line: it holds an invisible character."),
    (r"^\s*(//|;)", "Start a comment with #."),
    (r"[\"']", "Close the quotes."),
    (r"=\s*[-+]?\d+,\d", "Outside quotes, write a number with a decimal point."),
    (r"=\s*[-+]?[\d.]+\s*(?![eE][-+]?\d)[^\s\d.,}\]_]", 'Put the value in quotes, as in "2 m".'),
    (r"=\s*(?i:true|false)\b(?<!true)(?<!false)", "Write true and false in lower case."),
    (r"=\s*(?!true|false)[^\W\d]", "Put text in quotes."),
    (r"^\s*[\w.-]+\s*:", "Write key = value."),
    (r"=\s*$", "Give it a value, or remove the line."),
)


def parse_toml(text: str) -> tuple[dict[str, Any], list[Problem]]:
    """The document, or its syntax errors: each bad line is set aside to find the next."""
    if too_deep := _too_deep(text):
        return {}, [too_deep]
    lines = text.split("\n")
    problems: list[Problem] = []
    while len(problems) < _MOST_ERRORS:
        try:
            return tomllib.loads("\n".join(lines)), problems
        except (ValueError, RecursionError) as error:
            place = _PLACE.fullmatch(str(error))
        if place is None:
            return {}, [*problems, Problem((), "a value is too long or nested too deeply")]
        number = int(place[2] or text.rstrip().count("\n") + 1)
        line = lines[number - 1][:_LONGEST_ADVISED]
        bare = re.sub(rf"({_STRING})|#.*", lambda match: "()" if match[1] else "", line)
        cause = f"'{shorten(line.strip())}' is not valid TOML ({shorten(place[1].lower())})"
        problems.append(Problem((), cause, _advice(place[1], line, bare), line=number))
        balanced = all(bare.count(left) == bare.count(right) for left, right in ("[]", "{}"))
        if not (place[2] and "=" in bare and balanced and "Unclosed array" not in place[1]):
            break  # what follows could not be judged without this line
        lines[number - 1] = ""
    return {}, problems


def _too_deep(text: str) -> Problem | None:
    """The parser's time and memory grow with the square of a key's depth."""
    parts = brackets = end = 0
    for match in _TOKEN.finditer(text):
        token, is_dotted = match[0], "." in text[end : match.start()]
        parts, end = parts + 1 if is_dotted else 1, match.end()
        brackets = max(brackets + (token in ("[", "{")) - (token in ("]", "}")), 0)
        if max(parts, brackets) > MOST_DEPTH:
            cause = f"a key or a value is nested too deeply: at most {MOST_DEPTH} levels"
            return Problem((), cause, line=text.count("\n", 0, end) + 1)
    return None


def _advice(complaint: str, line: str, bare: str) -> str:
    if re.search("overwrite|twice|Duplicate", complaint):
        return "It is given twice: remove one."
    if "\\" in line and re.search("Unescaped|hex value|Unicode", complaint):
        return "Put a Windows path in single quotes."
    slip = next((advice for pattern, advice in _SLIPS if re.search(pattern, bare)), None)
    return slip or "Look for a missing comma, quote or bracket here or just above."


@dataclass
class _Scope:
    key: Key
    index: int | None = None  # of the next item, in an array


def key_lines(text: str) -> dict[Key, int]:
    """The line on which each key of a valid document first appears."""
    found: dict[Key, int] = {}
    repeats: dict[Key, int] = {}  # of each [[table]] so far
    scopes = [_Scope(())]
    words: list[str] = []
    value: Key | None = None  # the key whose value is being read
    line, header_depth = 1, 0

    def note(key: Key) -> Key:
        for length in range(1, len(key) + 1):
            found.setdefault(key[:length], line)
        return key

    for token in _TOKEN.findall(text):
        scope = scopes[-1]
        if token == "[" and value is None and len(scopes) == 1:
            header_depth += 1
        elif token == "]" and len(scopes) == 1:
            if header_depth:
                scope.key = note(_table_key(words, repeats, is_array=header_depth == 2))
            words, header_depth = [], 0
        elif token == "=":
            value, words = note((*scope.key, *words)), []
        elif token in ("]", "}"):
            value = scopes.pop().key
        elif token == ",":
            value = None
            if scope.index is not None:
                scope.index += 1
        elif token == "\n":
            value = None
        elif not token.startswith("#"):
            if scope.index is not None:
                value = note((*scope.key, scope.index))
            if value is None:
                words.append(token.strip("\"'"))
            elif token in ("[", "{"):
                scopes.append(_Scope(value, 0 if token == "[" else None))
                value = None
        line += token.count("\n")
    return found


def _table_key(words: list[str], repeats: dict[Key, int], is_array: bool) -> Key:
    key: Key = ()
    for position, word in enumerate(words, 1):
        key += (word,)
        if is_array and position == len(words):
            repeats[key] = repeats.get(key, 0) + 1
        if key in repeats:
            key += (repeats[key] - 1,)
    return key

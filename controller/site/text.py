"""A site file's text: its encoding, its limits, and where its keys and syntax errors are."""

import codecs
import re
import tomllib
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from controller.site.problems import Key, Problem, SiteError, shorten

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
CODE_PAGES = {"cp1251": "Windows-1251", "cp1252": "Windows-1252"}


def detect_encoding(start: bytes, whole: bool = False) -> str | None:
    """The encoding of a file that starts with these bytes; None if it is not text."""
    for mark, encoding in _MARKS.items():
        if start.startswith(mark):
            return encoding
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if max(even, odd) > max(len(start) / 5, 10 * min(even, odd)):
        return "utf-16-be" if even > odd else "utf-16-le"
    if len(re.findall(rb"[\x01-\x08\x0e-\x19]", start)) > len(start) / 100:
        return None
    try:
        codecs.getincrementaldecoder("utf-8")().decode(start, final=whole)
    except UnicodeDecodeError:
        return _code_page(start)
    return "utf-8"


def _code_page(data: bytes) -> str:
    """Cyrillic words are all high bytes; Western ones have a few among plain letters."""
    words = re.findall(rb"[A-Za-z\xc0-\xff]{2,}|\xec", data)  # 0xEC alone: Cyrillic metres
    cyrillic = sum(min(word) >= 0xC0 for word in words)
    western = sum(min(word) < 0xC0 <= max(word) for word in words)
    return "cp1251" if cyrillic > western else "cp1252"


_MOST_BYTES = 1_000_000


def read_site_text(path: str | Path) -> str:
    """A site file's text, with plain line ends."""
    return decode_site_file(path)[0]


def decode_site_file(path: str | Path) -> tuple[str, str]:
    """A site file's text, and the encoding that it was found in."""

    def refusal(cause: str, advice: str = "", line: int | None = None) -> SiteError:
        return SiteError(str(path), [Problem((), cause, advice, line=line)])

    try:
        with Path(path).open("rb") as file:
            data = file.read(_MOST_BYTES + 1)
    except OSError as error:
        raise refusal(f"the site file cannot be read ({error.strerror})") from None
    if len(data) > _MOST_BYTES:
        raise refusal(f"a site file may be at most {_MOST_BYTES // 1_000_000} MB")
    save_again = "Save it as plain text in UTF-8."
    if (encoding := detect_encoding(data, whole=True)) is None:
        raise refusal("this is not a text file", save_again)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data[: error.start].count(b"\n") + 1
        raise refusal("the text's encoding is not recognised", save_again, line) from None
    text = re.sub(r"\r+(\n)?", lambda ends: ends[1] or "\n" * len(ends[0]), text)
    return text.lstrip("\ufeff").rstrip("\x1a"), encoding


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

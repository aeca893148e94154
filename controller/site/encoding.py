"""Which encoding a site file or a log was saved in."""

import codecs
import re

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

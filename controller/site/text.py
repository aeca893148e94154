"""A site file's text, in whichever encoding it was saved."""

import re
from pathlib import Path

from controller.site.encoding import detect_encoding
from controller.site.problems import Problem, SiteError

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

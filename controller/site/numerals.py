"""Numbers as people write them: decimal commas, grouped thousands, a typographic minus."""

import re
from typing import Literal

from controller.site.problems import Refusal, shorten

DecimalMark = Literal[".", ","]

_GAPS = " \u00a0\u202f\u2009'’"
_EXPONENT = r"(?:[eE][-+]?[0-9]{1,3})?"
_FORMS = {
    mark: re.compile(
        rf"[-+]?(?:(?:[0-9]+|[1-9][0-9]{{0,2}}(?:[{group}{_GAPS}][0-9]{{3}})+)(?:[{mark}][0-9]*)?"
        rf"|[{mark}][0-9]+){_EXPONENT}"
    )
    for mark, group in ((".", ","), (",", "."))
}
_TO_PYTHON = {".": str.maketrans("", "", f",{_GAPS}"), ",": str.maketrans(",", ".", f".{_GAPS}")}
_LEADING = re.compile(
    rf"\s*([-+−]?[.,]?[0-9](?:[0-9.,]|[{_GAPS}](?=[0-9]{{3}}(?![0-9])))*{_EXPONENT})(.*)", re.DOTALL
)


def read_number(text: str, mark: DecimalMark) -> float | None:
    """The number that `text` spells with this decimal mark, if it spells one."""
    text = text.strip().replace("−", "-")
    return float(text.translate(_TO_PYTHON[mark])) if _FORMS[mark].fullmatch(text) else None


def split_number(text: str) -> tuple[float, str] | None:
    """The number that `text` begins with, and the rest. A lone point is a decimal point."""
    if not (match := _LEADING.fullmatch(text)):
        return None
    with_point, with_comma = read_number(match[1], "."), read_number(match[1], ",")
    if with_point is not None and with_comma is not None and "," in match[1]:
        raise Refusal(
            f"the comma in '{shorten(match[1])}' may mark decimals or thousands",
            advice=f"Write {with_comma:g} or {with_point:g}.",
        )
    number = with_comma if with_point is None else with_point
    return None if number is None else (number, match[2].strip())

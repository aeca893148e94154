"""One comparison, and tables of them."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple


class Check(NamedTuple):
    case: str
    reference: str
    model: str
    error: str
    aim: str = ""
    met: bool = True


def relative(case: str, reference: float, model: float, aim: float | None = None) -> Check:
    error = model / reference - 1
    check = Check(case, f"{reference:g}", f"{model:.4g}", f"{100 * error:+.1f} %")
    return check._replace(aim=f"{100 * aim:g} %", met=abs(error) <= aim) if aim else check


def absolute(case: str, reference: float, model: float, aim: float | None = None) -> Check:
    check = Check(case, f"{reference:g}", f"{model:.3g}", f"{model - reference:+.3g}")
    return check._replace(aim=f"{aim:g}", met=abs(model - reference) <= aim) if aim else check


def summary(case: str, error: float, aim: float | None = None) -> Check:
    """An error already gathered over many points."""
    check = Check(case, "", "", f"{100 * error:.1f} %")
    return check._replace(aim=f"{100 * aim:g} %", met=error <= aim) if aim else check


def markdown(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    first, *others = (f"| {' | '.join(line)} |" for line in (headings, *rows))
    return "\n".join([first, "|" + "---|" * len(headings), *others])


def table(checks: Iterable[Check]) -> str:
    rows = [(*each[:4], each.aim + ("" if each.met else ", **missed**")) for each in checks]
    headings = ("Case", "Reference", "Model", "Error", "Aim")
    used = [index for index in range(len(headings)) if any(row[index] for row in rows)]
    return markdown([headings[i] for i in used], ([row[i] for i in used] for row in rows))

"""Units as people write them, converted once to SI."""

import re
from functools import cache
from typing import Any, NamedTuple

import pint

from model.constants import ATMOSPHERE

_PRESSURE_SHORTHAND = {
    "bara": "bar abs",
    "barg": "bar gauge",
    "psia": "psi abs",
    "psig": "psi gauge",
}
_QUANTITY = re.compile(r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*(.*?)\s*")


class Conversion(NamedTuple):
    gain: float
    offset: float

    def to_si(self, value: float) -> float:
        return value * self.gain + self.offset

    def from_si(self, value: float) -> float:
        return (value - self.offset) / self.gain


@cache
def _registry() -> Any:
    return pint.UnitRegistry()


@cache
def conversion(unit: str, si_unit: str) -> Conversion:
    """How to turn numbers in `unit` into `si_unit`. Pressures come out absolute."""
    name, datum = _split_datum(unit) if si_unit == "Pa" else (unit, 0.0)
    # pint counts radians in an rpm; a tachometer counts turns.
    name = re.sub(r"\brpm\b", "1/min", name)
    try:
        zero, one = (_registry().Quantity(x, name).to(si_unit).magnitude for x in (0.0, 1.0))
    except pint.DimensionalityError:
        raise ValueError(f"'{unit}' cannot be converted to {si_unit or 'a fraction'}") from None
    except Exception:  # pint's parser raises many kinds
        raise ValueError(f"'{unit}' is not a known unit") from None
    return Conversion(one - zero, zero + datum)


def _split_datum(unit: str) -> tuple[str, float]:
    name, _, reference = _PRESSURE_SHORTHAND.get(unit, unit).rpartition(" ")
    if reference not in ("abs", "gauge"):
        raise ValueError(f"a pressure must say abs or gauge, as in '{unit} abs'")
    return name, ATMOSPHERE if reference == "gauge" else 0.0


def parse_quantity(text: object, si_unit: str) -> float:
    """The SI value of a text such as "200 mm"."""
    match = _QUANTITY.fullmatch(text) if isinstance(text, str) else None
    if match is None or (si_unit and not match[2]):
        raise ValueError(f'expected a number with its unit, such as "1 {si_unit}"')
    return conversion(match[2], si_unit).to_si(float(match[1]))

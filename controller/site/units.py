"""Numbers and quantities as a site file writes them, and their conversion to SI."""

import math
import re
import unicodedata
from contextlib import suppress
from functools import cache, lru_cache, partial
from typing import Annotated, Any, Literal, NamedTuple

import pint
from pydantic import BeforeValidator, Field

from controller.site.problems import Refusal, shorten
from model.constants import AIR_GAS_CONSTANT, ATMOSPHERE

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


# What pint calls it: how people write it, in any letter case.
_SPELLINGS = {
    "mm": "mm мм",
    "cm": "cm см",
    "m": "m м mtr",
    "km": "km км",
    "um": "um μm мкм micron microns",
    "inch": "in дюйм",
    "ft": "ft",
    "liter": "l lt ltr л",
    "ms": "ms msec мс",
    "s": "s sec с сек",
    "min": "min мин хв",
    "hour": "h hr hrs ч час год",
    "day": "d сут доба добу",
    "g": "g г",
    "kg": "kg кг",
    "tonne": "t te mt т",
    "lb": "lb lbs",
    "kgf": "kgf кгс",
    "Pa": "pa па",
    "hPa": "hpa гпа",
    "kPa": "kpa кпа",
    "MPa": "mpa мпа",
    "bar": "bar бар",
    "mbar": "mbar мбар",
    "atm": "atm атм",
    "psi": "psi",
    "mH2O": "mh2o mwc",
    "mmH2O": "mmh2o mmwc",
    "inH2O": "inh2o inwc",
    "degC": "°c c degc °с celsius",
    "degF": "°f f degf fahrenheit",
    "K": "k к",
    "N": "н",
    "kW": "kw квт",
    "Hz": "hz гц",
    "percent": "% pct vol% %vol",
    "(tonne/hour)": "tph mtph",
    "(gallon/min)": "gpm usgpm",
    "(liter/min)": "lpm",
    "(liter/s)": "lps",
    "(ft**3/min)": "cfm",
    "(ft**3/s)": "cfs cusec cusecs",
    "(m**3/s)": "cumec cumecs",
    "(m**3/hour)": "cmh",
    "(megagallon/day)": "mgd",
    "(gallon/hour)": "gph",
    "(liter/hour)": "lph",
    # pint counts radians in a turn; a tachometer counts turns.
    "count": "rev revs revolution revolutions turn turns r об",
    "(1/min)": "rpm",
    "(1/s)": "rps",
    # Air by volume at a stated condition is air by mass.
    "normal_m": "nm нм",
    "(decinormal_m**3)": "nl нл",
    "(decinormal_m**3/min)": "nlpm slpm",
    "standard_m": "sm",
    "(standard_ft**3/min)": "scfm",
}
NAMES = {word: name for name, words in _SPELLINGS.items() for word in words.split()}

# Kelvin at which a cube of that side holds air at one atmosphere.
AIR_VOLUMES = {"normal_m": 273.15, "standard_m": 288.15, "standard_ft": 288.706}

AMBIGUOUS = {
    "ton": "Write t for tonnes, or short_ton or long_ton.",
    "tons": "Write t for tonnes, or short_ton or long_ton.",
}

FRACTIONS = {"", "1", "-", "0..1", "0-1", "fraction"}

ABSOLUTE = ("absolute", "abs", "абс", "a", "а")
GAUGE = ("gauge", "gage", "изб", "надл", "g", "ü")


# For each SI unit: what it measures, and units that people use for it.
_USUAL = {
    "": ("a fraction", "%"),
    "m": ("a length", "m, mm, in or ft"),
    "m^2": ("an area", "m2, cm2 or in2"),
    "m^3": ("a volume", "m3 or L"),
    "s": ("a duration", "s, ms, min or h"),
    "1/s": ("a speed of rotation", "rpm or 1/s"),
    "K": ("a temperature", "°C, °F or K"),
    "Pa": ("a pressure", "kPa abs, bar gauge or psig"),
    "delta Pa": ("a pressure difference", "kPa, bar or psi"),
    "Pa*s": ("a viscosity", "mPa*s or cP"),
    "N/m": ("a surface tension", "N/m or mN/m"),
    "m/s": ("a speed", "m/s or ft/s"),
    "m^2/s": ("a yield for each metre of drawdown", "m3/h/m or m3/day/m"),
    "kg/m^3": ("a density", "kg/m3 or g/cm3"),
    "kg/s": ("a mass flow", "kg/s or t/h or, for air, Nm3/h, Sm3/h or scfm"),
    "m^3/s": ("a volume flow", "m3/h, L/s or gpm"),
}
# What a signal of the site's own may measure, for its amounts to be written in other units.
_MEASURES = ("", "m", "m^3", "s", "1/s", "K", "Pa", "m/s", "kg", "kg/s", "m^3/s", "W", "A", "V")
_FACTOR = re.compile(r"([^\W\d]\w*?|°\w|%\w*|vol%|1)(?:\^?\(?(-?[1-4])\)?)?")
_DATUM = re.compile(rf"(.+?)[\s_,.(\[-]*({'|'.join(ABSOLUTE + GAUGE)})[.)\]]*", re.IGNORECASE)


class Conversion(NamedTuple):
    gain: float
    offset: float

    def to_si(self, value: float) -> float:
        return value * self.gain + self.offset

    def from_si(self, value: float) -> float:
        return (value - self.offset) / self.gain


UNCHANGED = Conversion(1.0, 0.0)


@cache
def _registry() -> Any:
    registry: Any = pint.UnitRegistry()
    for name, temperature in AIR_VOLUMES.items():
        cube = 0.3048**3 if name.endswith("ft") else 1.0
        mass = cube * ATMOSPHERE / (AIR_GAS_CONSTANT * temperature)
        registry.define(f"{name} = {mass ** (1 / 3)!r} * kg ** (1 / 3)")
    return registry


@lru_cache(maxsize=1024)
def conversion(unit: str, si_unit: str) -> Conversion:
    """How to turn numbers in `unit` into `si_unit`.

    "Pa" is an absolute pressure, so `unit` must say abs or gauge. "delta Pa" is a difference.
    """
    unit = unicodedata.normalize("NFKC", unit.replace("º", "°")).replace("−", "-").strip()
    if si_unit != "Pa":
        return _convert(unit, si_unit)
    try:
        _convert(unit, "Pa")
    except Refusal:
        if not (marked := _DATUM.fullmatch(unit[:100])):
            raise
        datum = ATMOSPHERE if marked[2].casefold() in GAUGE else 0.0
        return Conversion(_convert(marked[1], "Pa", shown=unit).gain, datum)
    raise Refusal(
        "a pressure must say whether it is absolute or gauge",
        advice=f"Write '{unit} abs' or '{unit} gauge'.",
    )


def conversion_between(unit: str, own_unit: str, difference: bool = False) -> Conversion:
    """How to turn numbers in `unit` into the unit of a signal of the site's own.

    A difference has no datum: neither gauge nor 0 °C.
    """
    if unit.casefold() == own_unit.casefold():
        return UNCHANGED
    for measure in _MEASURES:
        with suppress(Refusal):
            own = conversion(own_unit, measure)
            given = conversion(unit, "delta Pa" if difference and measure == "Pa" else measure)
            return Conversion(given.gain / own.gain, 0 if difference else own.from_si(given.offset))
    advice = f"Use '{own_unit}', as the signal does." if own_unit else "Give a plain number."
    raise Refusal(f"'{shorten(unit)}' is not a unit of this signal", advice=advice)


def _convert(unit: str, si_unit: str, shown: str | None = None) -> Conversion:
    measure, usual = usual_units(si_unit)
    shown, target = shorten(shown or unit), si_unit.removeprefix("delta ")
    try:
        name = _pint_name(unit, viscosity=si_unit == "Pa*s")
        if "radian" in str(_registry().get_root_units(name)[1]):
            # pint takes an angle for a plain number of radians, and 1/s here counts turns.
            if target != "1/s":
                raise pint.DimensionalityError(name, target)
            target = "turn/s"
        zero, one = (_registry().Quantity(x, name).to(target).magnitude for x in (0.0, 1.0))
    except Refusal:
        raise
    except pint.DimensionalityError:
        cause = f"'{shown}' is not a unit of {measure}" if unit else f"{measure} needs a unit"
        raise Refusal(cause, advice=f"Use {usual}.") from None
    except Exception:  # pint's parser raises many kinds
        raise Refusal(f"'{shown}' is not a known unit", advice=f"Use {usual}.") from None
    return Conversion(one - zero, zero)


def _pint_name(unit: str, viscosity: bool) -> str:
    """Only products and quotients of named units get as far as pint, which evaluates more."""
    if unit.casefold() in FRACTIONS:
        return ""
    if len(unit) > 60:
        raise ValueError(unit)
    unit = re.sub(r"(?i)(°|\bdeg)\.?\s+(?=[cfс]\b)", r"\1", unit.replace("**", "^"))
    unit = re.sub(r"(?i)\s*/\s*|\s+per\s+", "/", {'"': "in", "''": "in"}.get(unit, unit))
    name = ""
    for quotient in unit.split("/"):
        factors = [_FACTOR.fullmatch(word) for word in re.split(r"[\s*·⋅.]+", quotient) if word]
        terms = [_pint_factor(factor, viscosity) for factor in factors]
        name += f"/({'*'.join(terms)})"
    return name.removeprefix("/")


def _pint_factor(factor: re.Match[str] | None, viscosity: bool) -> str:
    if factor is None:
        raise ValueError("no unit")
    word, power = factor.groups()
    folded = word.casefold()
    if advice := AMBIGUOUS.get(folded):
        raise Refusal(f"'{word}' has several sizes", advice=advice)
    # No pressure here is in millipascals, and no viscosity in megapascal seconds.
    name = "mPa" if viscosity and folded in ("mpa", "мпа") else NAMES.get(folded, word)
    return f"{name}**{power}" if power else name


def usual_units(si_unit: str) -> tuple[str, str]:
    """What the unit measures, and units that people use for it."""
    return _USUAL.get(si_unit, (f"a quantity in {si_unit}", si_unit))


def parse_quantity(text: object, si_unit: str) -> float:
    """The SI value of a text such as "200 mm"."""
    measure, usual = usual_units(si_unit)
    first_unit = re.split(r",| or ", usual)[0]
    if isinstance(text, int | float) and not isinstance(text, bool):
        if not si_unit:
            return float(text)
        raise Refusal(
            f"{measure} needs its unit",
            advice=f'Write both in quotes, as in "{text} {first_unit}".',
        )
    parts = split_number(text) if isinstance(text, str) else None
    if parts is None:
        raise Refusal(
            f"expected {measure}: a number and its unit, in quotes",
            advice=f'Write it like "2.5 {first_unit}".',
        )
    value = conversion(parts[1], si_unit).to_si(parts[0])
    if not math.isfinite(value):
        raise Refusal("the number is too large")
    return value


SI_UNIT = "x-si-unit"  # marks a quantity in the JSON Schema


def in_unit(si_unit: str) -> BeforeValidator:
    written = Annotated[str, Field(json_schema_extra={SI_UNIT: si_unit})]
    return BeforeValidator(partial(parse_quantity, si_unit=si_unit), json_schema_input_type=written)


Length = Annotated[float, Field(gt=0), in_unit("m")]
LengthOrZero = Annotated[float, Field(ge=0), in_unit("m")]
Area = Annotated[float, Field(gt=0), in_unit("m^2")]
AreaOrZero = Annotated[float, Field(ge=0), in_unit("m^2")]
Volume = Annotated[float, Field(gt=0), in_unit("m^3")]
VolumeFlow = Annotated[float, Field(gt=0), in_unit("m^3/s")]
VolumeFlowOrZero = Annotated[float, Field(ge=0), in_unit("m^3/s")]
SpeedOrZero = Annotated[float, Field(ge=0), in_unit("m/s")]
Duration = Annotated[float, Field(gt=0), in_unit("s")]
Density = Annotated[float, Field(gt=0), in_unit("kg/m^3")]
Temperature = Annotated[float, Field(gt=0), in_unit("K")]
Viscosity = Annotated[float, Field(gt=0), in_unit("Pa*s")]
SurfaceTension = Annotated[float, Field(gt=0), in_unit("N/m")]
Pressure = Annotated[float, Field(gt=0), in_unit("Pa")]
MassFlow = Annotated[float, Field(gt=0), in_unit("kg/s")]
MassFlowOrZero = Annotated[float, Field(ge=0), in_unit("kg/s")]
RotationSpeed = Annotated[float, Field(gt=0), in_unit("1/s")]

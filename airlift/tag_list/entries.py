"""One row of an I/O list as an entry of [signals] or [outputs]."""

import math
import re
import unicodedata
from typing import NamedTuple

from airlift.tag_list.places import Keys, Note, Numbering, place_of
from airlift.tag_list.rows import TagRow
from airlift.tag_list.words import DIRECTIONS
from controller.records.signals import OUTPUTS, SIGNALS
from controller.site.problems import Refusal, shorten
from controller.site.wiring import is_heartbeat
from controller.site.wiring.devices import Device
from controller.site.wiring.points import BIT_TABLES, BITS, LIMITS
from drivers.logs.matching import folded
from drivers.logs.table import Cell, Percentage, spelt

_LONGEST_LABEL = 80
_LATIN = str.maketrans(
    dict(
        zip(
            "абвгґдеєжзиіклмнопрстуфхцчшщыэюя",
            "a b v g g d e ye zh z i i k l m n o p r s t u f kh ts ch sh shch y e yu ya".split(),  # noqa: SIM905
            strict=True,
        )
    )
)
_NUMBER = r"[-+−]?[.,]?\d(?:[\d.,'’]|\s(?=\d{3}))*?(?:[eE][-+]?\d+)?"
_AMOUNT = re.compile(rf"({_NUMBER})\s*([^\d\s.,'’+−-].*)?")
_SPAN = re.compile(rf"({_NUMBER})\s*(?:\.{{2,3}}|to|[-–—~÷])\s*({_NUMBER}\s*(?:[^\d\s.,].*)?)")
_SPARE = re.compile(r"(?i)(spare|reserved?|резерв)[\W_\d]*")


class Entry(NamedTuple):
    group: str  # signals or outputs
    name: str
    keys: Keys  # but the device


def entry_of(row: TagRow, device: Device, numbering: Numbering, note: Note) -> Entry:
    """Raises Refusal."""
    if row.is_too_wide:
        advice = "Put quotes around text that holds the separator."
        raise Refusal("the row has more cells than there are headings", advice=advice)
    for role in ("tag", "address"):
        if role not in row.cells:
            raise Refusal(f"it has no {role}")
    if any(_SPARE.fullmatch(row.text(role)) for role in ("tag", "description")):
        raise Refusal("it is a spare")
    name = _name(row.text("name") or row.text("tag"))
    keys = place_of(row, device, numbering, note)
    group = _group(row, name, keys, note)
    is_switch = keys.get("type") == "bool" or keys.get("table") in BIT_TABLES or "bit" in keys
    if not (is_switch or is_heartbeat(name)):
        keys |= _scaling(row, keys.get("type", ""), group, note)
    if "offset" in keys and keys["offset"] == keys.get("address"):
        cause = "its offset repeats its address, so it may not be an offset of the value"
        raise Refusal(cause, advice="Head that column 'Register offset' if it is not.")
    if not (name in SIGNALS or name in OUTPUTS or is_heartbeat(name)):
        written = row.cells.get("description", row.cells["tag"])
        label = " ".join(written.split()) if isinstance(written, str) else spelt(written)
        label = unicodedata.normalize("NFC", label)
        keys["label"] = "".join(filter(str.isprintable, label))[:_LONGEST_LABEL]
        if len(label) > _LONGEST_LABEL:
            note(f"The description was cut to {_LONGEST_LABEL} characters.")
    if given := [level for level in LIMITS if level in row.cells]:
        if is_switch or group == "outputs":
            note("The alarm limits were left out: only a measurement has them. Use an interlock.")
        else:
            keys |= {level: _limit(row, level, keys, note) for level in given}
    return Entry(group, name, keys)


def _name(tag: str) -> str:
    """TT-201 is tt_201."""
    plain = unicodedata.normalize("NFKD", tag.casefold())
    plain = "".join(each for each in plain if not unicodedata.combining(each)).translate(_LATIN)
    if not (name := re.sub(r"[^a-z0-9]+", "_", plain).strip("_")):
        raise Refusal("no name can be made of this tag", advice="Add a column 'Airlift name'.")
    return name if name[0].isalpha() else f"tag_{name}"


def _group(row: TagRow, name: str, keys: Keys, note: Note) -> str:
    said = row.text("io")
    if (group := DIRECTIONS.get(folded(said)) if said else "either") is None:
        raise Refusal(f"'{shorten(said)}' is not a known direction", advice="Use AI, DI, AO or DO.")
    if group != "either":
        return group
    if name in OUTPUTS or is_heartbeat(name):
        return "outputs"
    if name not in SIGNALS and keys.get("table") not in ("input", "discrete"):
        note("The list does not say AO or DO, so these are only read.")
    return "signals"


def _scaling(row: TagRow, data_type: str, group: str, note: Note) -> Keys:
    keys: Keys = {}
    unit = str(row.cells.get("unit", "")).strip()
    span, raw = _ends(row, "range", "min", "max"), _ends(row, "raw", "raw_min", "raw_max")
    for _, own in span:
        if own and folded(own) != folded(unit := unit or own):
            raise Refusal(f"its range is in {shorten(own)}, but its unit is {shorten(unit)}")
    is_integer = data_type in BITS and not data_type.startswith("float")
    if any(own or (is_integer and number % 1) for number, own in raw):
        raise Refusal("the raw span must be the device's own numbers, such as 0 and 27648")
    if span and raw and span[0] > span[1]:
        span, raw = span[::-1], raw[::-1]
    for key, ends in (("raw", raw), ("range", span)):
        if ends:
            keys[key] = [number for number, _ in ends]
    for key, neutral in (("scale", 1), ("offset", 0)):
        number, own = _amount(row, row.cells.get(key, neutral))
        if own:
            raise Refusal(f"the {key} must be a plain number")
        if number != neutral:
            keys[key] = number
            note("The value is the device's number times the scale, plus the offset.")
    if is_integer and not (raw or "scale" in row.cells) and (span or unit or group == "outputs"):
        note(
            "The list gives no raw span, so the device's number is taken as the value itself. "
            "If it is scaled, add `raw` or `scale`."
        )
    return keys | ({"unit": unit} if unit else {})


def _ends(row: TagRow, both: str, low: str, high: str) -> list[tuple[float, str]]:
    """From two cells, or from one such as "0..150"."""
    if cells := [row.cells[role] for role in (low, high) if role in row.cells]:
        if len(cells) == 1:
            raise Refusal(f"it has only one of {low} and {high}")
    elif both in row.cells:
        if not (span := _SPAN.fullmatch(row.text(both)[:100])):
            cause = f"'{shorten(row.text(both))}' is not a span"
            raise Refusal(cause, advice="Write it as 0..150.")
        cells = [span[1], span[2]]
    return [_amount(row, cell) for cell in cells]


def _amount(row: TagRow, cell: Cell) -> tuple[float, str]:
    """The number, and any unit that the cell itself gives."""
    number, unit = (100 * cell, "%") if isinstance(cell, Percentage) else (cell, "")
    if isinstance(number, str):
        parts = _AMOUNT.fullmatch(spelt(number)[:100])
        read = row.numbers(parts[1], row.line) if parts else None
        number, unit = (read, parts[2] or "") if parts and read is not None else (math.nan, "")
    if not math.isfinite(number):
        raise Refusal(f"'{shorten(spelt(cell))}' is not a number")
    number = float(f"{number:.15g}")
    return int(number) if number.is_integer() and abs(number) < 2**53 else number, unit


def _limit(row: TagRow, level: str, keys: Keys, note: Note) -> str | float:
    number, own = _amount(row, row.cells[level])
    if not own and "range" in keys and not keys["range"][0] <= number <= keys["range"][1]:
        note("An alarm limit lies outside the range.")
    return f"{number} {unit}" if (unit := own or keys.get("unit")) else number

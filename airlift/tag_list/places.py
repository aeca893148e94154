"""Where a row's point is in its device, and of what type."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

from airlift.tag_list.rows import TagRow
from airlift.tag_list.words import SWITCHES, TABLES, TYPES
from controller.site.problems import Refusal, shorten
from controller.site.wiring.devices import Device, ModbusDevice
from controller.site.wiring.points import BIT_TABLES, BITS
from drivers.logs.matching import folded

Keys = dict[str, Any]  # of an entry in [signals] or [outputs]
Note = Callable[[str], None]  # takes what was assumed about a row

_DIGITS = {"0": "coil", "1": "discrete", "3": "input", "4": "holding"}
_GROUPED = re.compile(r"\d{2,3}[,.'’ ]\d{3}(?!\d)")  # a spreadsheet's 30,101
_POWERED = re.compile(r"(\d)[.,]?(\d*)[eE]\+?0?(\d)")
_ADDRESS = re.compile(r"(?i)(?:([134])x ?)?(\d{1,6})(?:[.,:/](\d{1,2}))?")
_MANUAL = re.compile(r"[0134]\d{4,5}")
_SAY_FIRST = "Say how the list counts: --first-address 0 or --first-address 1."


@dataclass(frozen=True)
class Numbering:
    """How a list numbers its registers."""

    is_manuals: bool  # 30001 is the first input register
    first: int | None  # the lowest of its plain addresses, if that is known

    @classmethod
    def of(cls, rows: Iterable[TagRow], device: Device, first: int | None) -> "Numbering":
        numbers = [parts[1] for row in rows if (parts := _parts(row))]
        as_written = isinstance(device, ModbusDevice) and device.high_addresses
        is_manuals = not as_written and any(map(_MANUAL.fullmatch, numbers))
        if first is None and not is_manuals and (as_written or 0 in map(int, numbers)):
            first = 0
        return cls(is_manuals, first)


def _parts(row: TagRow) -> tuple[str | None, str, str | None] | None:
    """The digit before an x, the number, and what follows a point."""
    text = row.text("address")
    if (powered := _POWERED.fullmatch(text)) and len(powered[2]) >= int(powered[3]):
        text = f"{float(text.replace(',', '.')):.15g}"  # no digit was rounded away
    if grouped := _GROUPED.match(text):
        text = re.sub(r"\D", "", grouped[0]) + text[grouped.end() :]
    return (found[1], found[2], found[3]) if (found := _ADDRESS.fullmatch(text)) else None


def place_of(row: TagRow, device: Device, numbering: Numbering, note: Note) -> Keys:
    """Raises Refusal."""
    data_type, bit = _word(row, "type", TYPES), row.text("bit")
    if data_type is None and folded(row.text("io")).startswith(SWITCHES):
        data_type = "bool"
    if bit and not re.fullmatch(r"[0-9]{1,2}([.,]0+)?", bit):
        raise Refusal(f"'{shorten(bit)}' is not the number of a bit")
    keys: Keys = {"bit": int(re.split("[.,]", bit)[0])} if bit else {}
    if isinstance(device, ModbusDevice):
        keys = _register(row, data_type, numbering, note) | keys
        if keys["table"] in BIT_TABLES and data_type in (None, "bool"):
            return keys
        if data_type == "bool" and "bit" not in keys:
            raise Refusal("a BOOL in a register needs its bit", advice="Write it as in 40001.0.")
        if order := row.text("order"):
            keys["order"] = re.sub(r"[\s_-]", "", order).upper()
        elif BITS.get(data_type or "", 0) > 16:
            note("The list gives no byte order, so it is ABCD. Test it with `check --connect`.")
    else:
        keys = {"node": str(row.cells["address"]).strip()} | keys
    if "bit" in keys:
        note("Bits are counted from 0, the lowest.")
    return keys | ({"type": data_type} if data_type else {})


def _word(row: TagRow, role: str, known: dict[str, str]) -> str | None:
    if (text := row.text(role)) and folded(text) not in known:
        raise Refusal(f"'{shorten(text)}' is not a known {role}")
    return known.get(folded(text))


def _register(row: TagRow, data_type: str | None, numbering: Numbering, note: Note) -> Keys:
    if (parts := _parts(row)) is None:
        raise Refusal(
            f"'{shorten(row.text('address'))}' is not a Modbus address",
            advice="Give the number under which the device serves it, such as 40001.",
        )
    digit, number, after = parts
    stated, first = _word(row, "table", TABLES), 1
    if digit is None and numbering.is_manuals and _MANUAL.fullmatch(number):
        digit, number = number[0], number[1:]
    if digit is not None:
        table = _DIGITS[digit]
        if stated not in (None, table):
            raise Refusal(f"its number is of the {table} table, but the list says {stated}")
    elif numbering.first is not None:
        table, first = stated or _usual_table(row, note), numbering.first
        note(f"Plain addresses are counted from {first}.")
    elif numbering.is_manuals and _is_a_coil(row, data_type, stated):
        table = "coil"
        note("Beside numbers such as 30001, a plain 1 is coil 00001, which has the address 0.")
    else:
        raise Refusal(f"the address {number} may count from 0 or from 1", advice=_SAY_FIRST)
    if int(number) < first:
        raise Refusal(f"there is no number {row.text('address')}: these count from 1")
    keys: Keys = {"table": table, "address": int(number) - first}
    # On anything but a bit of a register, ".0" is only a spreadsheet's way to write a number.
    if after and (int(after) or (data_type == "bool" and table not in BIT_TABLES)):
        if after == "1" and not isinstance(row.cells["address"], str):
            cause = "the cell is a number, so its .1 may be bit 1 or bit 10"
            raise Refusal(cause, advice="Format the column as text.")
        keys["bit"] = int(after)
    return keys


def _is_a_coil(row: TagRow, data_type: str | None, stated: str | None) -> bool:
    """Spreadsheets drop the zeros of 00001. A discrete input would have kept its 1."""
    return stated == "coil" or (
        stated is None and data_type == "bool" and folded(row.text("io")) != "di"
    )


def _usual_table(row: TagRow, note: Note) -> str:
    usual = {"ai": "input", "di": "discrete", "ao": "holding", "do": "coil"}
    if (table := usual.get(folded(row.text("io")))) is None:
        raise Refusal("the list does not say which Modbus table", advice="Add a column 'Table'.")
    note("The list names no table, so AI is input, DI discrete, AO holding and DO coil.")
    return table

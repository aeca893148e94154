"""Numbers to registers and back. "A" is a number's most significant byte."""

from collections.abc import Sequence
from typing import cast

from pymodbus.client.mixin import ModbusClientMixin as Registers

from controller.site.wiring import Point
from controller.site.wiring.points import BIT_TABLES, wrapped
from drivers.tags import with_bit

_WIDENED = {"bool": "uint16", "int8": "int16", "uint8": "uint16"}  # to fill a register


def decode(registers: Sequence[int], point: Point) -> float:
    if point.table in BIT_TABLES:
        return int(registers[0])
    number = _number(registers, point)
    if point.bit is not None:
        return int(number) >> point.bit & 1
    if point.type in ("int8", "uint8"):
        return wrapped(int(number), point.type)
    return int(number != 0) if point.type == "bool" else number


def encode(number: float, point: Point, held: Sequence[int] = ()) -> list[int]:
    """A `bit` takes its place among the other bits of `held`, which are otherwise clear."""
    if point.table in BIT_TABLES:
        return [int(number != 0)]
    data_type = _type(point)
    if point.bit is not None:
        word = int(_number(held, point)) if held else 0
        number = wrapped(with_bit(word, point.bit, number), data_type)
    elif not data_type.startswith("float"):
        number = int(number)
    registers = Registers.convert_to_registers(number, Registers.DATATYPE[data_type.upper()])
    return _reorder(registers, point.order)


def _type(point: Point) -> str:
    stored = point.stored_type or "bool"
    return _WIDENED.get(stored, stored)


def _number(registers: Sequence[int], point: Point) -> float:
    data_type = Registers.DATATYPE[_type(point).upper()]
    return cast(
        float, Registers.convert_from_registers(_reorder(registers, point.order), data_type)
    )


def _reorder(registers: Sequence[int], order: str) -> list[int]:
    """Between the device's order and big-endian; it is its own inverse."""
    words = list(registers[::-1] if order in ("CDAB", "DCBA") else registers)
    if order in ("BADC", "DCBA"):
        return [(word & 0xFF) << 8 | word >> 8 for word in words]
    return words

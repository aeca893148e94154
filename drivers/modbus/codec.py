"""Numbers to registers and back. "A" is a number's most significant byte."""

import struct
from collections.abc import Sequence

from controller.site.wiring import Point
from controller.site.wiring.points import BIT_TABLES

_FORMATS = {
    "bool": ">H",
    "int16": ">h",
    "uint16": ">H",
    "int32": ">i",
    "uint32": ">I",
    "float32": ">f",
    "float64": ">d",
}


def decode(registers: Sequence[int], point: Point) -> float:
    if point.table in BIT_TABLES:
        return int(registers[0])
    data = struct.pack(f">{len(registers)}H", *_reorder(registers, point.order))
    number: float = struct.unpack(_FORMATS[point.data_type or "bool"], data)[0]
    if (bit := getattr(point, "bit", None)) is not None:
        return int(number) >> int(bit) & 1
    return int(number != 0) if point.data_type == "bool" else number


def encode(number: float, point: Point) -> list[int]:
    """A `bit` of a register comes out in its place, with the other bits clear."""
    data_type = point.data_type or "bool"
    if point.table in BIT_TABLES:
        return [int(number != 0)]
    if not data_type.startswith("float"):
        number = int(number) << (getattr(point, "bit", None) or 0)
    data = struct.pack(_FORMATS[data_type], number)
    return _reorder(struct.unpack(f">{len(data) // 2}H", data), point.order)


def _reorder(registers: Sequence[int], order: str) -> list[int]:
    """Between the device's order and big-endian; it is its own inverse."""
    words = list(registers[::-1] if order in ("CDAB", "DCBA") else registers)
    if order in ("BADC", "DCBA"):
        return [(word & 0xFF) << 8 | word >> 8 for word in words]
    return words

"""The site file's node ids and types, in OPC UA's terms."""

from collections.abc import Sequence

from asyncua import ua

from controller.site.wiring import Point
from controller.site.wiring.points import BITS, wrapped
from drivers.tags import with_bit

VARIANT_TYPES = {
    "bool": ua.VariantType.Boolean,
    "int8": ua.VariantType.SByte,
    "uint8": ua.VariantType.Byte,
    "int16": ua.VariantType.Int16,
    "uint16": ua.VariantType.UInt16,
    "int32": ua.VariantType.Int32,
    "uint32": ua.VariantType.UInt32,
    "int64": ua.VariantType.Int64,
    "uint64": ua.VariantType.UInt64,
    "float32": ua.VariantType.Float,
    "float64": ua.VariantType.Double,
}
DATA_TYPES = {variant: name for name, variant in VARIANT_TYPES.items()} | {
    ua.VariantType.ByteString: "uint8"  # which is how servers give an array of bytes
}


def namespace_uri(node: str) -> str | None:
    return node.partition(";")[0].removeprefix("nsu=") if node.startswith("nsu=") else None


def node_id(node: str, namespaces: Sequence[str]) -> ua.NodeId | None:
    """None if the node names a namespace that is not among the server's."""
    if (uri := namespace_uri(node)) is None:
        return ua.NodeId.from_string(node)
    if uri not in namespaces:
        return None
    return ua.NodeId.from_string(f"ns={namespaces.index(uri)};{node.partition(';')[2]}")


def variant(raw: float, data_type: str | None) -> ua.Variant:
    data_type = data_type or "float64"
    convert = bool if data_type == "bool" else float if data_type.startswith("float") else int
    return ua.Variant(convert(raw), VARIANT_TYPES[data_type])


def number_in(content: ua.Variant, point: Point) -> float:
    """The point's part of a node's value. Raises ValueError, with a clause, if it has none."""
    number, held = _element(content, point), DATA_TYPES.get(content.VariantType, "")
    if point.bit is not None:
        return int(number) >> point.bit & 1
    if point.type == "bool" and isinstance(number, int):
        return float(number != 0)
    if point.type and held == f"u{point.type}":
        return wrapped(int(number), point.type)  # a WORD may hold a signed number
    return float(number)


def with_number(content: ua.Variant, point: Point, raw: float) -> ua.Variant:
    """A node's value with the point's bit or element changed. Raises as `number_in` does."""
    element, held = _element(content, point), DATA_TYPES[content.VariantType]
    if point.bit is not None:
        raw = wrapped(with_bit(int(element), point.bit, raw), held)
    elif held != (point.type or held):
        raise ValueError(f'the node is an array of {content.VariantType.name}; use type = "{held}"')
    if point.index is None:
        return variant(raw, held)
    elements = list(content.Value)
    elements[point.index] = variant(raw, held).Value
    return ua.Variant(type(content.Value)(elements), content.VariantType)


def status_name(status: ua.StatusCode) -> str:
    return str(ua.StatusCode(status.value & 0xFFFF0000).name)  # the low half is flags


def _element(content: ua.Variant, point: Point) -> float:
    number = content.Value
    if isinstance(number, list | bytes):
        if point.index is None or point.index >= len(number):
            raise ValueError(f"the node is an array: give index, from 0 to {len(number) - 1}")
        number = number[point.index]
    elif point.index is not None:
        raise ValueError("the node is not an array: remove index")
    if not isinstance(number, int | float):
        raise ValueError("the node does not hold a single number")
    held = DATA_TYPES.get(content.VariantType, "")
    if point.bit is not None and not ("int" in held and point.bit < BITS[held]):
        raise ValueError(f"the node is a {content.VariantType.name}, which has no bit {point.bit}")
    return number

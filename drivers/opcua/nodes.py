"""The site file's node ids and types, in OPC UA's terms."""

from collections.abc import Sequence

from asyncua import ua

VARIANT_TYPES = {
    "bool": ua.VariantType.Boolean,
    "int16": ua.VariantType.Int16,
    "uint16": ua.VariantType.UInt16,
    "int32": ua.VariantType.Int32,
    "uint32": ua.VariantType.UInt32,
    "float32": ua.VariantType.Float,
    "float64": ua.VariantType.Double,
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

"""Whether each point has a whole address on its device, and has it to itself."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any

from controller.site.problems import Key, Problem, spell_key, suggest
from controller.site.wiring.devices import ADDRESS_KEYS, Device, Family, ModbusDevice
from controller.site.wiring.points import BIT_TABLES, BITS, Output, Point

_SWAPPED = ("BADC", "DCBA")
_LINE_KEYS = ("protocol", "baudrate", "parity", "stop_bits", "data_bits")


def address_problems(point: Point, devices: Mapping[str, Device]) -> Iterator[Problem]:
    """The keys are relative to the point."""
    if (device := devices.get(point.device)) is None:
        yield Problem(("device",), "there is no such device", suggest(point.device, devices))
        return
    if point.bit is not None and point.table not in BIT_TABLES:
        yield from _bit_problems(point.bit, point.stored_type or "")
    for family, keys in ADDRESS_KEYS.items():
        for key in keys:
            if family != device.family and key in point.model_fields_set:
                cause = f"{key} is for {family}, and '{point.device}' speaks {device.family}"
                yield Problem((key,), cause)
    yield from _PLACE_PROBLEMS[device.family](point, device)


def _node_problems(point: Point, _: Device) -> Iterator[Problem]:
    if point.node is None:
        yield Problem((), "node is missing")
    if isinstance(point, Output) and point.data_type is None:
        yield Problem(
            (), "type is missing", 'A write must match the node\'s, as in type = "float32".'
        )


def _bit_problems(bit: int, word: str) -> Iterator[Problem]:
    if word.startswith("float"):
        yield Problem(("type",), f"a single bit cannot be a {word}")
    elif bit >= BITS[word]:
        advice = 'Bits count from 0. Give the type of a longer word, as in type = "uint32".'
        yield Problem(("bit",), f"a {word} has no bit {bit}", advice)


def _register_problems(point: Point, device: ModbusDevice) -> Iterator[Problem]:
    for key in ("table", "address"):
        if getattr(point, key) is None:
            yield Problem((), f"{key} is missing")
    if isinstance(point, Output) and point.table in ("discrete", "input"):
        yield Problem(
            ("table",), f"the {point.table} table cannot be written", "Use holding or coil."
        )
    if point.table in BIT_TABLES and "bit" in point.model_fields_set:
        yield Problem(("bit",), f"the {point.table} table holds single bits, not registers")
    if point.data_type is None:
        yield Problem((), "type is missing", 'Give the register\'s, as in type = "uint16".')
    elif point.table in BIT_TABLES and point.type not in (None, "bool"):
        yield Problem(("type",), f"a single bit cannot be a {point.type}")
    start, end = point.addresses
    if end > 65536:
        yield Problem(("address",), f"a {point.type} here runs past the last register")
    if end - start > device.max_registers:
        yield Problem(("type",), f"a {point.type} does not fit the device's max_registers")
    if isinstance(point, Output) and device.single_writes and end - start > 1:
        yield Problem(("type",), f"single_writes would split a {point.type} between two requests")


_PLACE_PROBLEMS: dict[Family, Callable[[Point, Any], Iterator[Problem]]] = {
    "Modbus": _register_problems,
    "OPC UA": _node_problems,
}


def sharing_problems(
    devices: Mapping[str, Device], points: Mapping[Key, Point]
) -> Iterator[Problem]:
    firsts: dict[str, str] = {}
    for name, device in devices.items():
        first = firsts.setdefault(device.link, name)
        for key in _LINE_KEYS:
            if getattr(devices[first], key, None) != getattr(device, key, None):
                yield Problem(("devices", name, key), f"differs from '{first}' on the same link")

    taken: dict[tuple[object, ...], list[tuple[Key, Point]]] = {}
    for path, point in points.items():
        slots = _slots(point, devices[point.device])
        earlier = (entry for slot in slots for entry in taken.get(slot, ()))
        if clash := next((where for where, other in earlier if _collide(point, other)), None):
            key = "node" if point.node else "address"
            place = point.node or f"{point.table} {point.address}"
            yield Problem((*path, key), f"{place} overlaps {spell_key(clash)}")
        for slot in slots:
            taken.setdefault(slot, []).append((path, point))


def _slots(point: Point, device: Device) -> list[tuple[object, ...]]:
    """All that says where the point is. Its protocol leaves the other parts empty."""
    place = device.link, getattr(device, "device_id", None), point.node, point.index, point.table
    return [(*place, at) for at in (range(*point.addresses) if point.table else [None])]


def _collide(one: Point, other: Point) -> bool:
    """Bits may share a word, and the two bytes of a register may be read apart."""
    if one.bit is not None and other.bit is not None:
        return one.bit == other.bit or one.addresses != other.addresses
    are_bytes = all(
        not isinstance(p, Output) and p.data_type in ("int8", "uint8") for p in (one, other)
    )
    return not are_bytes or (one.order in _SWAPPED) == (other.order in _SWAPPED)

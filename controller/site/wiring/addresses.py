"""Whether each point has a whole address on its device, and has it to itself."""

from collections.abc import Iterator, Mapping
from itertools import combinations

from controller.site.problems import Key, Problem, spell_key, suggest
from controller.site.wiring.devices import Device, ModbusDevice, OpcUaDevice
from controller.site.wiring.points import BIT_TABLES, Output, Point

_MODBUS_KEYS = {"table", "address", "order", "bit"}
_LINE_KEYS = ("protocol", "baudrate", "parity", "stop_bits")


def address_problems(point: Point, devices: Mapping[str, Device]) -> Iterator[Problem]:
    """The keys are relative to the point."""
    if (device := devices.get(point.device)) is None:
        yield Problem(("device",), "there is no such device", suggest(point.device, devices))
        return
    if isinstance(device, ModbusDevice):
        yield from _register_problems(point, device)
        return
    for key in sorted(point.model_fields_set & _MODBUS_KEYS):
        yield Problem((key,), f"{key} is for Modbus, and '{point.device}' speaks OPC UA")
    if point.node is None:
        yield Problem((), "node is missing")
    if isinstance(point, Output) and point.type is None:
        yield Problem(
            (), "type is missing", 'A write must match the node\'s, as in type = "float32".'
        )


def _register_problems(point: Point, device: ModbusDevice) -> Iterator[Problem]:
    if point.node is not None:
        yield Problem(("node",), f"node is for OPC UA, and '{point.device}' speaks Modbus")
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
    elif point.type not in (None, point.data_type):
        yield Problem(("type",), f"a single bit cannot be a {point.type}")
    start, end = point.addresses
    if end > 65536:
        yield Problem(("address",), f"a {point.type} here runs past the last register")
    if end - start > device.max_registers:
        yield Problem(("type",), f"a {point.type} does not fit the device's max_registers")
    if isinstance(point, Output) and device.single_writes and end - start > 1:
        yield Problem(("type",), f"single_writes would split a {point.type} between two requests")


def sharing_problems(
    devices: Mapping[str, Device], points: Mapping[Key, Point]
) -> Iterator[Problem]:
    for (first_name, first), (name, device) in combinations(devices.items(), 2):
        if first.link == device.link:
            for key in _LINE_KEYS:
                if getattr(first, key, None) != getattr(device, key, None):
                    yield Problem(
                        ("devices", name, key), f"differs from '{first_name}' on the same link"
                    )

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
    if isinstance(device, OpcUaDevice):
        return [(device.link, point.node)]
    return [(device.link, device.device_id, point.table, at) for at in range(*point.addresses)]


def _collide(one: Point, other: Point) -> bool:
    bits = getattr(one, "bit", None), getattr(other, "bit", None)
    return None in bits or bits[0] == bits[1]

"""Which driver serves which device."""

import asyncio
from collections.abc import Mapping, Sequence

from controller.site import Site
from controller.site.wiring import OpcUaDevice
from drivers.device import Driver
from drivers.modbus.bus import Bus
from drivers.modbus.client import ModbusDriver
from drivers.opcua.client import OpcUaDriver
from drivers.tags import Tag


def build_drivers(
    site: Site,
    tags: Mapping[str, Sequence[Tag]],
    least_timeout: float = 0.0,
    lull: asyncio.Event | None = None,
) -> dict[str, Driver]:
    drivers: dict[str, Driver] = {}
    lines: dict[str, Bus] = {}
    for name in tags:
        device = site.devices[name]
        device = device.model_copy(update={"timeout": max(device.timeout, least_timeout)})
        if isinstance(device, OpcUaDevice):
            drivers[name] = OpcUaDriver(name, device, tags[name])
        else:
            # RTU ids take turns on their line. Over Modbus TCP each has its own connection,
            # so that a dead one holds up no other.
            bus = Bus(device, lull)
            bus = lines.setdefault(device.link, bus) if device.is_rtu else bus
            drivers[name] = ModbusDriver(device, tags[name], bus)
    return drivers

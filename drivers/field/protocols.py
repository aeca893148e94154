"""Which driver serves which device."""

import asyncio
import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from controller.site import Site
from controller.site.wiring import OpcUaDevice
from controller.site.wiring.devices import Family
from drivers.device import Driver
from drivers.modbus.client import ModbusDriver
from drivers.modbus.gateway import Gateway
from drivers.modbus.line import Line
from drivers.opcua.client import OpcUaDriver
from drivers.tags import Tag

Tags = Mapping[str, Sequence[Tag]]


def build_drivers(
    site: Site, tags: Tags, least_timeout: float = 0.0, lull: asyncio.Event | None = None
) -> dict[str, Driver]:
    links: dict[tuple[Family, str], dict[str, Any]] = {}
    for name in tags:
        device = site.devices[name]
        device = device.model_copy(update={"timeout": max(device.timeout, least_timeout)})
        links.setdefault((device.family, device.link), {})[name] = device
    spare = site.control.scan_period / 2 if lull else math.inf
    drivers: dict[str, Driver] = {}
    for (family, _), devices in links.items():
        drivers |= _DRIVERS[family](devices, tags, lull, spare)
    return {name: drivers[name] for name in tags}


def _modbus(
    devices: Mapping[str, Line], tags: Tags, lull: asyncio.Event | None, spare: float
) -> dict[str, Driver]:
    gateway = Gateway(list(devices.values()), lull, spare)
    return {name: ModbusDriver(device, tags[name], gateway) for name, device in devices.items()}


def _opcua(devices: Mapping[str, OpcUaDevice], tags: Tags, *_: object) -> dict[str, Driver]:
    return {name: OpcUaDriver(name, device, tags[name]) for name, device in devices.items()}


# Each makes the drivers of the devices on one link.
_DRIVERS: dict[Family, Callable[..., dict[str, Driver]]] = {"Modbus": _modbus, "OPC UA": _opcua}

"""A server for each link that the site file names."""

from collections.abc import Mapping, Sequence
from typing import Any, Protocol
from urllib.parse import urlsplit

from controller.site import Site
from controller.site.wiring import Device, ModbusNetworkDevice, OpcUaDevice
from drivers.modbus.server import ModbusFieldServer
from drivers.opcua.server import OpcUaFieldServer
from drivers.tags import Tag

LOOPBACK = "127.0.0.1"


class FieldServer(Protocol):
    async def start(self) -> int | None:
        """Returns the TCP port, if it has one."""

    async def stop(self) -> None: ...

    async def put(self, name: str, raw: float) -> None: ...

    async def get(self, name: str) -> float: ...


def build_servers(site: Site, tags: Mapping[str, Sequence[Tag]]) -> dict[str, FieldServer]:
    """By device. Devices on one link share a server."""
    links: dict[str, list[str]] = {}
    for name in tags:
        device = site.devices[name]
        address = urlsplit(device.url).netloc if isinstance(device, OpcUaDevice) else device.link
        any_port = address.endswith(":0")  # each such device gets a free port of its own
        links.setdefault(name if any_port else address, []).append(name)
    servers: dict[str, FieldServer] = {}
    # OPC UA first: its start takes seconds, in which a server that is open could not answer.
    for names in sorted(links.values(), key=lambda on: site.devices[on[0]].protocol != "opcua"):
        members: list[Any] = [(site.devices[name], tags[name]) for name in names]
        kind = OpcUaFieldServer if isinstance(members[0][0], OpcUaDevice) else ModbusFieldServer
        servers |= dict.fromkeys(names, kind(f"the device '{names[0]}'", members))
    return servers


def on_loopback(site: Site, ports: Mapping[str, int]) -> Site:
    """The site with every device moved to this machine, so that no real one can be reached.

    A device without a port gets 0, for which its server picks a free one.
    """
    devices: dict[str, Device] = {}
    for name, device in site.devices.items():
        port = ports.get(name, 0)
        if isinstance(device, OpcUaDevice):
            url = f"opc.tcp://{LOOPBACK}:{port}/"
            devices[name] = OpcUaDevice.model_construct(protocol="opcua", url=url)
        else:
            devices[name] = ModbusNetworkDevice.model_construct(
                protocol="modbus-tcp", host=LOOPBACK, port=port, device_id=device.device_id
            )
    return site.model_copy(update={"devices": devices})

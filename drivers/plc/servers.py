"""A server for each link that the site file names."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, Protocol

from controller.site import Site
from controller.site.wiring.devices import Family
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


# In the order of starting. OPC UA's start takes seconds, in which an open server could not answer.
_SERVERS: dict[Family, Callable[[str, Any], FieldServer]] = {
    "OPC UA": OpcUaFieldServer,
    "Modbus": ModbusFieldServer,
}


def build_servers(site: Site, tags: Mapping[str, Sequence[Tag]]) -> dict[str, FieldServer]:
    """By device. Devices on one link share a server."""
    links: dict[str, list[str]] = {}
    for name in tags:
        address = site.devices[name].listens_at
        any_port = address.endswith(":0")  # each such device gets a free port of its own
        links.setdefault(name if any_port else address, []).append(name)
    servers: dict[str, FieldServer] = {}
    for family, kind in _SERVERS.items():
        for names in (on for on in links.values() if site.devices[on[0]].family == family):
            members = [(site.devices[name], tags[name]) for name in names]
            servers |= dict.fromkeys(names, kind(f"the device '{names[0]}'", members))
    return servers


def on_loopback(site: Site, ports: Mapping[str, int]) -> Site:
    """The site with every device moved to this machine, so that no real one can be reached.

    A device without a port gets 0, for which its server picks a free one.
    """
    devices = {
        name: device.stand_in(LOOPBACK, ports.get(name, 0)) for name, device in site.devices.items()
    }
    return site.model_copy(update={"devices": devices})

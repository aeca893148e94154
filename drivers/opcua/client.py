"""The driver for one OPC UA server."""

from collections.abc import AsyncIterator, Mapping, Sequence
from contextlib import asynccontextmanager
from datetime import datetime
from typing import TypeVar

from asyncua import Client, ua

from controller.site.wiring import OpcUaDevice
from drivers.device import LinkError, Sample
from drivers.opcua.nodes import namespace_uri, node_id, variant
from drivers.opcua.session import Credentials, hang_up
from drivers.tags import Tag

T = TypeVar("T")

_CLOCK = ua.NodeId(ua.ObjectIds.Server_ServerStatus_CurrentTime)
_SECURITY_HINT = "; check the pinned server certificate, and that the server trusts ours"
_LOGIN_HINT = "; check the user and password, and that the server trusts our certificate"


class OpcUaDriver:
    def __init__(self, name: str, device: OpcUaDevice, tags: Sequence[Tag]) -> None:
        self._device = device
        self._credentials = Credentials(name, device)
        self._points = {tag.name: tag.point for tag in tags}
        self._readable = [tag.name for tag in tags if getattr(tag.point, "readback", True)]
        self._client: Client | None = None
        self._nodes: dict[str, ua.NodeId] = {}
        self.variant_types: dict[str, ua.VariantType] = {}  # as last read

    async def read(self) -> dict[str, Sample]:
        async with self._session() as client:
            # A missing namespace may appear later, and with nothing to read a loss would not show.
            if len(self._nodes) < len(self._points) or not self._readable:
                await self._resolve(client)
            names = [name for name in self._readable if name in self._nodes]
            nodes = [self._nodes[name] for name in names]
            # Age is taken on the server's own clock, which need not agree with ours.
            timed = self._device.max_age is not None
            values = await self._read(client, [*nodes, _CLOCK] if timed else nodes)
            now = values.pop().Value.Value if timed else None
            samples = {name: Sample(None, self._unresolved(name)) for name in self._readable}
            for name, value in zip(names, values, strict=True):
                samples[name] = self._sample(value, now)
                self.variant_types[name] = value.Value.VariantType
        return samples

    async def write(self, raws: Mapping[str, float]) -> dict[str, str]:
        async with self._session() as client:
            refused = {name: self._unresolved(name) for name in raws if name not in self._nodes}
            for names in self._batches([name for name in raws if name in self._nodes]):
                # The value alone: some PLCs refuse a write that brings a timestamp or a status.
                values = [
                    ua.DataValue(variant(raws[name], self._points[name].type), StatusCode=None)
                    for name in names
                ]
                nodes = [self._nodes[name] for name in names]
                results = await client.uaclient.write_attributes(nodes, values)
                for name, status in zip(names, results, strict=True):
                    if not status.is_good():
                        refused[name] = _status_name(status)
        return refused

    async def close(self, *, politely: bool = True) -> None:
        client, self._client = self._client, None
        if client:
            await hang_up(client, politely=politely)

    @asynccontextmanager
    async def _session(self) -> AsyncIterator[Client]:
        connecting = self._client is None
        try:
            yield self._client or await self._connect()
        except Exception as error:  # asyncua raises many kinds
            await self.close(politely=isinstance(error, ua.UaStatusCodeError))
            raise LinkError(self._explain(error, connecting)) from None

    async def _connect(self) -> Client:
        self._client = client = self._credentials.client()
        await client.connect()
        await self._resolve(client)  # a server may number its namespaces anew after a restart
        return client

    async def _resolve(self, client: Client) -> None:
        namespaces = await client.get_namespace_array()
        nodes = {name: node_id(p.node or "", namespaces) for name, p in self._points.items()}
        self._nodes = {name: node for name, node in nodes.items() if node is not None}

    async def _read(self, client: Client, nodes: list[ua.NodeId]) -> list[ua.DataValue]:
        values = []
        for batch in self._batches(nodes):
            values += await client.uaclient.read_attributes(batch, ua.AttributeIds.Value)
        return values

    def _batches(self, items: list[T]) -> list[list[T]]:
        size = self._device.max_nodes
        return [items[start : start + size] for start in range(0, len(items), size)]

    def _sample(self, value: ua.DataValue, now: datetime | None) -> Sample:
        status, number = value.StatusCode or ua.StatusCode(), value.Value.Value
        if status.is_bad():
            return Sample(None, _status_name(status))
        if not isinstance(number, int | float):
            return Sample(None, "the node does not hold a single number")
        age = 0.0
        if self._device.max_age is not None:
            if now is None or value.SourceTimestamp is None:
                return Sample(None, "the server gives no time by which to check max_age")
            age = max((now - value.SourceTimestamp).total_seconds(), 0.0)
            if age > self._device.max_age:
                return Sample(None, f"the value is {age:.0f} s old")
        return Sample(float(number), None if status.is_good() else _status_name(status), age)

    def _unresolved(self, name: str) -> str:
        return f"the server has no namespace {namespace_uri(self._points[name].node or '')}"

    def _explain(self, error: Exception, connecting: bool) -> str:
        device = self._device
        hint = _SECURITY_HINT if connecting and device.security != "None" else ""
        if isinstance(error, ua.UaStatusCodeError):
            status = _status_name(ua.StatusCode(error.code))
            is_login = connecting and status.startswith(("BadUser", "BadIdentity"))
            return f"the server answered {status}{_LOGIN_HINT if is_login else hint}"
        if isinstance(error, OSError) and error.errno:
            return f"cannot connect to {device.url}"
        if isinstance(error, TimeoutError):
            return f"no reply within {device.timeout:g} s{hint}"
        return f"the connection failed ({str(error) or type(error).__name__}){hint}"


def _status_name(status: ua.StatusCode) -> str:
    return str(ua.StatusCode(status.value & 0xFFFF0000).name)  # the low half is flags

"""The driver for one OPC UA server."""

from collections.abc import AsyncIterator, Awaitable, Callable, Mapping, Sequence
from contextlib import asynccontextmanager
from datetime import datetime
from typing import Any, TypeVar

from asyncua import Client, ua

from controller.site.wiring import OpcUaDevice, Point
from drivers.device import LinkError, Sample
from drivers.opcua.nodes import (
    DATA_TYPES,
    namespace_uri,
    node_id,
    number_in,
    status_name,
    variant,
    with_number,
)
from drivers.opcua.session import UaSession
from drivers.tags import Tag, with_factors

T = TypeVar("T")
Place = tuple[ua.NodeId, str | None]  # a node, and an index range in it

_CLOCK = ua.NodeId(ua.ObjectIds.Server_ServerStatus_CurrentTime)
_NO_RANGES = ("BadWriteNotSupported", "BadIndexRangeInvalid", "BadNotSupported")


class OpcUaDriver:
    def __init__(self, name: str, device: OpcUaDevice, tags: Sequence[Tag]) -> None:
        self._device = device
        self._session = UaSession(name, device)
        self._tags = {tag.name: tag for tag in tags}
        self._points = {tag.name: tag.point for tag in tags}
        self._readable = [tag.name for tag in tags if tag.is_readable]
        self._takes_ranges: dict[ua.NodeId, bool] = {}
        self._most_nodes = device.max_nodes
        self._nodes: dict[str, ua.NodeId] = {}
        self.variant_types: dict[str, ua.VariantType] = {}  # as last read

    async def read(self) -> dict[str, Sample]:
        async with self._connected() as client:
            # A missing namespace may appear later, and with nothing to read a loss would not show.
            if len(self._nodes) < len(self._points) or not self._readable:
                await self._resolve(client)
            names = [name for name in self._readable if name in self._nodes]
            nodes = [self._nodes[name] for name in names]
            # Age is taken on the server's own clock, which need not agree with ours.
            timed = self._device.max_age is not None
            values = await self._read(client, [*nodes, _CLOCK] if timed else nodes)
            now = values[_CLOCK].Value.Value if timed else None
            samples = {name: Sample(None, self._unresolved(name)) for name in self._readable}
            for name, node in zip(names, nodes, strict=True):
                samples[name] = self._sample(values[node], self._points[name], now)
                self.variant_types[name] = values[node].Value.VariantType
        return with_factors(self._tags, samples)

    async def write(self, raws: Mapping[str, float]) -> dict[str, str]:
        async with self._connected() as client:
            refused = {name: self._unresolved(name) for name in raws if name not in self._nodes}
            known = {name: raw for name, raw in raws.items() if name in self._nodes}
            places, contents = await self._contents(client, known, refused)
            # The value alone: some PLCs refuse a write that brings a timestamp or a status.
            writes = [
                ua.WriteValue(
                    node, ua.AttributeIds.Value, index, ua.DataValue(new, StatusCode=None)
                )
                for (node, index), new in contents.items()
            ]
            results = await self._in_batches(
                writes, lambda batch: client.uaclient.write(ua.WriteParameters(batch))
            )
            for place, status in zip(contents, results, strict=True):
                if not status.is_good():
                    refused |= {n: status_name(status) for n in places if places[n] == place}
                    if status_name(status) in _NO_RANGES:
                        self._takes_ranges[place[0]] = False
        return refused

    async def close(self) -> None:
        await self._session.close()

    @asynccontextmanager
    async def _connected(self) -> AsyncIterator[Client]:
        client = self._session.client
        connecting = client is None
        try:
            if client is None:
                client = await self._session.open()
                await self._resolve(client)  # a restarted server may number its namespaces anew
            yield client
        except Exception as error:  # asyncua raises many kinds
            await self.close()
            raise LinkError(self._session.explain(error, connecting)) from None

    async def _contents(
        self, client: Client, raws: Mapping[str, float], refused: dict[str, str]
    ) -> tuple[dict[str, Place], dict[Place, ua.Variant]]:
        """Where each output goes, and what is written there. Adds to `refused`.

        A word or an array is read just before it is written, so that its other parts stay.
        """
        points = {name: self._points[name] for name in raws}
        parts = [name for name, p in points.items() if (p.bit, p.index) != (None, None)]
        held = await self._read(client, [self._nodes[name] for name in parts])
        wholes = {node: value.Value for node, value in held.items()}
        places: dict[str, Place] = {}
        contents: dict[Place, ua.Variant] = {}
        for name, point in points.items():
            node, index = self._nodes[name], None
            try:
                if name not in parts:
                    content = variant(raws[name], point.type)
                elif (status := held[node].StatusCode or ua.StatusCode()).is_bad():
                    raise ValueError(status_name(status))
                else:
                    content = wholes[node] = with_number(wholes[node], point, raws[name])
            except ValueError as error:
                refused[name] = str(error)
                continue
            if point.index is not None and await self._has_ranges(client, node):
                index, element = str(point.index), content.Value[point.index : point.index + 1]
                content = ua.Variant(element, content.VariantType)
            places[name], contents[node, index] = (node, index), content
        return places, contents

    async def _has_ranges(self, client: Client, node: ua.NodeId) -> bool:
        """A server that ignores an index range would take one element for the whole array."""
        if node not in self._takes_ranges:
            first = ua.ReadValueId(node, ua.AttributeIds.Value, "0")
            (value,) = await client.uaclient.read(ua.ReadParameters(NodesToRead=[first]))
            elements = value.Value.Value
            self._takes_ranges[node] = isinstance(elements, list | bytes) and len(elements) == 1
        return self._takes_ranges[node]

    async def _resolve(self, client: Client) -> None:
        namespaces = await client.get_namespace_array()
        nodes = {name: node_id(p.node or "", namespaces) for name, p in self._points.items()}
        self._nodes = {name: node for name, node in nodes.items() if node is not None}

    async def _read(self, client: Client, nodes: list[ua.NodeId]) -> dict[ua.NodeId, ua.DataValue]:
        nodes = list(dict.fromkeys(nodes))
        values = await self._in_batches(
            nodes, lambda batch: client.uaclient.read_attributes(batch, ua.AttributeIds.Value)
        )
        return dict(zip(nodes, values, strict=True))

    async def _in_batches(
        self, items: list[T], send: Callable[[list[T]], Awaitable[list[Any]]]
    ) -> list[Any]:
        """The batches are halved until the server takes them."""
        results: list[Any] = []
        while (start := len(results)) < len(items):
            batch = items[start : start + self._most_nodes]
            try:
                answers = await send(batch)
            except ua.uaerrors.BadTooManyOperations:
                if len(batch) == 1:
                    raise
                self._most_nodes = len(batch) // 2
                continue
            if len(answers) != len(batch):
                raise LinkError("the server answered for only some nodes; lower max_nodes")
            results += answers
        return results

    def _sample(self, value: ua.DataValue, point: Point, now: datetime | None) -> Sample:
        status = value.StatusCode or ua.StatusCode()
        if status.is_bad():
            return Sample(None, status_name(status))
        try:
            number = number_in(value.Value, point)
        except ValueError as error:
            return Sample(None, str(error))
        age = 0.0
        if self._device.max_age is not None:
            if now is None or value.SourceTimestamp is None:
                return Sample(None, "the server gives no time by which to check max_age")
            age = max((now - value.SourceTimestamp).total_seconds(), 0.0)
            if age > self._device.max_age:
                return Sample(None, f"the value is {age:.0f} s old")
        doubt = None if status.is_good() else status_name(status)
        return Sample(number, doubt, age, DATA_TYPES.get(value.Value.VariantType))

    def _unresolved(self, name: str) -> str:
        return f"the server has no namespace {namespace_uri(self._points[name].node or '')}"

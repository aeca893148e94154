"""The read-only OPC UA server for the site's SCADA."""

import asyncio
import logging
from collections.abc import Callable
from contextlib import suppress
from datetime import UTC, datetime
from functools import partial
from typing import Any, NamedTuple, Self

from asyncua import Node, Server, ua

from controller.records.signals import Quality
from controller.records.snapshot import Snapshot
from controller.site import Site
from controller.site.published import published
from drivers.device import longest_silence
from drivers.opcua.serving import AccessPolicy, listen, new_server

log = logging.getLogger(__name__)

NAMESPACE = "urn:airlift:scada"
MOST_CLIENTS = 20  # connections, so that they cannot use up the field link's file descriptors

_WHAT = "the SCADA server"
_SHORTEST_UPDATE = 0.1
_STATUS = {
    "good": ua.StatusCodes.Good,
    "uncertain": ua.StatusCodes.Uncertain,
    "bad": ua.StatusCodes.BadNoData,
}

Picked = tuple[object, Quality]

_NUMBER, _TEXT, _COUNT = ua.VariantType.Double, ua.VariantType.String, ua.VariantType.UInt32
_FLAG = ua.VariantType.Boolean


class Item(NamedTuple):
    path: str  # also the node's string id
    description: str
    pick: Callable[[Snapshot], Picked]
    type: ua.VariantType = _NUMBER
    is_list: bool = False


class ScadaServer:
    def __init__(self, site: Site, shadow: bool = False) -> None:
        scada = site.scada
        assert scada is not None
        self._gate = AccessPolicy(
            _WHAT, scada.certificate, scada.private_key, scada.trusted_clients, scada
        )
        self._url = scada.url
        self._items = items(site, shadow)
        self._stale_after = longest_silence(site.control.scan_period)
        self._newest: asyncio.Queue[Snapshot] = asyncio.Queue(maxsize=1)
        self._has_failed = False
        self._server: Server
        self._index: int

    async def __aenter__(self) -> Self:
        self._server = await new_server(_WHAT, self._url, self._gate)
        self._server.iserver.max_connections = MOST_CLIENTS
        self._index = await self._server.register_namespace(NAMESPACE)
        await self._build()
        await self._void(ua.StatusCodes.BadWaitingForInitialData)
        await listen(_WHAT, self._server)
        self._task = asyncio.create_task(self._keep_current())
        return self

    async def __aexit__(self, *_: object) -> None:
        self._task.cancel()
        try:
            with suppress(asyncio.CancelledError):
                await self._task
        finally:
            await self._server.stop()

    def publish(self, snapshot: Snapshot) -> None:
        """Never waits. A snapshot that has not been served yet gives way to this one."""
        if self._newest.full():
            self._newest.get_nowait()
        self._newest.put_nowait(snapshot)

    async def _build(self) -> None:
        root = await self._server.nodes.objects.add_folder(*self._names("Airlift"))
        parents: dict[str, Node] = {"": root}
        for item in self._items:
            above = item.path.rpartition(".")[0]
            if above not in parents:
                parents[above] = await root.add_folder(*self._names(above))
            empty = ua.Variant([] if item.is_list else ua.get_default_value(item.type), item.type)
            parents[item.path] = node = await parents[above].add_variable(
                *self._names(item.path), empty
            )
            description = ua.DataValue(ua.Variant(ua.LocalizedText(item.description)))
            await node.write_attribute(ua.AttributeIds.Description, description)

    def _names(self, path: str) -> tuple[ua.NodeId, ua.QualifiedName]:
        return ua.NodeId(path, self._index), ua.QualifiedName(path.rpartition(".")[2], self._index)

    async def _keep_current(self) -> None:
        while True:
            try:
                async with asyncio.timeout(self._stale_after):
                    snapshot = await self._newest.get()
            except TimeoutError:  # the scan has stopped: what it last said must not look live
                await self._void(ua.StatusCodes.BadNoCommunication)
                continue
            await self._serve(snapshot)
            await asyncio.sleep(_SHORTEST_UPDATE)

    async def _serve(self, snapshot: Snapshot) -> None:
        try:
            for item in self._items:
                value, quality = item.pick(snapshot)
                await self._set(item, value, _STATUS["bad" if value is None else quality])
        except Exception:  # were this task to die, the last values would look live for ever
            if not self._has_failed:
                log.exception("The SCADA server cannot serve the controller's state.")
            self._has_failed = True
            await self._void(ua.StatusCodes.BadInternalError)

    async def _void(self, status: int) -> None:
        for item in self._items:
            await self._set(item, None, status)

    async def _set(self, item: Item, value: object, status: int) -> None:
        content = None if value is None else ua.Variant(value, item.type)
        now = datetime.now(UTC)
        data = ua.DataValue(
            content, ua.StatusCode(status), SourceTimestamp=now, ServerTimestamp=now
        )
        await self._server.write_attribute_value(ua.NodeId(item.path, self._index), data)


def items(site: Site, shadow: bool) -> list[Item]:
    found = [
        Item("Mode", "Operating mode", partial(_at, ("mode",)), _TEXT),
        Item("Time", "The controller's clock at the last scan [s]", partial(_at, ("time",))),
        Item("Limit", "What limits production", partial(_at, ("plan", "limit")), _TEXT),
        Item("Shadow", "Whether the outputs are only proposed", lambda _: (shadow, "good"), _FLAG),
        Item("Trip", "First cause of the trip, or empty", _trip, _TEXT),
        Item("Alarms.Count", "Number of active alarms", _alarm_count, _COUNT),
        Item("Alarms.Active", "Ids of active alarms", partial(_active, "id"), _TEXT, True),
        Item("Alarms.Titles", "Their titles", partial(_active, "title"), _TEXT, True),
        Item("Alarms.Priorities", "Their priorities", partial(_active, "priority"), _TEXT, True),
        Item("Alarms.Unacknowledged", "Ids of unacknowledged alarms", _unseen, _TEXT, True),
    ]
    for row in published(site).values():
        path, description = f"{row.group.title()}.{row.name}", row.label
        pick: Callable[[Snapshot], Picked]
        match row.group:
            case "signals":
                pick = partial(_signal, row.name)
            case "outputs":
                pick = partial(_at, ("outputs", row.name))
            case "estimates":
                pick = partial(_at, ("estimates", row.name, "value"))
            case "sigmas":
                path, description = f"Estimates.{row.name}.Sigma", "Standard deviation"
                pick = partial(_at, ("estimates", row.name, "sigma"))
            case _:
                continue
        found.append(Item(path, f"{description} [{row.unit or 1}]", pick))
    return found


def _at(keys: tuple[str, ...], snapshot: Snapshot) -> Picked:
    value: Any = snapshot
    for key in keys:
        value = None if value is None else value.get(key)
    return value, "good"


def _signal(name: str, snapshot: Snapshot) -> Picked:
    signal = snapshot["signals"].get(name)
    return (signal["value"], signal["quality"]) if signal else (None, "bad")


def _trip(snapshot: Snapshot) -> Picked:
    return snapshot["trip"]["cause"] if snapshot["trip"] else "", "good"


def _alarm_count(snapshot: Snapshot) -> Picked:
    return sum(alarm["active"] for alarm in snapshot["alarms"]), "good"


def _active(key: str, snapshot: Snapshot) -> Picked:
    return [alarm.get(key) for alarm in snapshot["alarms"] if alarm["active"]], "good"


def _unseen(snapshot: Snapshot) -> Picked:
    return [alarm["id"] for alarm in snapshot["alarms"] if not alarm["acknowledged"]], "good"

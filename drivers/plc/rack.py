"""The PLC's cycle: take the commands, watch the heartbeat, move the plant, serve its readings."""

import math
from collections.abc import Mapping
from contextlib import AsyncExitStack
from typing import Protocol, Self

from controller.site import Site
from controller.site.wiring import is_heartbeat
from drivers.plc.logic import PlcLogic
from drivers.plc.servers import build_servers
from drivers.tags import Tag, simulated_factor, tags_by_device


class Process(Protocol):
    def advance(self, outputs: Mapping[str, float], seconds: float, /) -> object: ...

    def readings(self) -> Mapping[str, float]: ...

    def truth(self) -> Mapping[str, float]: ...


class SimulatedPlc:
    """An async context manager that serves `process` at the site's addresses.

    Outputs begin as in `resting`, or else at 0.
    """

    def __init__(
        self, site: Site, process: Process, resting: Mapping[str, float] | None = None
    ) -> None:
        tags = tags_by_device(site)
        self._site = site
        self._process = process
        self._servers = build_servers(site, tags)
        self._tags = {tag.name: tag for each in tags.values() for tag in each}
        self._scaled_by: dict[str, list[Tag]] = {}
        for tag in self._tags.values():
            if tag.scaled_by:
                self._scaled_by.setdefault(tag.scaled_by[1], []).append(tag)
        self.logic = PlcLogic(site)
        self._beats = list(filter(is_heartbeat, site.outputs))
        self._stack = AsyncExitStack()
        self.outputs = {
            name: (resting or {}).get(name, 0.0) for name in site.outputs if not is_heartbeat(name)
        }
        self.ports: dict[str, int] = {}

    async def __aenter__(self) -> Self:
        async with AsyncExitStack() as stack:
            for server in dict.fromkeys(self._servers.values()):
                port = await server.start()
                stack.push_async_callback(server.stop)
                devices = [name for name, each in self._servers.items() if each is server]
                self.ports |= dict.fromkeys(devices, port) if port else {}
                # At once, or an early client would take the empty registers for readings.
                await self._serve_readings(devices)
                for name, point in self._site.outputs.items():
                    if point.device in devices and name in self.outputs:
                        await self._hold(self._tags[name], self.outputs[name])
            self._stack = stack.pop_all()
        return self

    async def __aexit__(self, *_: object) -> None:
        await self._stack.aclose()

    async def cycle(self, seconds: float, now: float) -> None:
        """Advance the plant by `seconds`. `now` is the clock by which heartbeats are timed."""
        beats = {name: await self._get(self._tags[name]) for name in self._beats}
        overrides = self.logic.overrides(self.outputs, beats, now)
        for name in self.outputs:
            tag = self._tags[name]
            if name in overrides:  # written where the controller will read it back
                await self._hold(tag, overrides[name])
            command = overrides.get(name, tag.value(await self._get(tag)))
            if math.isfinite(command):
                self.outputs[name] = min(max(command, 0.0), 1.0)
        self._process.advance(self.logic.actuated(self.outputs), seconds)
        if not self.logic.stopped:
            await self._serve_readings(list(self._servers))

    async def _serve_readings(self, devices: list[str]) -> None:
        readings = {**self._process.readings(), **self.logic.panel_readings(self._positions)}
        factors: dict[str, float] = {}
        for source, scaled in self._scaled_by.items():
            values = [(tag, readings.get(tag.name, math.nan)) for tag in scaled]
            readings[source], factor = simulated_factor(self._tags[source], values)
            factors |= {tag.name: factor for tag in scaled}
        for name, point in self._site.signals.items():
            if point.device in devices:
                raw = self._tags[name].transmitted(
                    readings.get(name, math.nan), factors.get(name, 1.0)
                )
                await self._servers[point.device].put(name, raw)

    def _positions(self) -> Mapping[str, float]:
        return {**self.outputs, **self._process.truth()}

    async def _hold(self, tag: Tag, value: float) -> None:
        await self._servers[tag.point.device].put(tag.name, tag.raw(value))

    async def _get(self, tag: Tag) -> float:
        return await self._servers[tag.point.device].get(tag.name)

"""The PLC's cycle: take the commands, watch the heartbeat, move the plant, serve its readings."""

import logging
import math
from collections.abc import Mapping
from contextlib import AsyncExitStack
from typing import Protocol, Self

from controller.safety.safe_state import safe_outputs
from controller.site import Site
from controller.site.wiring import is_heartbeat
from drivers.plc.servers import build_servers
from drivers.plc.watchdog import Watchdog
from drivers.silence import longest_silence
from drivers.tags import Tag, tags_by_device

log = logging.getLogger(__name__)


class Process(Protocol):
    def advance(self, outputs: Mapping[str, float], seconds: float, /) -> object: ...

    def readings(self) -> Mapping[str, float]: ...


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
        timeout = longest_silence(site.control.scan_period)
        self._watchdogs = {
            name: Watchdog(point.timeout or timeout)
            for name, point in site.outputs.items()
            if is_heartbeat(name)
        }
        self._fallback: dict[str, float] = {}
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
        abandoned = await self._abandoned_outputs(now)
        self._fall_back(abandoned)
        for name in self.outputs:
            tag = self._tags[name]
            if name in abandoned:  # written where a returning controller will read it back
                await self._hold(tag, self._fallback[name])
            command = tag.value(await self._get(tag))
            if math.isfinite(command):
                self.outputs[name] = min(max(command, 0.0), 1.0)
        self._process.advance(dict(self.outputs), seconds)
        await self._serve_readings(list(self._servers))

    async def _abandoned_outputs(self, now: float) -> set[str]:
        """A device without a heartbeat of its own is taken to be interlocked with the others."""
        expired: dict[str, bool] = {}
        for name, watchdog in self._watchdogs.items():
            tag = self._tags[name]
            expired[tag.point.device] = watchdog.has_expired(await self._get(tag), now)
        any_expired = any(expired.values())
        return {
            name for name in self.outputs if expired.get(self._tags[name].point.device, any_expired)
        }

    def _fall_back(self, abandoned: set[str]) -> None:
        if newly := abandoned - self._fallback.keys():
            log.warning(
                "The heartbeat stopped: %s fall to the safe state.", ", ".join(sorted(newly))
            )
            safe = safe_outputs(self._site, self.outputs)
            self._fallback |= {name: safe[name] for name in newly}
        self._fallback = {name: self._fallback[name] for name in abandoned}

    async def _serve_readings(self, devices: list[str]) -> None:
        readings = self._process.readings()
        for name, point in self._site.signals.items():
            if point.device in devices:
                raw = self._tags[name].transmitted(readings.get(name, math.nan))
                await self._servers[point.device].put(name, raw)

    async def _hold(self, tag: Tag, value: float) -> None:
        await self._servers[tag.point.device].put(tag.name, tag.raw(value))

    async def _get(self, tag: Tag) -> float:
        return await self._servers[tag.point.device].get(tag.name)

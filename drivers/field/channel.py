"""One device's link, over the protocol that it speaks."""

import asyncio
import logging
import math
import time
from collections.abc import Awaitable, Callable, Mapping, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

from controller.site import Site
from controller.site.wiring import OpcUaDevice
from controller.site.wiring.devices import Family
from drivers.device import Driver, LinkError, Sample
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


log = logging.getLogger(__name__)

HELD_SCANS = 2  # scans for which the last answer stands in for a missing one
RETRY_PAUSE = 0.5  # seconds
_LAST_WRITE_WAIT = 2.0  # seconds, on closing


class LinkStatus(NamedTuple):
    up: bool
    reason: str | None  # why it is not up
    failures: int  # times that it has been lost


class Answer(NamedTuple):
    samples: dict[str, Sample]
    age: float
    is_new: bool


class Channel:
    """Holds at most one read and one write that wait their turn; a newer write replaces the old."""

    def __init__(self, name: str, driver: Driver) -> None:
        self.name = name
        self.driver = driver
        self.connected = asyncio.Event()
        self.idle = asyncio.Event()
        self._wake = asyncio.Event()
        self._read_wanted = False
        self._write: Callable[[], Awaitable[None]] | None = None
        self._samples: dict[str, Sample] = {}
        self._sampled_at = 0.0
        self._is_new = False
        self._missed = HELD_SCANS + 1
        self._reason: str | None = None
        self._failures = 0
        self._task = asyncio.create_task(self._run(), name=f"device {name}")

    def ask_to_read(self) -> bool:
        """True if the answer is worth waiting for: the device is neither lost nor behind."""
        self._read_wanted = True
        # One that answered in the last scan may only be busy with a write from between the scans.
        return self._wake_up() or (self.connected.is_set() and not self._missed)

    def ask_to_write(self, write: Callable[[], Awaitable[None]]) -> bool:
        # No write is kept for a lost device: on its return it would be out of date.
        self._write = write if self.connected.is_set() else None
        return self._wake_up()

    def take(self, scan_began: float, oldest: float) -> Answer:
        """Call once a scan. An answer asked for over `oldest` seconds before it is not new."""
        age = max(scan_began - self._sampled_at, 0.0)
        is_new, self._is_new = self._is_new and age <= oldest, False
        self._missed = 0 if is_new else self._missed + 1
        return Answer(self._samples if self._missed <= HELD_SCANS else {}, age, is_new)

    def status(self) -> LinkStatus:
        if self._is_new or self._missed <= HELD_SCANS:
            return LinkStatus(True, None, self._failures)
        return LinkStatus(False, self._reason or "no answer in time", self._failures)

    async def close(self) -> None:
        if self.connected.is_set():  # the last write may be the safe state: let it through
            with suppress(TimeoutError):
                await asyncio.wait_for(self.idle.wait(), _LAST_WRITE_WAIT)
        while not self._task.done():  # the libraries' waits can swallow a cancellation
            self._task.cancel()
            await asyncio.wait([self._task], timeout=0.1)
        await self.driver.close()

    def _wake_up(self) -> bool:
        """Returns whether the task will attend to the request at once."""
        was_idle = self.idle.is_set()
        self.idle.clear()
        self._wake.set()
        return was_idle and self.connected.is_set()

    async def _run(self) -> None:
        while True:
            try:
                await self._read()
                if self._reason:
                    log.info("The device '%s' answers again.", self.name)
                self._reason = None
                self.connected.set()
                await self._serve()
            except Exception as error:  # whatever a device does, the link must go on trying
                was_connected = self.connected.is_set()
                self._lose(str(error) if isinstance(error, LinkError) else repr(error))
                await asyncio.sleep(0 if was_connected else RETRY_PAUSE)

    async def _serve(self) -> None:
        while True:
            self._wake.clear()
            if write := self._write:
                self._write = None
                await write()
            if self._read_wanted:
                await self._read()
            if not self._wake.is_set():
                self.idle.set()
                await self._wake.wait()

    async def _read(self) -> None:
        self._read_wanted = False
        asked_at = time.monotonic()
        self._samples = await self.driver.read()
        self._sampled_at, self._is_new = asked_at, True

    def _lose(self, reason: str) -> None:
        if reason != self._reason:
            log.warning("No link to the device '%s': %s.", self.name, reason)
        self._failures += self.connected.is_set()
        self._reason, self._write = reason, None
        self.connected.clear()
        self.idle.set()

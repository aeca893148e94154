"""Every signal in and every output out, each within a bounded time."""

import asyncio
import time
from collections.abc import Iterable, Mapping
from contextlib import suppress
from functools import partial
from math import isfinite
from typing import Self

from controller.records.signals import UNKNOWN, Reading
from controller.site import Site
from controller.site.wiring import is_heartbeat
from drivers.device import Sample
from drivers.field.channel import HELD_SCANS, Answer, Channel, LinkStatus, build_drivers
from drivers.field.heartbeat import Heartbeat
from drivers.field.writer import Writer
from drivers.tags import Tag, tags_by_device

_SHARE_OF_SCAN = 0.4  # for reading, and as much again for writing
_LISTENING = 1.3  # scan periods, in which a controller that is alive writes at least one beat


class FieldLink:
    """An async context manager. Devices are connected, and reconnected, in the background.

    `patience` is the longest that `read` or `write` waits, and, if given, the least timeout of
    any device. In `shadow` there are no writers, so nothing can reach an output. If `exclusive`,
    the heartbeats are watched for another controller.
    """

    def __init__(
        self,
        site: Site,
        *,
        shadow: bool = False,
        patience: float | None = None,
        exclusive: bool = False,
    ) -> None:
        self._site = site
        self._patience = patience or _SHARE_OF_SCAN * site.control.scan_period
        self._oldest = HELD_SCANS * site.control.scan_period + self._patience
        self._tags = tags_by_device(site)
        self._lull = asyncio.Event()
        self._drivers = build_drivers(site, self._tags, patience or 0.0, self._lull)
        driven = () if shadow else dict.fromkeys(point.device for point in site.outputs.values())
        self._writers = {
            name: Writer(self._drivers[name], self._tags[name], exclusive) for name in driven
        }
        self._heartbeats: dict[str, Heartbeat] = {
            name: each
            for writer in self._writers.values()
            for name, each in writer.heartbeats.items()
        }
        self._channels: dict[str, Channel] = {}
        self._read_back: dict[str, float] = {}
        self._samples: dict[str, Sample | None] = {}

    async def __aenter__(self) -> Self:
        self._channels = {name: Channel(name, driver) for name, driver in self._drivers.items()}
        return self

    async def __aexit__(self, *_: object) -> None:
        await asyncio.gather(*(channel.close() for channel in self._channels.values()))

    async def wait_connected(self, timeout: float) -> bool:  # noqa: ASYNC109
        events = [channel.connected for channel in self._channels.values()]
        await _wait_for_all(events, timeout)
        return all(event.is_set() for event in events)

    async def read(self) -> dict[str, Reading]:
        """Call once a scan: a silent device's values are uncertain twice, and then bad."""
        began = time.monotonic()
        prompt = [channel.idle for channel in self._channels.values() if channel.ask_to_read()]
        await _wait_for_all(prompt, self._patience)
        readings: dict[str, Reading] = {}
        self._read_back = {}
        for device, channel in self._channels.items():
            answer = channel.take(began, self._oldest)
            for tag in self._tags[device]:
                reading = _reading(tag, answer)
                if tag.name in self._site.signals:
                    readings[tag.name] = reading
                    self._samples[tag.name] = answer.samples.get(tag.name)
                elif heartbeat := self._heartbeats.get(tag.name):
                    if answer.is_new or not answer.samples:
                        heartbeat.observe(reading.value)
                elif answer.is_new and reading.value is not None and not is_heartbeat(tag.name):
                    self._read_back[tag.name] = reading.value
            if answer.is_new and device in self._writers:
                self._writers[device].compare(self._read_back)
        return readings

    async def listen(self) -> None:
        """Watch the heartbeats for a little over a scan, to find another controller at work."""
        if self._heartbeats:
            await self.read()
            await asyncio.sleep(_LISTENING * self._site.control.scan_period)
            await self.read()

    async def write(self, outputs: Mapping[str, float], beat: bool = True) -> None:
        """Send outputs, 0..1, and with `beat` the heartbeats. Outputs left out stay as they are.

        It may be called at any time. A write that still waits for its device is replaced.
        """
        prompt = [
            self._channels[device].idle
            for device, writer in self._writers.items()
            if self._channels[device].ask_to_write(partial(writer.write, dict(outputs), beat))
        ]
        await _wait_for_all(prompt, self._patience)
        self._lull.set()
        self._lull.clear()

    def read_back(self) -> dict[str, float]:
        """The outputs that the devices held at the last read, 0..1. The unknown are left out."""
        return {name: min(max(held, 0.0), 1.0) for name, held in self._read_back.items()}

    def raw(self, signal: str) -> float | None:
        """The device's own number at the last read, even if it is a code for a failure."""
        sample = self._samples.get(signal)
        return sample.raw if sample and sample.raw is not None and isfinite(sample.raw) else None

    @property
    def stands_back(self) -> bool:
        """Whether another controller was there first. The caller leaves the plant to it."""
        return any(each.stands_back for each in self._heartbeats.values())

    def heartbeats(self) -> dict[str, float]:
        """Each counter as it was last written, or else as it was found."""
        return {name: each.count for name, each in self._heartbeats.items() if each.count}

    def beats_since(self, name: str, count: float) -> float:
        """How far the PLC's counter is past `count`; 0 if it cannot tell."""
        return self._heartbeats[name].since(count) if name in self._heartbeats else 0

    def status(self) -> dict[str, LinkStatus]:
        return {name: channel.status() for name, channel in self._channels.items()}

    def conditions(self) -> dict[str, bool]:
        """By alarm id, for `Controller.report`."""
        found = {f"link_down:{name}": not status.up for name, status in self.status().items()}
        for writer in self._writers.values():
            found |= {f"readback:{name}": wrong for name, wrong in writer.mismatches().items()}
        return found | {"second_writer": any(each.has_rival for each in self._heartbeats.values())}


def _reading(tag: Tag, answer: Answer) -> Reading:
    sample = answer.samples.get(tag.name)
    reading = UNKNOWN if sample is None else tag.judge(sample).reading
    if reading.value is None:
        return UNKNOWN
    quality = reading.quality if answer.is_new else "uncertain"
    return Reading(reading.value, quality, reading.age + answer.age)


async def _wait_for_all(events: Iterable[asyncio.Event], seconds: float) -> None:
    with suppress(TimeoutError):
        async with asyncio.timeout(seconds):
            for event in events:
                await event.wait()

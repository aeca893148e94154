"""A look at the wiring for commissioning: read everything once, write nothing."""

import asyncio
import time
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

from controller.site import Site
from controller.site.wiring import ModbusDevice, Output, Point
from drivers.device import Driver, LinkError, Sample
from drivers.field.channel import build_drivers
from drivers.field.hints import hint_for
from drivers.modbus.bus import HungUp, NoReply
from drivers.modbus.client import advice_for
from drivers.tags import Tag, tags_by_device

_LEARNING = 4.0  # seconds


class Finding(NamedTuple):
    name: str
    is_output: bool
    device: str
    where: str
    raw: float | None
    scaled: float | None  # in `unit`
    unit: str
    si: float | None  # as the controller would see it
    problem: str | None  # why there is no usable value
    hint: str | None  # what is probably wrong in the site file


async def probe(site: Site) -> list[Finding]:
    """In the site file's order, signals first."""
    tags = tags_by_device(site)
    drivers = build_drivers(site, tags)
    try:
        each = await asyncio.gather(*(_examine(site, drivers[name], tags[name]) for name in tags))
    finally:
        await asyncio.gather(*(driver.close() for driver in drivers.values()))
    findings: dict[str, Finding] = {}
    for name, outcome in zip(tags, each, strict=True):
        if isinstance(outcome, LinkError):
            cause, device = str(outcome), site.devices[name]
            if isinstance(outcome, NoReply | HungUp) and isinstance(device, ModbusDevice):
                cause += f"; {await advice_for(device, tags[name])}"
            outcome = [_finding(tag, Sample(None, cause), None) for tag in tags[name]]
        findings |= {finding.name: finding for finding in outcome}
    return [findings[name] for name in (*site.signals, *site.outputs)]


async def _read(driver: Driver) -> dict[str, Sample]:
    """A Modbus driver learns a device's habits from its failures, so it gets several tries."""
    give_up = time.monotonic() + _LEARNING
    while time.monotonic() < give_up:
        with suppress(NoReply):
            return await driver.read()
    return await driver.read()


async def _examine(site: Site, driver: Driver, tags: Sequence[Tag]) -> list[Finding] | LinkError:
    try:
        samples = await _read(driver)
    except LinkError as error:
        return error
    findings = []
    for tag in tags:
        if tag.name in samples:
            findings.append(_finding(tag, *await hint_for(site, driver, tag, samples[tag.name])))
        else:
            findings.append(_finding(tag, Sample(None), "not read, since readback is off"))
    return findings


def _finding(tag: Tag, sample: Sample, hint: str | None) -> Finding:
    reading, problem = tag.judge(sample)
    point, usable = tag.point, reading.value is not None
    return Finding(
        name=tag.name,
        is_output=isinstance(point, Output),
        device=point.device,
        where=_where(point),
        raw=sample.raw,
        scaled=tag.scaled(sample.raw * sample.factor)
        if usable and sample.raw is not None
        else None,
        unit=point.unit,
        si=reading.value,
        problem=None if usable else problem,
        hint=hint or (problem if usable else None),
    )


def _where(point: Point) -> str:
    index = "" if point.index is None else f"[{point.index}]"
    bit = "" if point.bit is None else f".{point.bit}"
    return f"{point.node or f'{point.table} {point.address}'}{index}{bit}"

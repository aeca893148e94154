"""A look at the wiring for commissioning: read everything once, write nothing."""

import asyncio
from collections.abc import Sequence
from typing import NamedTuple

from controller.site import Site
from controller.site.wiring import Output, Point
from drivers.device import Driver, LinkError, Sample
from drivers.field.hints import hint_for
from drivers.field.protocols import build_drivers
from drivers.tags import Tag, tags_by_device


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
    findings = {finding.name: finding for device in each for finding in device}
    return [findings[name] for name in (*site.signals, *site.outputs)]


async def _examine(site: Site, driver: Driver, tags: Sequence[Tag]) -> list[Finding]:
    try:
        samples = await driver.read()
    except LinkError as error:
        return [_finding(tag, Sample(None, str(error)), None) for tag in tags]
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
        scaled=tag.scaled(sample.raw) if usable and sample.raw is not None else None,
        unit=point.unit,
        si=reading.value,
        problem=None if usable else problem,
        hint=hint or (problem if usable else None),
    )


def _where(point: Point) -> str:
    bit = getattr(point, "bit", None)
    return point.node or f"{point.table} {point.address}{'' if bit is None else f'.{bit}'}"

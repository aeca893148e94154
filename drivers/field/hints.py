"""Guessing which slip in the site file would explain an implausible value."""

import json
import math
from collections.abc import Sequence
from typing import get_args

from controller.instruments.validation import FASTEST_SLURRY
from controller.records.signals import SIGNALS
from controller.site import Site
from controller.site.concentration import densities_of
from controller.site.wiring import Output, is_heartbeat
from controller.site.wiring.points import BIT_TABLES, ByteOrder
from drivers.device import Driver, LinkError, Sample
from drivers.modbus.client import ModbusDriver, RefusedError
from drivers.modbus.codec import decode, encode
from drivers.opcua.client import OpcUaDriver
from drivers.opcua.nodes import DATA_TYPES
from drivers.tags import Tag
from model.constants import ATMOSPHERE

_OTHER_TABLE = {"input": "holding", "holding": "input", "coil": "discrete", "discrete": "coil"}
_SMALLEST, _LARGEST = 1e-9, 1e12  # floats beyond these are bytes out of place
_SLACK = 0.1  # of a plausible span, beyond either end
# What failure codes are made of: the ends of integers, and the starts of NaN and the largest float.
_FAILURE_WORDS = {0x7FFF, 0x8000, 0xFFFF, 0x7FC0, 0xFFC0, 0x7F80, 0xFF80, 0x7F7F, 0xFF7F}
_FAILURE_NUMBERS = {32767, 32768, 65535, 999.9, 9999, 9999.9, 99999, 999999, 1e30, 9.9e37}  # ±
_NEGATIVE_FAILURES = {-999, -6999, -7999}

Change = dict[str, str | int]


async def hint_for(
    site: Site, driver: Driver, tag: Tag, sample: Sample
) -> tuple[Sample, str | None]:
    """Also returns the sample, read again alone if the merged read that held it was refused."""
    if isinstance(driver, OpcUaDriver) and (hint := _type_hint(driver, tag, sample)):
        return sample, hint
    is_known = tag.judge(sample).reading.value is not None
    if _looks_failed(tag, sample):  # another byte order would only make it look healthy
        if not is_known:
            return sample, "check the instrument"
        advice = f"check the instrument, and if it is, add invalid = [{sample.raw:.10g}]"
        return sample, f"{sample.raw:.10g} is often a device's code for a failure: {advice}"
    is_plausible = _is_plausible(site, tag, sample.raw, sample.factor)
    if isinstance(driver, ModbusDriver):
        if sample.raw is None and tag.scaled_by:
            return sample, None
        if sample.raw is None and (words := await _fetch(driver, tag)) is not None:
            hint = "it can be read alone, but not together with its neighbours"
            advice = "correct their addresses, or lower max_gap or max_registers"
            return Sample(decode(words, tag.point)), f"{hint}: {advice}"
        changes = _renumbered(site, tag) if not (is_plausible and sample.raw) else []
        changes = changes or ([] if is_plausible else _slips(tag))
        if hint := await _guesses(site, driver, tag, changes, sample.factor):
            return sample, hint
    if is_plausible or not is_known:
        return sample, None
    return sample, "this value is hard to believe here: check the address, type, scale and unit"


def _looks_failed(tag: Tag, sample: Sample) -> bool:
    raw, point = sample.raw, tag.point
    if not raw or isinstance(point, Output) or point.data_type == "bool":
        return False
    if not math.isfinite(raw) or raw in point.invalid:
        return True
    is_extreme = tag.is_failure_code(raw, sample.data_type)
    if is_extreme and (isinstance(raw, int) or not point.table):  # a huge float may be misordered
        return True
    if "invalid" in point.model_fields_set and not is_extreme:
        return False
    if point.range and not tag.scaled_by and point.range[0] < tag.scaled(raw) <= point.range[1]:
        return False
    words = set(encode(raw, point)) - {0} if point.table else set()
    number = float(f"{raw:.6g}")
    is_usual = abs(number) in _FAILURE_NUMBERS or number in _NEGATIVE_FAILURES
    return is_usual or (bool(words) and words <= _FAILURE_WORDS)


def _type_hint(driver: OpcUaDriver, tag: Tag, sample: Sample) -> str | None:
    held = driver.variant_types.get(tag.name)
    if sample.raw is None or not isinstance(tag.point, Output) or tag.point.bit is not None:
        return None
    if held is None or DATA_TYPES.get(held) == tag.point.type:
        return None
    advice = f': use type = "{DATA_TYPES[held]}"' if held in DATA_TYPES else ""
    return f"the node is a {held.name}, so writes would be refused{advice}"


def _renumbered(site: Site, tag: Tag) -> list[Change]:
    """Where the point is if its address is a manual's number."""
    if not (meant := tag.point.meant_address(site.devices[tag.point.device])):
        return []
    table, address = meant
    return [
        {"address": address} if table == tag.point.table else {"table": table, "address": address}
    ]


def _slips(tag: Tag) -> list[Change]:
    point, table, address = tag.point, tag.point.table or "", tag.point.address or 0
    changes: list[Change] = [{"address": address - 1}, {"address": address + 1}]
    if table not in BIT_TABLES:
        orders = get_args(ByteOrder) if point.addresses[1] - address > 1 else ("ABCD", "BADC")
        changes = [{"order": order} for order in orders if order != point.order] + changes
    return changes if isinstance(point, Output) else [*changes, {"table": _OTHER_TABLE[table]}]


async def _guesses(
    site: Site, driver: ModbusDriver, tag: Tag, changes: list[Change], factor: float
) -> str | None:
    """Every change that would make the value plausible; one mistake can mimic another."""
    was_readable = bool(changes) and await _fetch(driver, tag) is not None
    guesses = []
    for change in changes:
        trial = Tag(tag.name, tag.point.model_copy(update=change), densities_of(site.lift))
        words = await _fetch(driver, trial)
        raw = None if words is None else decode(words, trial.point)
        # Zero is what unused registers hold, so it speaks for no guess.
        if raw is None or (was_readable and not raw) or _looks_failed(trial, Sample(raw)):
            continue
        if _is_plausible(site, trial, raw, factor):
            keys = " and ".join(f"{key} = {json.dumps(value)}" for key, value in change.items())
            guesses.append(
                f"{keys} gives {trial.scaled(raw * factor):.5g} {tag.point.unit}".strip()
            )
    return f"likely a wrong byte order or address: {'; '.join(guesses)}" if guesses else None


async def _fetch(driver: ModbusDriver, tag: Tag) -> Sequence[int] | None:
    start, end = tag.point.addresses
    if start < 0 or end > 65536:
        return None
    try:
        return await driver.fetch(tag.point.table or "", start, end - start)
    except (RefusedError, LinkError):
        return None


def _is_plausible(site: Site, tag: Tag, raw: float | None, factor: float) -> bool:
    if raw is None or (raw and not _SMALLEST < abs(raw) < _LARGEST):
        return False
    low, high = _plausible_range(site, tag)
    return is_heartbeat(tag.name) or low <= tag.value(raw * factor) <= high


def _plausible_range(site: Site, tag: Tag) -> tuple[float, float]:
    """In SI, and wide: these bounds catch slips, not faults."""
    if isinstance(tag.point, Output):
        return -0.01, 1.01
    span = tag.point.span(tag.name, densities_of(site.lift)) or _physical_span(site, tag.name)
    if span is None:
        return -math.inf, math.inf
    low, high = span
    slack = _SLACK * (high - low)
    is_pressure = tag.name in SIGNALS and SIGNALS[tag.name].unit == "Pa"
    return low / 2 if is_pressure and low > 0 else low - slack, high + slack


def _physical_span(site: Site, name: str) -> tuple[float, float] | None:
    if (plant := site.lift) is None:
        return None
    at_mixer = plant.static_mixer_pressure
    most_flow = FASTEST_SLURRY * plant.supply.area
    spans = {
        "air_pressure": (ATMOSPHERE / 2, 5 * at_mixer),
        "mixer_pressure": (at_mixer / 2, 2 * at_mixer),
        "slurry_flow": (-most_flow, most_flow),
        "discharge_flow": (0.0, 2 * most_flow),
    }
    if plant.air:
        spans["air_flow"] = 0.0, 2 * plant.air.max_flow
    if plant.feeder:
        spans["feeder_speed"] = 0.0, 2 * plant.feeder.max_speed
    if plant.separator:
        spans["separator_pressure"] = ATMOSPHERE / 5, 2 * plant.separator.max_pressure
        spans["separator_level"] = 0.0, plant.separator.height
    is_fraction = name in SIGNALS and not SIGNALS[name].unit
    return (0.0, 1.0) if is_fraction else spans.get(name)

"""What is recorded of a scan, and how it is packed into a row."""

import json
import math
import struct
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple, get_args

from controller.records.signals import Quality, Reading
from drivers.history.columns import to_clock, to_stamp

QUALITIES: tuple[Quality, ...] = get_args(Quality)
_READING = struct.Struct("<dBd")  # value, quality, age

Call = tuple[str, dict[str, Any]]  # something done to the controller, and its arguments


class Scan(NamedTuple):
    clock: float  # the time label, in seconds since the Unix epoch
    time: float  # the controller's time
    number: int  # 0 begins a run
    mode: str
    values: Mapping[str, float | None]  # by series name, such as "outputs.air_valve"
    readings: Mapping[str, Reading]  # exactly as the controller was handed them
    calls: Sequence[Call] = ()  # made since the scan before, in order


class RowLayout(NamedTuple):
    """The names of a row's numbers, which are stored once for all rows that share them."""

    period: float
    series: tuple[str, ...]
    readings: tuple[str, ...]

    @classmethod
    def parse(cls, text: str) -> "RowLayout":
        period, series, readings = json.loads(text)
        return cls(period, tuple(series), tuple(readings))


class ScanRow(NamedTuple):
    stamp: int
    time: float
    number: int
    mode: str
    series: bytes
    readings: bytes
    calls: str | None


def pack(scan: Scan) -> ScanRow:
    series = struct.pack(f"<{len(scan.values)}d", *map(_stored, scan.values.values()))
    readings = b"".join(
        _READING.pack(math.nan if value is None else value, QUALITIES.index(quality), age)
        for value, quality, age in scan.readings.values()
    )
    calls = json.dumps(scan.calls) if scan.calls else None
    return ScanRow(to_stamp(scan.clock), scan.time, scan.number, scan.mode, series, readings, calls)


def unpack(layout: RowLayout, row: ScanRow) -> Scan:
    series = map(_known, struct.unpack(f"<{len(layout.series)}d", row.series))
    readings = (
        Reading(_known(value), QUALITIES[quality], age)
        for value, quality, age in _READING.iter_unpack(row.readings)
    )
    return Scan(
        to_clock(row.stamp),
        row.time,
        row.number,
        row.mode,
        dict(zip(layout.series, series, strict=True)),
        dict(zip(layout.readings, readings, strict=True)),
        tuple((name, arguments) for name, arguments in json.loads(row.calls or "[]")),
    )


def _stored(value: float | None) -> float:
    return value if value is not None and math.isfinite(value) else math.nan


def _known(value: float) -> float | None:
    return None if math.isnan(value) else value

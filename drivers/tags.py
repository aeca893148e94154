"""A mapped value: from the raw number in a device to a reading, and back."""

import ctypes
import math
import struct
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from controller.records.signals import SIGNALS, UNKNOWN, Reading
from controller.site import Site
from controller.site.concentration import Densities, densities_of
from controller.site.wiring import Output, Signal
from controller.site.wiring.points import INTEGER_LIMITS, NE43_FAILED, NE43_MEASURING, wrapped
from drivers.device import Sample

_BROKEN_LOOP = 3.0  # mA
LARGEST_MEASURED = 1e29  # devices write 1e30, 9.9e37 or the largest float for a failure
_LARGEST_EXPONENT = 10  # of a scale factor, by SunSpec
_SIMULATED_EXPONENTS = range(-4, _LARGEST_EXPONENT + 1)


class Verdict(NamedTuple):
    reading: Reading
    problem: str | None


class Tag:
    def __init__(
        self, name: str, point: Signal | Output, densities: Densities | None = None
    ) -> None:
        self.name = name
        self.point = point
        self._scaling = point.scaling
        self._conversion = (
            point.conversion(name, densities)
            if isinstance(point, Signal)
            else point.conversion(name)
        )
        self._limits = INTEGER_LIMITS.get(point.data_type or "")
        self._codes: dict[str | None, list[float]] = {}  # by type
        self.scaled_by = point.scaled_by if isinstance(point, Signal) else None
        self._loop = point if isinstance(point, Signal) and point.ne43 else None

    @property
    def is_readable(self) -> bool:
        return isinstance(self.point, Signal) or self.point.readback

    def scaled(self, raw: float) -> float:
        """In the site file's `unit`."""
        return self._scaling.to_si(raw)

    def value(self, raw: float) -> float:
        """In SI, or from 0 to 1 for an output."""
        return self._conversion.to_si(self.scaled(raw))

    def judge(self, sample: Sample) -> Verdict:
        raw, problem, age, data_type, factor = sample
        if raw is None:
            return Verdict(UNKNOWN, problem)
        value = self.value(raw * factor)
        if not math.isfinite(value):
            return Verdict(UNKNOWN, "the device holds no finite number")
        if self.is_failure_code(raw, data_type):
            return Verdict(UNKNOWN, f"{raw:.10g} is the device's code for a failure")
        if self._loop:
            low, high = self._loop.raw_at(4), self._loop.raw_at(20)
            current = round(4 + 16 * (raw - low) / (high - low), 6)
            if not NE43_FAILED[0] < current < NE43_FAILED[1]:
                return Verdict(UNKNOWN, f"{current:.2f} mA signals a failed transmitter or loop")
            rounding = 8 / (high - low) if raw % 1 == 0 else 0.0  # half a count, in mA
            if not NE43_MEASURING[0] - rounding <= current <= NE43_MEASURING[1] + rounding:
                problem = f"{current:.2f} mA is outside the measuring range"
        return Verdict(Reading(value, "uncertain" if problem else "good", age), problem)

    def is_failure_code(self, raw: float, data_type: str | None = None) -> bool:
        """`data_type` is the device's own, for a node that the site file gives none."""
        if not isinstance(self.point, Signal):
            return False
        is_huge = abs(raw) > LARGEST_MEASURED and not self._trusts_extremes
        return is_huge or float(raw) in self._failure_codes(self.point.data_type or data_type)

    def raw(self, value: float, factor: float = 1.0) -> float:
        """The number nearest to `value` that the device can hold."""
        return self._fit(self._scaling.from_si(self._conversion.from_si(value)) / factor)

    def saturates(self, value: float, factor: float) -> bool:
        return not math.isnan(value) and self.raw(value, factor) in _extremes(self.point.data_type)

    def transmitted(self, value: float, factor: float = 1.0) -> float:
        """What an instrument would send: it saturates, and has its own way to say NaN."""
        if self._loop:
            if math.isnan(value):
                return self._fit(self._loop.raw_at(_BROKEN_LOOP))
            low, high = map(self._loop.raw_at, NE43_MEASURING)
            return self._fit(min(max(self.raw(value), low), high))
        if not math.isnan(value):
            raw = self.raw(value, factor)
            is_code = raw in _extremes(self.point.data_type) and self.is_failure_code(raw)
            return raw - (1 if raw > 0 else -1) if is_code else raw
        if isinstance(self.point, Signal) and self.point.invalid:
            return self._fit(_spellings(self.point.invalid[0], self.point.data_type)[0])
        if self._limits:  # the far end of the type, which is outside any sensible range
            return self._limits[0] or self._limits[1]
        return math.nan

    @property
    def _trusts_extremes(self) -> bool:
        """With `invalid = []`, the site file says that the device has no failure codes."""
        return "invalid" in self.point.model_fields_set and not getattr(self.point, "invalid", ())

    def _failure_codes(self, data_type: str | None) -> list[float]:
        if data_type not in self._codes:
            listed = getattr(self.point, "invalid", ())
            codes = [each for code in listed for each in _spellings(code, data_type)]
            if not self._trusts_extremes:
                codes += [float(end) for end in _extremes(data_type) if not self._may_measure(end)]
            self._codes[data_type] = codes
        return self._codes[data_type]

    def _may_measure(self, extreme: int) -> bool:
        """Whether the site file shows that this end of the type is an ordinary value."""
        point, scaled, count = self.point, self.scaled(extreme), abs(self._scaling.gain)
        if not (self.name in SIGNALS or point.unit or self.scaled_by) and count == 1:
            return True  # a counter, or a word of status bits
        # A scale of 100 / 65535 was chosen to make the end of the type the end of a round range.
        ends = point.range or (float(f"{scaled:.2g}"),)
        return any(abs(scaled - end) <= max(1.5 * count, 1e-4 * abs(end)) for end in ends)

    def _fit(self, raw: float) -> float:
        if self._limits is None:
            return raw
        return round(min(max(raw, self._limits[0]), self._limits[1]))


def with_bit(word: int, bit: int, state: float) -> int:
    return word & ~(1 << bit) | bool(state) << bit


def _extremes(data_type: str | None) -> list[int]:
    """The ends of an integer type, but for 0, which devices use as codes for a failure."""
    limits = INTEGER_LIMITS.get(data_type or "", ()) if data_type != "bool" else ()
    return [end for end in limits if end]


def _spellings(code: float, data_type: str | None) -> list[float]:
    """The numbers that a listed code may arrive as. A manual often gives its bits, in hex."""
    if data_type in INTEGER_LIMITS and code % 1 == 0:
        low, high = INTEGER_LIMITS[data_type]
        if not high < code <= float(high - low):
            return [code]
        return [float(wrapped(min(int(code), high - low), data_type)), code]
    spellings = [ctypes.c_float(code).value, code]  # -999.9 arrives as -999.900024
    if data_type == "float32" and code % 1 == 0 and 2**24 <= code < 2**32:
        spellings += struct.unpack("<f", struct.pack("<I", int(code)))
    return spellings if data_type != "float64" else [code]


def with_factors(tags: Mapping[str, Tag], samples: dict[str, Sample]) -> dict[str, Sample]:
    """Gives each sample its scale factor. A value whose factor is in any doubt is unknown."""
    for name, sample in samples.items():
        if sample.raw is not None and (scaled_by := tags[name].scaled_by):
            key, source = scaled_by
            if (factor := _factor(key, tags[source], samples[source])) is None:
                samples[name] = Sample(None, f"its scale factor, {source}, is not usable")
            else:
                samples[name] = sample._replace(factor=factor)
    return samples


def _factor(key: str, tag: Tag, sample: Sample) -> float | None:
    number, quality, _ = tag.judge(sample).reading
    if number is None or quality != "good":
        return None
    if key == "multiplier":
        is_code = sample.raw in _extremes(tag.point.data_type or sample.data_type)
        return None if is_code or number == 0 else number
    if number % 1 or abs(number) > _LARGEST_EXPONENT:
        return None
    return float(10.0 ** (number if key == "exponent" else -number))


def simulated_factor(tag: Tag, values: Sequence[tuple[Tag, float]]) -> tuple[float, float]:
    """What `tag` holds, and the factor that this is: the finest with which the values all fit."""
    key = values[0][0].scaled_by[0] if values[0][0].scaled_by else ""
    held = 1.0, 1.0
    for exponent in _SIMULATED_EXPONENTS:
        number = {"exponent": exponent, "decimals": -exponent}.get(key, 10.0**exponent)
        if factor := _factor(key, tag, Sample(tag.raw(number))):
            held = tag.value(tag.raw(number)), factor
            if not any(each.saturates(value, factor) for each, value in values):
                break
    return held


def tags_by_device(site: Site) -> dict[str, list[Tag]]:
    """Devices to which nothing is mapped are left out."""
    points: dict[str, Signal | Output] = {**site.signals, **site.outputs}
    tags: dict[str, list[Tag]] = {}
    for name, point in points.items():
        tags.setdefault(point.device, []).append(Tag(name, point, densities_of(site.lift)))
    return tags

"""Turning true values into readings."""

import math
from collections.abc import Callable, Iterator, Mapping
from typing import NamedTuple

import numpy as np

from model.constants import ATMOSPHERE
from model.simulation.conditions import Conditions
from model.simulation.roughness import Roughness, Wander

# These draw their white noise apart, so that fitting them changes no other reading.
_OPTIONAL = ("discharge_density", "belt_weigher")


class Instrument(NamedTuple):
    """Its white noise has a standard deviation of floor + relative * |value|.

    Its range is `span` wide and starts at `zero`, from where errors of gain count.
    """

    read: Callable[[], float]
    floor: float
    relative: float = 0.0
    signed: bool = False
    span: float = 1.0
    zero: float = 0.0
    unit: str | None = None  # SI; given only where the signal has no standard name
    is_level: bool = False  # its rough noise is slosh, in metres. A standard name says so itself


def air_meter(read: Callable[[], float], rated: float) -> Instrument:
    return Instrument(read, 1e-3 * rated, 0.007, span=1.5 * rated)


def gauge(read: Callable[[], float], floor: float, highest: float) -> Instrument:
    return Instrument(read, floor, span=highest - ATMOSPHERE, zero=ATMOSPHERE)


def own_meter(read: Callable[[], float], span: float, unit: str) -> Instrument:
    return Instrument(read, 1e-3 * span, span=span, unit=unit)


def switch(is_on: Callable[[], bool]) -> Instrument:
    return Instrument(lambda: float(is_on()), 0.0)


def flowmeter(
    read: Callable[[], float], area: float, relative: float, signed: bool = False
) -> Instrument:
    """On a pipe of this area. Its floor is 3 mm/s, and its span 10 m/s."""
    return Instrument(read, 0.003 * area, relative, signed, span=10 * area)


class _Transmitter:
    """What a rough plant does to one signal: gain, wandering noise, damping, then quantisation."""

    def __init__(self, name: str, instrument: Instrument, roughness: Roughness, seed: int) -> None:
        noise = roughness.noise.get(name)
        self._wander = Wander(*noise, f"{name} {seed}") if noise else None
        self._sloshes = instrument.is_level or name.endswith("_level")
        self._zero = instrument.zero
        self._gain = 1 + roughness.calibration.get(name, 0.0)
        self._damping = roughness.damping.get(name, 0.0)
        self._step = roughness.resolution.get(name, 0.0) * instrument.span
        self._damped: float | None = None

    def send(self, value: float, seconds: float) -> float:
        value = (value - self._zero) * self._gain
        if self._wander:
            value += self._wander.after(seconds) * (1.0 if self._sloshes else value)
        if self._damping and self._damped is not None:
            value += (self._damped - value) * math.exp(-seconds / self._damping)
        self._damped = value
        return self._zero + (round(value / self._step) * self._step if self._step else value)


class SimulatedInstruments:
    def __init__(
        self, fitted: Mapping[str, Instrument], noise: float, seed: int, roughness: Roughness
    ) -> None:
        self.fitted = fitted
        usual, optional = _normals(seed, noise), _normals([seed, 1], noise)
        rough = {*roughness.noise, *roughness.damping, *roughness.resolution}
        rough.update(roughness.calibration)
        self._channels = [
            (
                name,
                one,
                optional if name in _OPTIONAL else usual,
                _Transmitter(name, one, roughness, seed) if name in rough else None,
            )
            for name, one in fitted.items()
        ]
        self._read_at = 0.0

    def read(self, time: float, faults: Conditions) -> dict[str, float]:
        seconds, self._read_at = time - self._read_at, time
        readings = {}
        for name, (read, floor, relative, signed, _, zero, *_), normals, sender in self._channels:
            value = read()
            if name in faults.sensed:
                value = faults.sensed[name](value, zero, time)
            value += next(normals) * (floor + relative * abs(value))
            if sender:
                value = sender.send(value, seconds)
            readings[name] = value if signed or value > 0 else 0.0
        for name, distort in faults.distortions.items():
            readings[name] = distort(readings[name])
        return readings


def _normals(seed: int | list[int], deviation: float) -> Iterator[float]:
    generator = np.random.default_rng(seed)
    while True:
        yield from generator.normal(0.0, deviation, 4096).tolist()

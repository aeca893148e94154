"""Cuts a log into windows of mean readings, in one pass and in bounded memory.

Pressure and flow balance within seconds, but solids take up to an hour to pass. So the feed is
followed through the pipe, and each window says what was in each part of it.
"""

import math
from collections import deque
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np

from model.closures import settling_velocity
from model.plant import Plant

Readings = Mapping[str, float]  # by signal name, in SI

FLOWS = ("slurry_flow", "liquid_flow", "discharge_flow")  # the first that is there is used
CREEPING = 0.02  # m/s in the supply pipe; a flowmeter's noise
_SOLIDS_SPEED = 1.7  # m/s; about that of the coarsest, in a lift that carries them well
_SHORTEST_PASSAGE = 60.0  # s
_BINS = 8  # to a passage
_WINDOW = 4  # bins
_WIDEST_SWING = 1.5  # of air or flow within a window: the model is nearly linear over less
_LEAST_HEADWAY = 0.3  # of the slurry's speed: solids that the model would stall still move on
_MOST_BINS = 400  # in the pipe at once; a lift that takes longer is all but stopped


class Feed(NamedTuple):
    """For each place, the share of the feeder's top speed that would load it so in steady flow."""

    pipe: float
    supply: float
    mixer: float
    inlet: float
    outlet: float


class Window(NamedTuple):
    readings: Readings
    feed: Feed | None  # None: the feeder's speed is not known
    time: float | None = None  # of its middle; None for a test point
    passages: float = 0.0  # its length, in the time that solids take to pass


def passage_time(plant: Plant) -> float:
    return max((plant.supply.length + plant.riser_length) / _SOLIDS_SPEED, _SHORTEST_PASSAGE)


def solids_speed(plant: Plant, flow: float) -> float:
    """In the supply pipe: the slurry's speed less their mean settling velocity."""
    settling, slurry = 0.0, flow / plant.supply.area
    if solids := plant.solids:
        given = solids.density, plant.liquid.density, plant.liquid.viscosity, plant.calibration.drag
        settling = sum(one.share * settling_velocity(one.diameter, *given) for one in solids.sizes)
    return max(slurry - settling, _LEAST_HEADWAY * slurry)


def steady_window(readings: Readings, plant: Plant) -> Window:
    """A test point, held for so long that every part of the pipe has the same feed."""
    readings = mean([readings])
    turning = _turning(readings, plant)
    return Window(readings, None if turning is None else Feed(*[turning] * len(Feed._fields)))


def running_windows(rows: Iterable[tuple[float, Readings]], plant: Plant) -> Iterator[Window]:
    """After a stop or a gap, windows begin once all that was in the pipe has left it."""
    seconds = passage_time(plant) / _BINS
    transport, bins = _Transport(plant), list[Window]()
    last, names = -math.inf, frozenset[str]()
    for number, in_bin in groupby(rows, key=lambda row: row[0] // seconds):
        now = mean(readings for _, readings in in_bin)
        flow = _flow(now)
        runs = flow > CREEPING * plant.supply.area and now.get("air_flow", 0.0) > 0
        if not (runs and 0 < number - last <= _BINS):
            transport, bins, last = _Transport(plant), [], number - 1
        if now.keys() != names:
            bins, names = [], frozenset(now)
        if runs:
            steps, turning = number - last, _turning(now, plant)
            feed = transport.advance(flow, turning or 0.0, steps * seconds)
            if feed:
                known = None if turning is None else feed
                bins.append(Window(now, known, (number + 0.5) * seconds, steps / _BINS))
        last = number
        if len(bins) == _WINDOW:
            if _are_level(bins):
                yield _joined(bins)
            bins = []


def condensed(windows: Iterable[Window], most: int) -> list[Window]:
    """At most so many, evenly spaced. In a log, each is joined with the like ones left out."""
    kept: list[Window] = []
    stride = 1
    for index, window in enumerate(windows):
        if index % stride:
            kept[-1] = _absorbing(kept[-1], window)
        else:
            kept.append(window)
        if len(kept) > most:
            odd = kept[-1:] if len(kept) % 2 else []
            kept, stride = [*map(_absorbing, kept[::2], kept[1::2]), *odd], 2 * stride
    return kept


def _absorbing(one: Window, other: Window) -> Window:
    alike = one.readings.keys() == other.readings.keys()
    return (
        _joined([one, other])
        if one.time is not None and alike and _are_level([one, other])
        else one
    )


def mean(rows: Iterable[Readings]) -> Readings:
    """A signal with no good reading is left out."""
    totals: dict[str, float] = {}
    counts: dict[str, int] = {}
    for row in rows:
        for name, value in row.items():
            if not math.isnan(value):
                totals[name] = totals.get(name, 0.0) + value
                counts[name] = counts.get(name, 0) + 1
    return {name: total / counts[name] for name, total in totals.items()}


def _flow(readings: Readings) -> float:
    return next((readings[name] for name in FLOWS if name in readings), 0.0)


def _turning(readings: Readings, plant: Plant) -> float | None:
    if plant.feeder is None:
        return None
    if "feeder_speed" in readings:
        return max(readings["feeder_speed"], 0.0) / plant.feeder.max_speed
    return max(readings["feeder_command"], 0.0) if "feeder_command" in readings else None


def _are_level(windows: Sequence[Window]) -> bool:
    airs = [one.readings["air_flow"] for one in windows]
    flows = [_flow(one.readings) for one in windows]
    return all(max(values) <= _WIDEST_SWING * min(values) for values in (airs, flows))


def _joined(windows: Sequence[Window]) -> Window:
    """They have the same signals."""
    weights, names = [one.passages for one in windows], list(windows[0].readings)
    rows = [[one.time, *map(one.readings.get, names), *(one.feed or ())] for one in windows]
    time, *means = np.average(np.array(rows), axis=0, weights=weights).tolist()
    feed = Feed(*means[len(names) :]) if windows[0].feed else None
    return Window(dict(zip(names, means, strict=False)), feed, time, sum(weights))


class _Transport:
    """Solids move as a plug."""

    def __init__(self, plant: Plant) -> None:
        self._supply = plant.supply.length
        # The riser holds about as much slurry as would fill it up to the free surface.
        riser_volume = sum(step.length * step.area for step in plant.riser)
        wet = min(plant.mixer.submergence / plant.riser_length, 1.0)
        self._length = self._supply + wet * riser_volume / plant.supply.area
        self._plant = plant
        self._travelled, self._fed = deque([0.0], _MOST_BINS), deque([0.0], _MOST_BINS)

    def advance(self, flow: float, turning: float, seconds: float) -> Feed | None:
        """The mean over those seconds. None while the pipe holds what was fed before the log."""
        speed = solids_speed(self._plant, flow)
        step = speed * seconds
        self._travelled.append(self._travelled[-1] + step)
        self._fed.append(self._fed[-1] + turning * seconds)
        middle = self._travelled[-1] - step / 2
        if middle - step / 2 - self._length < self._travelled[0]:
            return None

        def between(low: float, high: float) -> float:
            """Both are distances from the mouth."""
            ends = np.interp([middle - high, middle - low], self._travelled, self._fed)
            return float(ends[1] - ends[0]) / (high - low) * speed

        def at(place: float) -> float:
            return between(place - step / 2, place + step / 2)

        supply = between(-step / 2, self._supply + step / 2)
        pipe = between(0.0, self._length)
        return Feed(pipe, supply, at(self._supply), turning, at(self._length))

"""Filters, a detector of sudden falls, and how their state outlives a restart."""

import math
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from pydantic import BaseModel, FiniteFloat, ValidationError

FRESH = 3.5  # scan periods for which saved filters hold: a reload may make a scan or two late


class Lag:
    """A first-order filter that starts at its first input."""

    transient = ("value",)

    def __init__(self, time_constant: float) -> None:
        self._time_constant = time_constant
        self.value: float | None = None

    def update(self, value: float, dt: float) -> float:
        if self.value is None:
            self.value = value
        else:
            self.value += (value - self.value) * dt / (dt + self._time_constant)
        return self.value


def towards(value: float, target: float, most: float) -> float:
    return min(max(target, value - most), value + most)


def towards_by_ratio(value: float, target: float, e_folds: float, least: float) -> float:
    """Move by a bounded ratio. Below `least` the steps no longer shrink."""
    return towards(value, target, max(value, least) * math.expm1(e_folds))


class _Saved(BaseModel):
    time: FiniteFloat
    values: dict[str, FiniteFloat]


class SavedFilters:
    """Carries the filters over to a controller that goes on at once, as in a reload.

    A filter that starts afresh starts from one noisy reading, and its loop then bumps the output.
    After an absence that is still the better guess, so the saved state is then dropped.

    A class names such state in `transient`: its own numbers, and the objects that hold more.
    """

    def __init__(self, parts: Iterable[object], period: float) -> None:
        self._parts, self._life = tuple(parts), FRESH * period
        self._offered: _Saved | None = None

    def save(self, time: float) -> dict[str, Any]:
        if self._offered:
            return self._offered.model_dump()
        values = ((path, getattr(holder, name)) for path, holder, name in self._slots())
        known = {path: float(v) for path, v in values if v is not None and math.isfinite(v)}
        return {"time": time, "values": known}

    def offer(self, saved: object) -> None:
        """Keep it for the next scan, which alone knows how old it is. Damage drops all of it."""
        try:
            self._offered = _Saved.model_validate(saved)
        except ValidationError:
            self._offered = None

    def resume(self, time: float) -> None:
        saved, self._offered = self._offered, None
        if saved and 0 <= time - saved.time <= self._life:
            for path, holder, name in self._slots():
                if path in saved.values:
                    setattr(holder, name, saved.values[path])

    def _slots(self) -> Iterator[tuple[str, object, str]]:
        for part in self._parts:
            yield from _slots_in(part, type(part).__name__)


def _slots_in(holder: object, path: str) -> Iterator[tuple[str, object, str]]:
    """Each number's path, the object that holds it, and its name there."""
    if isinstance(holder, tuple | Mapping):
        for key, each in holder.items() if isinstance(holder, Mapping) else enumerate(holder):
            yield from _slots_in(each, f"{path}.{key}")
    for name in getattr(holder, "transient", ()):
        value, inner = getattr(holder, name), f"{path}.{name.lstrip('_')}"
        if value is None or isinstance(value, int | float):
            yield inner, holder, name
        else:
            yield from _slots_in(value, inner)


MEMORY = 600.0  # s over which the signal's ordinary changes are learned
SIGMAS = 4.5  # of those, so that noise seldom passes for a step


class SuddenFall:
    """Sets a reading against its mean of the last `recent` seconds.

    The limit is learned from the signal's noise, and lies between the shares `least` and `most`.
    """

    transient = ("_now", "_recent", "_variance")

    def __init__(self, recent: float, least: float, most: float) -> None:
        self._now, self._recent, self._variance = Lag(recent / 10), Lag(recent), Lag(MEMORY)
        self._least, self._most = least, most
        self._variance.value = (2 * least / SIGMAS) ** 2

    def update(self, value: float | None, wanted: float, dt: float) -> float:
        """The fall in units of the limit, or a rise below zero. A move towards `wanted` is none."""
        if value is None:
            self._now.value = self._recent.value = None
            return 0.0
        now, recent = (max(mean.update(value, dt), 1e-9) for mean in (self._now, self._recent))
        limit = min(max(SIGMAS * math.sqrt(self._variance.value or 0.0), self._least), self._most)
        self._variance.update(min(abs(now / recent - 1), limit) ** 2, dt)
        return (1 - now / max(sorted((recent, now, wanted))[1], 1e-9)) / limit

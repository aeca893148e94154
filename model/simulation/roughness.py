"""How a real plant differs from its site file, and from perfect instruments and valves."""

import math
import random
from collections.abc import Callable, Collection, Mapping
from dataclasses import field, replace
from typing import Annotated, Any, NamedTuple

from pydantic import ConfigDict, Field
from pydantic.dataclasses import dataclass

from model.errors import AirliftError
from model.plant import Plant, SizeClass


class Wander:
    """Zero-mean Gauss-Markov noise, with a standard deviation and a correlation time (s)."""

    def __init__(self, deviation: float, duration: float, seed: str) -> None:
        self._deviation, self._duration = deviation, duration
        self._gauss = random.Random(seed).gauss
        self._value = self._gauss(0.0, deviation)

    def after(self, seconds: float) -> float:
        """Exact for a step of any length."""
        kept = math.exp(-seconds / self._duration)
        self._value = self._gauss(kept * self._value, self._deviation * math.sqrt(1 - kept * kept))
        return self._value


Size = Annotated[float, Field(ge=0)]
Positive = Annotated[float, Field(gt=0)]


@dataclass(frozen=True, config=ConfigDict(extra="forbid", allow_inf_nan=False))
class Roughness:
    """Calm, unless told otherwise. Signals, outputs and parts that a plant lacks are passed over.

    An instrument's errors are shares of its reading above zero: of the gauge pressure, or of the
    density above the liquid's. Only a level's noise is in metres.

    Attributes:
        noise: By signal, the standard deviation and correlation time (s) of wandering noise.
        damping: By signal, the transmitter's time constant (s).
        resolution: By signal, the step between readings, as a share of the instrument's span.
        calibration: By signal, the error of its gain: 0.05 reads 5 % high.
        stiction: By valve, how far the command must be from it before it jumps there.
        curves: By valve, its slope when open over its slope when shut. 1 is linear, 50 is
            equal-percentage, and less than 1 is quick-opening. A plant's stated curve wins.
        feed: The standard deviation and correlation time (s) of the feeder's fill.
        drift: The change in the fill, and the time (s) that it takes. It then drifts back.
        gaps: The mean time (s) between gaps in the feed, and their length (s).
        heave: The amplitude (m) and period (s) of the vessel's heave, in open water.
        solids: The true size and the true density of the solids, over those of the site file.

    Raises:
        ValueError: A value is out of range.
    """

    noise: Mapping[str, tuple[Size, Positive]] = field(default_factory=dict)
    damping: Mapping[str, Size] = field(default_factory=dict)
    resolution: Mapping[str, Size] = field(default_factory=dict)
    calibration: Mapping[str, Annotated[float, Field(gt=-1)]] = field(default_factory=dict)
    stiction: Mapping[str, Annotated[float, Field(ge=0, lt=1)]] = field(default_factory=dict)
    curves: Mapping[str, Positive] = field(default_factory=dict)
    feed: tuple[Size, Positive] | None = None
    drift: tuple[Annotated[float, Field(ge=-1)], Positive] | None = None
    gaps: tuple[Positive, Positive] | None = None
    heave: tuple[Size, Positive] | None = None
    solids: tuple[Positive, Positive] | None = None

    @staticmethod
    def draw(
        seed: int = 0, kinds: Collection[str] | None = None, worst: bool = False
    ) -> "Roughness":
        """A random plant with these of `KINDS`, or with all of them.

        A seed gives a kind the same values whichever others are on. Each size is between a third
        of its limit and the limit, or with `worst` at the limit; signs and times stay random.

        Raises:
            AirliftError: A kind is not known.
        """
        values: dict[str, Any] = {}
        for kind in KINDS if kinds is None else kinds:
            if kind not in _DRAWS:
                known = ", ".join(KINDS)
                raise AirliftError(f"'{kind}' is not a kind of roughness. The kinds are: {known}.")
            for key, value in _DRAWS[kind](_Dice(f"{kind} {seed}", worst)).items():
                values[key] = values[key] | value if key in values else value
        return Roughness(**values)

    def true_plant(self, plant: Plant) -> Plant:
        """The plant with the solids that it really lifts. A feeder delivers by volume."""
        if not (self.solids and plant.solids):
            return plant
        size, density = self.solids
        sizes = tuple(SizeClass(one.diameter * size, one.share) for one in plant.solids.sizes)
        solids = replace(plant.solids, sizes=sizes, density=plant.solids.density * density)
        feeder = plant.feeder and replace(plant.feeder, max_flow=plant.feeder.max_flow * density)
        return replace(plant, solids=solids, feeder=feeder)


class _Limits(NamedTuple):
    noise: float
    damping: float
    calibration: float


_AIR_METER = _Limits(0.02, 10.0, 0.05)
_PRESSURE = _Limits(0.005, 4.0, 0.005)
_LEVEL = _Limits(0.05, 10.0, 0.005)
_INSTRUMENTS = {
    "slurry_flow": _Limits(0.03, 20.0, 0.05),
    "discharge_flow": _Limits(0.05, 20.0, 0.05),
    "injection_flow": _Limits(0.03, 20.0, 0.05),
    "concentration_lower": _Limits(0.12, 20.0, 0.05),
    "concentration_upper": _Limits(0.25, 20.0, 0.05),
    "discharge_density": _Limits(0.10, 20.0, 0.05),
    "belt_weigher": _Limits(0.10, 20.0, 0.01),
    "mixer_pressure": _Limits(0.002, 4.0, 0.005),
    "air_pressure": _Limits(0.002, 4.0, 0.005),
    "blower_flow": _Limits(0.02, 3.0, 0.05),  # it guards against surge, so it is set to be quick
    **dict.fromkeys(("air_flow", "working_air_flow", "bleed_flow"), _AIR_METER),
    **dict.fromkeys(("separator_level", "sump_level", "bleed_level"), _LEVEL),
    **dict.fromkeys(
        ("separator_pressure", "suction_pressure", "vacuum_pressure", "riser_pressure"), _PRESSURE
    ),
}
_AIR_VALVES = ("air_valve", "vacuum_valve", "makeup_valve")  # each sets a flow, not an area
_THROTTLES = (
    *("vent_valve", "discharge_valve", "dump_valve", "inlet_valve", "recycle_valve"),
    *("bypass_valve", "bleed_valve", "bleed_drain_valve"),
)


class _Dice:
    def __init__(self, seed: str, worst: bool) -> None:
        self._random, self._worst = random.Random(seed), worst

    def size(self, limit: float) -> float:
        share = self._random.uniform(1 / 3, 1)
        return limit if self._worst else limit * share

    def error(self, limit: float, rising: float = 0.5) -> float:
        """`rising` is the chance that it is above zero."""
        return self.size(limit) * (1 if self._random.random() < rising else -1)

    def time(self, shortest: float, longest: float) -> float:
        return math.exp(self._random.uniform(math.log(shortest), math.log(longest)))

    def each(self, value: Callable[[_Limits], object]) -> dict[str, object]:
        return {name: value(limits) for name, limits in _INSTRUMENTS.items()}


def _curve(dice: _Dice) -> float:
    """Most curved valves are equal-percentage, and a few are quick-opening."""
    bend = dice.error(1.0, rising=0.8)
    return float((50.0 if bend > 0 else 5.0) ** bend)


_DRAWS: dict[str, Callable[[_Dice], dict[str, Any]]] = {
    "noise": lambda d: {"noise": d.each(lambda most: (d.size(most.noise), d.time(2, 60)))},
    "damping": lambda d: {"damping": d.each(lambda most: 2 + d.size(most.damping - 2))},
    "quantisation": lambda d: {"resolution": d.each(lambda _: d.size(2**-10))},
    "calibration": lambda d: {"calibration": d.each(lambda most: d.error(most.calibration))},
    "stiction": lambda d: {"stiction": {v: d.size(0.02) for v in _AIR_VALVES + _THROTTLES}},
    "valves": lambda d: {"curves": {valve: _curve(d) for valve in _THROTTLES}},
    "air": lambda d: {"curves": {valve: 5.0 ** d.error(1.0) for valve in _AIR_VALVES}},
    "feed": lambda d: {"feed": (d.size(0.25), d.time(60, 300))},
    "drift": lambda d: {"drift": (d.error(0.3), 8 * 3600.0)},
    "gaps": lambda d: {"gaps": (d.time(1200, 3600), d.size(60))},
    "heave": lambda d: {"heave": (d.size(0.75), d.time(8, 14))},
    "solids": lambda d: {"solids": (1.3 ** d.error(1.0), 1 + d.error(0.05))},
}
KINDS = tuple(_DRAWS)
CALM = Roughness()

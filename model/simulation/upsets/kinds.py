"""Things that go wrong, as data. Each lasts until the plant's upsets are cleared."""

import math
from collections.abc import Mapping
from typing import Annotated, Any, Literal

from pydantic import ConfigDict, Field, TypeAdapter, ValidationError
from pydantic.dataclasses import dataclass

from model.errors import AirliftError
from model.plant import SizeClass
from model.simulation.conditions import Conditions

_STRICT = ConfigDict(extra="forbid", allow_inf_nan=False)
Share = Annotated[float, Field(ge=0, le=1)]
Factor = Annotated[float, Field(ge=0, le=10)]


@dataclass(frozen=True, config=_STRICT)
class Coarser:
    """Every size that is fed grows by a factor."""

    factor: Annotated[float, Field(ge=0.1, le=10)]
    kind: Literal["coarser"] = "coarser"

    def apply(self, now: Conditions) -> None:
        now.sizes = tuple(SizeClass(size.diameter * self.factor, size.share) for size in now.sizes)


@dataclass(frozen=True, config=_STRICT)
class Lumps:
    """A share of the feed comes as lumps of one size."""

    diameter: Annotated[float, Field(gt=0, le=1)]
    share: Share
    kind: Literal["lumps"] = "lumps"

    def apply(self, now: Conditions) -> None:
        if now.sizes:
            rest = (SizeClass(size.diameter, size.share * (1 - self.share)) for size in now.sizes)
            now.sizes = (*rest, SizeClass(self.diameter, self.share))


@dataclass(frozen=True, config=_STRICT)
class FeederFill:
    """The feeder's flights hold a multiple of what they should. Zero is an empty hopper."""

    factor: Factor
    kind: Literal["feeder_fill"] = "feeder_fill"

    def apply(self, now: Conditions) -> None:
        now.feeder_fill = self.factor


@dataclass(frozen=True, config=_STRICT)
class CaveIn:
    """The bank falls, and raises the bed at a dredge's mouth by `height` m in `duration` s."""

    height: Factor
    duration: Annotated[float, Field(ge=1, le=3600)] = 60.0
    kind: Literal["cave_in"] = "cave_in"

    def apply(self, now: Conditions) -> None:
        now.falling_bank += self.height
        now.falling_speed = self.height / self.duration


@dataclass(frozen=True, config=_STRICT)
class BedYield:
    """A dredge's mouth draws as if it had gone this many times as far into the bed."""

    factor: Factor
    kind: Literal["bed_yield"] = "bed_yield"

    def apply(self, now: Conditions) -> None:
        now.bed_yield = self.factor


@dataclass(frozen=True, config=_STRICT)
class WeakAirSource:
    """The source gives less at every opening of the air valve. The flowmeter shows it."""

    loss: Share
    kind: Literal["weak_air_source"] = "weak_air_source"

    def apply(self, now: Conditions) -> None:
        now.air_capacity = 1 - self.loss


@dataclass(frozen=True, config=_STRICT)
class AirLeak:
    """A share of the air escapes after the flowmeter."""

    loss: Share
    kind: Literal["air_leak"] = "air_leak"

    def apply(self, now: Conditions) -> None:
        now.air_kept = 1 - self.loss


@dataclass(frozen=True, config=_STRICT)
class Inflow:
    """A sump's inflow, or a well's yield, is multiplied."""

    factor: Factor
    kind: Literal["inflow"] = "inflow"

    def apply(self, now: Conditions) -> None:
        now.inflow = self.factor


@dataclass(frozen=True, config=_STRICT)
class Silting:
    """The silt in a sump's water is multiplied."""

    factor: Factor
    kind: Literal["silting"] = "silting"

    def apply(self, now: Conditions) -> None:
        now.silt = self.factor


@dataclass(frozen=True, config=_STRICT)
class Clogging:
    """Sticky solids take this many times longer to leave the settling vessel."""

    factor: Annotated[float, Field(ge=1, le=100)]
    kind: Literal["clogging"] = "clogging"

    def apply(self, now: Conditions) -> None:
        now.clogging = self.factor


@dataclass(frozen=True, config=_STRICT)
class WetBleed:
    """The water that comes off with the bled air is multiplied."""

    factor: Factor
    kind: Literal["wet_bleed"] = "wet_bleed"

    def apply(self, now: Conditions) -> None:
        now.bleed_wetness = self.factor


@dataclass(frozen=True, config=_STRICT)
class Scaled:
    """A quantity that only some plants have is multiplied."""

    quantity: Literal[
        "leakage",
        "exposure",
        "gas_content",
        "return_line",
        "abundance",
        "first_crusher",
        "second_crusher",
        "air_use",
    ]
    factor: Factor
    kind: Literal["scaled"] = "scaled"

    def apply(self, now: Conditions) -> None:
        now.factors[self.quantity] = self.factor


@dataclass(frozen=True, config=_STRICT)
class Sticking:
    """A valve moves only when its command is `band` away, and then jumps. At 1 it is seized."""

    output: str
    band: Share = 1.0
    kind: Literal["sticking"] = "sticking"

    def apply(self, now: Conditions) -> None:
        now.stiction[self.output] = self.band


@dataclass(frozen=True, config=_STRICT)
class Stopped:
    """A drive stops, or a valve shuts, whatever is commanded."""

    output: str
    kind: Literal["stopped"] = "stopped"

    def apply(self, now: Conditions) -> None:
        now.stopped.add(self.output)


@dataclass(frozen=True, config=_STRICT)
class Tripped:
    """A machine stops, and its fault signal comes on."""

    output: str
    kind: Literal["tripped"] = "tripped"

    def apply(self, now: Conditions) -> None:
        now.stopped.add(self.output)
        now.tripped.add(self.output)


@dataclass(frozen=True, config=_STRICT)
class Stuck:
    """An instrument no longer follows the plant, as behind a blocked tapping. Its noise stays."""

    signal: str
    kind: Literal["stuck"] = "stuck"

    def apply(self, now: Conditions) -> None:
        first: dict[str, float] = {}
        now.sensed[self.signal] = lambda value, *_: first.setdefault(self.signal, value)


@dataclass(frozen=True, config=_STRICT)
class Held:
    """An instrument senses this value, in SI. A signal of the site's own keeps its unit."""

    signal: str
    value: float
    kind: Literal["held"] = "held"

    def apply(self, now: Conditions) -> None:
        now.sensed[self.signal] = lambda *_: self.value


@dataclass(frozen=True, config=_STRICT)
class Drifting:
    """An instrument's zero moves by `rate` in an hour, as a share of what it read at first."""

    signal: str
    rate: Annotated[float, Field(ge=-100, le=100)]
    kind: Literal["drifting"] = "drifting"

    def apply(self, now: Conditions) -> None:
        first: dict[str, tuple[float, float]] = {}

        def sensed(value: float, zero: float, time: float) -> float:
            size, since = first.setdefault(self.signal, (abs(value - zero), time))
            return value + self.rate * size * (time - since) / 3600

        now.sensed[self.signal] = sensed


@dataclass(frozen=True, config=_STRICT)
class Frozen:
    """An instrument repeats one reading."""

    signal: str
    kind: Literal["frozen"] = "frozen"

    def apply(self, now: Conditions) -> None:
        first: dict[str, float] = {}
        now.distortions[self.signal] = lambda value: first.setdefault(self.signal, value)


@dataclass(frozen=True, config=_STRICT)
class Biased:
    """An instrument reads gain * value + offset, in SI."""

    signal: str
    gain: float = 1.0
    offset: float = 0.0
    kind: Literal["biased"] = "biased"

    def apply(self, now: Conditions) -> None:
        now.distortions[self.signal] = lambda value: self.gain * value + self.offset


@dataclass(frozen=True, config=_STRICT)
class Dead:
    signal: str
    kind: Literal["dead"] = "dead"

    def apply(self, now: Conditions) -> None:
        now.distortions[self.signal] = lambda _: math.nan


_OfSolids = Coarser | Lumps | FeederFill | CaveIn | BedYield | Silting | Clogging
_OfFluids = WeakAirSource | AirLeak | Inflow | WetBleed
_OfInstruments = Frozen | Stuck | Held | Drifting | Biased | Dead
Upset = _OfSolids | _OfFluids | _OfInstruments | Scaled | Sticking | Stopped | Tripped
_UPSET: TypeAdapter[Upset] = TypeAdapter(Annotated[Upset, Field(discriminator="kind")])


def upset_from(data: Mapping[str, Any]) -> Upset:
    """The inverse of `dataclasses.asdict`."""
    try:
        return _UPSET.validate_python(dict(data))
    except ValidationError as error:
        first = error.errors()[0]
        where = "".join(f"{key}: " for key in first["loc"])
        raise AirliftError(f"That is not an upset: {where}{first['msg']}.") from None

"""Reading a written amount in the unit in which the controller holds a signal."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain

from controller.records.signals import OUTPUTS, SIGNALS
from controller.records.snapshot import ESTIMATES
from controller.site.problems import Refusal
from controller.site.units import conversion_between, parse_quantity, split_number
from controller.site.wiring import Output, Signal, is_heartbeat


@dataclass(frozen=True)
class Scale:
    label: str
    unit: str
    is_si: bool = True  # a signal of the site's own stays in the unit of its device

    def value(self, written: str | float) -> float:
        """Raises Refusal if it is not an amount of this signal."""
        if self.is_si:
            return parse_quantity(written, self.unit)
        number, unit = self._split(written)
        return conversion_between(unit, self.unit).to_si(number)

    def difference(self, written: str | float) -> float:
        """The same for the width of a band."""
        if self.is_si:
            return parse_quantity(written, "delta Pa" if self.unit == "Pa" else self.unit)
        number, unit = self._split(written)
        return conversion_between(unit, self.unit, difference=True).to_si(number)

    def _split(self, written: str | float) -> tuple[float, str]:
        parts = split_number(written) if isinstance(written, str) else (float(written), "")
        if parts is None or not abs(parts[0]) < 1e300 or (self.unit and not parts[1]):
            example = f"2.5 {self.unit}".strip()
            advice = f'Write it like "{example}".'
            raise Refusal("expected a number and its unit, in quotes", advice=advice)
        return parts


class Scales(Mapping[str, Scale]):
    """Each is made when it is asked for, since every declaration asks for a few among thousands."""

    def __init__(
        self, tables: Sequence[Collection[str]], find: Callable[[str], Scale | None]
    ) -> None:
        self._tables, self._find = tables, find

    def __getitem__(self, name: str) -> Scale:
        if (scale := self._find(name)) is None:
            raise KeyError(name)
        return scale

    def __iter__(self) -> Iterator[str]:
        return filter(self._find, dict.fromkeys(chain(*self._tables)))

    def __len__(self) -> int:
        return sum(1 for _ in self)

    def __or__(self, other: "Scales") -> "Scales":
        return Scales([*self._tables, *other._tables], lambda n: other._find(n) or self._find(n))


def measurable(signals: Mapping[str, Signal], estimated: bool) -> Scales:
    """What a loop can hold. A signal hides an estimate of the same name."""
    estimates = ESTIMATES if estimated else {}

    def find(name: str) -> Scale | None:
        if name in signals:
            return Scale(*signals[name].kind(name, SIGNALS), name in SIGNALS)
        label = name.replace("_", " ").capitalize()
        return Scale(label, estimates[name]) if name in estimates else None

    return Scales([estimates, signals], find)


def movable(outputs: Mapping[str, Output]) -> Scales:
    def find(name: str) -> Scale | None:
        is_movable = name in outputs and not is_heartbeat(name)
        return Scale(*outputs[name].kind(name, OUTPUTS)) if is_movable else None

    return Scales([outputs], find)

"""Reading a written amount in the unit in which the controller holds a signal."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass

from controller.signals import OUTPUTS, SIGNALS
from controller.site.numerals import split_number
from controller.site.problems import Refusal, shorten
from controller.site.units import Conversion, conversion, parse_quantity
from controller.site.wiring import Output, Signal, is_heartbeat
from controller.snapshot import ESTIMATES

# What a signal of the site's own may measure, for its amounts to be written in other units.
_MEASURES = ("", "m", "m^3", "s", "1/s", "K", "Pa", "m/s", "kg", "kg/s", "m^3/s", "W", "A", "V")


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
        given, own = self._conversions(unit, "Pa")
        return own.from_si(given.to_si(number))

    def difference(self, written: str | float) -> float:
        """The same for a band, which has no datum: neither gauge nor 0 °C."""
        if self.is_si:
            return parse_quantity(written, "delta Pa" if self.unit == "Pa" else self.unit)
        number, unit = self._split(written)
        given, own = self._conversions(unit, "delta Pa")
        return number * given.gain / own.gain

    def _split(self, written: str | float) -> tuple[float, str]:
        parts = split_number(written) if isinstance(written, str) else (float(written), "")
        if parts is None or not abs(parts[0]) < 1e300 or (self.unit and not parts[1]):
            example = f"2.5 {self.unit}".strip()
            advice = f'Write it like "{example}".'
            raise Refusal("expected a number and its unit, in quotes", advice=advice)
        return parts

    def _conversions(self, unit: str, for_pressure: str) -> tuple[Conversion, Conversion]:
        if unit == self.unit:
            return Conversion(1.0, 0.0), Conversion(1.0, 0.0)
        for measure in _MEASURES:
            with suppress(Refusal):
                own = conversion(self.unit, measure)
                return conversion(unit, for_pressure if measure == "Pa" else measure), own
        advice = f"Use '{self.unit}', as the signal does." if self.unit else "Give a plain number."
        raise Refusal(f"'{shorten(unit)}' is not a unit of this signal", advice=advice)


def measurable(signals: Mapping[str, Signal], estimated: bool) -> dict[str, Scale]:
    """What a loop can hold. A signal hides an estimate of the same name."""
    estimates = ESTIMATES if estimated else {}
    scales = {n: Scale(n.replace("_", " ").capitalize(), unit) for n, unit in estimates.items()}
    return scales | {n: Scale(*s.kind(n, SIGNALS), n in SIGNALS) for n, s in signals.items()}


def movable(outputs: Mapping[str, Output]) -> dict[str, Scale]:
    return {n: Scale(*o.kind(n, OUTPUTS)) for n, o in outputs.items() if not is_heartbeat(n)}

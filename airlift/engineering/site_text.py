"""A designed plant, written as a site file."""

from collections.abc import Iterator, Mapping
from dataclasses import fields, is_dataclass
from typing import Any

import tomlkit

from airlift.engineering.report import figure
from airlift.examples import EXAMPLES
from controller.site.document import VERSION
from controller.site.units import conversion
from model.plant import Plant

# By the last word of a key: the unit to write, and the SI unit. Other keys are plain numbers.
_UNITS = {
    **dict.fromkeys(("length", "submergence", "height", "head", "level"), ("m", "m")),
    **dict.fromkeys(("diameter", "roughness"), ("mm", "m")),
    **dict.fromkeys(("period", "stroke"), ("s", "s")),
    "area": ("m^2", "m^2"),
    "flow": ("kg/s", "kg/s"),
    "target": ("t/h", "kg/s"),
    "inflow": ("m^3/h", "m^3/s"),
    "velocity": ("m/s", "m/s"),
    "speed": ("rpm", "1/s"),
    "pressure": ("kPa abs", "Pa"),
    "density": ("kg/m^3", "kg/m^3"),
    "temperature": ("degC", "K"),
    "viscosity": ("mPa*s", "Pa*s"),
}
_HEADER = """\
# Written by `airlift design`.
#
# Valve and nozzle areas are effective ones, fully open. The devices and addresses are those of the
# {example} example: put your own in their place, and then run `airlift check` on this file.
"""


def site_text(
    plant: Plant, name: str, tables: Mapping[str, Mapping[str, float]], example: str
) -> str:
    """`tables` are further ones, in SI. The wiring is that of `example`."""
    described = _settings(plant)
    if air := plant.air:
        is_blower = described["air"].pop("plain_blower", None) is not None or air.blower
        source = "blower" if is_blower else "ejector" if air.ejector else "compressor"
        described["air"] = {"source": source} | described["air"]
    if plant.separator:
        described["separator"] = {"kind": "pressurised"} | described["separator"]
    document = {"version": VERSION, "name": name, **described}
    document |= {table: dict(_entries(values.items())) for table, values in tables.items()}
    _, start, wiring = EXAMPLES[example].read_text(encoding="utf-8").partition("\n[devices.")
    header = _HEADER.format(example=example)
    return header + tomlkit.dumps(document) + start + wiring


def _settings(part: Any) -> dict[str, Any]:
    """The fields of a dataclass that differ from their defaults."""
    values = ((field, getattr(part, field.name)) for field in fields(part))
    return dict(_entries((field.name, value) for field, value in values if value != field.default))


def _entries(items: Any) -> Iterator[tuple[str, Any]]:
    for key, value in items:
        if is_dataclass(value):
            yield key, _settings(value)
        elif isinstance(value, tuple):
            yield key, [_settings(each) for each in value]
        elif key != "surge_flow" and (units := _UNITS.get(key.rpartition("_")[2])):
            unit, si_unit = ("cm^2", "m^2") if key.endswith("_area") else units
            number = conversion(unit, si_unit).from_si(value)
            yield key, f"{float(figure(number, 6 if unit == 'm' else 4)):g} {unit}"
        else:
            yield key, float(figure(value))

"""The label and the kind of quantity of everything that has a value."""

import re
from collections.abc import Mapping
from contextlib import suppress
from typing import Any, NotRequired, TypedDict

from controller.records.phrases import phrase
from controller.site import Site
from controller.site.problems import Refusal
from controller.site.published import Published, published
from controller.site.stations.tables import timer_settings
from controller.site.units import conversion
from controller.site.wiring import is_heartbeat

# The page's units.js has the display units of each.
QUANTITIES = {
    "": "fraction",
    "1/s": "speed",
    "Pa": "pressure",
    "W": "power",
    "kg": "mass",
    "kg/m^3": "density",
    "m": "length",
    "m/s": "velocity",
    "m^3/s": "flow",
    "s": "time",
}
_TIMES = {"every": "minutes", "on_for": "seconds", "at": "time_of_day", "volume": "volume"}
_SOLIDS_FLOWS = ("capacity", "slug_imbalance")
# What a site's own unit may measure, with its least size in SI: the operator's choice of feet is
# not meant for a vibration in micrometres.
_OWN_QUANTITIES = (
    ("length", "m", 0.1),
    ("size", "m", 1e-3),
    ("velocity", "m/s", 5e-3),
    ("volume", "m^3", 0.0),
    ("flow", "m^3/s", 0.0),
    ("solids_flow", "kg/s", 0.0),
    ("mass", "kg", 1.0),
    ("density", "kg/m^3", 0.1),
    ("pressure", "Pa", 0.0),
    ("pressure_difference", "delta Pa", 1e3),
    ("temperature", "K", 0.0),
    ("power", "W", 1e2),
)
_OF_A_GAS = r"(?i)air|gas|oxygen|\b([ns]m|nl|scf)"  # in the name or the unit of a mass flow
_NO_POWER = phrase("It cannot be known without both an air meter and an air pressure gauge.")


class OwnUnit(TypedDict):
    """A value in it is `value * gain + offset` in SI."""

    quantity: str
    gain: float
    offset: float


class TagDescription(TypedDict):
    label: str
    quantity: str | None  # None: the site's own signal, whose values are in `unit`
    unit: str
    device: str | None
    own: NotRequired[OwnUnit]  # if the operator's choice of units can apply to such a signal
    of: NotRequired[str]  # the label of the timer that a setpoint belongs to
    never_known: NotRequired[str]  # why this plant has no value for it


def describe_tags(site: Site, state: Mapping[str, Any]) -> dict[str, TagDescription]:
    table, tags = published(site), {}
    for group in ("signals", "outputs", "estimates", "setpoints"):
        for name in state[group]:
            if row := table.get(f"{group}.{name}"):
                tags[row.series] = _tag(site, row)
    for name, view in state["setpoints"].items():  # shown as what its loop measures is
        if (tag := tags.get(f"setpoints.{name}")) and "measured" in view:
            measured = tags.get(measured_tag(view["measured"], tags), tag)
            tags[f"setpoints.{name}"] = {**measured, "label": tag["label"], "device": None}
    for name, timer in site.timers.items():
        for one in timer_settings(name, timer):
            tags[f"setpoints.{one.name}"].update({"quantity": _TIMES[one.kind], "of": timer.label})
    is_metered = "air_pressure" in site.signals and site.signals.keys() & {
        "air_flow",
        "blower_flow",
    }
    if "estimates.air_power" in tags and not (site.is_fed or is_metered):
        tags["estimates.air_power"]["never_known"] = _NO_POWER
    return tags


def heartbeat_labels(site: Site) -> dict[str, str]:
    """They have no value to show, but alarms name them. Several are told apart by their names."""
    names = list(filter(is_heartbeat, site.outputs))
    usual = phrase("Heartbeat") if len(names) == 1 else None
    return {name: site.outputs[name].label or usual or name for name in names}


def measured_tag(name: str, tags: Mapping[str, TagDescription]) -> str:
    """A loop acts on a signal if there is one of that name, and else on an estimate."""
    return f"signals.{name}" if f"signals.{name}" in tags else f"estimates.{name}"


def _tag(site: Site, row: Published) -> TagDescription:
    name, quantity = row.name, QUANTITIES.get(row.unit)
    if row.unit == "kg/s":
        quantity = "solids_flow" if "solids" in name or name in _SOLIDS_FLOWS else "air_flow"
    elif name.endswith("_size"):
        quantity = "size"
    tag = TagDescription(label=row.label, quantity=quantity, unit=row.unit, device=row.device)
    points = {"signals": site.signals.get(name), "outputs": site.outputs.get(name)}
    if (point := points.get(row.group)) and point.data_type == "bool":
        tag["quantity"] = "switch"
    elif not row.is_si:
        tag["quantity"] = None
        if own := _own_unit(row):
            tag["own"] = own
    return tag


def _own_unit(row: Published) -> OwnUnit | None:
    for quantity, si_unit, least in _OWN_QUANTITIES:
        with suppress(Refusal):
            gain, offset = conversion(row.unit, si_unit)
            if quantity == "temperature" and not offset:
                return None  # kelvins are usually a difference
            if quantity == "solids_flow" and re.search(_OF_A_GAS, f"{row.name} {row.unit}"):
                quantity = "air_flow"
            if gain >= least:
                return OwnUnit(quantity=quantity, gain=gain, offset=offset)
    return None

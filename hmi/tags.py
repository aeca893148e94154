"""The label and the kind of quantity of everything that has a value."""

from collections.abc import Mapping
from typing import Any, TypedDict

from controller.records.phrases import phrase
from controller.site import Site
from controller.site.published import Published, published
from controller.site.wiring import is_heartbeat

# The page's units.js has the display units of each.
QUANTITIES = {
    "": "fraction",
    "1/s": "speed",
    "Pa": "pressure",
    "W": "power",
    "kg": "mass",
    "m": "length",
    "m/s": "velocity",
    "m^3/s": "flow",
    "s": "time",
}
_SOLIDS_FLOWS = ("capacity", "slug_imbalance")


class TagDescription(TypedDict):
    label: str
    quantity: str | None  # None: the site's own signal, shown in `unit`
    unit: str
    device: str | None


def describe_tags(site: Site, state: Mapping[str, Any]) -> dict[str, TagDescription]:
    table, tags = published(site), {}
    for group in ("signals", "outputs", "estimates", "setpoints"):
        for name in state[group]:
            if row := table.get(f"{group}.{name}"):
                tags[row.series] = _tag(site, row)
    for name, view in state["setpoints"].items():  # shown as what its loop measures is
        if (tag := tags.get(f"setpoints.{name}")) and "measured" in view:
            tag["quantity"] = tags.get(measured_tag(view["measured"], tags), tag)["quantity"]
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
    quantity = quantity if row.is_si else None
    if row.group == "signals" and site.signals[name].data_type == "bool":
        quantity = "switch"
    return TagDescription(label=row.label, quantity=quantity, unit=row.unit, device=row.device)

"""What the page needs to know of the plant that does not change while it runs."""

from collections.abc import Iterator, Mapping
from dataclasses import asdict, replace
from typing import Any

from controller.modes.loop_check import LONGEST, LONGEST_FEED
from controller.records.signals import FEEDS
from controller.site import Site
from controller.site.automation.tables import comparisons
from controller.site.concentration import densities_of
from controller.site.diagram import DiagramItem
from controller.site.stations.tables import timer_settings
from controller.site.wiring.points import Point
from hmi.backend import Backend
from hmi.tags import TagDescription, describe_tags, heartbeat_labels, measured_tag

# Faceplates: what is measured, its setpoint, and the output that moves it. The first claim wins.
LOOPS = (
    ("estimates.solids_delivered", "setpoints.solids_target", "outputs.feeder_command"),
    ("estimates.solids_delivered", "setpoints.solids_target", "outputs.mouth_winch"),
    ("signals.discharge_flow", "setpoints.delivery_target", "outputs.air_valve"),
    ("signals.separator_pressure", "setpoints.separator_pressure", "outputs.vent_valve"),
    ("signals.separator_level", "setpoints.separator_level", "outputs.discharge_valve"),
)
AIR = ("signals.air_flow", None, "outputs.air_valve")  # unless a setpoint claims the valve
PRODUCTS = (
    "estimates.solids_delivered",
    "signals.discharge_flow",
    "signals.slurry_flow",
    "estimates.slurry_flow",
)

Loop = dict[str, str | None]


def describe(backend: Backend) -> dict[str, Any]:
    site, state = backend.site, backend.state()
    tags = describe_tags(site, state)
    loops = list(_loops(tags, state))
    product = next((tag for tag in PRODUCTS if tag in tags), None)
    if site.process and site.process.product:
        product = f"signals.{site.process.product}"
    target = next((loop["setpoint"] for loop in loops if loop["measured"] == product), None)
    return {
        "name": site.name,
        "parts": asdict(site.lift) | {"is_fed": site.is_fed} if site.lift else {},
        "diagram": {name: _drawn(site, item) for name, item in site.diagram.items()},
        **_station(site),
        "devices": list(site.devices),
        "heartbeats": heartbeat_labels(site),
        "tags": tags,
        "loops": loops,
        "production": {"measured": product, "setpoint": target},
        "alarms": [
            asdict(replace(alarm, suppressed_in=sorted(alarm.suppressed_in)))
            for alarm in backend.alarm_definitions()
        ],
        "permissives": [
            {
                "title": rule.label,
                "reads": [one.signal for one in comparisons((*rule.when, *rule.until))],
            }
            for rule in site.interlocks.values()
            if not rule.alarm
        ],
        "wiring": {
            f"{group}.{name}": _wiring(point)
            for group, points in (("signals", site.signals), ("outputs", site.outputs))
            for name, point in points.items()
        },
        "longest_strokes": {
            name: LONGEST_FEED if name in FEEDS else LONGEST for name in state["outputs"]
        },
        "timezone": site.shifts.timezone,
        "upsets": dict(backend.instructor.upsets()) if backend.instructor else None,
    }


def _station(site: Site) -> dict[str, Any]:
    valves = site.served_valves
    machines = {
        name: {"label": one.label, "output": one.output, "is_valve": one.output in valves}
        for name, one in site.machines.items()
    }
    groups = {
        name: group.model_dump(include={"label", "members", "measured", "floats"})
        for name, group in site.groups.items()
    }
    timers = {
        name: {
            "label": timer.label,
            "outputs": timer.outputs,
            "steps": [step.label for step in timer.run],
            "settings": {one.name: one.kind for one in timer_settings(name, timer)},
        }
        for name, timer in site.timers.items()
    }
    own = [name for one in site.machines.values() for name in (one.running, one.fault) if name]
    return {"machines": machines, "groups": groups, "timers": timers, "machine_signals": own}


def _wiring(point: Point) -> dict[str, Any]:
    index = "" if point.index is None else f"[{point.index}]"
    bit = "" if point.bit is None else f".{point.bit}"
    place = point.node or f"{point.table} {point.address}"
    scaling = point.model_dump(include={"unit", "raw", "range", "scale", "offset"})
    return {"place": f"{place}{index}{bit}", "type": point.data_type, **scaling}


def _drawn(site: Site, item: DiagramItem) -> dict[str, Any]:
    span = (
        site.signals[item.level].span(item.level, densities_of(site.lift)) if item.level else None
    )
    return item.model_dump() | {"span": span}


def _loops(tags: Mapping[str, TagDescription], state: Mapping[str, Any]) -> Iterator[Loop]:
    """Every setpoint and every output is on exactly one faceplate."""
    declared = [
        (measured_tag(view["measured"], tags), f"setpoints.{name}", f"outputs.{view.get('output')}")
        for name, view in state["setpoints"].items()
        if "measured" in view
    ]
    standard = [loop for loop in LOOPS if loop[1] in tags]
    setpoints = [(f"signals.{name}", f"setpoints.{name}", None) for name in state["setpoints"]]
    outputs = [(None, None, f"outputs.{name}") for name in state["outputs"]]
    free: set[str | None] = {tag for tag in tags if tag.startswith(("setpoints.", "outputs."))}
    for measured, setpoint, output in (*standard, *declared, AIR, *setpoints, *outputs):
        if free & {setpoint, output}:
            yield {
                "measured": measured if measured in tags else None,
                "setpoint": setpoint if setpoint in free else None,
                "output": output if output in free else None,
            }
            free -= {setpoint, output}

"""What a valid site file lacks for control, and which of its keys have no effect."""

import os
from collections.abc import Iterator
from pathlib import Path

from pydantic import BaseModel

from airlift.callout.channels import CalloutChannel, UnusableUrl
from controller.records.signals import FEEDS
from controller.site import Site
from controller.site.driven import driven_outputs, is_switched
from controller.site.needs import holds_a_level, missing_for_control
from controller.site.problems import Key, Problem
from controller.site.services import Destination
from controller.site.wiring import is_heartbeat
from model.errors import AirliftError


def wiring_summary(site: Site) -> list[str]:
    if not site.signals and not site.outputs:
        return [
            "It maps no signals or outputs, so it serves for calculations only, not to simulate."
        ]
    counts = f"Signals: {len(site.signals)}. Outputs: {len(site.outputs)}."
    lines = [f"{counts} Devices: {', '.join(site.devices)}."]
    beating = {point.device for name, point in site.outputs.items() if is_heartbeat(name)}
    if unwatched := sorted({point.device for point in site.outputs.values()} - beating):
        lines.append(
            f"No heartbeat goes to {' or '.join(unwatched)}: "
            "if the controller stops, the outputs there stay as they were."
        )
    return lines


def control_problems(site: Site) -> Iterator[Problem]:
    if (site.signals or site.outputs) and (missing := missing_for_control(site)):
        cause = f"the plant cannot be controlled without {', '.join(missing)}"
        yield Problem((), cause, "`airlift run`, `simulate` and `replay` refuse it.", warning=True)
    yield from _url_problems(site)


def _url_problems(site: Site) -> Iterator[Problem]:
    """Each URL goes through the very code by which `airlift run` accepts it. Nothing is sent."""
    tables: dict[Key, Destination] = {("callout", n): t for n, t in enumerate(site.callout)}
    if site.ping:
        tables["ping",] = site.ping
    for key, table in tables.items():
        try:
            CalloutChannel("this table", table, plain=table is site.ping)
        except UnusableUrl as error:
            yield Problem(key, error.cause, error.advice)
        except AirliftError as error:  # its variable or its file may be on another machine only
            if table.url_file is None or os.access(table.url_file, os.R_OK):
                cause = "the URL was not checked, and `airlift run` refuses to start without it"
                yield Problem(key, cause, str(error), warning=True)


def missing_files(value: object, key: Key = ()) -> Iterator[Problem]:
    """Warnings only, since the file may be meant for another machine."""
    if isinstance(value, Path):
        if not os.access(value, os.R_OK):
            advice = "File names are taken from the site file's folder."
            yield Problem(key, f"the file {value} cannot be read", advice, warning=True)
    elif isinstance(value, BaseModel | dict | tuple):
        entries = enumerate(value) if isinstance(value, tuple) else dict(value).items()
        for name, entry in entries:
            yield from missing_files(entry, (*key, name))


_THROTTLES = {f"{name}_valve" for name in ("air", "vent", "discharge", "dump", "makeup", "bypass")}
_OUTPUTS_OF_PARTS = {
    "separator.dump_area": "dump_valve",
    "separator.makeup_flow": "makeup_valve",
    "injection": "injection_pump",
    "bleed": "bleed_valve",
    "gates": "riser_gate",
}


def unused_keys(site: Site) -> Iterator[Problem]:
    if site.lift is None or not (site.signals or site.outputs):
        return
    for dotted, because, advice in _idle(site):
        if _is_given(site, key := tuple(dotted.split("."))):
            yield Problem(key, f"this has no effect, because {because}", advice, warning=True)


def _idle(site: Site) -> Iterator[tuple[str, str, str]]:
    """Each key that would have no effect here, why, and what to do."""
    plant, remove = site.plant, "Remove it."
    if plant.is_fed:
        for key in ("setpoints.delivery_target", "control.resume_after_restart"):
            yield key, "this lift is run for its solids", remove
        for key in ("intake.min_level", "intake.carrying_velocity") if plant.intake else ():
            yield key, "a lift with solids does not watch its intake", "Declare an interlock."
    else:
        add_a_feed = "Add [feeder], or [winch] for a dredge."
        yield "setpoints.solids_target", "nothing sets how much solids come in", add_a_feed
        yield "calibration.feeder_fill", "there is no feeder", remove
        if not (plant.intake and plant.intake.silt):
            yield "solids", "there is no feed and no silt", f"{add_a_feed} Or give intake.silt."
        if not holds_a_level(site):
            yield "intake.carrying_velocity", "the lift holds a flow and not a level", remove
    if plant.intake and (plant.is_fed or not holds_a_level(site)):
        needs = "That takes intake.max_level, no feed and no delivery_target."
        yield "setpoints.sump_level", "the lift does not hold a level", needs
    if plant.winch:
        yield "calibration.feeder_fill", "there is no feeder", remove
    if plant.winch and "mouth_winch" not in site.outputs:
        advice = "The operator is advised instead, and a simulation lifts only water."
        yield "winch", "outputs.mouth_winch is not mapped", advice
    if not plant.solids:
        yield "calibration.drag", "there are no solids", remove
    if plant.air and plant.air.plain_blower:
        only = "the blower is run by its speed alone, with no guard against surge"
        advice = "A radial blower needs bypass_area and outputs.bypass_valve. Otherwise remove it."
        for key in ("air.blower.bypass_area", "air.blower.surge_flow", "air.suction"):
            yield key, only, advice
        if "blower_speed" not in site.signals:
            yield "air.blower.rated_speed", "signals.blower_speed is not mapped", remove
    driven = driven_outputs(plant)
    for key, output in _OUTPUTS_OF_PARTS.items():
        if output not in site.outputs and output not in driven:
            yield key, f"outputs.{output} is not mapped", "Map it, or remove this."
    throttles = _THROTTLES.intersection(driven) - ({"air_valve"} if is_switched(site) else set())
    for name in site.valves.keys() - throttles:
        advice = f"These have a curve here: {', '.join(sorted(throttles)) or 'none'}."
        yield f"valves.{name}", "the controller throttles no such valve", advice
    moved = {*driven, *site.safe_state, *(loop.output for loop in site.loops.values())}
    moved.update(*(i.force for i in site.interlocks.values()), *(step.set for step in site.steps))
    for name in site.outputs.keys() & (_THROTTLES | {*FEEDS, "vacuum_valve"}) - moved:
        yield f"outputs.{name}", "no part of this plant uses it", "Describe the part, or remove it."


def _is_given(site: Site, key: tuple[str, ...]) -> bool:
    """Whether the file gives it a value other than its default."""
    table: object = site
    for name in key[:-1]:
        table = getattr(table, name, None)
    if isinstance(table, dict):
        return True
    field = getattr(type(table), "model_fields", {}).get(key[-1])
    return field is not None and getattr(table, key[-1]) != field.default

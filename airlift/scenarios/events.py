"""Carrying out a scenario's events."""

from collections.abc import Callable
from typing import Any

from airlift.scenarios.scenario import ScenarioEvent
from controller import CommandRefused, Site
from controller.commands import MODE_COMMANDS
from controller.records.events import Event
from controller.records.signals import SETPOINTS
from controller.site.automation.scales import measurable
from controller.site.problems import suggest
from controller.site.units import parse_quantity
from model.errors import AirliftError
from model.simulation.base import Simulation

COMMANDS = (*MODE_COMMANDS, "set", "manual", "auto", "optimiser")


def check(event: ScenarioEvent, site: Site, plant: Simulation) -> None:
    """Refuse now what would otherwise be found hours into the run."""
    kind, name, known = "upset", event.upset, [*plant.upsets, "none"]
    if event.command == "set":
        kind, name, known = "setpoint", event.name or "", [*SETPOINTS, *site.loops]
    elif event.command in ("manual", "auto"):
        kind, name, known = "output", event.name or "", list(site.outputs)
    elif event.command is not None:
        kind, name, known = "command", event.command, list(COMMANDS)
    elif hasattr(event.upset, "signal"):
        kind, name, known = "signal", event.upset.signal, list(plant.signals)
    elif hasattr(event.upset, "output"):
        kind, name, known = "output", event.upset.output, list(plant.outputs)
    if isinstance(name, str) and name not in known:
        raise AirliftError(f"This plant has no {kind} named '{name}'. {suggest(name, known)}")
    _arguments(event, site)


def happen(
    event: ScenarioEvent, site: Site, plant: Simulation, command: Callable[..., None]
) -> Event:
    """Returns the journal's entry. A command that is refused is one too."""
    if event.command is None:
        if event.upset == "none":
            plant.clear_upsets()
        else:
            plant.inject(event.upset)
        return Event("system", "upset", getattr(event.upset, "kind", event.upset))
    arguments = _arguments(event, site)
    try:
        command(event.command, **arguments)
    except CommandRefused as refusal:
        return Event("refusal", event.command, str(refusal))
    return Event("command", event.command, event.name or "", new=arguments.get("value"))


def _arguments(event: ScenarioEvent, site: Site) -> dict[str, Any]:
    arguments = event.model_dump(include={"name", "value", "enabled"}, exclude_none=True)
    if not isinstance(event.value, str):
        return arguments
    setpoint = event.name if event.command == "set" else None
    try:
        if loop := site.loops.get(setpoint or ""):
            value = measurable(site.signals, estimated=True)[loop.measured].value(event.value)
        else:
            unit = SETPOINTS[setpoint].unit if setpoint in SETPOINTS else ""
            value = parse_quantity(event.value, unit)
    except ValueError as error:
        raise AirliftError(f"The value for {event.name} is unusable: {error}") from None
    return arguments | {"value": value}

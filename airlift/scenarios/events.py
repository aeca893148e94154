"""Carrying out a scenario's events."""

from collections.abc import Callable
from typing import Any

from airlift.scenarios.scenario import ScenarioEvent
from controller import CommandRefused, Site
from controller.records.commands import COMMANDS
from controller.records.scan import Event
from controller.records.signals import SETPOINTS
from controller.site.automation.scales import measurable
from controller.site.problems import suggest
from controller.site.stations.tables import timer_settings
from controller.site.units import parse_quantity
from model.errors import AirliftError
from model.simulation.base import Simulation
from model.simulation.upsets.kinds import Held

_ARGUMENTS = {"name", "value", "enabled", "duration", "reason", "state"}
_STATES = {"on": 1.0, "off": 0.0, True: 1.0, False: 0.0}


def check(event: ScenarioEvent, site: Site, plant: Simulation) -> None:
    """Refuse now what would otherwise be found hours into the run."""
    kind, name, known = "upset", event.upset, [*plant.upsets, "none"]
    if event.signal is not None:
        _held(event, site, plant)
        return
    if event.command == "set":
        kind, name, known = "setpoint", event.name or "", [*SETPOINTS, *site.loops, *_times(site)]
    elif event.command == "machine":
        kind, name, known = "machine", event.name or "", list(site.machines)
    elif event.command == "run_timer":
        kind, name, known = "timer", event.name or "", list(site.timers)
    elif event.command in ("manual", "auto"):
        kind, name, known = "output", event.name or "", list(site.outputs)
    elif event.command in ("bypass", "end_bypass"):
        kind, name, known = "signal", event.name or "", list(site.signals)
    elif event.command is not None:
        known = [name for name, command in COMMANDS.items() if command.in_scenarios]
        kind, name = "command", event.command
    elif hasattr(event.upset, "signal"):
        kind, name, known = "signal", event.upset.signal, [*plant.signals, *plant.stand_ins]
    elif hasattr(event.upset, "output"):
        kind, name, known = "output", event.upset.output, list(plant.actuated)
    if isinstance(name, str) and name not in known:
        raise AirliftError(f"This plant has no {kind} named '{name}'. {suggest(name, known)}")
    _arguments(event, site)


def happen(
    event: ScenarioEvent, site: Site, plant: Simulation, command: Callable[..., None]
) -> Event:
    """Returns the journal's entry. A command that is refused is one too."""
    if event.signal is not None:
        plant.inject(_held(event, site, plant))
        return Event("system", "upset", f"{event.signal} = {event.value}")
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
    return Event(
        "command", event.command, event.name or "", new=arguments.get("value", event.state)
    )


def _times(site: Site) -> dict[str, str]:
    """The unit of each of the timers' setpoints."""
    timers = site.timers.items()
    return {one.name: one.unit for name, timer in timers for one in timer_settings(name, timer)}


def _held(event: ScenarioEvent, site: Site, plant: Simulation) -> Held:
    name, value = event.signal or "", event.value
    if name in plant.signals:
        raise AirliftError(f"The simulated plant gives {name} its value. An upset can falsify it.")
    if name not in plant.stand_ins:
        advice = suggest(name, plant.stand_ins) if plant.stand_ins else ""
        raise AirliftError(f"This site has no signal of its own named '{name}'. {advice}".strip())
    is_switch = plant.stand_ins[name].extremes is None
    try:
        if not isinstance(value, str | int | float) or (is_switch and value not in _STATES):
            raise ValueError('expected "on" or "off"' if is_switch else "expected an amount")
        scale = measurable(site.signals, estimated=False)[name]
        return Held(name, _STATES[value] if is_switch else scale.value(value))
    except ValueError as error:
        raise AirliftError(f"The value for {name} is unusable: {error}") from None


def _arguments(event: ScenarioEvent, site: Site) -> dict[str, Any]:
    arguments = event.model_dump(include=_ARGUMENTS, exclude_none=True)
    if event.command == "acknowledge" and "name" in arguments:
        arguments["alarm"] = arguments.pop("name")
    if not isinstance(event.value, str):
        return arguments
    setpoint = event.name if event.command == "set" else None
    try:
        if loop := site.loops.get(setpoint or ""):
            value = measurable(site.signals, estimated=True)[loop.measured].value(event.value)
        else:
            unit = _times(site).get(setpoint or "", "")
            unit = SETPOINTS[setpoint].unit if setpoint in SETPOINTS else unit
            value = parse_quantity(event.value, unit)
    except ValueError as error:
        raise AirliftError(f"The value for {event.name} is unusable: {error}") from None
    return arguments | {"value": value}

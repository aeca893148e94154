"""The safe state is not everything off: without air, fed solids fall into a plug."""

from collections.abc import Iterable, Mapping

from controller.records.scan import Outputs
from controller.site import Site
from controller.site.wiring import is_heartbeat

_OPEN = ("vent_valve", "discharge_valve", "dump_valve", "inlet_valve", "bypass_valve")
# Open at rest. Halfway through a start they hold back a charged riser, so a trip leaves them be.
_GATES = ("riser_gate", "supply_cock")


def safe_values(site: Site) -> Outputs:
    """What the safe state does to the outputs. Those left out stay where they are."""
    opened, gates = (_OPEN, _GATES) if site.lift else ((), ())
    held = (*gates, "air_valve") if site.is_fed else gates
    values = {n: float(n in opened) for n in site.outputs if n not in held and not is_heartbeat(n)}
    return {name: v for name, v in (values | site.safe_state).items() if isinstance(v, float)}


def safe_outputs(site: Site, held: Mapping[str, float]) -> Outputs:
    """The safe state for one who does not know the mode, such as a PLC's watchdog.

    It starts no drive, since the plant may have been stopped, or a machine switched off.
    """
    standing = {name: 0.0 for name in kept_on(site) if not held.get(name)}
    return kept_off(site, dict(held) | safe_values(site) | standing, ())


def left_behind(site: Site, mode: str, is_tripped: bool, off: Iterable[str]) -> Outputs:
    """What a controller that gives up does to the outputs. It starts no plant that was stopped."""
    values = safe_values(site)
    if mode in ("stopped", "stopping", "emergency"):
        values |= dict.fromkeys(kept_on(site), 0.0)
    if mode == "stopped" and not is_tripped:
        values |= site.rest_state
    return kept_off(site, values, off)


def kept_on(site: Site) -> list[str]:
    """The drives that the site file runs or leaves running in a trip."""
    ends_with_the_air = with_air(site) if site.lift else {}
    return [n for n in site.drives if site.safe_state.get(n) and n not in ends_with_the_air]


def kept_off(site: Site, outputs: Outputs, off: Iterable[str]) -> Outputs:
    """Nothing runs a machine in Off, or a blower whose valves are all shut."""
    outputs = outputs | dict.fromkeys(off, 0.0)
    for name, group in site.groups.items():
        if group.serves and not any(outputs.get(valve, 1.0) for valve in site.served_by(name)):
            outputs.update((site.machines[member].output, 0.0) for member in group.members)
    return outputs


def with_air(site: Site) -> Outputs:
    """Zero for the outputs that make the air: a trip leaves them be, but not an emergency stop."""
    return {name: 0.0 for name, value in site.safe_state.items() if value == "with_air"}


def without_air(site: Site, held: Mapping[str, float]) -> Outputs:
    """The safe state with the air cut as well."""
    return safe_outputs(site, held) | with_air(site) | dict.fromkeys(site.drives, 0.0)


def at_rest(site: Site) -> Outputs:
    """The outputs of a plant that has never been started."""
    shut = {name: float(name in _GATES) for name in site.outputs if not is_heartbeat(name)}
    return without_air(site, shut) | site.rest_state


def resting(site: Site) -> Outputs:
    """What a stop does to the outputs. Those left out stay where they are."""
    return without_air(site, {}) | site.rest_state

"""Chooses the controller's parts from what the site file describes."""

from collections.abc import Iterable

from controller.automation.interlocks import Interlocks
from controller.automation.loops import DeclaredLoop
from controller.automation.process import DeclaredProcess
from controller.automation.stations.pumped import UnmeteredLift
from controller.automation.stations.station import station_parts
from controller.automation.steps import DeclaredSteps
from controller.part import Part
from controller.pumping.parts import pumping_parts
from controller.records.scan import Jobs
from controller.safety.safe_state import resting, safe_values
from controller.site import Site
from controller.site.needs import is_unmetered, missing_for_control
from controller.solids.parts import solids_parts
from model.errors import AirliftError


def parts_for(site: Site, jobs: Jobs) -> list[Part]:
    if missing := missing_for_control(site):
        raise AirliftError(f"'{site.name}' cannot be controlled without {', '.join(missing)}.")
    built_in: Iterable[Part] = [DeclaredProcess(site)]
    if site.lift and is_unmetered(site):
        built_in = [UnmeteredLift(site)]
    elif site.lift:
        built_in = solids_parts(site, jobs) if site.is_fed else pumping_parts(site)
    safe, idle = safe_values(site), resting(site)
    loops = (DeclaredLoop(site, name, safe, idle) for name in site.loops)
    parts = [*built_in, *loops, *station_parts(site), DeclaredSteps(site), Interlocks(site)]
    check_order(parts)
    return parts


def check_order(parts: list[Part]) -> None:
    """Raise ValueError unless each shared field has one writer, ahead of all that read it."""
    written: set[str] = set()
    read: set[str] = set()
    for part in parts:
        if late := (written | read).intersection(part.writes):
            raise ValueError(f"{type(part).__name__} writes {sorted(late)} too late, or again")
        written.update(part.writes)
        read.update(part.reads)

"""The checks that span several tables."""

import inspect
from collections.abc import Callable, Iterable, Iterator, Mapping

from controller.site import deep_sea, fit, wiring
from controller.site.alarm_limits import limit_problems
from controller.site.automation.checks import automation_problems
from controller.site.diagram import diagram_problems
from controller.site.problems import MOST_EXPLAINED, Problem
from controller.site.stations.checks import station_problems
from controller.site.wiring import checks

# A check's parameters name the tables that it needs; `site` is the whole. It runs whenever those
# are valid, so that a mistake elsewhere in the file does not hide what it finds.
CHECKS: tuple[Callable[..., Iterable[Problem]], ...] = (
    fit.riser_reaches_surface,
    fit.bores_are_possible,
    fit.solids_sink,
    fit.solids_pass,
    fit.separator_holds_setpoints,
    fit.intake_holds_setpoint,
    *fit.CHECKS,
    deep_sea.collector_fits,
    deep_sea.air_pump_fits,
    wiring.wiring_problems,
    *checks.CHECKS,
    limit_problems,
    automation_problems,
    station_problems,
    diagram_problems,
)


def inconsistencies(valid_tables: Mapping[str, object]) -> list[Problem]:
    problems: list[Problem] = []
    for check in CHECKS:
        needed = inspect.signature(check).parameters
        if all(name in valid_tables for name in needed):
            problems += _cut_short(check(*(valid_tables[name] for name in needed)))
    return problems


def _cut_short(problems: Iterable[Problem]) -> Iterator[Problem]:
    errors = 0
    for problem in problems:
        yield problem
        errors += not problem.warning
        if errors == MOST_EXPLAINED:
            return

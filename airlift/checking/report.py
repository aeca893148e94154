"""Gathering every finding, and telling them in the file's order."""

from collections.abc import Callable
from pathlib import Path

from airlift.checking.duty import air_pump_problems, duty_problems
from airlift.checking.envelope import envelope_of, station_summary
from airlift.checking.readiness import control_problems, missing_files, unused_keys, wiring_summary
from controller.site.loading import Inspection, inspect_site, located
from controller.site.needs import missing_for_control
from controller.site.problems import Problem, shorten
from model.errors import AirliftError

_MOST_SHOWN = 100


def check_site(path: Path, connect: bool, say: Callable[[str], object], trial: bool = True) -> None:
    """Raises AirliftError, which lists the findings, if any is more than a warning."""
    inspection = inspect_site(path)
    problems, summary = _physical_findings(inspection)
    is_sound = not problems
    problems += inspection.problems
    if site := inspection.site:
        say("\n  ".join([shorten(site.name, 200), *summary, *wiring_summary(site)]))
        problems += [*control_problems(site), *missing_files(site), *unused_keys(site)]
        can_be_tried = site.process is None or site.process.simulation is not None
        if trial and is_sound and can_be_tried and not missing_for_control(site):
            from airlift.checking.trial import trial_problems  # the controller is slow to import

            problems += trial_problems(site)
        if connect:
            from airlift.checking.connection import read_once  # the protocols are slow to import

            problems += read_once(site, say)

    errors = sum(not problem.warning for problem in problems)
    shown = sorted(problems, key=lambda problem: problem.warning)[:_MOST_SHOWN]
    lines = [_line(problem, path) for problem in located(shown, inspection.text)]
    if len(problems) > len(shown):
        lines.append(f"... and {len(problems) - len(shown)} more.")
    verdict = _verdict(path, errors, len(problems) - errors)
    if errors:
        unread = [] if site or not connect else ["No device was read: correct the file first."]
        raise AirliftError("\n".join([*lines, verdict, *unread]))
    say("\n".join([*lines, verdict]))


def _physical_findings(inspection: Inspection) -> tuple[list[Problem], list[str]]:
    if (site := inspection.site) and site.is_station:
        return [], station_summary(site)
    if (site := inspection.site) and site.process:
        counts = len(site.loops), len(site.interlocks), len(site.steps)
        return [], ["It has no lift. Loops: {}. Interlocks: {}. Steps: {}.".format(*counts)]
    if inspection.draft is None:
        return [], []
    try:
        envelope = envelope_of(inspection.draft)
        found = [
            *duty_problems(inspection.draft, envelope),
            *air_pump_problems(inspection.draft.plant),
        ]
        return found, envelope.summary()
    except AirliftError as impossible:
        return [Problem((), str(impossible))], []


def _line(problem: Problem, path: Path) -> str:
    return f"{'Warning' if problem.warning else 'Error'}: {problem.describe(str(path))}"


def _verdict(path: Path, errors: int, warnings: int) -> str:
    counts = [
        f"{count} {noun}{'s' * (count > 1)}"
        for count, noun in ((errors, "error"), (warnings, "warning"))
        if count
    ]
    if errors:
        return f"{path} has {' and '.join(counts)}."
    return f"{path} is valid{', with ' if counts else ''}{''.join(counts)}."

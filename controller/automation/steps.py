"""Declared sequence steps, and the outputs that nothing else moves."""

from collections.abc import Collection, Iterable, Mapping
from typing import Any, NamedTuple

from controller.automation.conditions import AllOf
from controller.instruments.outputs import DEAD_TRAVEL
from controller.modes.step import SequenceName, Step
from controller.part import Part
from controller.records.phrases import phrase
from controller.records.scan import Outputs, ScanState
from controller.regulation.filters import towards
from controller.safety.safe_state import at_rest, resting, safe_values
from controller.site import Site
from controller.site.automation import tables
from controller.site.driven import driven_outputs

ARRIVED = 1e-3  # of full travel


class _Place(NamedTuple):
    sequence: SequenceName
    order: int
    replaces: tuple[str, ...] = ()
    airless: bool = False


_PLACES: dict[tables.Stage, _Place] = {
    "before_air": _Place("start", 4, airless=True),
    "air_on": _Place("start", 8, replaces=("charge", "breakthrough"), airless=True),
    "before_production": _Place("resume", -10),
    "before_flush": _Place("flush", -10),
    "after_air_off": _Place("shutdown", 100, airless=True),
    "start": _Place("start", 8),
    "stop": _Place("shutdown", 0),
}


class DeclaredSteps(Part):
    """An output that has a loop goes back to it when the stage ends. Any other stays where the
    steps put it, until the plant stops or trips."""

    def __init__(self, site: Site) -> None:
        self._site, self._safe = site, safe_values(site)
        self._resting = resting(site)
        looped = {*driven_outputs(site.lift), *(loop.output for loop in site.loops.values())}
        looped.update(machine.output for machine in site.machines.values())
        looped.update(output for timer in site.timers.values() for output in timer.outputs)
        self._placed = {name: rest for name, rest in at_rest(site).items() if name not in looped}
        self._was_tripped = False
        self._declared = {f"site:{step.label}": step for step in site.steps}
        self._targets: dict[str, Outputs] = {}  # what each step and those before it have set
        so_far = {s: {"air_valve": 0.0} if place.airless else {} for s, place in _PLACES.items()}
        for name, step in self._declared.items():
            self._targets[name] = so_far[step.stage] = so_far[step.stage] | step.set

    def steps(self, sequence: SequenceName) -> Iterable[Step]:
        for name, declared in self._declared.items():
            is_repeated = (sequence, declared.stage) == ("restart", "before_air")
            if is_repeated or _PLACES[declared.stage].sequence == sequence:
                yield self._step(name, declared)

    def owns(self, scan: ScanState) -> Collection[str]:
        return list(self._placed)

    def borrows(self, scan: ScanState) -> Collection[str]:
        return () if scan.tripped or scan.step is None else self._targets.get(scan.step, ())

    def regulate(self, scan: ScanState, outputs: Outputs) -> None:
        if scan.tripped or scan.mode == "stopped":
            places = self._resting if scan.mode == "stopped" else self._safe
            self._placed = {name: places.get(name, scan.applied[name]) for name in self._placed}
            self._was_tripped = scan.tripped
        elif scan.tracking:
            self.restore({}, scan)
        elif self._was_tripped:
            self._was_tripped, rests = False, self._site.rest_state
            self._placed |= {name: rests[name] for name in rests if name in self._placed}
        outputs.update(self._placed)
        if scan.step in self._declared and not scan.tripped:
            declared = self._declared[scan.step]
            for name, target in self._targets[scan.step].items():
                ramped = declared.ramp and name in declared.set
                most = scan.dt / declared.ramp if ramped else 1.0
                outputs[name] = towards(scan.applied[name], target, most)
                if name in self._placed:
                    self._placed[name] = outputs[name]

    def restore(self, saved: Mapping[str, Any], scan: ScanState) -> None:
        stepped = {name for step in self._site.steps for name in step.set}
        for name in self._placed:
            if name in stepped or name not in self._safe:
                self._placed[name] = scan.applied[name]

    def _step(self, name: str, declared: tables.DeclaredStep) -> Step:
        place, until = _PLACES[declared.stage], AllOf(self._site, declared.until)

        def done(scan: ScanState) -> bool:
            arrived = all(_has_arrived(scan, output, to) for output, to in declared.set.items())
            return arrived and bool(until.hold(scan))

        return Step(
            name,
            declared.label,
            until.words
            or phrase("The outputs to reach their positions, and the hold time to pass"),
            done,
            declared.timeout,
            declared.hold,
            place.order,
            place.replaces,
            commands=() if declared.until else tuple(declared.set),
            # After a trip the safe state has the outputs, and a stop must still get to its end.
            is_skipped=lambda scan: scan.tripped,
        )


def _has_arrived(scan: ScanState, output: str, target: float) -> bool:
    """By its time of travel, and by any instrument that can tell."""
    record = scan.records[output]
    must_show = record["shown_by"] and not 0 < target < DEAD_TRAVEL
    is_denied = record["state"] != "confirmed" if must_show else record["state"] == "contradicted"
    return abs(scan.positions[output] - target) < ARRIVED and not is_denied

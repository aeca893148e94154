"""The controller is a list of parts, chosen from the site file in `controller.assembly`."""

import math
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any, Self

from controller.alarms import Definition
from controller.instruments.outputs import Feedback
from controller.instruments.verdicts import Check
from controller.modes.step import SequenceName, Step
from controller.records.scan import Outputs, ScanState
from controller.records.snapshot import Forecast, Snapshot
from controller.safety.protection import Rule
from controller.site.automation.scales import Scale


@dataclass(frozen=True)
class Setpoint:
    initial: float
    low: float
    high: float
    reachable: float | None = None  # of a target: the plant can do no more
    scale: Scale | None = None  # of a declared loop, whose unit the site file can change

    def restored(self, value: object, unit: str | None) -> float:
        """The same amount as a stored one. Raises ValueError if that cannot be known."""
        if value is None:
            return self.initial
        if not isinstance(value, int | float) or not math.isfinite(value):
            raise ValueError("a setpoint is a number")
        if self.scale is None or unit in (None, self.scale.unit):
            return float(value)
        return self.scale.value(f"{value!r} {unit}")

    @classmethod
    def including(cls, initial: float, low: float, high: float) -> Self:
        """The limits give way to a value that the site file sets outside them."""
        return cls(initial, min(low, initial), max(high, initial))

    @classmethod
    def target(cls, initial: float, most_possible: float) -> Self:
        """A target may lie far above what is possible, and then means as much as is safe."""
        return replace(cls.including(initial, 0.0, 100 * most_possible), reachable=most_possible)


class Part:
    """Every hook is optional. Within a stage of the scan, parts run in their listed order.

    That order matters only through the shared fields that `writes` and `reads` name, such as
    `flow` of the scan state. `controller.assembly` checks it.
    """

    controls = True  # otherwise it only watches, and an error in it stops nothing
    writes: Collection[str] = ()  # no other part writes these
    reads: Collection[str] = ()  # needed from this same scan, so their writer must come first

    def setpoints(self) -> Mapping[str, Setpoint]:
        return {}

    def alarms(self) -> Iterable[Definition]:
        """Those whose ids this part adds to `scan.conditions`. A rule brings its own."""
        return ()

    def rules(self) -> Iterable[Rule]:
        return ()

    def checks(self) -> Iterable[Check]:
        """What it can find wrong with an instrument or an actuator. Each brings its own alarm."""
        return ()

    def feedback(self) -> Iterable[Feedback]:
        """Instruments that show what an output does, by this part's knowledge of the process."""
        return ()

    def steps(self, sequence: SequenceName) -> Iterable[Step]:
        return ()

    def commands(self, scan: ScanState) -> Mapping[str, Callable[..., None]]:
        """Operators' commands that this part adds. Each raises CommandRefused, or acts."""
        return {}

    def owns(self, scan: ScanState) -> Collection[str]:
        """The outputs that this part moves. They change only with the mode or the step."""
        return ()

    def borrows(self, scan: ScanState) -> Collection[str]:
        """Outputs that it takes from their owners, for a step. A trip ends the loan."""
        return ()

    def compensate(self, scan: ScanState) -> Mapping[str, float]:
        """Readings to use in place of those in `scan.values`, before any part observes them."""
        return {}

    def observe(self, scan: ScanState) -> None:
        """Draw conclusions from the readings."""

    def regulate(self, scan: ScanState, outputs: Outputs) -> None:
        """Put the new values of this part's outputs in `outputs`. One left out is held."""

    def conclude(self, scan: ScanState, outputs: Mapping[str, float]) -> None:
        """Learn what is commanded in the end, after manual mode and the protection."""

    def describe(self, scan: ScanState, snapshot: Snapshot) -> None:
        """Fill in this part's share of the snapshot, changing nothing else."""

    def what_if(self, scan: ScanState, solids_target: float) -> Callable[[], Forecast] | None:
        return None

    def save(self) -> dict[str, Any]:
        """JSON for a warm restart, under keys that no other part uses."""
        return {}

    def learned(self) -> Mapping[str, object]:
        """The keys of `save` that hold what was learned, each with what it was learned about.

        If that changes in the site file, the key is dropped.
        """
        return {}

    def restore(self, saved: Mapping[str, Any], scan: ScanState) -> None:
        """Take over a plant at `scan.applied`. `saved` may be empty; ValueError if damaged."""


def owners_of(parts: Collection[Part], scan: ScanState) -> dict[str, Part]:
    """The one part that moves each output, in the present mode and step."""
    owners: dict[str, Part] = {}
    for part in parts:
        for output in part.owns(scan):
            if owners.setdefault(output, part) is not part:
                raise ValueError(f"two parts own {output} in {scan.mode}")
    return owners | {output: part for part in parts for output in part.borrows(scan)}

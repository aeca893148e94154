"""How the plant is found after an absence, and what its panel says."""

import math
from collections.abc import Iterable, Iterator, Mapping, Set
from dataclasses import dataclass, replace
from typing import Literal

from controller.alarms import Definition
from controller.records.phrases import phrase
from controller.records.scan import Outputs, ScanState
from controller.records.signals import FEEDS, Reading
from controller.safety.protection import AIR_ON, Condition, Rule, above
from controller.site import Site
from controller.site.wiring import is_heartbeat
from controller.site.wiring.panel import is_plc_heartbeat

Found = Literal["found_at_rest", "found_circulating", "found_producing"]

SHUT = 0.002  # of the travel: a register's rounding
MOVING = 0.02  # of a meter's range: anything less is noise on a drive at rest
CLEARLY_ON = 3 * MOVING  # a command at which the meter must show it
ABSENT_SCANS, ABSENT_TIME = 10, 10.0  # where no heartbeat has a timeout
CHECKPOINT_AGE = 5.0  # s by which a checkpoint may be older than the last scan
EMERGENCY_STOP_LIFE = 600.0  # s: an emergency stop that was never written outlasts a reboot


@dataclass
class Absence:
    """What the controller remembers of a plant that it has not yet seen again."""

    left: tuple[Found, ...]  # as commanded and as in force; empty without a checkpoint
    seconds: float | None = None  # known from the first scan on
    broken: bool = False  # it gave up command, or cannot say for how long it was away
    is_pause: bool = False  # of this same process, so that no output was read back at a start
    resumable: bool = False  # it was pumping, and had not tripped
    judged: Found | None = None  # what the remembered mode was last weighed against
    waited: float = 0.0  # for the outputs to be read

    def is_longer_than(self, seconds: float) -> bool:
        return self.broken or (self.seconds or 0.0) + self.waited > seconds


def longest_absence(site: Site) -> float:
    """Seconds without a scan after which a PLC's watchdog may have acted."""
    period = site.control.scan_period
    timeouts = [p.timeout for name, p in site.outputs.items() if is_heartbeat(name) and p.timeout]
    return max(min(timeouts), 2 * period) if timeouts else max(ABSENT_SCANS * period, ABSENT_TIME)


def known_outputs(outputs: Outputs, offered: Mapping[str, float | None]) -> Outputs:
    """Those of `offered` that name an output and hold a number."""
    return {
        name: min(max(float(value), 0.0), 1.0)
        for name, value in offered.items()
        if name in outputs and value is not None and math.isfinite(value)
    }


def found_in(outputs: Mapping[str, float], drives: Iterable[str]) -> Found:
    if all(outputs[name] <= SHUT for name in drives):
        return "found_at_rest"
    feeds = (outputs[name] for name in FEEDS if name in outputs)
    delivering = next(feeds, 1 - outputs.get("dump_valve", 0.0))
    return "found_producing" if delivering > SHUT else "found_circulating"


def metered(site: Site, scan: ScanState) -> Outputs:
    """The air valve and the feeder as their meters show them, where those can be read."""
    if (plant := site.lift) is None:
        return {}
    ranges = {
        "air_valve": ("air_flow", plant.air and plant.air.max_flow),
        "feeder_command": ("feeder_speed", plant.feeder and plant.feeder.max_speed),
    }
    shares = {
        output: scan.values[signal] / full
        for output, (signal, full) in ranges.items()
        if output in scan.applied and full and signal in scan.values
    }
    return {output: min(share, 1.0) if share > MOVING else 0.0 for output, share in shares.items()}


INTERRUPTED = Definition(
    "interrupted",
    "high",
    phrase("Production was interrupted"),
    phrase("A restart, the PLC, a panel or a loss of air has stopped it."),
    phrase("Nothing is delivered until the plant is started again."),
    phrase("Read the cause in the journal and remove it. Then start the plant, or stop it."),
    shelvable=False,
)
LOCAL = Definition(
    "local_mode",
    "medium",
    phrase("The panel is in Local"),
    phrase("Someone controls the plant from its panel."),
    phrase("The controller follows the plant. It can only trip it."),
    phrase("Switch the panel to Remote when the work is done."),
    "local_mode",
)
HARD_WIRED_STOP = Definition(
    "hard_wired_stop",
    "high",
    phrase("Hard-wired emergency stop"),
    phrase("An emergency stop button is pressed."),
    phrase("The air is off. Any solids in the pipe are sinking and may plug it."),
    phrase("Make the plant safe and release the button. Reset the PLC, and then reset here."),
    "emergency_stop_pressed",
    shelvable=False,
)
PLC_STOPPED = Definition(
    "plc_stopped",
    "high",
    phrase("The PLC has stopped"),
    phrase("It answers, but its heartbeat or all of its readings stand still."),
    phrase("Its readings are old and its outputs may be off, the air included."),
    phrase("Put the PLC back in RUN."),
    shelvable=False,
)


STILL_SCANS, STILL_TIME = 5, 5.0  # for which a running PLC may show the same count
ON = 0.5


class PanelInputs:
    """Writes the scan state's `halted`."""

    def __init__(self, site: Site) -> None:
        self._site = site
        self._beats = {n: point.device for n, point in site.signals.items() if is_plc_heartbeat(n)}
        self._patience = max(STILL_SCANS * site.control.scan_period, STILL_TIME)
        self._last: dict[str, float] = {}
        self._still_for = dict.fromkeys(self._beats, 0.0)
        self.stopped: set[str] = set()  # devices whose program does not run
        self.local = False  # as last read: a switch that cannot be read has not moved

    def rules(self) -> Iterator[Rule]:
        if "emergency_stop_pressed" in self._site.signals:
            yield Rule(HARD_WIRED_STOP, "emergency", above("emergency_stop_pressed", ON))
        for device in dict.fromkeys(point.device for point in self._site.signals.values()):
            alarm = replace(PLC_STOPPED, id=f"plc_stopped:{device}")
            yield Rule(alarm, "safe", self._has_stopped(device), modes=AIR_ON)

    def watch(self, scan: ScanState, readings: Mapping[str, Reading | float | None]) -> None:
        """Time the heartbeats. A PLC in STOP still answers, with the values of its last cycle."""
        for name in self._beats:
            given = readings.get(name)
            beat, quality, _ = given if isinstance(given, Reading) else (given, "good", 0.0)
            if beat is not None and beat == beat and quality == "good":
                is_still = beat == self._last.get(name)
                self._still_for[name] = self._still_for[name] + scan.dt if is_still else 0.0
                self._last[name] = beat
        self.stopped = {d for n, d in self._beats.items() if self._still_for[n] >= self._patience}

    def conclude(self, scan: ScanState, frozen: Set[str]) -> None:
        """A device with no heartbeat has stopped if its readings have `frozen` together."""
        self.stopped |= frozen - {*self._beats.values()}
        points = self._site.outputs.items() if self.stopped else ()
        scan.halted = frozenset(name for name, point in points if point.device in self.stopped)
        scan.conditions.update(f"plc_stopped:{device}" for device in self.stopped)

    def read_switch(self, scan: ScanState) -> None:
        if "local_mode" in scan.values:
            self.local = scan.values["local_mode"] > ON
        if self.local:
            scan.conditions.add(LOCAL.id)

    def _has_stopped(self, device: str) -> Condition:
        return lambda _: device in self.stopped

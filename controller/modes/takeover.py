"""Reading a mode from the outputs, and judging whether a remembered mode still counts."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Literal

from controller.records.scan import Outputs, ScanState
from controller.records.signals import FEEDS
from controller.site import Site
from controller.site.wiring import is_heartbeat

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

"""The panel's optional inputs: Local, the hard-wired emergency stop, and each PLC's heartbeat."""

from collections.abc import Iterator, Mapping, Set
from dataclasses import replace

from controller.modes import alarms
from controller.records.readings import Reading
from controller.records.scan import ScanState
from controller.safety.protection import AIR_ON, Condition, Rule, above
from controller.site import Site
from controller.site.wiring.panel import is_plc_heartbeat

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
            yield Rule(alarms.HARD_WIRED_STOP, "emergency", above("emergency_stop_pressed", ON))
        for device in dict.fromkeys(point.device for point in self._site.signals.values()):
            alarm = replace(alarms.PLC_STOPPED, id=f"plc_stopped:{device}")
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
            scan.conditions.add(alarms.LOCAL.id)

    def _has_stopped(self, device: str) -> Condition:
        return lambda _: device in self.stopped

"""What a site with no lift has besides its declarations: a check before the start, and words."""

from collections.abc import Iterable
from dataclasses import replace

from controller.alarms import Definition, catalogue
from controller.modes import step, takeover
from controller.modes.step import SequenceName, Step
from controller.part import Part
from controller.records.phrases import phrase
from controller.records.scan import ScanState
from controller.records.snapshot import Limit, Snapshot
from controller.site import Site
from controller.site.automation.checks import names_read

_STOPPED = phrase("The plant is stopped.")
_WITHOUT_AIR = {
    catalogue.EMERGENCY_STOP.consequence: _STOPPED,
    catalogue.EMERGENCY_STOP.action: phrase("Make the plant safe, then reset."),
    catalogue.LIMIT_BY_MODE["emergency"]: _STOPPED,
    catalogue.ADVICE_BY_MODE["safe"]: phrase("Remove the cause of the trip, then reset."),
    takeover.INTERRUPTED.cause: phrase("A restart, the PLC or a panel has stopped it."),
    takeover.PLC_STOPPED.consequence: phrase("Its readings are old and its outputs may be off."),
}
_WITHOUT_FEED = {catalogue.EMERGENCY_STOP.consequence: phrase("The air is off. Nothing is pumped.")}
_AT_A_LIMIT = Limit("output_range", phrase("A loop's output is at the end of its range."))


def worded_for(site: Site, alarm: Definition) -> Definition:
    """Only a lift that is fed with solids can plug, and a plant with no lift has no air."""
    if site.is_fed:
        return alarm
    if site.lift:
        return replace(alarm, consequence=_WITHOUT_FEED.get(alarm.consequence, alarm.consequence))
    cause, consequence, action = map(_reworded, (alarm.cause, alarm.consequence, alarm.action))
    return replace(alarm, cause=cause, consequence=consequence, action=action)


def _reworded(text: str) -> str:
    return _WITHOUT_AIR.get(text, text)


class DeclaredProcess(Part):
    def __init__(self, site: Site) -> None:
        self._needed = names_read(site) & site.signals.keys()
        self._is_station = site.is_station
        self._modulating = [loop for loop in site.loops.values() if loop.kind == "pid"]

    def steps(self, sequence: SequenceName) -> Iterable[Step]:
        # One dead instrument must not keep a whole station from pumping.
        if sequence == "start" and not self._is_station:
            yield step.check_instruments(
                phrase("The signals that the loops, interlocks and steps read"),
                lambda scan: self._needed <= scan.values.keys(),
            )

    def describe(self, scan: ScanState, snapshot: Snapshot) -> None:
        plan = snapshot["plan"]
        plan["limit"], plan["advice"] = _reworded(plan["limit"]), _reworded(plan["advice"])
        if scan.mode == "running" and any(
            scan.applied[loop.output] >= loop.output_range[1] for loop in self._modulating
        ):
            _AT_A_LIMIT.show(snapshot)

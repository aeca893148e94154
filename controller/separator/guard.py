"""The separator's protection rules."""

from collections.abc import Iterable
from dataclasses import replace

from controller.alarms import Definition, blind_alarm, trip_alarm
from controller.part import Part
from controller.records.phrases import phrase
from controller.records.scan import ScanState
from controller.safety.protection import AIR_ON, BLIND_DELAY, Rule, above
from controller.separator.checks import SeparatorChecks
from controller.site import Site

CUT_RELEASE = 30.0  # s

_AIR_IS_CUT = phrase("The air is cut until it falls again.")
_SOLIDS_SINK = phrase("The air is cut until it falls again. Solids in the pipe are sinking.")
OVERPRESSURE = Definition(
    "separator_overpressure",
    "high",
    phrase("Separator overpressure"),
    phrase("The pressure passed its limit."),
    _AIR_IS_CUT,
    phrase("Check that the vent valve opens, then reset."),
    "separator_pressure",
    shelvable=False,
)
OVERFILL = Definition(
    "separator_overfill",
    "high",
    phrase("Separator overfilled"),
    phrase("The level passed its limit."),
    _AIR_IS_CUT,
    phrase("Check that the discharge valve opens and its line is clear, then reset."),
    "separator_level",
    shelvable=False,
)
BLIND = blind_alarm(
    "separator_blind",
    phrase("Separator cannot be controlled"),
    phrase("Its pressure or its level is unknown."),
)
UNSURE = trip_alarm(
    "separator_unsure",
    phrase("Separator does not respond"),
    phrase("Its pressure or its level does not answer the valves, and may be anywhere."),
    phrase("Check the gauges' tappings and the valves, then reset."),
)


class SeparatorGuard(Part):
    def __init__(self, site: Site, monitor: SeparatorChecks) -> None:
        assert site.plant.separator is not None
        self._monitor = monitor
        self._vessel = site.plant.separator
        self._consequence = _SOLIDS_SINK if site.is_fed else _AIR_IS_CUT
        self._confirm = site.control.scan_period / 2  # two scans running: one may be a spike

    def rules(self) -> Iterable[Rule]:
        overpressure = above("separator_pressure", self._vessel.max_pressure)
        overfill = above("separator_level", self._vessel.max_level)
        too_high = OVERPRESSURE.with_limits(high=self._vessel.max_pressure)
        too_full = OVERFILL.with_limits(high=self._vessel.max_level)
        for alarm, holds in ((too_high, overpressure), (too_full, overfill)):
            worded = replace(alarm, consequence=self._consequence)
            yield Rule(worded, "cut_air", holds, self._confirm, CUT_RELEASE, AIR_ON)
        yield Rule(BLIND, "safe", _blind, BLIND_DELAY, modes=AIR_ON, lingers=_unknown)
        yield Rule(UNSURE, "safe", self._may_be_anywhere, modes=AIR_ON)

    def _may_be_anywhere(self, scan: ScanState) -> bool:
        return self._monitor.level.stands or self._monitor.pressure.stands


def _unknown(scan: ScanState) -> bool:
    return scan.has_lost("separator_pressure") or scan.has_lost("separator_level")


def _blind(scan: ScanState) -> bool:
    return _unknown(scan) and scan.applied["air_valve"] > 0

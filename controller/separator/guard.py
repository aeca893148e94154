"""The separator's protection rules."""

import math
from collections.abc import Iterable

from controller.alarms import Definition
from controller.part import Part
from controller.phrases import phrase
from controller.protection import AIR_ON, BLIND_DELAY, Rule
from controller.scan import Scan
from controller.site import Site

CUT_RELEASE = 30.0  # s

_AIR_IS_CUT = phrase("The air is cut until it falls again. Solids in the pipe are sinking.")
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
BLIND = Definition(
    "separator_blind",
    "high",
    phrase("Separator cannot be controlled"),
    phrase("Its pressure or its level is unknown."),
    phrase("The plant is in its safe state."),
    phrase("Restore the instrument or its link, then reset."),
    shelvable=False,
)


class SeparatorGuard(Part):
    def __init__(self, site: Site) -> None:
        assert site.plant.separator is not None
        self._vessel = site.plant.separator
        self._confirm = site.control.scan_period / 2  # two scans running: one may be a spike

    def rules(self) -> Iterable[Rule]:
        for alarm, limit in (
            (OVERPRESSURE, self._vessel.max_pressure),
            (OVERFILL, self._vessel.max_level),
        ):

            def above(scan: Scan, signal: str = alarm.signal or "", limit: float = limit) -> bool:
                return scan.values.get(signal, -math.inf) > limit

            yield Rule(alarm, "cut_air", above, self._confirm, CUT_RELEASE, AIR_ON)
        yield Rule(BLIND, "safe", _blind, BLIND_DELAY, modes=AIR_ON)


def _blind(scan: Scan) -> bool:
    unknown = "separator_pressure" not in scan.values or "separator_level" not in scan.values
    return unknown and scan.applied["air_valve"] > 0

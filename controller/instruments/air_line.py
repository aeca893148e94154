"""The balance of air flow against air pressure: air that reaches the mixer needs its depth's."""

from collections.abc import Iterable

from controller.alarms import Definition
from controller.instruments.verdicts import Check, naming
from controller.part import Part
from controller.records.phrases import phrase
from controller.records.scan import ScanState
from controller.site import Site
from model.constants import ATMOSPHERE, GRAVITY

OPEN, WHOLE = 0.4, 0.6  # of the least head over the mixer: no flow lowers the pressure so far
SHALLOW = 5e3  # Pa of head: with less, a gauge's zero error could pass for a burst

LINE_OPEN = Definition(
    "air_line_open",
    "high",
    phrase("No pressure in the air line"),
    phrase("Air flows, but at too low a pressure to reach the mixer."),
    phrase("The air is escaping and lifts nothing, unless the gauge is wrong."),
    phrase("Look for a burst hose or an open joint, and check the pressure gauge."),
    off_delay=10.0,
)


class AirLine(Part):
    def __init__(self, site: Site) -> None:
        plant, response = site.plant, site.control.response
        depth = plant.mixer.submergence
        if plant.intake:
            depth = min(depth, plant.intake.min_level - plant.supply.length)
        self._head = plant.liquid.density * GRAVITY * depth
        self._is_fitted = "air_pressure" in site.signals and self._head > SHALLOW
        self._is_fitted &= not plant.vacuum
        self.check = Check(naming(LINE_OPEN, "air_pressure"), ("air_pressure",), 3 * response, 10.0)

    def checks(self) -> Iterable[Check]:
        return (self.check,) if self._is_fitted else ()

    def observe(self, scan: ScanState) -> None:
        pressure, is_on = scan.values.get("air_pressure"), scan.records["air_valve"]["is_on"]
        is_blowing = scan.applied["air_valve"] > 0 if is_on is None else is_on
        if not self._is_fitted or pressure is None:
            return
        share = (pressure - ATMOSPHERE) / self._head
        is_open = is_blowing and scan.circulating and share < OPEN
        self.check.weigh(True if is_open else False if share > WHOLE else None, scan.dt)

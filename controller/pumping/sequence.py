"""The start and the stop of a pumping lift."""

from collections.abc import Iterable
from dataclasses import replace

from controller.alarms import Definition
from controller.instruments.verdicts import naming
from controller.modes import step
from controller.modes.step import SequenceName, Step
from controller.part import Part
from controller.pumping.curve import Demand, PumpCurves
from controller.records.phrases import phrase
from controller.records.scan import ScanState
from controller.site import Site
from controller.site.needs import flow_meter

PROVED = 0.6  # of the flow asked for
TRICKLE = 0.03  # of the capacity

NO_WATER = Definition(
    "no_water",
    "high",
    phrase("Air is blown, but no water comes"),
    phrase("The level is too low for the lift, the pipe is blocked, or a meter has failed."),
    phrase("Nothing is being pumped, and the air is wasted."),
    phrase("Check the water level, the intake and the meter."),
    off_delay=60.0,
)


class StartAndStop(Part):
    def __init__(self, site: Site, curve: PumpCurves, demand: Demand) -> None:
        assert site.plant.air is not None
        self._site, self._curve, self._demand = site, curve, demand
        self._charging = curve.line_charge / site.plant.air.max_flow
        self._no_water = naming(NO_WATER, flow_meter(site))

    def alarms(self) -> Iterable[Definition]:
        yield replace(self._no_water, on_delay=120.0 + 6 * (self._curve.response + self._charging))

    def observe(self, scan: ScanState) -> None:
        is_blowing = self._demand.air and scan.records["air_valve"]["is_on"] is not False
        is_dry = scan.flow is not None and scan.flow < TRICKLE * self._curve.capacity
        is_wanted = max(self._demand.flow, self._demand.least) > 2 * TRICKLE * self._curve.capacity
        if scan.mode == "running" and is_blowing and is_dry and is_wanted:
            scan.conditions.add(self._no_water.id)

    def steps(self, sequence: SequenceName) -> Iterable[Step]:
        response = self._curve.response
        if sequence == "start":
            yield step.check_instruments(
                phrase("The flow, the water level, and the separator's pressure and level"),
                self._can_see,
            )
            yield step.prove_flow(
                phrase("Water at the top of the riser"),
                self._is_proved,
                timeout=300.0 + 20 * (response + self._charging),
                hold=response / 3,
            )
        elif sequence == "shutdown":
            yield step.air_off(timeout=60.0 + 10 * self._curve.stroke)

    def _can_see(self, scan: ScanState) -> bool:
        plant, needed = self._site.plant, [flow_meter(self._site)]
        needed += ("sump_level",) if plant.intake else ()
        needed += ("separator_pressure", "separator_level") if plant.separator else ()
        return all(signal in scan.values for signal in needed)

    def _is_proved(self, scan: ScanState) -> bool:
        wanted = min(self._demand.flow, self._curve.capacity / 2)
        return not wanted or (scan.flow or 0.0) > PROVED * wanted

"""Turns the flow that a duty asks for into air, and starts and stops the lift."""

from collections.abc import Iterable, Mapping
from typing import Any

from controller.needs import flow_meter
from controller.part import Part
from controller.phrases import phrase
from controller.pumping import words
from controller.pumping.curve import Curve
from controller.pumping.demand import Demand
from controller.regulation.filters import Lag, towards
from controller.scan import Outputs, Scan
from controller.sequences.step import SequenceName, Step
from controller.site import Site
from controller.snapshot import Snapshot
from model.constants import AIR_GAS_CONSTANT, ATMOSPHERE

PROVED = 0.6  # of the flow asked for
FLOW_BAND = 0.1  # of it: normal
_OUTLETS = ("separator_pressure", "vacuum_pressure")


class PumpingLift(Part):
    """The curve gives the air for a flow. The flow meter corrects the curve, not the air, so the
    loop has the same gain at every load, and never climbs past the curve's top."""

    def __init__(self, site: Site, curve: Curve, demand: Demand) -> None:
        plant, air = site.plant, site.plant.air
        assert air is not None
        self._site, self._curve, self._demand = site, curve, demand
        self._meter, self._full_air = flow_meter(site), air.max_flow
        self._stroke = curve.stroke
        density = plant.static_mixer_pressure / (AIR_GAS_CONSTANT * plant.liquid.temperature)
        self._line_charge = density * air.line.area * air.line.length if air.line else 0.0
        self._flow, self._outlet = Lag(curve.response / 2), Lag(self._stroke / 2)
        # Slow, which leaves the lift its own habit of drawing less from a falling level.
        self._level = Lag(2 * curve.response)
        self._trim = self._blown = 0.0
        self._joining = False

    def steps(self, sequence: SequenceName) -> Iterable[Step]:
        response = self._curve.response
        if sequence == "start":
            yield Step(
                "check",
                phrase("Check the instruments"),
                phrase("The flow, the water level, and the separator's pressure and level"),
                self._can_see,
                timeout=120.0,
            )
            yield Step(
                "prove_flow",
                phrase("Prove the water flow"),
                phrase("Water at the top of the riser"),
                self._is_proved,
                timeout=300.0 + 20 * (response + self._line_charge / self._full_air),
                hold=response / 3,
                order=30,
            )
        elif sequence == "shutdown":
            yield Step(
                "air_off",
                phrase("Take the air off"),
                phrase("The air valve to close"),
                lambda scan: not scan.applied["air_valve"],
                timeout=60.0 + 10 * self._stroke,
            )

    def observe(self, scan: Scan) -> None:
        flow = scan.values.get(self._meter)
        scan.flow = self._flow.value = None if flow is None else self._flow.update(flow, scan.dt)
        for signal in _OUTLETS:
            if signal in scan.values:
                self._outlet.update(scan.values[signal], scan.dt)
        if self._demand.level is not None:
            self._level.update(self._demand.level, scan.dt)

    def regulate(self, scan: Scan, outputs: Outputs) -> None:
        demand, response = self._demand, self._curve.response
        ending = scan.mode == "stopping" and not scan.circulating
        if scan.mode == "stopped" or scan.tripped or scan.step == "check" or ending:
            demand.air = demand.model_flow = self._trim = self._blown = 0.0
            demand.at_capacity = self._joining = False
            return
        # A lift that is open, but built to work against pressure, would pulse on the little air
        # that its flow takes. It gets the air that the loop will take.
        is_open = "separator_pressure" in scan.setpoints and scan.mode != "running"
        outlet = scan.setpoints["separator_pressure"] if is_open else self._outlet.value
        curve = self._curve.at(self._level.value or self._curve.rest_level, outlet or ATMOSPHERE)
        others_have_the_air = scan.mode == "starting" and not scan.circulating
        others_have_the_air &= scan.step != "prove_flow"
        if self._joining or others_have_the_air or "air_valve" in scan.manual or scan.following:
            demand.air = scan.values.get("air_flow", scan.applied["air_valve"] * self._full_air)
            if scan.mode == "running" and scan.flow:
                self._trim = curve.flow_at(demand.air) - scan.flow
            self._joining = False
            return
        self._blown += demand.air * scan.dt
        overdue = self._blown > self._line_charge + 3 * response * demand.air
        demand.at_capacity = (
            demand.flow + self._trim >= curve.capacity or scan.applied["air_valve"] >= 1
        )
        if scan.flow is not None and (scan.circulating or overdue) and not is_open:
            expected = curve.flow_at(demand.air)
            self._trim += (expected - scan.flow - self._trim) * scan.dt / (scan.dt + 3 * response)
        demand.model_flow = demand.flow + self._trim if demand.flow else 0.0
        most = self._full_air * scan.dt / (2 * response)
        demand.air = towards(demand.air, curve.air_for(demand.model_flow), most)

    def describe(self, scan: Scan, snapshot: Snapshot) -> None:
        demand, plan = self._demand, snapshot["plan"]
        plan["advice"] = words.ADVICE_BY_MODE.get(scan.mode, plan["advice"])
        if scan.mode != "running":
            return
        plan["air_flow"] = demand.air
        if "air_valve" in scan.manual:
            words.limited_by(words.BY_HAND, snapshot)
        elif demand.at_capacity:
            words.limited_by(words.CAPACITY, snapshot)
        flow = min(demand.flow, self._curve.capacity)
        normal = {
            "slurry_flow": flow,
            "discharge_flow": max(flow - demand.returned, 0.0),
            "air_flow": demand.air,
        }
        for signal in normal.keys() & snapshot["signals"].keys():
            ends = (1 - FLOW_BAND, 1 + FLOW_BAND)
            snapshot["signals"][signal]["normal"] = [end * normal[signal] for end in ends]

    def restore(self, saved: Mapping[str, Any], scan: Scan) -> None:
        self._joining = True

    def _can_see(self, scan: Scan) -> bool:
        plant, needed = self._site.plant, [self._meter]
        needed += ("sump_level",) if plant.intake else ()
        needed += ("separator_pressure", "separator_level") if plant.separator else ()
        return all(signal in scan.values for signal in needed)

    def _is_proved(self, scan: Scan) -> bool:
        wanted = min(self._demand.flow, self._curve.capacity / 2)
        return not wanted or (scan.flow or 0.0) > PROVED * wanted

"""The vacuum or the ejector over a riser's top."""

from collections.abc import Callable, Collection

import numpy as np
from scipy.optimize import brentq

from controller.part import Part
from controller.pumping.air_supply.source import AirSourceControl
from controller.pumping.air_supply.suction import SuctionControl
from controller.pumping.curve import Demand, PumpCurves
from controller.records.air_power import add_power, air_power
from controller.records.scan import Outputs, ScanState
from controller.records.snapshot import Snapshot
from controller.regulation.filters import towards
from controller.regulation.pi import Pi
from controller.site import Site
from model.constants import ATMOSPHERE, GRAVITY
from model.machines import ejector_rise


def least_working_air(surplus: Callable[[float], float], most: float) -> float:
    """That at which no pressure is lacking, or else `most`."""
    if surplus(most) <= 0:
        return most
    return 0.0 if surplus(0.0) >= 0 else float(brentq(surplus, 0.0, most, xtol=1e-5 * most))


class EjectorControl(AirSourceControl):
    writes = ("fresh_air",)
    transient = ("_loop",)

    def __init__(self, site: Site, demand: Demand, suction: SuctionControl) -> None:
        super().__init__(site, demand)
        assert site.plant.air is not None
        assert site.plant.air.ejector is not None
        self._ejector, self._suction = site.plant.air.ejector, suction

    def observe(self, scan: ScanState) -> None:
        working = self._passed(scan)  # sooner than a damped meter shows it
        drawn = max(scan.values.get("air_flow", self.demand.air) - working, 0.0)
        scan.fresh_air = working + (1 - self._suction.recycled) * drawn

    def valve_for(self, scan: ScanState, air: float) -> float:
        """Where the jet cannot draw against the delivery pressure, it is a plain throttle."""
        suction, delivery = self._suction.pressure, self._suction.delivery

        def surplus(working: float) -> float:
            rise = ejector_rise(self._ejector, working, air - working, suction, self.temperature)
            return suction + rise - delivery

        return least_working_air(surplus, air) / self.full_flow

    def describe(self, scan: ScanState, snapshot: Snapshot) -> None:
        add_power(snapshot, self.temperature, self._working(scan), self._ejector.working_pressure)

    def _working(self, scan: ScanState) -> float:
        return scan.values.get("working_air_flow", self._passed(scan))

    def _passed(self, scan: ScanState) -> float:
        travel = scan.positions.get("air_valve", scan.applied["air_valve"])
        return self._loop.valve.opening(travel) * self.full_flow


DEEPEST = 0.9  # of the leg: any more and the vacuum breaker lets air in
LEAST = 1 / 3  # of that: with so little submergence, a riser without vacuum heaves
CHOICES = 10
WORTH_A_CHANGE = 0.98  # of the present power


class VacuumEjector(Part):
    """Holds the vacuum at which the flow asked for takes the least power in all."""

    reads = ("demand.air", "demand.model_flow")
    transient = ("_setpoint",)

    def __init__(self, site: Site, curve: PumpCurves, demand: Demand) -> None:
        plant = site.plant
        assert plant.vacuum is not None
        self._head, self._curve, self._demand = plant.vacuum, curve, demand
        self._temperature = plant.liquid.temperature
        self._span = DEEPEST * plant.liquid.density * GRAVITY * plant.vacuum.leg
        self._choices = (ATMOSPHERE - self._span * np.linspace(LEAST, 1, CHOICES)).tolist()
        self._best, self._age = self._choices[0], curve.response
        self._setpoint: float | None = None
        self._pi = Pi("vacuum_valve")

    def owns(self, scan: ScanState) -> Collection[str]:
        return ("vacuum_valve",)

    def regulate(self, scan: ScanState, outputs: Outputs) -> None:
        pressure, response = scan.values.get("vacuum_pressure"), self._curve.response
        if not self._demand.air:
            self._pi.update(scan, None, 0.0, 0.0)
            outputs["vacuum_valve"], self._setpoint, self._age = 0.0, None, response
            return
        self._age += scan.dt
        if self._age >= response and self._demand.model_flow:
            self._choose()
        if self._setpoint is None or "vacuum_valve" in scan.manual:
            self._setpoint = min(pressure or ATMOSPHERE, ATMOSPHERE)
        self._setpoint = setpoint = towards(
            self._setpoint, self._best, self._span * scan.dt / (4 * response)
        )
        error = 0.0 if pressure is None else (pressure - setpoint) / self._span
        expected = self._working_air(self._demand.air, setpoint) / self._head.max_flow
        outputs["vacuum_valve"] = self._pi.update(scan, error, 0.1, 1 / response, expected)

    def describe(self, scan: ScanState, snapshot: Snapshot) -> None:
        asked = scan.applied["vacuum_valve"] * self._head.max_flow
        working = scan.values.get("working_air_flow", asked)
        add_power(snapshot, self._temperature, working, self._head.ejector.working_pressure)
        if self._setpoint is not None:
            band = 0.1 * self._span
            snapshot["signals"]["vacuum_pressure"]["normal"] = [
                self._setpoint - band,
                self._setpoint + band,
            ]

    def _choose(self) -> None:
        costs = {outlet: self._cost(outlet) for outlet in self._choices}
        best = min(costs, key=costs.__getitem__)
        shortfall, power = costs[self._best]
        if costs[best] < (shortfall, WORTH_A_CHANGE * power):
            self._best = best
        self._age = 0.0

    def _cost(self, outlet: float) -> tuple[float, float]:
        """First the flow that is lacking, and then the power."""
        demand, head = self._demand, self._head
        level = demand.level or self._curve.rest_level
        curve = self._curve.at(level, outlet)
        air = curve.air_for(demand.model_flow)
        working = self._working_air(air, outlet)
        if working >= head.max_flow:
            return np.inf, -outlet
        power = air_power(self._temperature, air, self._curve.air_pressure(level, air, outlet))
        power += air_power(self._temperature, working, head.ejector.working_pressure)
        return max(demand.model_flow - curve.capacity, 0.0), power

    def _working_air(self, air: float, outlet: float) -> float:
        def surplus(working: float) -> float:
            rise = ejector_rise(self._head.ejector, working, air, outlet, self._temperature)
            return outlet + rise - ATMOSPHERE

        return least_working_air(surplus, self._head.max_flow)

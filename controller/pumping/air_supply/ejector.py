"""An ejector on mains air. All that it draws from the separator is working air saved."""

from collections.abc import Callable

from scipy.optimize import brentq

from controller.pumping.air_supply.source import AirSourceControl
from controller.pumping.air_supply.suction import SuctionControl
from controller.pumping.demand import Demand
from controller.records.air_power import add_power
from controller.records.scan import ScanState
from controller.records.snapshot import Snapshot
from controller.site import Site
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

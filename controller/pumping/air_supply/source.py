"""What every air source of a pumping lift has in common."""

from collections.abc import Collection, Mapping
from typing import Any

from controller.part import Part
from controller.pumping.curve import Demand
from controller.records.air_power import add_power
from controller.records.scan import Outputs, ScanState
from controller.records.snapshot import Snapshot
from controller.regulation.filters import towards
from controller.regulation.pi import FlowLoop
from controller.regulation.valve import Valve
from controller.site import Site
from controller.site.driven import is_switched
from model.equipment import OutletEjector

RUN_DOWN = 4.0  # strokes from full air to none


class AirSourceControl(Part):
    """Closes a loop on the air flow, around the machine's own equation."""

    reads = ("demand.air",)
    transient: tuple[str, ...] = ("_loop",)

    def __init__(self, site: Site, demand: Demand) -> None:
        assert site.plant.air is not None
        self.demand, self.full_flow = demand, site.plant.air.max_flow
        self.temperature = site.plant.liquid.temperature
        self.stroke = site.control.response
        self._switched = is_switched(site)
        valve = Valve(site.plant, "air_valve", 3 * self.stroke)
        self._loop = FlowLoop(valve, self.stroke, learns=site.plant.air.blower is None)

    def valve_for(self, scan: ScanState, air: float) -> float:
        return air / self.full_flow

    def valve_by_meter(self, scan: ScanState) -> float | None:
        """What `valve_for` makes of the flow that is measured."""
        metered = scan.trusted("air_flow")
        return None if metered is None else self.valve_for(scan, max(metered, 0.0))

    def owns(self, scan: ScanState) -> Collection[str]:
        return ("air_valve",)

    def regulate(self, scan: ScanState, outputs: Outputs) -> None:
        valve, seen = scan.applied["air_valve"], self.valve_by_meter(scan)
        wanted = self._loop.travel_for(scan, self.valve_for(scan, self.demand.air), seen)
        if self._switched:
            outputs["air_valve"] = float(self.demand.air > 0)
        elif self.demand.air > 0:
            outputs["air_valve"] = towards(valve, wanted, scan.dt / self.stroke)
        else:
            outputs["air_valve"] = towards(valve, 0.0, scan.dt / (RUN_DOWN * self.stroke))

    def describe(self, scan: ScanState, snapshot: Snapshot) -> None:
        flow, pressure = scan.values.get("air_flow"), scan.values.get("air_pressure")
        add_power(snapshot, self.temperature, flow, pressure)

    def learned(self) -> Mapping[str, object]:
        return self._loop.valve.learned

    def save(self) -> dict[str, Any]:
        return self._loop.valve.save()

    def restore(self, saved: Mapping[str, Any], scan: ScanState) -> None:
        self._loop.valve.restore(saved)
        self._loop.take_over()


class WorkingAir(Part):
    def __init__(self, outlet: OutletEjector, temperature: float) -> None:
        self._outlet, self._temperature = outlet, temperature

    def describe(self, scan: ScanState, snapshot: Snapshot) -> None:
        asked = scan.applied.get("vacuum_valve", 0.0) * self._outlet.max_flow
        working = scan.values.get("working_air_flow", asked)
        add_power(snapshot, self._temperature, working, self._outlet.ejector.working_pressure)

"""The duty of a well: a set delivery, as far as the well can give it."""

from collections.abc import Iterable, Mapping
from typing import Any

from controller.alarms import trip_alarm
from controller.part import Part, Setpoint
from controller.pumping import messages
from controller.pumping.curve import USUAL_LOAD, Demand, PumpCurves
from controller.pumping.level import marks_of
from controller.records.phrases import phrase
from controller.records.scan import Outputs, ScanState
from controller.records.snapshot import Snapshot
from controller.regulation.filters import Lag
from controller.safety.protection import Rule
from controller.site import Site
from controller.site.needs import water_meter

TRICKLE = 0.1  # of the usual delivery

EXHAUSTED = trip_alarm(
    "well_exhausted",
    phrase("Well exhausted"),
    phrase("The level stays low although next to nothing is drawn."),
    phrase("Wait for the level to recover, then reset."),
    "sump_level",
)


class DeliveryDuty(Part):
    writes = ("demand.flow",)
    reads = ("demand.level",)
    transient = ("_drawn", "_level")

    def __init__(self, site: Site, curve: PumpCurves, demand: Demand) -> None:
        self._curve, self._demand = curve, demand
        self._given = site.setpoints.delivery_target
        self._meter = water_meter(site) or "slurry_flow"  # the estimate has that name
        self._usual = USUAL_LOAD * curve.capacity
        self._intake = intake = site.plant.intake
        self._drawn, self._level = Lag(2 * curve.response), Lag(curve.response)
        self._held_back = False
        if intake:
            self._floor = marks_of(intake, curve).floor
            self._gain = intake.productivity + intake.area / (6 * curve.response)
            yields = intake.inflow + intake.productivity * (curve.rest_level - self._floor)
            self._usual = min(self._usual, USUAL_LOAD * yields)

    def setpoints(self) -> Mapping[str, Setpoint]:
        initial = self._usual if self._given is None else self._given
        return {"delivery_target": Setpoint.target(initial, self._curve.capacity)}

    def rules(self) -> Iterable[Rule]:
        if self._intake:
            yield Rule(EXHAUSTED, "safe", self._starved, self._curve.response, modes=("running",))

    def regulate(self, scan: ScanState, outputs: Outputs) -> None:
        """An override on the level, whose integral is the lagged flow: it cannot wind up."""
        demand, target = self._demand, scan.setpoints["delivery_target"]
        allowed = target
        if self._intake and demand.level is not None:
            flow = demand.flow if scan.flow is None else scan.flow
            drawn = self._drawn.update(flow, scan.dt)
            # A falling level is answered at once, and a rising one slowly.
            above = min(self._level.update(demand.level, scan.dt), demand.level) - self._floor
            allowed = max(drawn + self._gain * above, 0.0)
        demand.flow, self._held_back = min(target, allowed), allowed < target

    def describe(self, scan: ScanState, snapshot: Snapshot) -> None:
        messages.limited_by(messages.WELL if self._held_back else messages.TARGET, snapshot)
        view = snapshot["setpoints"]["delivery_target"]
        view.update({"measured": self._meter, "output": "air_valve"})

    def restore(self, saved: Mapping[str, Any], scan: ScanState) -> None:
        self._drawn.value = None

    def _starved(self, scan: ScanState) -> bool | None:
        if self._demand.level is None:
            return None
        return self._held_back and self._demand.flow < TRICKLE * self._usual

"""The two lines that a blower or an ejector draws on, and the pressures that it works between."""

from collections.abc import Collection, Iterable

from controller.alarms import Definition
from controller.part import Part
from controller.pumping.circuit import loop_is_closed
from controller.pumping.curve import Demand, PumpCurves
from controller.records.phrases import phrase
from controller.records.scan import Outputs, ScanState
from controller.regulation.filters import Lag, towards
from controller.safety.protection import AIR_ON, Rule, above
from controller.site import Site
from controller.site.driven import driven_outputs
from model.constants import ATMOSPHERE

WET, DRY = 0.88, 0.8  # of the separator's max_level
CHANGE_OVER = 4.0  # strokes
TAKES_ALL = 0.7  # the travel at which the recycle line carries the whole flow, whatever its curve

WET_SUCTION = Definition(
    "wet_suction",
    "high",
    phrase("Water near the recycle line"),
    phrase("The separator's level is high."),
    phrase("The recycle line is shut, and the source draws fresh air until the level falls."),
    phrase("Check that the discharge valve opens and its line is clear."),
    "separator_level",
    shelvable=False,
)


class SuctionControl(Part):
    reads = ("demand.level",)
    transient = ("_delivery", "_suction")

    def __init__(self, site: Site, curve: PumpCurves, demand: Demand) -> None:
        self._plant, self._curve, self._demand = site.plant, curve, demand
        self._stroke = site.control.valve_stroke
        self._recycles = "recycle_valve" in driven_outputs(site.plant)
        smoothing = max(self._stroke / 10, site.control.scan_period)
        self._delivery, self._suction = Lag(smoothing), Lag(smoothing)
        self.delivery = self.pressure = self.separator = ATMOSPHERE
        self.recycled = 0.0  # share of what is drawn

    def rules(self) -> Iterable[Rule]:
        vessel, air = self._plant.separator, self._plant.air
        if self._recycles and vessel and air:
            fresh_air = {"recycle_valve": 0.0, "inlet_valve": 1.0}
            yield Rule(
                WET_SUCTION.with_limits(high=WET * vessel.max_level),
                "force",
                above("separator_level", WET * vessel.max_level),
                modes=AIR_ON,
                lingers=above("separator_level", DRY * vessel.max_level),
                forces=fresh_air | ({"bypass_valve": 1.0} if air.blower else {}),
            )

    def owns(self, scan: ScanState) -> Collection[str]:
        return ("inlet_valve", "recycle_valve") if self._recycles else ("inlet_valve",)

    def observe(self, scan: ScanState) -> None:
        values, demand = scan.values, self._demand
        self.separator = values.get("separator_pressure", self.separator)
        self.recycled = min(scan.positions.get("recycle_valve", 0.0) / TAKES_ALL, 1.0)
        expected = ATMOSPHERE + self.recycled * (self.separator - ATMOSPHERE)
        self.pressure = self._suction.update(values.get("suction_pressure", expected), scan.dt)
        delivery = values.get("air_pressure")
        if delivery is None:
            level = demand.level or self._curve.rest_level
            delivery = self._curve.air_pressure(level, demand.air, self.separator)
        self.delivery = self._delivery.update(delivery, scan.dt)

    def regulate(self, scan: ScanState, outputs: Outputs) -> None:
        """One line is always wide open: the other shuts only behind it."""
        outputs["inlet_valve"] = 1.0
        if not self._recycles:
            return
        recycle, most = scan.applied["recycle_valve"], scan.dt / (CHANGE_OVER * self._stroke)
        if not scan.applied["air_valve"]:
            outputs["recycle_valve"] = 0.0
        elif loop_is_closed(scan):
            outputs["recycle_valve"] = towards(recycle, 1.0, most)
            outputs["inlet_valve"] = float(recycle < 1)
        elif scan.applied["vent_valve"] > 0.5:  # by now there is no pressure left to recover
            outputs["recycle_valve"] = towards(recycle, 0.0, most)
        else:
            outputs["recycle_valve"] = recycle

"""A radial blower: speed sets its flow, and the bypass keeps that flow clear of surge."""

from collections.abc import Collection, Iterable, Mapping
from typing import Any

from scipy.optimize import brentq

from controller.alarms import Definition, trip_alarm
from controller.pumping.air_supply.source import AirSourceControl
from controller.pumping.air_supply.suction import SuctionControl
from controller.pumping.curve import Demand
from controller.records.air_power import add_power
from controller.records.phrases import phrase
from controller.records.scan import Outputs, ScanState
from controller.records.snapshot import Snapshot
from controller.regulation.filters import Lag
from controller.regulation.valve import Valve
from controller.safety.protection import AIR_ON, Rule
from controller.site import Site
from model.constants import ATMOSPHERE
from model.machines import blower_ratio
from model.steady.air_line import nozzle_mass_flux

# Of the way from the surge line to the rated flow. Below it the curve is so flat that a pulse of
# the riser would stall the blower.
CONTROL_LINE = 0.7
KICK_LINE = 1.05  # times the flow at which it surges
HARMLESS_SPEED = 0.3
COASTING = 0.2  # of the rated speed, above the command: more than a driven blower lags
WIDE_OPEN = 0.9
FASTEST = 1.5  # of the rated speed: far enough to show that the drive is at its end
METERS_DIFFER = 0.2  # of the flow: twice the most that two fit meters do
SLOWING = 20.0  # strokes from full speed to rest, at twice the surge flow
SHUTTING = 6.0  # strokes

NEAR_SURGE = Definition(
    "near_surge",
    "medium",
    phrase("Blower near surge"),
    phrase("Its flow is too low for its speed."),
    phrase("The bypass is held wide open for a while, which wastes power."),
    phrase("Check the suction valves, and return the blower and its bypass to automatic."),
    "blower_flow",
)
SURGE = trip_alarm(
    "blower_surge",
    phrase("Blower in surge"),
    phrase("Opening the bypass did not restore its flow."),
    phrase("Check the bypass and the suction valves, then reset."),
    "blower_flow",
)


class BlowerControl(AirSourceControl):
    writes = ("fresh_air",)
    transient = ("_loop", "_bypass", "_unexplained")

    def __init__(self, site: Site, demand: Demand, suction: SuctionControl) -> None:
        super().__init__(site, demand)
        assert site.plant.air is not None
        assert site.plant.air.blower is not None
        self._blower, self._suction = site.plant.air.blower, suction
        self._bypass_capacity = self._bypassed = 0.0
        self._line = 1 + CONTROL_LINE * (1 / self._blower.surge_flow - 1)
        self._bypass = Valve(site.plant, "bypass_valve", 2 * self.stroke)
        self._unexplained = Lag(12 * self.stroke)  # of the difference between the two air meters
        self._unexplained.value = 0.0

    def rules(self) -> Iterable[Rule]:
        yield Rule(
            NEAR_SURGE,
            "force",
            lambda scan: not self._coasts(scan) and self._is_below(scan, KICK_LINE),
            self.stroke / 10,
            6 * self.stroke,
            [mode for mode in AIR_ON if mode != "safe"],  # a trip opens the bypass anyway
            forces={"bypass_valve": 1.0},
        )
        yield Rule(
            SURGE, "safe", lambda scan: self._is_below(scan, 1.0), 2 * self.stroke, 0, AIR_ON
        )

    def owns(self, scan: ScanState) -> Collection[str]:
        return "air_valve", "bypass_valve"

    def observe(self, scan: ScanState) -> None:
        suction = self._suction
        flux = nozzle_mass_flux(max(suction.delivery, 1e3), suction.separator, self.temperature)
        self._bypass_capacity = self._blower.bypass_area * flux
        if self._is_behind_the_line(scan):
            self._bypass_capacity = 0.0
        travel, opening = scan.positions.get("bypass_valve", 0.0), None
        self._bypassed = self._bypass.opening(travel) * self._bypass_capacity
        total, onward = scan.values.get("blower_flow"), scan.values.get("air_flow")
        if total is not None and onward is not None and scan.applied["air_valve"]:
            if scan.mode == "running":
                self._unexplained.update(total - onward - self._bypassed, scan.dt)
            # A small difference between two meters says more about them than about the valve.
            if travel * self._bypass_capacity > METERS_DIFFER * total > 0:
                opening = (total - onward) / self._bypass_capacity
        self._bypass.learn(travel, opening, scan.dt)
        drawn = scan.values.get("blower_flow", self.demand.air + self._bypassed)
        scan.fresh_air = (1 - suction.recycled) * drawn

    def valve_for(self, scan: ScanState, air: float) -> float:
        total = air + self._bypassed + (self._unexplained.value or 0.0)
        # Until the bypass has opened, too much air is better than a surge.
        return self._speed_for(max(total, (self._line + 1) / 2 * self._surge_flow(scan)))

    def valve_by_meter(self, scan: ScanState) -> float | None:
        """By the blower's own meter, which no error in the bypass's curve can mislead."""
        total = scan.values.get("blower_flow")
        if self._is_behind_the_line(scan):
            return None
        return super().valve_by_meter(scan) if total is None else self._speed_for(max(total, 0.0))

    def _is_behind_the_line(self, scan: ScanState) -> bool:
        """A line that is still charged keeps its check valve shut, so its pressure says nothing."""
        return not scan.circulating and self._speed(scan) < self._speed_for(0.0)

    def _speed_for(self, total: float) -> float:
        ratio = self._suction.delivery / self._suction.pressure
        flow = total / self._rated_flow()

        def surplus(speed: float) -> float:
            return blower_ratio(self._blower, speed, flow) - ratio

        if surplus(0.0) >= 0 or surplus(FASTEST) <= 0:
            return 0.0 if surplus(0.0) >= 0 else FASTEST
        return float(brentq(surplus, 0.0, FASTEST, xtol=1e-5))

    def regulate(self, scan: ScanState, outputs: Outputs) -> None:
        super().regulate(scan, outputs)
        total, surge = scan.values.get("blower_flow"), self._surge_flow(scan)
        if self.demand.air and total is not None and surge:
            # The line's pressure falls later than the speed, so it slows as its margin allows.
            most = max(total / surge - KICK_LINE, 0.0) * scan.dt / (SLOWING * self.stroke)
            outputs["air_valve"] = max(outputs["air_valve"], scan.applied["air_valve"] - most)
        # Outside production the lift may stop taking air at any moment, so it gets no credit.
        taken = min(self.demand.air, scan.values.get("air_flow", self.demand.air))
        if total is not None:  # its own meter is the quicker one
            taken = min(taken, total - self._bypassed)
        short = self._line * surge - (taken if scan.mode == "running" else 0.0)
        wanted = 1.0
        if self._bypass_capacity and self.demand.air:
            wanted = self._bypass.travel(short / self._bypass_capacity)
        shutting = scan.applied["bypass_valve"] - scan.dt / (SHUTTING * self.stroke)
        outputs["bypass_valve"] = max(wanted, shutting)

    def describe(self, scan: ScanState, snapshot: Snapshot) -> None:
        flow, delivery = scan.values.get("blower_flow"), scan.values.get("air_pressure")
        add_power(snapshot, self.temperature, flow, delivery, self._suction.pressure)
        if scan.mode == "running":
            least = KICK_LINE * self._surge_flow(scan)
            snapshot["signals"]["blower_flow"]["normal"] = [least, 1.2 * self._rated_flow()]

    def learned(self) -> Mapping[str, object]:
        return self._bypass.learned

    def save(self) -> dict[str, Any]:
        return self._bypass.save()

    def restore(self, saved: Mapping[str, Any], scan: ScanState) -> None:
        super().restore(saved, scan)
        self._bypass.restore(saved)

    def _rated_flow(self) -> float:
        """kg/s: the blower moves a volume, which holds more air at a higher suction pressure."""
        return self.full_flow * self._suction.pressure / ATMOSPHERE

    def _speed(self, scan: ScanState) -> float:
        turning = scan.values.get("blower_speed")
        return scan.applied["air_valve"] if turning is None else turning / self._blower.rated_speed

    def _surge_flow(self, scan: ScanState) -> float:
        return self._blower.surge_flow * self._speed(scan) * self._rated_flow()

    def _coasts(self, scan: ScanState) -> bool:
        """It runs down from a stop, behind a bypass that is opening already. No one can do more."""
        is_undriven = self._speed(scan) > scan.applied["air_valve"] + COASTING
        return is_undriven and scan.applied["bypass_valve"] > WIDE_OPEN

    def _is_below(self, scan: ScanState, line: float) -> bool | None:
        if self._speed(scan) < HARMLESS_SPEED:
            return False
        flow = scan.values.get("blower_flow")
        return None if flow is None else flow < line * self._surge_flow(scan)

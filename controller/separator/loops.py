"""The separator's loops for pressure and level, with their ramped setpoints."""

import math
from collections.abc import Callable, Collection, Iterable, Mapping
from typing import Any

from controller.alarms import Definition
from controller.instruments.outputs import Feedback
from controller.instruments.verdicts import Check
from controller.part import Part, Setpoint
from controller.records.phrases import phrase
from controller.records.scan import Outputs, ScanState
from controller.records.snapshot import Snapshot
from controller.regulation.filters import Lag, towards
from controller.regulation.pi import Gap, Pi
from controller.regulation.valve import Knocker, Valve
from controller.separator.checks import SeparatorChecks
from controller.separator.valves import discharge_capacity, vent_capacity
from controller.site import Site
from model.constants import AIR_GAS_CONSTANT, ATMOSPHERE, GRAVITY

RAMP = 20.0  # response times in which a setpoint moves by its span
PATIENCE = 18.0  # and for which a loop may be outside its band
_NOT_SETTLED = ("stopped", "starting", "stopping", "safe", "emergency")


class RampedSetpoint:
    transient = ("value",)

    def __init__(
        self, signal: str, valve: str, span: float, band: Callable[[float], float], response: float
    ) -> None:
        """`band` gives the deviation that is still normal, for a setpoint."""
        self.signal, self._valve = signal, valve
        self._alarm = f"{signal}_off:{valve}"
        self._span, self._band, self._response = span, band, response
        self.value: float | None = None  # while the loop is idle

    def alarm(self, title: str) -> Definition:
        return Definition(
            self._alarm,
            "medium",
            title,
            phrase("The valve is stuck, at the end of its travel, or in manual."),
            phrase("The separator is nearer to a trip."),
            phrase("Check the valve, and lower the production target if it is fully open."),
            self.signal,
            on_delay=PATIENCE * self._response,
            off_delay=PATIENCE * self._response,
            suppressed_in=_NOT_SETTLED,
        )

    def normal(self) -> list[float] | None:
        setpoint = self.value
        return (
            None
            if setpoint is None
            else [setpoint - self._band(setpoint), setpoint + self._band(setpoint)]
        )

    def update(self, scan: ScanState, measured: float, fixed: float | None) -> float:
        """Move on, or to `fixed` if that is given, and raise the alarm if the loop is far off."""
        wanted, by_hand = scan.setpoints[self.signal], self._valve in scan.manual
        setpoint = measured if by_hand else self.value
        if setpoint is None:  # a ramp across the normal band would only move the valve
            setpoint = wanted if abs(measured - wanted) <= self._band(wanted) else measured
        waits_for_the_vessel = measured + self._band(setpoint) / 3 < setpoint < wanted
        if fixed is not None:
            setpoint = fixed
        elif not waits_for_the_vessel:
            setpoint = towards(setpoint, wanted, self._span * scan.dt / (RAMP * self._response))
        is_off = abs(measured - (wanted if by_hand else setpoint)) > self._band(setpoint)
        if is_off and fixed is None:
            scan.conditions.add(self._alarm)
        self.value = setpoint
        return setpoint


# Separator pressure on the vent valve and level on the discharge valve.
#
# Both laws ask for a flow, and the valve's equation and learned curve turn that into travel. Their
# gains then follow from the vessel's size and the valves' stroke time alone.


LOW_LEVEL = 0.15  # of max_level: a seal against blow-through, with room for the start-up surge
PRESSURE_BAND = 0.05  # of the absolute setpoint
LEVEL_BAND = 0.15  # of max_level
PRESSURE_GAP = 0.005  # of the gauge setpoint: the widest dead band
HUNTING = 0.01  # of the same: hunting that goes this far beyond it has the vent knocked
LEVEL_GAP, MOST_SLOSH = 0.15, 0.25  # the level's widest dead band: of max_level, and in metres
CRESTS = 3.0  # times the gap, which the highest waves pass
QUICK, SLOW = 2.0, 6.0  # response times in which the level returns, beyond its gap and within it
GAUGE_LAG = 15.0  # s that slow the loop in production, for a gauge that is damped
SLOSH_RESPONSE = 0.03  # of the inflow: the most that an error half as wide as the gap may move


class SeparatorLoops(Part):
    """`expected` gives the m³/s that the lift is to deliver. Without it, the flow meter does."""

    transient = (
        *("_vent_valve", "discharge_valve", "monitor", "_knocker", "_pressure_gap", "_level_gap"),
        *("_air", "_inflow", "_rise", "_level_error", "_capacity", "_pressure", "_level"),
        *("pressure_setpoint", "_level_setpoint"),
    )

    def __init__(self, site: Site, expected: Callable[[], float] | None = None) -> None:
        self._expected = expected
        self._plant = plant = site.plant
        assert plant.separator is not None
        assert plant.air is not None
        self._vessel = vessel = plant.separator
        self._most_air = plant.air.max_flow
        self._given, self._makeup_flow = site.setpoints, vessel.makeup_flow or 0.0
        self._response = site.control.response
        self._vent_valve = Valve(plant, "vent_valve", 3 * self._response)
        self.discharge_valve = Valve(plant, "discharge_valve", 4 * self._response)
        self._vent, self._discharge = Pi(self._vent_valve), Pi(self.discharge_valve)
        self.monitor = SeparatorChecks(site, self._vent_valve, self.discharge_valve)
        self._pressure_gap, self._level_gap = Gap(self._response), Gap(self._response)
        self._air, self._inflow = Lag(30 * self._response), Lag(3 * self._response)
        self._knocker = Knocker(site.control.valve_stroke, self._response)
        self._rise = Lag(self._response)
        self._level_error, self._capacity = Lag(2 * self._response), Lag(self._response)
        self._pressure, self._level = Lag(self._response / 8), Lag(self._response / 3)
        self._span = vessel.max_pressure - ATMOSPHERE
        self._least_capacity = max(0.2 * discharge_capacity(plant, vessel.max_pressure, 0.0), 1e-9)
        self._ceiling = ATMOSPHERE + 0.8 * self._span
        self.pressure_setpoint = RampedSetpoint(
            "separator_pressure",
            "vent_valve",
            self._span,
            lambda setpoint: PRESSURE_BAND * setpoint,
            self._response,
        )
        self._level_setpoint = RampedSetpoint(
            "separator_level",
            "discharge_valve",
            vessel.max_level / 4,
            lambda _: LEVEL_BAND * vessel.max_level,
            self._response,
        )

    def setpoints(self) -> Mapping[str, Setpoint]:
        highest = self._vessel.max_level
        pressure = self._given.separator_pressure or ATMOSPHERE + self._span / 3
        level = self._given.separator_level or highest / 2
        # With less, the slurry would not reach its consumer and the separator would fill.
        needed = self._plant.liquid.density * GRAVITY * (self._vessel.discharge_head - level / 2)
        lowest_pressure = ATMOSPHERE + max(self._span / 20, needed)
        return {
            "separator_pressure": Setpoint.including(pressure, lowest_pressure, self._ceiling),
            "separator_level": Setpoint.including(level, LOW_LEVEL * highest, 0.8 * highest),
        }

    def alarms(self) -> Iterable[Definition]:
        yield self.pressure_setpoint.alarm(phrase("Separator pressure off setpoint"))
        yield self._level_setpoint.alarm(phrase("Separator level off setpoint"))

    def checks(self) -> Iterable[Check]:
        return self.monitor.checks()

    def feedback(self) -> Iterable[Feedback]:
        return self.monitor.feedback()

    def observe(self, scan: ScanState) -> None:
        air = scan.trusted("air_flow") if scan.fresh_air is None else scan.fresh_air
        air = scan.positions.get("air_valve", 0.0) * self._most_air if air is None else air
        is_closed = self._level_setpoint.value is not None and scan.mode != "starting"
        self.monitor.follow(scan, air, is_closed)

    def owns(self, scan: ScanState) -> Collection[str]:
        if scan.separator_open:
            return ()
        return ("vent_valve",) if scan.step == "pressurise" else ("vent_valve", "discharge_valve")

    def regulate(self, scan: ScanState, outputs: Outputs) -> None:
        pressure = scan.values.get("separator_pressure")
        level = scan.values.get("separator_level")
        if scan.mode in ("stopped", "emergency") or scan.tripped or scan.separator_open:
            outputs["vent_valve"] = outputs["discharge_valve"] = 1.0
            self.pressure_setpoint.value = self._level_setpoint.value = None
            self._vent, self._discharge = Pi(self._vent_valve), Pi(self.discharge_valve)
            self._level_error.value = self._capacity.value = None
        else:
            # A loop that has lost its gauge holds, and the other takes that value to be at its aim.
            has_pressure, has_level = pressure is not None, level is not None
            pressure = scan.setpoints["separator_pressure"] if pressure is None else pressure
            level = scan.setpoints["separator_level"] if level is None else level
            pressure = self._pressure.update(pressure, scan.dt)
            level = self._level.update(level, scan.dt)
            if has_pressure and has_level:
                self._learn(scan, pressure, level)
            setpoints = self.pressure_setpoint.value, self._level_setpoint.value
            if has_pressure:
                outputs["vent_valve"] = self._hold_pressure(scan, pressure, level)
            if has_level:
                outputs["discharge_valve"] = self._hold_level(scan, pressure, level)
            if setpoints != (self.pressure_setpoint.value, self._level_setpoint.value):
                self._knocker.disturbed()
        if self._makeup_is_filling(scan):
            outputs["vent_valve"] = 0.0

    def describe(self, scan: ScanState, snapshot: Snapshot) -> None:
        for setpoint in (self.pressure_setpoint, self._level_setpoint):
            if normal := setpoint.normal():
                snapshot["signals"][setpoint.signal]["normal"] = normal

    def learned(self) -> Mapping[str, object]:
        return self._vent_valve.learned | self.discharge_valve.learned

    def save(self) -> dict[str, Any]:
        return self._vent_valve.save() | self.discharge_valve.save()

    def restore(self, saved: Mapping[str, Any], scan: ScanState) -> None:
        self.pressure_setpoint.value = self._level_setpoint.value = None
        self._vent_valve.restore(saved)
        self.discharge_valve.restore(saved)

    def _learn(self, scan: ScanState, pressure: float, level: float) -> None:
        """From what each valve passes, as long as the vessel is sealed and under pressure."""
        vented = drained = None
        sealed = level > LOW_LEVEL * self._vessel.max_level / 2
        is_in_doubt = self.monitor.level.is_testing or self.monitor.pressure.is_testing
        is_charged = pressure > ATMOSPHERE + self._span / 20
        if scan.circulating and sealed and is_charged and not is_in_doubt:
            air = scan.trusted("air_flow") if scan.fresh_air is None else scan.fresh_air
            if air is not None and air > self._makeup_flow:  # make-up air has no meter
                vented = air / vent_capacity(self._plant, pressure)
            flow = scan.trusted("discharge_flow")
            if flow is None and not scan.applied.get("dump_valve"):
                flow = scan.trusted("slurry_flow")
            capacity = discharge_capacity(self._plant, pressure, level)
            if flow is not None and capacity > self._least_capacity:
                drained = flow / capacity
        self._vent_valve.learn(scan.positions.get("vent_valve"), vented, scan.dt)
        self.discharge_valve.learn(scan.positions.get("discharge_valve"), drained, scan.dt)

    def _makeup_is_filling(self, scan: ScanState) -> bool:
        """The vent must not work against the make-up air. Air from elsewhere does need the vent."""
        setpoint, pressure = self.pressure_setpoint.value, scan.values.get("separator_pressure")
        if setpoint is None or pressure is None or scan.fresh_air is None:
            return False
        return pressure < setpoint and scan.fresh_air < self._makeup_flow / 2

    def _hold_pressure(self, scan: ScanState, pressure: float, level: float) -> float:
        plant, vessel = self._plant, self._vessel
        wanted = scan.setpoints["separator_pressure"]
        at_once = wanted if _surge_ahead(scan) else self.monitor.pressure_test(wanted)
        setpoint = self.pressure_setpoint.update(scan, pressure, at_once)
        # If the discharge valve cannot hold the level, more pressure pushes the slurry out.
        high = (scan.setpoints["separator_level"] + vessel.max_level) / 2
        help_level = 20 * plant.liquid.density * GRAVITY * max(level - high, 0.0)
        setpoint = min(setpoint + help_level, max(self._ceiling, setpoint))

        gauge = max(setpoint - ATMOSPHERE, self._span / 20)
        air = self._air.update(scan.applied["air_valve"] * self._most_air, scan.dt)
        if scan.fresh_air is not None:
            air = scan.fresh_air
        elif _surge_ahead(scan):
            air = 0.0  # it is still filling the line and the riser
        gas_space = vessel.area * max(vessel.height - level, 0.1 * vessel.height)
        gain = gas_space / (AIR_GAS_CONSTANT * plant.liquid.temperature * self._response)
        capacity = vent_capacity(plant, ATMOSPHERE + gauge)
        passing = self._vent_valve.opening(scan.applied["vent_valve"]) * capacity
        self_regulation = passing / (2 * gauge)
        error = self._pressure_gap.beyond(pressure - setpoint, PRESSURE_GAP * gauge, scan.dt)
        swing = error / (HUNTING * gauge) if scan.mode == "running" else 0.0
        travel = self._vent.update(
            scan,
            error,
            1.3 * (gain + self_regulation),
            (gain / 4 + 1.5 * self_regulation) / self._response,
            feed_forward=air,
            scale=1 / capacity,
            knock=self._knocker.offset(swing, scan.dt),
        )
        # In a surge the vent opens outright, well before the trip.
        relief = ((pressure - setpoint) / max(vessel.max_pressure - setpoint, 1.0) - 0.3) / 0.4
        return max(travel, min(relief, 1.0))

    def _hold_level(self, scan: ScanState, pressure: float, level: float) -> float:
        fixed = self.monitor.level_test(scan.setpoints["separator_level"])
        if _surge_ahead(scan):
            fixed = LOW_LEVEL * self._vessel.max_level
        if scan.step == "pressurise":  # the loop will begin from the level that it finds
            fixed = min(level, scan.setpoints["separator_level"])
        before = self._level_setpoint.value
        setpoint = self._level_setpoint.update(scan, level, fixed)
        error, rise = level - setpoint, 0.0
        if (
            fixed is None
            and before is not None
            and scan.dt
            and "discharge_valve" not in scan.manual
        ):
            rise = (setpoint - before) / scan.dt
        kept = self._vessel.area * self._rise.update(rise, scan.dt)
        flow = self._expected() if self._expected else scan.trusted("slurry_flow")
        if flow is not None:
            self._inflow.update(max(flow, 0.0), scan.dt)
        # Gentle near the setpoint, to leave the pressure and the consumer in peace, and the more
        # so the more the level sloshes. Quick beyond that, as in a surge.
        area, inflow, gap = self._vessel.area, self._inflow.value or 0.0, self._level_gap
        widest = min(LEVEL_GAP * self._vessel.max_level, MOST_SLOSH)
        gap.beyond(error, widest, scan.dt)
        far = math.copysign(max(abs(error) - min(CRESTS * gap.width, widest), 0.0), error)
        far *= min(abs(far) / (0.06 * self._vessel.max_level), 1.0)
        usual = self._level_error.update(error, scan.dt)
        capacity = max(
            discharge_capacity(self._plant, pressure, level - error + usual), self._least_capacity
        )
        passing = self.discharge_valve.opening(scan.applied["discharge_valve"]) * capacity
        quick, slow = QUICK * self._response, SLOW * self._response
        if scan.mode == "running":
            quick, slow = quick + GAUGE_LAG, slow + 2 * GAUGE_LAG
        if passing:
            slow = min(max(slow, area * gap.width / (2 * SLOSH_RESPONSE * passing)), 5 * slow)
        return self._discharge.update(
            scan,
            far / quick**2 + usual / slow**2,
            0.0,
            area / 4,
            feed_forward=inflow - kept + area * (far / quick + usual / slow),
            scale=1 / self._capacity.update(capacity, scan.dt),
        )


def _surge_ahead(scan: ScanState) -> bool:
    return scan.mode == "starting" and not scan.circulating

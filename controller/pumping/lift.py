"""Turns the flow that a duty asks for into air, steadily or in bursts."""

import math
from collections.abc import Iterable, Mapping
from typing import Annotated, Any

from pydantic import Field, FiniteFloat, TypeAdapter

from controller.instruments.verdicts import NO_RESPONSE, Check, Response, naming
from controller.part import Part
from controller.pumping import messages
from controller.pumping.curve import Demand, PumpCurve, PumpCurves
from controller.pumping.flow import WaterFlow
from controller.pumping.level import marks_of
from controller.records.scan import Outputs, ScanState
from controller.records.snapshot import Snapshot
from controller.regulation.filters import Lag, towards
from controller.separator.loops import RampedSetpoint
from controller.site import Site
from controller.site.driven import is_switched
from controller.site.needs import holds_a_level
from model.constants import ATMOSPHERE
from model.steady.checks import steady_air

MOST_SWING = 0.2  # of a sump's span, as far as the machine's times allow
DWELL = 4.0  # response times for which the lift stays on, or off, at the least
_SAVED = TypeAdapter(tuple[bool, FiniteFloat, FiniteFloat, FiniteFloat])


class Cycling:
    """Switches on the volume that is owed, so the mean flow is right and slosh causes no starts.

    In production nothing else starts or stops the air, so the machine's times are kept here.
    """

    def __init__(self, site: Site, curve: PumpCurves) -> None:
        control, intake, dwell = site.control, site.plant.intake, DWELL * curve.response
        self._cycle = 3600.0 / control.starts_per_hour
        self._run, self._rest = max(control.least_run, dwell), max(control.least_rest, dwell)
        self._room, self._floor = math.inf, 0.0
        if intake:
            marks = marks_of(intake, curve)
            self._floor = marks.floor
            if not intake.productivity:
                self._room = MOST_SWING * marks.span * intake.area
        self.on, self._owed = True, 0.0
        self._since_start = self._since_switch = 0.0

    def reset(self) -> None:
        self.on, self._owed = True, 0.0
        self._since_start = self._since_switch = 0.0

    def save(self) -> list[float]:
        return [self.on, self._owed, self._since_start, self._since_switch]

    def restore(self, saved: object) -> None:
        """Raises ValueError if what was saved is damaged."""
        self.on, self._owed, self._since_start, self._since_switch = _SAVED.validate_python(saved)

    def update(self, short: float, burst: float, level: float | None, dt: float) -> bool:
        """`short` is the flow wanted less that lifted, and `burst` the flow while it runs."""
        half = min(burst * self._cycle / 4, self._room) / 2  # cycles are quickest at half load
        self._owed = min(max(self._owed + short * dt, -half), half)
        self._since_start += dt
        self._since_switch += dt
        low = level is not None and level < self._floor
        if self.on:
            due = (low or self._owed <= -half) and self._since_switch >= self._run
        else:
            has_rested = self._since_switch >= self._rest and self._since_start >= self._cycle
            due = not low and self._owed >= half and has_rested
        if due:
            self.on, self._since_switch = not self.on, 0.0
            self._since_start = 0.0 if self.on else self._since_start
        return self.on


FLOW_BAND = 0.1  # of the flow asked for: normal
SAGGING = 0.06  # of the separator's gauge setpoint: more than any swing
METER_LAG = 20.0  # s: the most that a flow meter is damped
LEAST_ANSWER, ENOUGH = 0.08, 0.3  # of the capacity or the sump's span, and of the capacity
_TRIM: TypeAdapter[float] = TypeAdapter(Annotated[float, Field(gt=-1e3, lt=1e3)])


class PumpingLift(Part):
    """The curve gives the air for a flow. The flow meter corrects the curve, not the air, so the
    loop has the same gain at every load, and never climbs past the curve's top."""

    writes = ("demand.air", "demand.model_flow", "demand.at_capacity")
    reads = ("flow", "demand.level", "demand.flow", "demand.least")
    transient = ("_demand", "_outlet", "_off_aim", "_modelled", "_joining", "_blown")

    def __init__(
        self,
        site: Site,
        curve: PumpCurves,
        demand: Demand,
        water: WaterFlow,
        aim: RampedSetpoint | None,
    ) -> None:
        """`aim` is the separator's pressure setpoint, if there is a separator."""
        assert site.plant.air is not None
        self._plant, self._curve, self._demand, self._water = site.plant, curve, demand, water
        self._full_air, self._switched = site.plant.air.max_flow, is_switched(site)
        self._outlet, self._aim = Lag(curve.stroke / 2), aim
        self._off_aim = Lag(12 * curve.response)
        self._modelled = Lag(curve.response / 2 + (METER_LAG / 2 if water.meter else 0.0))
        self._cycling = Cycling(site, curve)
        self._trim = self._blown = 0.0
        self._joining, self._trim_is_known = False, True
        # The loop on the flow meter, or else that on the level.
        self._measured = measured = water.meter or ("sump_level" if holds_a_level(site) else None)
        intake = site.plant.intake
        self._scale = marks_of(intake, curve).span if intake and not water.meter else curve.capacity
        patience = 4 * curve.response + METER_LAG
        if intake and not water.meter:  # the level is slow to show a flow
            patience += 4 * LEAST_ANSWER * self._scale * intake.area / (ENOUGH * curve.capacity)
        alarm = naming(NO_RESPONSE, measured or "air_flow", "air_valve")
        self._response = Response(alarm, LEAST_ANSWER, ENOUGH, patience, [measured or ""])

    def checks(self) -> Iterable[Check]:
        return (self._response,) if self._measured else ()

    def observe(self, scan: ScanState) -> None:
        pressure = self._water.outlet
        self._outlet.update(pressure, scan.dt)
        self._check_the_answer(scan)
        # Air that followed a separator's swings would feed them, so it follows the setpoint.
        aim = self._aim.value if self._aim and scan.mode == "running" else None
        if aim is None:
            self._off_aim.value = 0.0
        else:
            usual = aim + self._off_aim.update(pressure - aim, scan.dt)
            # But when the pressure is lost, the air for the setpoint would flood the vessel.
            self._outlet.value = min(usual, pressure + SAGGING * (aim - ATMOSPHERE))

    def regulate(self, scan: ScanState, outputs: Outputs) -> None:
        demand = self._demand
        ending = scan.mode == "stopping" and not scan.circulating
        if scan.mode == "stopped" or scan.tripped or scan.step == "check" or ending:
            demand.air = demand.model_flow = self._trim = self._blown = 0.0
            demand.at_capacity, self._joining, self._trim_is_known = False, False, True
            self._cycling.reset()
            return
        # Before and after production, a pressurised lift gets the air that production takes.
        is_open = "separator_pressure" in scan.setpoints and scan.mode != "running"
        outlet = scan.setpoints["separator_pressure"] if is_open else self._outlet.value
        outlet = outlet or ATMOSPHERE
        curve = self._curve.at(self._water.level, outlet)
        self._correct(scan, learns=not is_open)
        flow = max(demand.flow, demand.least)
        demand.model_flow = flow + self._trim if flow else 0.0
        no_more_air = scan.applied["air_valve"] >= 1 and not self._switched
        demand.at_capacity = demand.model_flow >= curve.capacity or no_more_air
        if self._only_watches(scan):
            demand.air = scan.values.get("air_flow", scan.applied["air_valve"] * self._full_air)
            demand.air, self._joining = max(demand.air, 0.0), False
            self._cycling.on = scan.applied["air_valve"] > 0
            return
        # A trim must not take all the air, or a strong lift would stop and start by itself.
        air = curve.air_for(max(demand.model_flow, flow / 3)) if self._runs(scan, curve) else 0.0
        if demand.may_exceed:
            air = max(air, min(steady_air(self._plant, outlet), curve.air_for(math.inf)))
        if self._switched:
            demand.air = self._full_air if air else 0.0
        else:
            most = self._full_air * scan.dt / (2 * self._curve.response)
            demand.air = towards(demand.air, air, most)

    def describe(self, scan: ScanState, snapshot: Snapshot) -> None:
        demand, plan = self._demand, snapshot["plan"]
        plan["advice"] = messages.ADVICE_BY_MODE.get(scan.mode, plan["advice"])
        if scan.mode != "running":
            return
        plan["air_flow"], outlet = demand.air, self._outlet.value or ATMOSPHERE
        by_target = plan["limit_id"] == messages.TARGET.id
        if "air_valve" in scan.manual:
            messages.limited_by(messages.BY_HAND, snapshot)
        elif demand.at_capacity:
            is_low = self._setpoint_is_too_low(scan, snapshot, outlet)
            messages.limited_by(messages.LOW_SETPOINT if is_low else messages.CAPACITY, snapshot)
        elif self._switched or demand.flow < demand.least or not self._cycling.on:
            limit = messages.CYCLING if self._cycling.on else messages.RESTING
            messages.limited_by(limit, snapshot)
            return  # flows that come and go have no normal band
        elif by_target and 0 < demand.air < steady_air(self._plant, outlet):
            messages.limited_by(messages.GUSHING, snapshot)
        flow = min(demand.flow, self._curve.capacity)
        normal = {
            "slurry_flow": flow,
            "discharge_flow": max(flow - demand.returned, 0.0),
            "air_flow": demand.air,
        }
        for signal in normal.keys() & snapshot["signals"].keys():
            ends = (1 - FLOW_BAND, 1 + FLOW_BAND)
            snapshot["signals"][signal]["normal"] = [end * normal[signal] for end in ends]

    def learned(self) -> Mapping[str, object]:
        return {"flow_trim": self._plant}

    def save(self) -> dict[str, Any]:
        return {"flow_trim": self._trim, "cycling": self._cycling.save()}

    def restore(self, saved: Mapping[str, Any], scan: ScanState) -> None:
        self._trim, self._joining = _TRIM.validate_python(saved.get("flow_trim", 0.0)), True
        self._trim_is_known = "flow_trim" in saved
        self._cycling.restore(saved.get("cycling", (True, 0.0, 0.0, 0.0)))

    def _setpoint_is_too_low(self, scan: ScanState, snapshot: Snapshot, outlet: float) -> bool:
        """Whether a sound lift would fall short there, while a higher setpoint would do."""
        setpoint, level = snapshot["setpoints"].get("sump_level"), self._demand.level
        if setpoint is None or level is None or not setpoint["value"] < level < setpoint["high"]:
            return False
        return self._curve.at(setpoint["value"], outlet).capacity < (scan.flow or 0.0)

    def _check_the_answer(self, scan: ScanState) -> None:
        """More air must bring more water, or lower the level. Less proves nothing of a level,
        since the inflow may have stopped."""
        demand, measured = self._demand, scan.values.get(self._measured or "")
        is_closed = scan.mode == "running" and bool(demand.air) and not self._switched
        lifted = self._water.modelled / self._curve.capacity if is_closed else None
        is_due = demand.at_capacity
        if self._water.meter and measured is not None:
            wanted = min(max(demand.flow, demand.least), self._curve.capacity)
            is_due |= abs(wanted - measured) > 2 * LEAST_ANSWER * self._scale
        self._response.follow(lifted, measured and measured / self._scale, scan.dt, is_due)

    def _correct(self, scan: ScanState, learns: bool) -> None:
        """The trim is how much more the curve shows than the meter, so it cannot wind up."""
        air, response = self._demand.air, self._curve.response
        self._blown += air * scan.dt
        overdue = self._blown > self._curve.line_charge + 3 * response * air
        modelled = self._modelled.update(self._water.modelled, scan.dt)
        learns = learns and self._cycling.on
        if self._response.stands or scan.is_contradicted("air_valve"):
            learns, self._trim = False, 0.0  # the curve alone is better than a stuck meter
        if learns and scan.flow is not None and (scan.circulating or overdue) and not self._joining:
            excess = modelled - scan.flow
            lag = 3 * response + 2 * METER_LAG
            weight = scan.dt / (scan.dt + lag) if self._trim_is_known else 1.0
            self._trim, self._trim_is_known = self._trim + (excess - self._trim) * weight, True

    def _runs(self, scan: ScanState, curve: PumpCurve) -> bool:
        """False between the bursts of a lift that cannot turn down to the flow asked for."""
        demand, cycling = self._demand, self._cycling
        if scan.mode != "running" or not (self._switched or demand.least):
            cycling.reset()
            return True
        burst = curve.flow_at(self._full_air) if self._switched else demand.least
        lifted = self._water.modelled - self._trim if scan.flow is None else scan.flow
        short = demand.flow - max(lifted, 0.0)
        if not self._switched and demand.flow >= burst:
            short = burst  # it can run steadily, so it owes no rest
        return cycling.update(short, burst, demand.level, scan.dt)

    def _only_watches(self, scan: ScanState) -> bool:
        declared = scan.mode == "starting" and not scan.circulating and scan.step != "prove_flow"
        return declared or self._joining or scan.tracking or "air_valve" in scan.manual

"""The duty of a sump: pump what runs in, and never so slowly that the silt settles."""

import math
from collections.abc import Iterable, Mapping
from typing import Any

from pydantic import BaseModel, Field, FiniteFloat

from controller.alarms import Definition
from controller.part import Part, Setpoint
from controller.pumping import messages
from controller.pumping.curve import Demand, PumpCurves
from controller.pumping.level import MARGIN, marks_of
from controller.records.phrases import phrase
from controller.records.scan import Outputs, ScanState
from controller.records.snapshot import Snapshot
from controller.regulation.filters import Lag
from controller.site import Site
from controller.site.driven import is_switched

CARRYING_MARGIN = 1.12
LEAST_LOAD = 0.2  # of the capacity: an airlift does not turn down further without pulsing
BAND = 0.4  # of the sump's span: the change of level that calls for the whole capacity
TIGHTER = 4.0  # than that, near the setpoint of a still level
WAVES = 0.15  # m: the highest crests of slosh
CREST = 3.0  # over the standard deviation
SLOSH_TIME = 30.0  # s: quicker waves hardly pass the level's filter
SLOSH_MEMORY = 1800.0  # s
RIPPLE, PIPED_RIPPLE = 0.04, 0.02  # of the flow: about half of the RMS that slosh may cost it
SMOOTHING = 0.35  # of the loop's time: the level's filter
SAG = 0.05  # of the span: below its setpoint by this, water is returned; by twice this, all of it
SETTLING = 120.0  # s: the flow loop corrects a dip sooner, and silt takes longer to pack
OVERDUMP = 1.3  # times the flow, for a dump valve that passes less than it should


class _SavedSump(BaseModel):
    inflow: float | None = Field(None, gt=-1e3, lt=1e3)
    reached: FiniteFloat = 0.0


class _Slosh:
    """The standard deviation of the level's slow waves. A steady rise or fall does not count."""

    transient = ("_level", "_trends", "_age", "_variance")

    def __init__(self) -> None:
        self._level, self._trends = Lag(SLOSH_TIME), (Lag(4 * SLOSH_TIME), Lag(4 * SLOSH_TIME))
        self._age = self._variance = self.size = self.smoothed = 0.0

    def update(self, level: float, dt: float) -> None:
        wave = self.smoothed = self._level.update(level, dt)
        for trend in self._trends:
            wave -= trend.update(wave, dt)
        self._age = min(self._age + dt, SLOSH_MEMORY)
        self._variance += (wave**2 - self._variance) * dt / (dt + max(self._age, SLOSH_TIME))
        self.size = min(math.sqrt(self._variance), WAVES / CREST)

    def quiet_time(self, area: float, ripple: float) -> float:
        """The seconds of the quickest level loop in which the waves move the flow by `ripple`.

        The loop's gain is area / time, and its filter passes sqrt(SLOSH_TIME / its own time)."""
        return math.cbrt((area * self.size / ripple) ** 2 * SLOSH_TIME / SMOOTHING)


class SumpDuty(Part):
    writes = ("demand.flow", "demand.returned", "demand.may_exceed", "demand.least")
    reads = ("demand.level",)
    transient = ("_slosh", "_error")

    def __init__(self, site: Site, curve: PumpCurves, demand: Demand) -> None:
        plant, intake = site.plant, site.plant.intake
        assert intake is not None
        self._demand, self._given = demand, site.setpoints.sump_level
        self._marks = marks_of(intake, curve)
        self._carrying = intake.carrying_velocity * plant.supply.area
        self._least = max(CARRYING_MARGIN * self._carrying, LEAST_LOAD * curve.capacity)
        self._can_dump = bool(plant.separator and plant.separator.dump_area)
        # With no silt to carry and no vessel to keep up, it can rest instead of drawing too much.
        must_run = (self._carrying or plant.separator) and not is_switched(site)
        self._floor = self._least if must_run else 0.0
        demand.least = 0.0 if self._floor or is_switched(site) else self._least
        self._response = curve.response
        self._area, self._ripple = intake.area, PIPED_RIPPLE if plant.separator else RIPPLE
        band = BAND * self._marks.span
        self._quickest = max(intake.area * band / curve.capacity / TIGHTER, 6 * curve.response)
        self._far_gain = min(curve.capacity / band, intake.area / (6 * curve.response))
        self._slosh, self._is_slow = _Slosh(), False  # when the flow was last known
        self._error: float | None = None  # filtered
        self._usual_inflow = intake.inflow
        self._inflow: float | None = None  # the integral term
        self._reached = 0.0  # the highest level so far, up to the setpoint

    def setpoints(self) -> Mapping[str, Setpoint]:
        low, high = self._marks.floor, self._marks.ceiling - MARGIN * self._marks.span
        initial = self._given or (low + high) / 2
        return {"sump_level": Setpoint.including(initial, low, high)}

    def alarms(self) -> Iterable[Definition]:
        yield Definition(
            "silt_settling",
            "medium",
            phrase("Flow below carrying velocity"),
            phrase("The lift is short of air, or the separator's pressure is too high for it."),
            phrase("Silt is settling in the supply pipe."),
            phrase("Check the air supply, or lower the separator's pressure."),
            "slurry_flow",
            on_delay=4 * self._response + SETTLING,
            off_delay=4 * self._response,
        ).with_limits(low=self._carrying)

    def regulate(self, scan: ScanState, outputs: Outputs) -> None:
        demand, setpoint = self._demand, scan.setpoints["sump_level"]
        demand.may_exceed = self._can_dump
        if demand.level is not None:
            self._slosh.update(demand.level, scan.dt)
        if scan.mode != "running" or demand.level is None:
            self._inflow = self._inflow or self._usual_inflow
            demand.flow, demand.returned, self._reached = max(self._inflow, self._least), 0.0, 0.0
            self._error, self._is_slow = None, False
        else:
            demand.flow = self._flow_for(scan, demand.level - setpoint)
            # A sump that is still filling up to its setpoint is not short of water.
            self._reached = min(max(self._reached, setpoint + (self._error or 0.0)), setpoint)
            below = self._reached - self._slosh.smoothed - CREST * self._slosh.size
            sag = below / (SAG * self._marks.span) - 1
            share = min(max(sag, 0.0), OVERDUMP) if self._can_dump else 0.0
            demand.returned = share * max(self._least, scan.flow or 0.0)
            if scan.flow is not None:
                self._is_slow = bool(demand.air) and scan.flow < self._carrying
            if self._is_slow:
                scan.conditions.add("silt_settling")

    def describe(self, scan: ScanState, snapshot: Snapshot) -> None:
        limit = messages.CARRYING if self._demand.flow == self._least else messages.INFLOW
        messages.limited_by(messages.RETURNING if self._demand.returned else limit, snapshot)
        view = snapshot["setpoints"]["sump_level"]
        view.update({"measured": "sump_level", "output": "air_valve"})

    def save(self) -> dict[str, Any]:
        return {"sump": {"inflow": self._inflow, "reached": self._reached}}

    def restore(self, saved: Mapping[str, Any], scan: ScanState) -> None:
        state = _SavedSump.model_validate(saved.get("sump", {}))
        self._inflow, self._reached = state.inflow, state.reached

    def _flow_for(self, scan: ScanState, error: float) -> float:
        ripple = self._ripple * max(self._inflow or 0.0, self._usual_inflow, self._least)
        time = max(self._slosh.quiet_time(self._area, ripple), self._quickest)
        usual = error if self._error is None else self._error
        self._error = usual = usual + (error - usual) * scan.dt / (scan.dt + SMOOTHING * time)
        far = math.copysign(max(abs(error) - WAVES, 0.0), error)
        direct = self._area / time * usual + self._far_gain * far
        if self._inflow is None or "air_valve" in scan.manual or scan.tracking:
            self._inflow = self._usual_inflow if scan.flow is None else scan.flow - direct
        flow = self._inflow + direct
        if not (self._demand.at_capacity if direct > 0 else flow < self._floor):
            self._inflow += direct * scan.dt / (3 * time)
        return max(flow, self._floor)

"""The water that a lift moves: by its meter, or by the model as a soft sensor."""

import math
from collections.abc import Mapping
from typing import Any

from pydantic import BaseModel, Field

from controller.instruments.verdicts import Check
from controller.part import Part
from controller.pumping.curve import OUTLETS, USUAL_LOAD, PumpCurves
from controller.pumping.demand import Demand
from controller.pumping.fill_test import FillTest
from controller.records.scan import ScanState
from controller.records.snapshot import EstimateView, Snapshot
from controller.regulation.filters import Lag
from controller.site import Site
from controller.site.needs import water_meter
from model.constants import ATMOSPHERE

MODEL_DOUBT = 0.12  # of the flow, for a model that no test has checked
FOULED_DOUBT = 0.3  # the same once the lift is suspected of fouling
MEMORY = 12 * 3600.0  # s in which a test's result goes stale
METERED_AIR, UNMETERED_AIR = 0.03, 0.25  # the doubt in the air flow
SLOSH_FILTER = 60.0  # s


class _SavedFactor(BaseModel):
    factor: float = Field(1.0, gt=0, lt=2)
    doubt: float = Field(MODEL_DOUBT, gt=0, le=1)


class WaterFlow(Part):
    """Sets `scan.flow`. With no meter it is the model's, times a factor that fill tests correct."""

    writes = ("flow",)
    reads = ("demand.level",)
    transient = ("_flow", "_level")

    def __init__(self, site: Site, curve: PumpCurves, demand: Demand, open_line: Check) -> None:
        self._open_line = open_line
        intake = site.plant.intake
        self._curve, self._demand, self.meter = curve, demand, water_meter(site)
        self._test = None
        if not self.meter and intake and not intake.productivity:
            self._test = FillTest(intake.area, max(intake.inflow, USUAL_LOAD * curve.capacity))
        self._flow = Lag(curve.response / 2)
        # Slow, which leaves the lift its own habit of drawing less from a falling level.
        self._level = Lag(2 * curve.response + SLOSH_FILTER)
        self._factor, self.doubt = 1.0, MODEL_DOUBT
        self.is_suspect = False  # the lift may have fouled, so the next test outweighs the model
        self.since_test = math.inf  # s
        self.level, self.outlet = curve.rest_level, ATMOSPHERE
        self.air = self.modelled = 0.0  # kg/s, and the m³/s that the curve shows for them
        self._needs_level = intake is not None

    def observe(self, scan: ScanState) -> None:
        level, values = self._demand.level, scan.values
        if level is not None:
            self.level = self._level.update(level, scan.dt)
        self.outlet = next((values[name] for name in OUTLETS if name in values), self.outlet)
        self.air = values.get("air_flow", self._demand.air if scan.applied["air_valve"] else 0.0)
        self.modelled = self._curve.at(self.level, self.outlet).flow_at(self.air)
        if self.meter:
            flow = values.get(self.meter)
        else:
            self._correct(scan)
            is_unknown = self._open_line.stands or (self._needs_level and level is None)
            flow = None if is_unknown else self._factor * self.modelled
        scan.flow = self._flow.value = None if flow is None else self._flow.update(flow, scan.dt)

    def describe(self, scan: ScanState, snapshot: Snapshot) -> None:
        if self.meter:
            return
        view = snapshot["estimates"]["slurry_flow"] = EstimateView(value=scan.flow, sigma=None)
        if scan.flow is not None:
            metered = scan.trusted("air_flow") is not None
            curve = self._curve.at(self.level, self.outlet)
            more_air = self.air * (1 + (METERED_AIR if metered else UNMETERED_AIR))
            by_air = curve.flow_at(more_air) - self.modelled
            view["sigma"] = math.hypot(self.doubt * self.modelled, by_air)
            view["quality"] = "good" if metered and not scan.distrusted else "uncertain"

    def learned(self) -> Mapping[str, object]:
        return {"water_flow": self._curve.plant}

    def save(self) -> dict[str, Any]:
        return {"water_flow": {"factor": self._factor, "doubt": self.doubt}}

    def restore(self, saved: Mapping[str, Any], scan: ScanState) -> None:
        state = _SavedFactor.model_validate(saved.get("water_flow", {}))
        self._factor, self.doubt = state.factor, state.doubt

    def _correct(self, scan: ScanState) -> None:
        """A Kalman filter with one state."""
        variance = self.doubt**2
        variance += (MODEL_DOUBT**2 - variance) * scan.dt / MEMORY
        level = scan.values.get("sump_level")
        self.since_test += scan.dt
        if self._test and (result := self._test.update(level, self.modelled, scan.dt)):
            variance, self.since_test = FOULED_DOUBT**2 if self.is_suspect else variance, 0.0
            gain = variance / (variance + result.sigma**2)
            self._factor += gain * (result.factor - self._factor)
            variance *= 1 - gain
        self.doubt = math.sqrt(variance)

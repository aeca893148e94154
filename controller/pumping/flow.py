"""The water flow of a pumping lift: measured, or modelled and checked by a fill test."""

import math
from collections import deque
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from pydantic import BaseModel, Field

from controller.instruments.verdicts import Check
from controller.part import Part
from controller.pumping.curve import OUTLETS, USUAL_LOAD, Demand, PumpCurves
from controller.records.scan import ScanState
from controller.records.snapshot import EstimateView, Snapshot
from controller.regulation.filters import Lag
from controller.site import Site
from controller.site.needs import water_meter
from model.constants import ATMOSPHERE

BINS = 24  # of a window: each outlasts most slosh, so their errors are nearly independent
RISE = 0.6  # m by which the usual flow would move the level in one window
SHORTEST, LONGEST = 600.0, 5400.0  # s: a window, over which the inflow is taken to be steady
IDLE = 0.1  # of the highest flow in the window
INFLOW_ERROR = 0.05  # that even a steady inflow brings
CORRELATED = 1.5  # widens the error that the residuals show
PLAUSIBLE = (0.3, 1.7)  # beyond this, the inflow must have changed with the lift


class Result(NamedTuple):
    factor: float  # the true flow over the model's
    sigma: float


class FillTest:
    """Fits area * level = start + inflow * time - factor * the volume that the model lifted.

    While the lift runs on, its air only answers the inflow, and the fit would be biased. So only
    windows in which the lift stood idle for a time are used.
    """

    def __init__(self, area: float, usual_flow: float) -> None:
        self._area = area
        self._length = min(max(RISE * area / usual_flow, SHORTEST), LONGEST) / BINS
        self._bins: deque[list[float]] = deque(maxlen=BINS)
        self._time = self._volume = 0.0
        self._sums = [0.0] * 5

    def update(self, level: float | None, flow: float | None, dt: float) -> Result | None:
        """Takes the gauge's level and the model's flow. Now and then it has a result."""
        if level is None or flow is None:
            self._bins.clear()
            self._sums = [0.0] * 5
            return None
        self._time += dt
        self._volume += flow * dt
        row = 1.0, self._time, self._volume, level, flow
        self._sums = sums = [
            total + value * dt for total, value in zip(self._sums, row, strict=True)
        ]
        if sums[0] < self._length:
            return None
        self._bins.append([total / sums[0] for total in sums])
        self._sums = [0.0] * 5
        return self._fit() if len(self._bins) == BINS else None

    def _fit(self) -> Result | None:
        ones, times, volumes, levels, flows = np.array(self._bins).T
        idle = flows <= IDLE * flows.max()
        switches = np.flatnonzero(np.diff(idle))
        if not switches.size or switches[0] > BINS // 3:
            return None
        terms = np.column_stack([ones, times - times[0], volumes[0] - volumes]) / self._area
        solver = np.linalg.pinv(terms)
        fitted = solver @ levels
        scatter = np.linalg.norm(levels - terms @ fitted) / np.sqrt(BINS - 3)
        sigma = np.hypot(CORRELATED * scatter * np.linalg.norm(solver[2]), INFLOW_ERROR)
        self._bins.clear()
        is_plausible = PLAUSIBLE[0] < fitted[2] < PLAUSIBLE[1]
        return Result(float(fitted[2]), float(sigma)) if is_plausible else None


MODEL_SIGMA = 0.12  # of the flow, for a model that no test has checked
FOULED_DOUBT = 0.3  # the same once the lift is suspected of fouling
MEMORY = 12 * 3600.0  # s in which a test's result goes stale
METERED_AIR, UNMETERED_AIR = 0.03, 0.25  # the relative error of the air flow
SLOSH_FILTER = 60.0  # s


class _SavedFactor(BaseModel):
    factor: float = Field(1.0, gt=0, lt=2)
    doubt: float = Field(MODEL_SIGMA, gt=0, le=1)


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
        self._factor, self.sigma = 1.0, MODEL_SIGMA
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
            view["sigma"] = math.hypot(self.sigma * self.modelled, by_air)
            view["quality"] = "good" if metered and not scan.distrusted else "uncertain"

    def learned(self) -> Mapping[str, object]:
        return {"water_flow": self._curve.plant}

    def save(self) -> dict[str, Any]:
        return {"water_flow": {"factor": self._factor, "doubt": self.sigma}}

    def restore(self, saved: Mapping[str, Any], scan: ScanState) -> None:
        state = _SavedFactor.model_validate(saved.get("water_flow", {}))
        self._factor, self.sigma = state.factor, state.doubt

    def _correct(self, scan: ScanState) -> None:
        """A Kalman filter with one state."""
        variance = self.sigma**2
        variance += (MODEL_SIGMA**2 - variance) * scan.dt / MEMORY
        level = scan.values.get("sump_level")
        self.since_test += scan.dt
        if self._test and (result := self._test.update(level, self.modelled, scan.dt)):
            variance, self.since_test = FOULED_DOUBT**2 if self.is_suspect else variance, 0.0
            gain = variance / (variance + result.sigma**2)
            self._factor += gain * (result.factor - self._factor)
            variance *= 1 - gain
        self.sigma = math.sqrt(variance)

"""Simpler ways to move the air and the feeder.

To keep the contest about production alone, each is started by the product's own sequence and keeps
its separator loops and its limit on the air's rate of change. None has its protection.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol

from scipy.optimize import brentq

from controller import Controller, Site
from controller.records.scan import Event, ScanState
from controller.regulation.filters import Lag, towards_by_ratio
from controller.separator.loops import SeparatorLoops
from controller.solids.ratings import rate
from model import solids_capacity, solve_steady

SPARE = 0.07  # of the capacity: the reference design has as much


class DesignPoint(NamedTuple):
    air: float
    feed: float
    flow: float


def design_point(site: Site, target: float) -> DesignPoint:
    """What the full steady model gives for the site file."""
    plant, pressure = site.plant, site.setpoints.separator_pressure
    assert plant.air
    assert pressure

    def usable(air: float) -> float:
        return (1 - SPARE) * solids_capacity(plant, air, pressure)

    air = most = plant.air.max_flow
    feed = min(target, usable(most))
    if feed == target:
        air = brentq(lambda air: usable(air) - feed, 0.05 * most, most, rtol=1e-3)
    return DesignPoint(air, feed, solve_steady(plant, air, feed, pressure).liquid_flow)


class Law(Protocol):
    def __call__(
        self, point: DesignPoint, seen: Mapping[str, float], dt: float
    ) -> tuple[float, float]:
        """Air and feed, as multiples of the design point's."""


def fixed(point: DesignPoint, seen: Mapping[str, float], dt: float) -> tuple[float, float]:
    return 1.0, 1.0


@dataclass
class ConsistometerBalance:
    """UA patent 89861: more air and less feed while less leaves the slug zone than enters it."""

    gain: float
    reset_time: float
    upper_per_lower: float  # in a healthy steady state
    integral: float = 0.0

    def __call__(
        self, point: DesignPoint, seen: Mapping[str, float], dt: float
    ) -> tuple[float, float]:
        lower, upper = seen["concentration_lower"], seen["concentration_upper"]
        error = (lower - upper / self.upper_per_lower) / max(lower, 0.02) if upper > 0.005 else 0.0
        self.integral = min(max(self.integral + error * dt / self.reset_time, -1.0), 1.0)
        push = self.gain * (error + self.integral)
        return 1 + push, 1 - max(push, 0.0)


class FlowOverride(NamedTuple):
    """Air up and feed down as the slurry slows. Flows are multiples of the design point's."""

    air: float
    air_gain: float
    knee: float
    feed_gain: float
    most_feed: float = 1.0

    def __call__(
        self, point: DesignPoint, seen: Mapping[str, float], dt: float
    ) -> tuple[float, float]:
        flow = seen["slurry_flow"] / point.flow
        feed = self.most_feed * min(1 + self.feed_gain * (flow / self.knee - 1), 1.0)
        return max(self.air + self.air_gain * (1 - flow), 0.3), feed


class Baseline:
    def __init__(self, site: Site, target: float, law: Law) -> None:
        self._starter, self._loops, self._law = Controller(site), SeparatorLoops(site), law
        self._ratings, self._point = rate(site), design_point(site, target)
        self._scan: ScanState | None = None
        self._smoothed = {name: Lag(30.0) for name in site.signals}
        self._period = site.control.scan_period

    def scan(self, time: float, readings: Mapping[str, float]) -> Mapping[str, float]:
        values = {
            name: readings[name] for name in self._smoothed if readings[name] == readings[name]
        }
        for name, value in values.items():
            self._smoothed[name].update(value, self._period)
        if self._scan is None:
            outputs = self._starter.scan(time, readings)
            if (snapshot := self._starter.snapshot())["mode"] == "running":
                setpoints = {name: view["value"] for name, view in snapshot["setpoints"].items()}
                self._scan = ScanState(dt=self._period, mode="running", circulating=True)
                self._scan.setpoints, self._scan.applied = setpoints, outputs
            return outputs
        scan, ratings, point = self._scan, self._ratings, self._point
        scan.values, outputs = values, dict(scan.applied)
        self._loops.regulate(scan, outputs)
        seen = {name: lag.value or 0.0 for name, lag in self._smoothed.items()}  # a dead one holds
        air, feed = self._law(point, seen, scan.dt)
        wanted = min(air * point.air / ratings.full_air, 1.0)
        outputs["air_valve"] = towards_by_ratio(
            outputs["air_valve"], wanted, scan.dt / ratings.air_ramp, 0.05
        )
        outputs["feeder_command"] = min(max(feed * point.feed / ratings.full_feed, 0.0), 1.0)
        scan.applied = outputs
        return outputs

    def command(self, command: str, /, **arguments: Any) -> None:
        self._starter.command(command, **arguments)

    def snapshot(self) -> Mapping[str, Any]:
        return self._starter.snapshot() | {"estimates": {}}

    def take_events(self) -> list[Event]:
        return []

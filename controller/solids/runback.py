"""A runback: the feed is stopped and the air is raised when the air or the flow suddenly falls.

A short lift that loses air stalls within seconds, and its feeder then packs the pipe's mouth.
Damped meters reach the low-flow limit too late, but their readings begin to fall at once.
"""

import math

import numpy as np

from controller.part import Part
from controller.records.phrases import phrase
from controller.records.scan import ScanState
from controller.records.snapshot import Snapshot
from controller.regulation.filters import Lag
from controller.regulation.sudden_fall import SuddenFall
from controller.site import Site
from controller.solids.ratings import Ratings
from model.constants import ATMOSPHERE

ANSWER = 30.0  # s in which the readings follow a move of the air valve or the feeder
FEED_SLOWS = 0.3  # the share of the flow that the whole feed may take
LIGHT = 0.2  # of the wanted feed: until it is reached, the flow may still swing from the start
# By gas transits since the fall. Both return slowly, so that the estimator can find the cause.
FEED_ALLOWED = (0.5, 1.5, 8.0), (0.0, 0.4, 1.0)
EXTRA_AIR = (5.0, 12.0), (1.0, 0.0)  # of the way to the air that lifts most

RUNNING_BACK = phrase("The air or the flow fell suddenly. The feed is coming back slowly.")


class Runback(Part):
    reads = ("distrusted",)

    def __init__(self, site: Site, ratings: Ratings) -> None:
        # Behind a separator, the discharge follows its valve, and the pressure follows the air.
        at_the_top = "separator_pressure" if site.plant.separator else "discharge_flow"
        is_needed = site.plant.feeder and ratings.is_quick
        names = ("air_flow", "slurry_flow", at_the_top) if is_needed else ()
        self._falls = {name: SuddenFall() for name in names}
        self._ratings = ratings
        self._valve, self._feeder, self._setpoint = Lag(ANSWER), Lag(ANSWER), Lag(4 * ANSWER)
        self._since = math.inf  # gas transits since the last fall

    def moves(self, valve: float, best_valve: float, feeder: float) -> tuple[float, float]:
        """The air valve and the feeder, given where production would put them."""
        if self._since > EXTRA_AIR[0][-1]:
            return valve, feeder
        extra, allowed = (float(np.interp(self._since, *one)) for one in (EXTRA_AIR, FEED_ALLOWED))
        return valve + extra * max(best_valve - valve, 0.0), allowed * feeder

    def observe(self, scan: ScanState) -> None:
        if not self._falls:
            return
        ratings, feeder = self._ratings, scan.applied.get("feeder_command", 0.0)
        self._since += scan.dt / ratings.gas_transit
        # The share by which the controller's own moves, or an operator's, may lower a reading.
        pressure = scan.setpoints.get("separator_pressure")
        allowance = _short_of(scan.applied["air_valve"], self._valve, scan.dt)
        allowance += FEED_SLOWS * _share_below(self._feeder.update(feeder, scan.dt), feeder)
        allowance += _short_of(pressure - ATMOSPHERE, self._setpoint, scan.dt) if pressure else 0.0
        wanted = min(scan.setpoints["solids_target"], ratings.feed) / ratings.full_feed
        is_feeding = scan.mode == "running" and feeder > LIGHT * wanted and not scan.tracking
        for name, fall in self._falls.items():
            value = scan.trusted(name) if is_feeding else None
            if value is not None and name == "separator_pressure":
                value -= ATMOSPHERE
            if fall.update(value, scan.dt) > allowance:
                self._since = 0.0

    def describe(self, scan: ScanState, snapshot: Snapshot) -> None:
        by_hand = scan.tracking or "feeder_command" in scan.manual
        if scan.mode == "running" and not by_hand and self._since < FEED_ALLOWED[0][-1]:
            snapshot["plan"]["limit"] = RUNNING_BACK


def _share_below(value: float, reference: float) -> float:
    return max(1 - value / reference, 0.0) if reference > 0 else 0.0


def _short_of(value: float, mean: Lag, dt: float) -> float:
    return _share_below(value, mean.update(value, dt))

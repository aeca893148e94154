"""The estimator as a part of the controller. It runs whenever the lift circulates."""

import logging
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from controller.alarms import Definition
from controller.alarms.catalogue import about
from controller.estimation import alarms, saved, views
from controller.estimation.belief import Belief
from controller.estimation.drives import Drive
from controller.estimation.tracker import Tracker, first_guess
from controller.estimation.window import Mean, Window
from controller.part import Part
from controller.ratings import Ratings
from controller.scan import Scan
from controller.site import Site
from controller.snapshot import Snapshot
from model.reduced.state import AIR, FILL

EMPTY = -0.55  # a fill below this is an empty hopper, which a faster feeder would not cure
LEAK = -0.2
LEAST_AIR = 0.02  # of the full flow
LEAST_FLOW = 0.25  # of the rated flow: below it the model does not hold

_log = logging.getLogger(__name__)


class Estimator(Part):
    def __init__(self, site: Site, ratings: Ratings) -> None:
        assert site.plant.feeder is not None
        self._site, self._ratings = site, ratings
        self.period = float(min(max(ratings.lift.length[0] / 6.5, 8.0), 30.0))
        self._air = Drive("air_flow", "air_valve", AIR, ratings.full_air)
        self._feed = Drive("feeder_speed", "feeder_command", FILL, site.plant.feeder.max_speed)
        self._window = Window()
        self._tracker: Tracker | None = None
        self._conditions: set[str] = set()
        self.belief: Belief | None = None
        # Compile now, rather than in a scan.
        tracker = Tracker(ratings, *first_guess(ratings, ratings.air, 0.0, True))
        tracker.step({}, (ratings.air, 0.0, ratings.outlet), self.period, {})
        self.nominal = self._belief(tracker, ratings.air, ratings.outlet)

    def alarms(self) -> Iterable[Definition]:
        yield from (alarms.AIR_LOST, alarms.NO_FEED, alarms.FAILED)
        yield from (about(alarms.CONTRADICTED, signal) for signal in self._site.signals)
        yield from (about(alarms.NOT_FOLLOWING, d.output) for d in (self._air, self._feed))

    def observe(self, scan: Scan) -> None:
        self._window.add(
            {
                **scan.values,
                "air_valve": scan.positions.get("air_valve"),
                "feeder_command": scan.positions.get("feeder_command"),
                "discharge_flow": scan.inflow,
                "discharge_valve": scan.valve_inflow,
                "flow": scan.flow,
            },
            scan.dt,
        )
        if self._window.seconds >= self.period:
            window, self._window = self._window, Window()
            try:
                self._step(scan, window.means(), window.seconds)
            except (ArithmeticError, np.linalg.LinAlgError):
                _log.exception("The estimator failed, and starts afresh.")
                self._tracker = self.belief = None
                self._conditions = {alarms.FAILED.id}
            found = views.estimates_of(self._site.plant, self.belief) if self.belief else {}
            scan.estimates = {name: value for name, (value, _) in found.items()}
        scan.conditions |= self._conditions

    def describe(self, scan: Scan, snapshot: Snapshot) -> None:
        views.describe(self._site.plant, self._ratings, self.belief, scan, snapshot)

    def save(self) -> dict[str, Any]:
        return {"estimator": saved.dump(self._tracker, (self._air, self._feed))}

    def restore(self, checkpoint: Mapping[str, Any], scan: Scan) -> None:
        self._window, self.belief = Window(), None
        drives = (self._air, self._feed)
        self._tracker = saved.load(checkpoint.get("estimator"), self._ratings, drives)

    def _step(self, scan: Scan, means: Mapping[str, Mean], seconds: float) -> None:
        ratings, drives = self._ratings, (self._air, self._feed)
        doubts = {drive.parameter: drive.read(means) for drive in drives}
        air, feed = self._air.share * ratings.full_air, self._feed.share * ratings.full_feed
        outlet = means.get("separator_pressure", Mean(ratings.outlet, 0.0)).value
        stalled = "flow" in means and means["flow"].value < LEAST_FLOW * ratings.flow
        if not scan.circulating or self._air.share < LEAST_AIR or stalled:
            self._tracker = self.belief = None
            self._conditions, scan.distrusted = set(), frozenset()
            return
        if self._tracker is None:
            self._tracker = Tracker(ratings, *first_guess(ratings, air, feed, scan.loaded))
        tracker = self._tracker
        tracker.step(means, (air, feed, outlet), seconds, doubts)
        if not (np.isfinite(tracker.state).all() and np.isfinite(tracker.shown).all()):
            raise FloatingPointError("the estimate is not finite")
        air *= 1 + float(tracker.state[AIR])
        for drive in drives:
            sigma = float(np.linalg.norm(tracker.spread[:, drive.parameter]))
            factor = drive.judge(1 + float(tracker.state[drive.parameter]), sigma)
            tracker.rescale(drive.parameter, factor)
        self.belief = self._belief(tracker, air, outlet)
        self._conclude(scan, tracker)

    def _belief(self, tracker: Tracker, air: float, outlet: float) -> Belief:
        ratings, state = self._ratings, tracker.state
        feed_gain = float(1 + state[FILL]) * self._feed.believed_ratio
        air_gain = float(1 + state[AIR]) * self._air.believed_ratio
        return Belief(
            state,
            tracker.spread,
            tracker.shown,
            tracker.shown_sigma,
            outlet,
            air,
            full_air=ratings.full_air * max(air_gain, 0.1),
            full_feed=ratings.full_feed * (max(feed_gain, 0.7) if feed_gain > 1 + EMPTY else 1.0),
        )

    def _conclude(self, scan: Scan, tracker: Tracker) -> None:
        drives = (self._air, self._feed)
        wrong = tracker.referee.names() | {drive.signal for drive in drives if drive.meter_wrong}
        scan.distrusted = wrong.intersection(self._site.signals)
        self._conditions = found = {f"{alarms.CONTRADICTED.id}:{name}" for name in scan.distrusted}
        for drive in drives:
            if drive.disputed and not drive.meter_wrong:
                found.add(f"{alarms.NOT_FOLLOWING.id}:{drive.output}")
        if tracker.state[AIR] < LEAK and not self._air.disputed:
            found.add(alarms.AIR_LOST.id)
        if tracker.state[FILL] < EMPTY and self._feed.share:
            found.add(alarms.NO_FEED.id)

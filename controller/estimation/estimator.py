"""The estimator as a part of the controller. It runs whenever the lift circulates."""

import logging
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from controller.alarms import Definition
from controller.alarms.catalogue import about
from controller.estimation import alarms, saved, views
from controller.estimation.belief import Belief
from controller.estimation.creep import suspect_meter
from controller.estimation.drives import Drive, wrong_meters
from controller.estimation.first_guess import first_guess, second_guess
from controller.estimation.hindsight import Hindsight
from controller.estimation.tracker import LEAK, Tracker
from controller.estimation.window import Mean, Window
from controller.part import Part
from controller.ratings import Ratings
from controller.regulation.filters import Lag
from controller.scan import Scan
from controller.site import Site
from controller.snapshot import ESTIMATES, EstimateView, Snapshot
from controller.sources.power import add_power
from model.reduced.state import AIR, FILL, Vector

EMPTY = -0.55  # a fill below this is an empty hopper, which a faster feeder would not cure
LEAST_AIR = 0.02  # of the full flow
LEAST_FLOW = 0.25  # of the rated flow: below it the model does not hold

_log = logging.getLogger(__name__)


class Estimator(Part):
    def __init__(self, site: Site, ratings: Ratings) -> None:
        assert site.plant.feeder is not None
        self._site, self._ratings = site, ratings
        self.period = float(min(max(ratings.lift.length[0] / 6.5, 10.0), 30.0))
        self._air = Drive("air_flow", "air_valve", AIR, ratings.full_air)
        self._feed = Drive("feeder_speed", "feeder_command", FILL, site.plant.feeder.max_speed)
        self._drives = self._air, self._feed
        self._window, self._hindsight = Window(), Hindsight()
        self._outlet = Lag(ratings.gas_transit)  # the air in the riser cushions quicker swings
        self._tracker: Tracker | None = None
        self._conditions: set[str] = set()
        self._seen_clear = False  # of solids, while the estimator was idle
        self._may_retry = True  # once, for flowmeters that differ
        self._surge_left = 0.0  # seconds for which a lift that others have started must settle
        self.belief: Belief | None = None
        self._estimates: views.Estimates = {}
        # This also compiles the model now, rather than in a scan.
        tracker = Tracker(ratings, *first_guess(ratings, ratings.air, 0.0, False))
        tracker.step({}, (ratings.air, 0.0, ratings.outlet), self.period, {})
        self.nominal = self._belief(tracker)

    @property
    def feeder_runs_away(self) -> bool:
        return self._feed.disputed and self._feed.believed_ratio > 1

    def alarms(self) -> Iterable[Definition]:
        yield from (alarms.AIR_LOST, alarms.NO_FEED, alarms.FAILED)
        yield from (about(alarms.CONTRADICTED, signal) for signal in self._site.signals)
        yield from (about(alarms.NOT_FOLLOWING, drive.output) for drive in self._drives)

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
                self._publish(scan)
            except (ArithmeticError, np.linalg.LinAlgError) as error:
                _log.warning("The estimator starts afresh: %s", error)
                self._tracker = None
                self._publish(scan)
                self._conditions.add(alarms.FAILED.id)
        scan.conditions |= self._conditions

    def describe(self, scan: Scan, snapshot: Snapshot) -> None:
        plant = self._site.plant
        add_power(snapshot, plant.liquid.temperature, *views.air_supplied(self.belief, scan))
        for name in ESTIMATES:
            value, sigma = self._estimates.get(name, (None, None))
            snapshot["estimates"].setdefault(name, EstimateView(value=value, sigma=sigma))
        if self.belief is not None:
            snapshot["profile"] = views.profile_of(plant, self._ratings, self.belief)

    def save(self) -> dict[str, Any]:
        return {"estimator": saved.dump(self._tracker, self._drives)}

    def restore(self, checkpoint: Mapping[str, Any], scan: Scan) -> None:
        self._window, self._seen_clear, self._hindsight = Window(), False, Hindsight()
        tracker = saved.load(checkpoint.get("estimator"), self._ratings, self._drives)
        self._tracker = tracker if scan.circulating else None
        self._publish(scan)

    def _step(self, scan: Scan, means: Mapping[str, Mean], seconds: float) -> None:
        ratings = self._ratings
        doubts = {drive.parameter: drive.read(means) for drive in self._drives}
        air, feed = self._air.share * ratings.full_air, self._feed.share * ratings.full_feed
        pressure = means.get("separator_pressure", Mean(ratings.outlet, 0.0)).value
        outlet = self._outlet.update(pressure, seconds)
        flow = means.get("flow", Mean(ratings.flow, 0.0)).value
        slowest = LEAST_FLOW * ratings.flow if self._tracker else ratings.low_flow
        lifting = scan.circulating and self._air.share >= LEAST_AIR
        coasting = self._tracker is not None and scan.loaded  # through a short cut of the air
        if not (lifting or coasting) or flow < slowest:
            self._tracker, self._seen_clear, self._may_retry = None, not scan.loaded, True
            self._outlet.value = None
            self._surge_left = ratings.gas_transit if scan.following else 0.0
            return
        if self._tracker is None:
            self._surge_left -= seconds
            if self._surge_left > 0 and not feed:
                return
            loaded = scan.loaded and not self._seen_clear
            doubts = self._begin(first_guess(ratings, air, feed, loaded))
        elif self._may_retry and (suspicion := suspect_meter(self._tracker, means)):
            doubts = self._begin(second_guess(ratings, air, self._tracker.state)) | suspicion
            self._may_retry = False
        assert self._tracker is not None
        step = means, (air, feed, outlet), seconds, doubts
        self._tracker = tracker = self._hindsight.advance(self._tracker, step)
        for drive in self._drives:
            sigma = float(np.linalg.norm(tracker.spread[:, drive.parameter]))
            factor = drive.judge(1 + float(tracker.state[drive.parameter]), sigma)
            if factor != 1:
                tracker.rescale(drive.parameter, factor)
                self._hindsight.forget()

    def _begin(self, guess: tuple[Vector, Vector]) -> dict[int, float]:
        """Start the filter. Returns the doubts for its first step."""
        self._tracker = Tracker(self._ratings, *guess)
        self._seen_clear, self._hindsight = False, Hindsight()
        return {drive.parameter: drive.doubt for drive in self._drives}

    def _belief(self, tracker: Tracker) -> Belief:
        ratings, state = self._ratings, tracker.state
        feed_gain = float(1 + state[FILL]) * self._feed.believed_ratio
        air_gain = float(1 + state[AIR]) * self._air.believed_ratio
        return Belief(
            state,
            tracker.spread,
            tracker.shown,
            tracker.shown_sigma,
            outlet=tracker.inputs[2],
            air=tracker.inputs[0] * (1 + float(state[AIR])),
            full_air=ratings.full_air * max(air_gain, 0.1),
            full_feed=ratings.full_feed * (max(feed_gain, 0.7) if feed_gain > 1 + EMPTY else 1.0),
        )

    def _publish(self, scan: Scan) -> None:
        tracker = self._tracker
        if tracker is None:
            self.belief, self._estimates, self._conditions = None, {}, set()
            scan.estimates, scan.distrusted = {}, frozenset()
            return
        self.belief = self._belief(tracker)
        self._estimates = views.estimates_of(self._site.plant, self.belief)
        scan.estimates = {name: value for name, (value, _) in self._estimates.items()}
        wrong = tracker.referee.names() | wrong_meters(self._drives)
        scan.distrusted = wrong.intersection(self._site.signals)
        self._conditions = found = {f"{alarms.CONTRADICTED.id}:{name}" for name in scan.distrusted}
        for drive in self._drives:
            if drive.disputed and not drive.meter_wrong:
                found.add(f"{alarms.NOT_FOLLOWING.id}:{drive.output}")
        if tracker.state[AIR] < LEAK and not self._air.disputed:
            found.add(alarms.AIR_LOST.id)
        if tracker.state[FILL] < EMPTY and self._feed.share:
            found.add(alarms.NO_FEED.id)

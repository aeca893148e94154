"""The estimator as a part of the controller. It runs whenever the lift circulates."""

import logging
import math
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from typing import Any

import numpy as np

from controller.alarms import Definition
from controller.alarms.catalogue import about
from controller.part import Part
from controller.records.air_power import add_power
from controller.records.phrases import phrase
from controller.records.refusal import CommandRefused
from controller.records.scan import ScanState
from controller.records.snapshot import ESTIMATES, EstimateView, Snapshot
from controller.regulation.filters import Lag
from controller.site import Site
from controller.site.needs import SOLIDS_SIGNALS, flow_is_measured
from controller.solids.estimation import alarms, saved, views
from controller.solids.estimation.estimate import COLUMN, StateEstimate
from controller.solids.estimation.initial_state import initial_state
from controller.solids.estimation.learned import Learned
from controller.solids.estimation.state_filter import Inputs, StateFilter
from controller.solids.estimation.weighing import DeliveryLog, WeigherTrim
from controller.solids.estimation.window import Window
from controller.solids.ratings import Ratings
from model.reduced import state as index
from model.reduced.observation import air_supplied
from model.reduced.state import SIZE

PERIODS = 15.0, 30.0  # s: the shortest and the longest step of the filter
CELL_SPEED = 4.5  # m/s: a step lets nothing slower cross a cell of the supply pipe
LEAST_AIR = 0.02  # of the full flow
LEAST_FLOW = 0.25  # of the rated flow: below it the model does not hold
CALM = 0.15  # unsettledness below which what the filter has learned is worth keeping
UNSUPPORTED = 180.0  # s for which the model alone may carry the estimate
FILL_TIME = 600.0  # s over which the feeder makes up for its fill
COUNTERED = 0.7  # the share of a swing that it counters at once
OVERFULL = 0.15  # a rise of the fill beyond this is made up for at once
LEAST_FILL = 0.5  # the feeder is never sped up for more than this
_INSTANT = 1.0  # s
_FLOWMETERS = "slurry_flow", "discharge_flow", "discharge_valve"  # the best first
_SHOWN = [name for name in ESTIMATES if name != "largest_size"]  # which has a part of its own

_log = logging.getLogger(__name__)


class Estimator(Part):
    """`commanded_feed` gives the kg/s that should now enter the pipe, or None if unknown."""

    writes = ("estimates", "distrusted")
    reads = ("flow", "inflow", "valve_inflow")

    def __init__(
        self,
        site: Site,
        ratings: Ratings,
        commanded_feed: Callable[[ScanState], float | None] | None = None,
    ) -> None:
        self._site, self._ratings = site, ratings
        self._commanded_feed = commanded_feed or self._feeder_position
        self._fitted = {*site.signals, *(["discharge_valve"] if site.plant.separator else [])}
        self._flowmeter = min(_FLOWMETERS, key=lambda name: name not in self._fitted)
        self.period = float(np.clip(ratings.lift.length[0] / CELL_SPEED, *PERIODS))
        self._window, self._log = Window(), DeliveryLog(self.period)
        self._trim = WeigherTrim(ratings.feed)
        self._outlet = Lag(ratings.gas_transit)  # the air in the riser cushions quicker swings
        self._imbalance = Lag(2 * ratings.gas_transit)  # about the solids' time in the riser
        self._fill, self._countered = Lag(FILL_TIME), 1.0
        self._state_filter: StateFilter | None = None
        self._learned: Learned | None = None  # as it stood when the lift was last calm
        self._conditions: set[str] = set()
        self._seen_clear = False  # of solids, while the estimator was idle
        self._surge_left = 0.0  # seconds for which a lift that others have started must settle
        self._unsupported_for = 0.0
        self.estimate: StateEstimate | None = None
        self._estimates: dict[str, EstimateView] = {}
        # This also compiles the model now, rather than in a scan.
        inputs = Inputs(ratings.air, 0.0, ratings.outlet)
        state_filter = self._begin({}, inputs, loaded=False)
        state_filter.step({}, inputs, self.period)
        self.nominal = self._estimate(state_filter)
        views.estimates_of(site.plant, ratings, self.nominal, supported=True)

    @property
    def feeder_runs_away(self) -> bool:
        return bool(self.estimate and self.estimate.state[index.FEED_SPEED] > alarms.FEEDER_OFF_BY)

    def alarms(self) -> Iterable[Definition]:
        yield from (alarms.AIR_LOST, alarms.NO_FEED, alarms.FAILED)
        yield from (about(alarms.CONTRADICTED, signal) for signal in self._site.signals)
        yield from (about(alarms.NOT_FOLLOWING, name) for name in ("air_valve", "feeder_command"))

    def commands(self, scan: ScanState) -> Mapping[str, Callable[..., None]]:
        return {"weighed": partial(self._weighed, scan)}

    def observe(self, scan: ScanState) -> None:
        self._window.add(
            {
                **scan.values,
                "air_valve": scan.positions.get("air_valve"),
                "feed": self._commanded_feed(scan),
                "discharge_flow": scan.inflow,
                "discharge_valve": scan.valve_inflow,
                "flow": scan.flow,
            },
            scan.dt,
        )
        if self._window.seconds >= self.period:
            window, self._window = self._window, Window()
            try:
                self._step(scan, self._as_modelled(window.means()), window.seconds)
                self._publish(scan)
            except (ArithmeticError, np.linalg.LinAlgError) as error:
                _log.warning("The estimator starts afresh: %s", error)
                self._state_filter = self._learned = None
                self._publish(scan)
                self._conditions.add(alarms.FAILED.id)
            at_rest = None if scan.loaded else 0.0
            self._log.add(window.seconds, scan.estimates.get("solids_delivered", at_rest))
        scan.conditions |= self._conditions

    def describe(self, scan: ScanState, snapshot: Snapshot) -> None:
        plant = self._site.plant
        add_power(snapshot, plant.liquid.temperature, *views.air_supplied(self.estimate, scan))
        for name in _SHOWN:
            view = self._estimates.get(name) or EstimateView(value=None, sigma=None)
            snapshot["estimates"].setdefault(name, view.copy())
        if self.estimate is not None:
            snapshot["profile"] = views.profile_of(plant, self._ratings, self.estimate)

    def save(self) -> dict[str, Any]:
        return {"estimator": self._state_filter and saved.dump(self._state_filter)}

    def restore(self, checkpoint: Mapping[str, Any], scan: ScanState) -> None:
        self._window, self._log, self._seen_clear = Window(), DeliveryLog(self.period), False
        self._state_filter = self._learned = self._fill.value = None
        if (data := checkpoint.get("estimator")) is not None:
            rows, learned, inputs, unsettled = saved.load(data)
            state_filter = StateFilter(self._ratings, self._fitted, rows[0], rows[1:], learned)
            state_filter.unsettled = unsettled
            try:  # an instant's step works out what the state implies
                state_filter.step({}, inputs, _INSTANT)
            except (ArithmeticError, np.linalg.LinAlgError) as error:
                raise ValueError("the saved estimate is damaged") from error
            self._learned = state_filter.learned()
            self._state_filter = state_filter if scan.circulating else None
        self._publish(scan)

    def _weighed(self, scan: ScanState, mass: float, duration: float, ago: float = 0.0) -> None:
        """`mass` kg were delivered in the `duration` seconds that ended `ago` seconds ago."""
        ratio, doubt = self._log.compare(mass, duration, ago)
        state_filter = self._state_filter
        recent = float(state_filter.state[index.RECENT_DELIVERY]) if state_filter else 0.0
        if state_filter is None or recent <= 0 or not scan.loaded:
            raise CommandRefused(phrase("Weighed tonnes can be entered only in production."))
        state_filter.measure(index.RECENT_DELIVERY, ratio * recent, doubt * recent)
        self._log.rescale(float(state_filter.state[index.RECENT_DELIVERY]) / recent)

    def _feeder_position(self, scan: ScanState) -> float | None:
        position = scan.positions.get("feeder_command")
        return None if position is None else position * self._ratings.full_feed

    def _as_modelled(self, means: dict[str, float]) -> dict[str, float]:
        """Two readings in the units of `MEASURED`."""
        plant = self._site.plant
        if plant.feeder and "feeder_speed" in means:
            means["feeder_speed"] *= self._ratings.full_feed / plant.feeder.max_speed
        if "discharge_density" in means:
            means["discharge_density"] -= plant.liquid.density
        return means

    def _step(self, scan: ScanState, means: Mapping[str, float], seconds: float) -> None:
        ratings, state_filter = self._ratings, self._state_filter
        held = state_filter.inputs if state_filter else Inputs(0.0, 0.0, ratings.outlet)
        inputs = Inputs(
            means["air_valve"] * ratings.full_air if "air_valve" in means else held.air,
            means.get("feed", held.feed),
            self._outlet.update(means.get("separator_pressure", ratings.outlet), seconds),
        )
        slowest = LEAST_FLOW * ratings.flow if state_filter else ratings.low_flow
        lifting = scan.circulating and inputs.air >= LEAST_AIR * ratings.full_air
        coasting = state_filter is not None and scan.loaded  # through a short cut of the air
        if not (lifting or coasting) or means.get("flow", ratings.flow) < slowest:
            self._state_filter, self._seen_clear = None, not scan.loaded
            self._outlet.value = self._fill.value = self._imbalance.value = None
            self._surge_left = ratings.gas_transit if scan.tracking else 0.0
            return
        if state_filter is None:
            self._surge_left -= seconds
            if self._surge_left > 0 and not inputs.feed:
                return
            state_filter = self._begin(means, inputs, scan.loaded and not self._seen_clear)
            self._state_filter, self._seen_clear = state_filter, False
        state_filter.step(means, inputs, seconds)
        if state_filter.unsettled < CALM:
            self._learned = state_filter.learned()
        self._follow_the_fill(state_filter, seconds)
        is_weighed = self._site.plant.feeder and "belt_weigher" not in scan.distrusted
        weighed = means.get("belt_weigher") if is_weighed else None
        self._trim.update(weighed, float(state_filter.shown[COLUMN["belt_weigher"]]), seconds)
        before, after = (
            state_filter.shown[COLUMN[f"solids_{at}_slug"]] for at in ("before", "after")
        )
        self._imbalance.update(float(before - after), seconds)
        live = {name for name in scan.values if name not in scan.distrusted}
        supported = flow_is_measured(self._site, live) and not live.isdisjoint(SOLIDS_SIGNALS)
        self._unsupported_for = 0.0 if supported else self._unsupported_for + seconds

    def _begin(self, means: Mapping[str, float], inputs: Inputs, loaded: bool) -> StateFilter:
        ratings, learned, self._learned = self._ratings, self._learned, None
        if learned:
            learned.let_time_pass()
        else:
            learned = Learned()
            metered = means.get("air_flow", inputs.air)
            learned.guess_the_bend(inputs.air / ratings.full_air, metered / ratings.full_air)
        start = np.r_[learned.parameters, np.zeros(SIZE - len(learned.parameters))]
        air = air_supplied(ratings.lift, start, inputs.air) * (1 + start[index.AIR])
        state, sqrt_cov = initial_state(
            ratings, start, learned.spread, air, inputs.feed if loaded else None
        )
        return StateFilter(ratings, self._fitted, state, sqrt_cov, learned)

    def _follow_the_fill(self, state_filter: StateFilter, seconds: float) -> None:
        """Proportional and integral action, so that the mean feed is the planned one."""
        fill, swing = state_filter.state[[index.FILL, index.FILL_SWING]].tolist()
        if self._fill.value is None:
            self._fill.value = 1 + fill
        # A gap in the feed may end at any moment, so the feeder is not sped up much for one.
        self._countered = 1 + COUNTERED * max(swing, -state_filter.swing)
        if fill > alarms.EMPTY and state_filter.inputs.feed:  # or a faster feeder would not help
            self._fill.update((1 + fill) * (1 + swing) / self._countered, seconds)
        self._fill.value = max(self._fill.value, LEAST_FILL)

    def _estimate(self, state_filter: StateFilter) -> StateEstimate:
        ratings, state = self._ratings, state_filter.state
        now = 1 + float(state[index.FILL])
        fill = self._countered * max(self._fill.value or now, now - OVERFULL, LEAST_FILL)
        feed_gain = fill * max(1 + float(state[index.FEED_SPEED]), LEAST_FILL)
        arrives = 1 + float(state[index.AIR])
        return StateEstimate(
            state,
            state_filter.sqrt_cov,
            state_filter.shown,
            state_filter.shown_sigma,
            outlet=state_filter.inputs.outlet,
            air=float(state_filter.shown[COLUMN["air_supplied"]]) * arrives,
            full_air=ratings.full_air * max(arrives * float(1 + state[index.AIR_SUPPLY]), 0.1),
            feed=state_filter.inputs.feed * feed_gain if state[index.FILL] > alarms.EMPTY else 0.0,
            full_feed=ratings.full_feed * feed_gain,
            swing=state_filter.swing,
            unsettled=state_filter.unsettled,
            flow_noise=math.sqrt(state_filter.noise.variance(self.period)[COLUMN[self._flowmeter]]),
            trim=self._trim.ratio,
            imbalance=self._imbalance.value or 0.0,
        )

    def _publish(self, scan: ScanState) -> None:
        state_filter = self._state_filter
        self.estimate, self._estimates, self._conditions = None, {}, set()
        scan.estimates, scan.distrusted = {}, frozenset()
        if state_filter is None:
            return
        scan.distrusted = state_filter.faults.names().intersection(self._site.signals)
        self._conditions = {f"{alarms.CONTRADICTED.id}:{name}" for name in scan.distrusted}
        if self._unsupported_for > UNSUPPORTED:
            return
        self.estimate = estimate = self._estimate(state_filter)
        self._estimates = views.estimates_of(
            self._site.plant, self._ratings, estimate, supported=not self._unsupported_for
        )
        scan.estimates = {
            k: v["value"] for k, v in self._estimates.items() if v["value"] is not None
        }
        self._conditions.update(alarms.found_in(estimate.state, state_filter.inputs.feed > 0))

"""Feeds the filter with the scans' readings, for as long as the lift circulates."""

import math
from collections.abc import Callable, Collection, Mapping
from typing import Any

import numpy as np

from controller.records.phrases import CommandRefused, phrase
from controller.records.scan import ScanState
from controller.regulation.filters import Lag
from controller.site import Site
from controller.site.needs import SOLIDS_SIGNALS, flow_is_measured
from controller.solids.optimiser.estimation import saved
from controller.solids.optimiser.estimation.estimate import COLUMN, StateEstimate
from controller.solids.optimiser.estimation.learned import Learned, initial_state
from controller.solids.optimiser.estimation.state_filter import Inputs, StateFilter
from controller.solids.optimiser.estimation.weighing import DeliveryLog, WeigherTrim
from controller.solids.ratings import Ratings
from model.reduced import state as index
from model.reduced.observation import air_supplied
from model.reduced.state import SIZE

PERIODS = 15.0, 30.0  # s: the shortest and the longest step of the filter
CELL_SPEED = 4.5  # m/s: a step lets nothing slower cross a cell of the supply pipe
LEAST_FLOW = 0.25  # of the rated flow: below it the model does not hold
CALM = 0.15  # of air transient, below which what the filter has learned is worth keeping
UNSUPPORTED = 180.0  # s for which the model alone may carry the estimate
FILL_TIME = 600.0  # s over which the feeder's fill is averaged: longer than its swings
_FLOWMETERS = "slurry_flow", "discharge_flow", "discharge_valve"  # the best first


class Estimator:
    """It may raise anything, and must then `forget`.

    Args:
        commanded_feed: Gives the kg/s that should now enter the pipe, or None if unknown.
    """

    transient = ("_trim", "_outlet", "_imbalance", "_fill")

    def __init__(
        self, site: Site, ratings: Ratings, commanded_feed: Callable[[ScanState], float | None]
    ) -> None:
        self._site, self._ratings, self._commanded_feed = site, ratings, commanded_feed
        self._fitted = {*site.signals, *(["discharge_valve"] if site.plant.separator else [])}
        self._flowmeter = min(_FLOWMETERS, key=lambda name: name not in self._fitted)
        self.period = float(np.clip(ratings.lift.length[0] / CELL_SPEED, *PERIODS))
        self.forget(())

    def forget(self, contradicted: Collection[str]) -> None:
        """Start afresh, knowing only which instruments were found wrong."""
        ratings = self._ratings
        self.estimate: StateEstimate | None = None
        self.contradicted = frozenset(contradicted)
        self._window, self.log = Window(), DeliveryLog()
        self._trim = WeigherTrim(ratings.feed)
        self._outlet = Lag(ratings.gas_transit)  # the air in the riser cushions quicker swings
        self._imbalance = Lag(2 * ratings.gas_transit)  # about the solids' time in the riser
        self._fill = Lag(FILL_TIME)
        self._state_filter: StateFilter | None = None
        self._learned: Learned | None = None  # as it stood when the lift was last calm
        self._seen_clear = False  # of solids, while the estimator was idle
        self._surge_left = 0.0  # seconds for which a lift that others have started must settle
        self._unsupported_for = 0.0

    def rehearse(self) -> StateEstimate:
        """The estimate of a clear lift on its rated air, which compiles the model."""
        inputs = Inputs(self._ratings.air, 0.0, self._ratings.outlet)
        state_filter = self._begin({}, inputs, loaded=False)
        state_filter.step({}, inputs, self.period)
        return self._estimate(state_filter)

    def observe(self, scan: ScanState, is_shown: bool) -> bool:
        """Whether `estimate` is new. Only tonnes that are shown can be set against weighed ones."""
        if scan.away:
            self.log.add(scan.away, None if scan.loaded else 0.0)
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
        if self._window.seconds < self.period:
            return False
        window, self._window = self._window, Window()
        self._step(scan, self._as_modelled(window.means()), window.seconds)
        self._conclude()
        delivery = None if scan.loaded else 0.0
        if self.estimate and is_shown:
            delivery = self.estimate.trim * max(self.estimate["solids_delivered"], 0.0)
        self.log.add(window.seconds, delivery)
        return True

    def weighed(self, scan: ScanState, mass: float, duration: float, ago: float) -> None:
        """`mass` kg were delivered in the `duration` seconds that ended `ago` seconds ago."""
        ratio, sigma = self.log.compare(mass, duration, ago)
        state_filter = self._state_filter
        recent = float(state_filter.state[index.RECENT_DELIVERY]) if state_filter else 0.0
        if state_filter is None or recent <= 0 or not scan.loaded:
            raise CommandRefused(phrase("Weighed tonnes can be entered only in production."))
        state_filter.measure(index.RECENT_DELIVERY, ratio * recent, sigma * recent)
        self.log.rescale(float(state_filter.state[index.RECENT_DELIVERY]) / recent)

    def save(self) -> dict[str, Any] | None:
        return saved.dump(self._state_filter) if self._state_filter else None

    def restore(self, data: object, scan: ScanState) -> None:
        rows, learned, inputs, air_transient = saved.load(data)
        state_filter = StateFilter(self._ratings, self._fitted, rows[0], rows[1:], learned)
        state_filter.air_transient = air_transient
        state_filter.step({}, inputs, 1.0)  # an instant's step works out what the state implies
        self._learned, self._state_filter = state_filter.learned(), state_filter
        self._conclude()
        if not scan.circulating:
            self._state_filter = self.estimate = None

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
        lifting = scan.circulating and inputs.air > 0
        coasting = state_filter is not None and scan.loaded  # through a short cut of the air
        if not (lifting or coasting) or means.get("flow", ratings.flow) < slowest:
            self._state_filter, self._seen_clear = None, not scan.loaded
            self._outlet.value = self._imbalance.value = None
            self._surge_left = ratings.gas_transit if scan.tracking else 0.0
            return
        if state_filter is None:
            self._surge_left -= seconds
            if self._surge_left > 0 and not inputs.feed:
                return
            state_filter = self._begin(means, inputs, scan.loaded and not self._seen_clear)
            self._state_filter, self._seen_clear = state_filter, False
        state_filter.step(means, inputs, seconds)
        if state_filter.air_transient < CALM:
            self._learned = state_filter.learned()
        if self._fill.value is None or (inputs.feed and not state_filter.is_irregular):
            self._fill.update(state_filter.fill, seconds)
        is_weighed = self._site.plant.feeder and "belt_weigher" not in self.contradicted
        weighed = means.get("belt_weigher") if is_weighed else None
        self._trim.update(weighed, float(state_filter.shown[COLUMN["belt_weigher"]]), seconds)
        before, after = (
            state_filter.shown[COLUMN[f"solids_{at}_slug"]] for at in ("before", "after")
        )
        self._imbalance.update(float(before - after), seconds)
        live = scan.values.keys() - self.contradicted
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
        learned.distrust(self.contradicted)
        start = np.r_[learned.parameters, np.zeros(SIZE - len(learned.parameters))]
        air = air_supplied(ratings.lift, start, inputs.air) * (1 + start[index.AIR])
        state, sqrt_cov = initial_state(
            ratings, start, learned.spread, air, inputs.feed if loaded else None
        )
        return StateFilter(ratings, self._fitted, state, sqrt_cov, learned)

    def _conclude(self) -> None:
        self.estimate = None
        if state_filter := self._state_filter:
            self.contradicted = state_filter.faults.names().intersection(self._site.signals)
            if self._unsupported_for <= UNSUPPORTED:
                self.estimate = self._estimate(state_filter)

    def _estimate(self, state_filter: StateFilter) -> StateEstimate:
        ratings, state = self._ratings, state_filter.state
        fill = self._fill.value or 1 + float(state[index.FILL])
        fill *= 1 + float(state[index.FEED_SPEED])
        arrives = 1 + float(state[index.AIR])
        return StateEstimate(
            state,
            state_filter.sqrt_cov,
            state_filter.shown,
            state_filter.shown_sigma,
            outlet=state_filter.inputs.outlet,
            air=float(state_filter.shown[COLUMN["air_supplied"]]) * arrives,
            full_air=ratings.full_air * max(arrives * float(1 + state[index.AIR_SUPPLY]), 0.1),
            feed=0.0 if state_filter.is_empty else state_filter.inputs.feed * fill,
            fill=fill,
            is_empty=state_filter.is_empty,
            is_supported=not self._unsupported_for,
            feed_sigma=state_filter.feed_sigma,
            air_transient=state_filter.air_transient,
            flow_noise=math.sqrt(state_filter.noise.variance(self.period)[COLUMN[self._flowmeter]]),
            trim=self._trim.ratio,
            imbalance=self._imbalance.value or 0.0,
        )


class Window:
    """The scans between two steps of the filter."""

    def __init__(self) -> None:
        self.seconds = 0.0
        self._scans: list[Mapping[str, float | None]] = []

    def add(self, values: Mapping[str, float | None], dt: float) -> None:
        """`values` is kept, so it must not be changed afterwards."""
        if dt > 0:  # or a clock that stands still would fill the window for ever
            self.seconds += dt
            self._scans.append(values)

    def means(self) -> dict[str, float]:
        """Of the signals that were usable for most of the window."""
        means = {}
        for name in self._scans[len(self._scans) // 2]:
            known = [value for scan in self._scans if (value := scan.get(name)) is not None]
            if len(known) > len(self._scans) / 2:
                means[name] = sum(known) / len(known)
        return means

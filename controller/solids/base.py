"""Base control: the air and the feed in production, from the instruments and the site file alone.

The optimiser may move its design point, within a range and slowly. It needs no such advice.
"""

import math
from collections.abc import Callable, Mapping
from typing import Annotated, Any, NamedTuple

import numpy as np
from pydantic import BaseModel, ConfigDict, Field, FiniteFloat, TypeAdapter

from controller.modes.takeover import MOVING
from controller.part import Part
from controller.records.phrases import phrase
from controller.records.scan import ScanState
from controller.records.signals import FEEDS
from controller.records.snapshot import Limit, Setter, Snapshot
from controller.regulation.filters import Lag, towards
from controller.regulation.pi import FlowLoop
from controller.regulation.valve import Valve
from controller.safety.assessment import FLOW_FAILING
from controller.site import Site
from controller.solids import law, overrides
from controller.solids.overrides import Bound, Cutback, SlugBalance, select
from controller.solids.protection import feeder_speed
from controller.solids.ratings import Ratings
from model.reduced.envelope import Duty

SMOOTHING = 0.02, 3.0  # of the transit, and s at least: enough for noise and heave
AIR_LAG = 30.0  # s in which the flow's readings follow the air
MOST_FLOW = 5.0  # of the design flow: a wilder reading would stay in the filters for long
FEED_SLOWS = 0.3  # the share of the flow that the whole feed takes
LIGHT = 0.9  # of the design feed: a steady pipe holds more, since its solids lag the water
ADVICE_LIFE = 180.0  # s: several of the estimator's steps
SHORTEST_TRIM = 900.0  # s, or a transit if longer, in which advice may move a factor e-fold

BY_HAND = Limit(
    "manual",
    phrase("The air or the feed is in manual."),
    phrase("Watch the slurry flow, and return to automatic when you can."),
)
NO_RESPONSE = Limit("no_response", phrase("The air or the feed does not follow its command."))
NOT_CLEAR = Limit("not_clear", phrase("The feed is off, and solids may still be in the pipe."))
_CUTS = {cut.id: cut for cut in overrides.CUTS}


class Trim(NamedTuple):
    """Factors on the site file's values."""

    air: float = 1.0
    flow: float = 1.0
    capacity: float = 1.0
    fill: float = 1.0  # of the feeder; on a dredge, true tonnes over metered ones


LEAST_TRIM, MOST_TRIM = Trim(0.6, 0.8, 0.5, 0.6), Trim(1.8, 1.4, 1.5, 1.7)
_Share = Annotated[float, Field(ge=0, le=1)]
_Modest = Annotated[float, Field(ge=-10, le=100)] | None
_SHARE: TypeAdapter[float] = TypeAdapter(_Share)
_CUT = TypeAdapter(tuple[str, _Share])
_TRIM = TypeAdapter(tuple[FiniteFloat, FiniteFloat, FiniteFloat, FiniteFloat])


class BaseControl(Part):
    """Works out `valve` and `feeder` in each scan. The lift's ramps then apply them.

    Args:
        solids: Gives the measured share of solids in the supply pipe, or None.
    """

    reads = ("flow",)
    transient = ("_solids", "_lasting", "_air_loop", "_cutback")

    def __init__(
        self, site: Site, ratings: Ratings, solids: Callable[[ScanState], float | None]
    ) -> None:
        self._ratings, self._vessel, self._read_solids = ratings, site.plant.separator, solids
        self._plant, self._most_feed = site.plant, ratings.design(math.inf).feed
        feeds = np.linspace(0.0, self._most_feed, 17)
        self._designs = np.array([ratings.design(feed) for feed in feeds]).T
        self._at_capacity = capacity_limit(ratings)
        smoothing = max(SMOOTHING[0] * ratings.transit, SMOOTHING[1])
        self._flow, self._solids, self._air = Lag(smoothing), Lag(smoothing), Lag(AIR_LAG)
        self._slow, self._lasting = law.slow_flow(ratings.margin), Lag(2 * AIR_LAG)
        response = site.control.response
        self._air_loop = FlowLoop(Valve(site.plant, "air_valve", 3 * response), response)
        self._cutback, self.balance = Cutback(site, ratings), SlugBalance()
        self._advice, self._staying, self._advice_age = Trim(), 0.0, math.inf
        self._load = Lag(ratings.transit)  # the feed whose solids are in the pipe
        self._integral: float | None = None
        # Air that followed the riser's own swings would come half a swing late, and feed them.
        self._trend = Lag(2 * ratings.gas_transit)
        self.trim = Trim()
        self.design = Duty(ratings.air, ratings.flow, 0.0)
        self.air = self.valve = 0.0  # kg/s as measured, and the travel that is wanted
        self._air_bound = overrides.DESIGN_AIR
        self.feed, self._applied = Bound(overrides.TARGET, 0.0), 0.0

    @property
    def feeder(self) -> float:
        return self.feed.value / (self.trim.fill * self._ratings.full_feed)

    def best_valve(self) -> float:
        """For the air that lifts most. A curve learned from a wrong meter cannot lessen it."""
        share = self._ratings.best_air / self._ratings.full_air
        return max(self._air_loop.valve.travel(share), share)

    def advise(self, trim: Trim, staying: float) -> None:
        """`staying` is the share of the solids entering the slug zone that stay there.

        Raises:
            ValueError: A value is not finite. Nothing is then changed.
        """
        if not math.isfinite(sum(trim) + staying):
            raise ValueError("the advice is not finite")
        self._advice, self._staying, self._advice_age = _within_range(trim), staying, 0.0

    def drop_advice(self) -> None:
        self._advice, self._staying = Trim(), 0.0

    def nominal(self, feed: float) -> Duty:
        """The site file's design for this feed."""
        *columns, feeds = self._designs
        air, flow = (float(np.interp(feed, feeds, column)) for column in columns)
        return Duty(air, flow, min(feed, self._most_feed))

    def observe(self, scan: ScanState) -> None:
        ratings, curve = self._ratings, self._air_loop.valve
        self._applied = scan.applied["air_valve"]
        self._follow_the_advice(scan.dt)
        self.balance.update(self._staying, scan.dt / ratings.reset_time)
        metered = scan.trusted("air_flow")
        by_travel = ratings.full_air * curve.opening(scan.positions.get("air_valve", 0.0))
        self.air = self._air.update(by_travel if metered is None else metered, scan.dt)

        wanted = self._wanted_feed(scan)
        self.design = design = self._design_for(wanted.value, scan)
        measured = measured_flow(scan)
        seen_flow = design.flow if measured is None else min(measured, MOST_FLOW * design.flow)
        flow = self._flow.update(max(seen_flow, 0.0), scan.dt) / design.flow
        seen_solids = self._read_solids(scan)
        solids = self._solids.update(seen_solids or 0.0, scan.dt)
        by_air = overrides.air_first(design, self.air, scan.applied["air_valve"])
        cutback = self._cutback.ceiling(scan, design, flow, solids)
        self.feed = select(wanted, (cutback, by_air, self.balance.feed_ceiling(design)))
        is_rising = scan.mode != "running" or by_air.value < design.feed
        if is_rising:
            self._cutback.wait_for_air(scan)
        self._lasting.update(1.0 if is_rising else flow, scan.dt)
        # The air must hold the flow that the whole feed would leave, or a cut feed stays cut.
        flow -= FEED_SLOWS * (1 - self._cutback.share)
        is_high = overrides.separator_is_high(scan, self._vessel)
        # A flow that is high for lack of solids says nothing of the air that they will need.
        carried = solids * design.flow * ratings.lift.solids_density
        is_light = seen_solids is not None and carried < LIGHT * design.feed and flow > 1
        runs_away = feeder_speed(scan) > scan.applied.get("feeder_command", 0.0)
        air = select(
            Bound(overrides.FLOW_LOOP, self._hold_the_flow(scan, flow, is_high or is_light)),
            (
                Bound(overrides.DESIGN_AIR, design.air, is_floor=True),
                self.balance.air_floor(design, ratings.best_air),
                Bound(overrides.RUNAWAY, ratings.best_air * runs_away, is_floor=True),
                Bound(overrides.MOST_AIR, law.MOST_AIR * ratings.best_air),
                Bound(overrides.SEPARATOR_LEVEL, self.air if is_high else math.inf),
            ),
        )
        self._air_bound = air.reason
        share = (air.value if _controls_the_air(scan) else self.air) / ratings.full_air
        seen = None if metered is None else metered / ratings.full_air
        self.valve = min(self._air_loop.travel_for(scan, share, seen), 1.0)

    def describe(self, scan: ScanState, snapshot: Snapshot) -> None:
        if scan.mode == "standby" and scan.loaded:  # as a panel may leave it
            NOT_CLEAR.show(snapshot)
        if scan.mode != "running":
            return
        design, limit, cutback = self.design, self.feed.reason, self._cutback
        snapshot["runback"] = cutback.reason is overrides.RUNNING_BACK and cutback.share < 1
        for name, bound in ("air_valve", self._air_bound), ("feeder_command", limit):
            view = snapshot["output_states"].get(name)
            if view and "set_by" in view and view["set_by"]["kind"] == "loop":
                view["set_by"] = Setter(kind="bound", id=bound.id, text=bound.sentence)
        if is_in_manual(scan):
            limit = BY_HAND
        elif any(map(scan.is_contradicted, ("air_valve", *FEEDS))):
            limit = NO_RESPONSE
        elif law.feed_by_flow(self._lasting.value or 1.0, self._slow) < 0.5:
            limit = FLOW_FAILING
        limit.show(snapshot)
        snapshot["plan"]["air_flow"], snapshot["plan"]["solids_flow"] = design.air, design.feed
        if "slurry_flow" in snapshot["signals"]:
            snapshot["signals"]["slurry_flow"]["normal"] = [
                self._slow * design.flow,
                2 * design.flow,
            ]

    def learned(self) -> Mapping[str, object]:
        return {"trim": self._plant, **self._air_loop.valve.learned}

    def save(self) -> dict[str, Any]:
        cut, balance = (self._cutback.reason.id, self._cutback.share), self.balance
        saved = _Saved(
            load=self._load.value,
            balance=balance.on_feed,
            loop=(self._integral, self._trend.value, self._flow.value, self._air.value),
            valve=self._applied,
        )
        return {
            "base": saved.model_dump(mode="json"),
            "trim": list(self.trim),
            "cutback": list(cut),
            "balance_effort": balance.on_air,
            **self._air_loop.valve.save(),
        }

    def restore(self, saved: Mapping[str, Any], scan: ScanState) -> None:
        found = _Saved.model_validate(saved.get("base", {}))
        self.balance.on_air = _SHARE.validate_python(saved.get("balance_effort", 0))
        self.balance.on_feed, self._load.value = found.balance, found.load
        self.trim = _within_range(Trim(*_TRIM.validate_python(saved.get("trim", Trim()))))
        self.advise(self.trim, 0.0)  # until the optimiser has a plan again
        # Releases without base control kept no cut. If it is lost, a runback may have stood.
        cut = saved.get("cutback", (overrides.RUNNING_BACK.id, float("base" not in saved)))
        cause, self._cutback.share = _CUT.validate_python(cut)
        self._cutback.reason = _CUTS.get(cause, overrides.FLOW)
        # Unless the valve is where it was left, the loop carries on from the air that it finds.
        is_as_left = abs(scan.applied["air_valve"] - found.valve) < MOVING
        loop = found.loop if is_as_left else _Saved().loop
        self._integral, self._trend.value, self._flow.value, self._air.value = loop
        self._solids.value = None
        self._air_loop.valve.restore(saved)
        self._air_loop.take_over()

    def _follow_the_advice(self, dt: float) -> None:
        self._advice_age += dt
        if self._advice_age > ADVICE_LIFE:
            self.drop_advice()
        if self.trim != self._advice:
            most = dt / max(self._ratings.transit, SHORTEST_TRIM)
            pairs = zip(self.trim, self._advice, strict=True)
            self.trim = Trim(*(towards(now, advised, most * now) for now, advised in pairs))

    def _wanted_feed(self, scan: ScanState) -> Bound:
        return select(
            Bound(overrides.TARGET, scan.setpoints["solids_target"]),
            (
                Bound(overrides.FEEDER, self.trim.fill * self._ratings.full_feed),
                Bound(self._at_capacity, self.trim.capacity * self._most_feed),
            ),
        )

    def _design_for(self, feed: float, scan: ScanState) -> Duty:
        """After a lower target, the air and the flow come down only as the pipe's load does."""
        load = max(feed, self._manual_feed(scan))
        if not scan.loaded or load > self._load.update(load, scan.dt):
            self._load.value = load
        air, flow, _ = self.nominal(self._load.value or 0.0)
        # The feed must be half cut before the flow reaches its trip.
        least_flow = 2 * self._ratings.low_flow / (self._slow + law.STALLING)
        return Duty(self.trim.air * air, max(self.trim.flow * flow, least_flow), feed)

    def _manual_feed(self, scan: ScanState) -> float:
        """A mouth that is lowered by hand draws solids whatever the target. It is given no more
        than this, since rising air would hide a cave-in from the flowmeter."""
        feeder, mouth = (scan.manual.get(name, 0.0) for name in ("feeder_command", "mouth_winch"))
        return self._most_feed / 2 if mouth else feeder * self.trim.fill * self._ratings.full_feed

    def _hold_the_flow(self, scan: ScanState, flow: float, is_held: bool) -> float:
        """The air that the flow loop asks for."""
        ratings, design = self._ratings, self.design
        if self._integral is None or not _controls_the_air(scan):
            # A loaded pipe keeps the air that it has, until its flow shows that less will do.
            self._integral = math.log(max(self.air / design.air, 1.0)) if scan.loaded else 0.0
            self._trend.value = 1.0
        most = law.MOST_AIR * ratings.best_air / design.air
        reset_times = 0.0 if is_held else scan.dt / ratings.reset_time
        self._integral = law.integrated(self._integral, flow, reset_times, most)
        return design.air * law.air_factor(self._trend.update(flow, scan.dt), self._integral)


class _Saved(BaseModel):
    model_config = ConfigDict(allow_inf_nan=False)

    load: Annotated[float, Field(ge=0)] | None = None
    balance: _Share = 0.0
    loop: tuple[_Modest, _Modest, _Modest, _Modest] = None, None, None, None
    valve: _Share = 0.0


def capacity_limit(ratings: Ratings) -> Limit:
    return overrides.PIPE if ratings.best_air < ratings.full_air else overrides.AIR_SUPPLY


def measured_flow(scan: ScanState) -> float | None:
    """The vote, or the supply pipe's meter if that shows less: it sees a fall minutes sooner."""
    return None if scan.flow is None else min(scan.flow, scan.trusted("slurry_flow") or math.inf)


def is_in_manual(scan: ScanState) -> bool:
    return any(name in scan.manual for name in ("air_valve", *FEEDS))


def _controls_the_air(scan: ScanState) -> bool:
    return scan.mode == "running" and not scan.tracking and "air_valve" not in scan.manual


def _within_range(trim: Trim) -> Trim:
    return Trim(*np.clip(trim, LEAST_TRIM, MOST_TRIM).tolist())

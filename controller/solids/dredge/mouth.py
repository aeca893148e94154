"""Moves a dredge's winch, or advises the operator who does."""

from collections.abc import Collection, Iterable, Mapping
from functools import partial
from typing import Annotated, Any

from pydantic import Field, TypeAdapter

from controller.alarms import Definition
from controller.alarms.catalogue import ADVICE_BY_MODE
from controller.modes.takeover import MOVING
from controller.part import Part
from controller.records.scan import Outputs, ScanState
from controller.records.snapshot import Snapshot
from controller.regulation.filters import Lag, towards
from controller.safety.protection import BLIND_DELAY, Rule
from controller.site import Site
from controller.solids.balance import SlugBalance
from controller.solids.dredge import messages
from controller.solids.dredge.depth import DepthLoop
from controller.solids.dredge.intake import TRACE, IntakeMeter
from controller.solids.guard import DENSE, FEEDING
from controller.solids.planning.assessment import FEED_SHORT
from controller.solids.planning.planner import Planner
from controller.solids.production import FALLBACK_LOAD
from controller.solids.ratings import Ratings

WINCH = "mouth_winch"
DAMPING = 20.0  # s: the most that the transmitters are expected to add to the solids' transit
THICK = 0.7 * DENSE  # share of solids, beyond which the mouth is raised whatever the tonnes
SLOW, UNDER_PLAN = 1.1, 0.85  # of the low flow and of the planned flow: the same
SPARE = 0.3  # of either limit: so far from it, it no longer holds the mouth back
STALLING = 0.85  # of the low flow: no time is left for that rule's delay
CHOKE_DELAY, CHOKE_RELEASE = 1.0, 20.0  # s
SCALE_TIME = 600.0  # s over which the meters' tonnes are compared with the estimator's
PASSING = 0.3  # a greater difference between them is the estimator's lag
SCALES = 0.5, 2.0  # the least and the most of that ratio
ADVISE_AT, ADVISE_UNTIL = 0.15, 0.05  # of the wanted intake
UNTOUCHED = 0.4  # of it: with so much missing and no trace of solids, the bed is not reached
SUSPECT = 0.5  # of a cave-in's fall of the flow: the mouth is lowered no further
CEASED = 0.7  # of the same: a rise of the flow by so much says that the intake has stopped
_Size = Annotated[float, Field(ge=0, lt=1e4)]
_Gain = Annotated[_Size, Field(gt=0)]
_SAVED = TypeAdapter(tuple[_Gain, _Gain, _Size, _Size, _Size])


class Mouth(Part):
    reads = ("estimates", "drawing")

    def __init__(
        self,
        site: Site,
        ratings: Ratings,
        meter: IntakeMeter,
        planner: Planner,
        balance: SlugBalance,
    ) -> None:
        assert site.plant.winch is not None
        self._winch, self._ratings = site.plant.winch, ratings
        self._meter, self._planner, self._balance = meter, planner, balance
        lift = ratings.lift
        passage = 0.7 * float(lift.area @ lift.length) / ratings.flow  # air fills the rest
        self._response = 1.5 * (passage + DAMPING + 2 * site.control.scan_period)
        self._loop = DepthLoop(site.plant.supply.diameter, self._response)
        self._trace = TRACE * ratings.flow * lift.solids_density  # kg/s
        self._metered, self._estimated = Lag(SCALE_TIME), Lag(SCALE_TIME)
        self._scale, self._error, self._mean_error = 1.0, 0.0, Lag(self._response / 2)
        self._advice = messages.HOLD
        self._unproved = 0.0  # seconds for which solids must still come, before it may be lowered
        self._left_at = 0.0

    def alarms(self) -> Iterable[Definition]:
        return messages.DUG_OUT, messages.STILL_DRAWING

    def rules(self) -> Iterable[Rule]:
        meter = self._meter
        yield Rule(messages.CHOKING, "recover", self._chokes, CHOKE_DELAY, CHOKE_RELEASE, FEEDING)
        trip = partial(Rule, response="safe", delay=BLIND_DELAY, modes=("running",))
        yield trip(messages.BLIND, holds=lambda _: meter.share is None)
        yield trip(messages.LEFT_CLEAR, holds=self._is_left_clear)

    def owns(self, scan: ScanState) -> Collection[str]:
        return scan.applied.keys() & {WINCH}

    def observe(self, scan: ScanState) -> None:
        meter, is_running = self._meter, scan.mode == "running"
        if not is_running or WINCH not in scan.applied:
            self._unproved = 0.0
        elif scan.tracking or scan.unseen:
            self._unproved = 2 * self._response
        elif meter.sees_solids:
            self._unproved = max(self._unproved - scan.dt, 0.0)
        if not scan.waiting:
            self._left_at = scan.applied.get(WINCH, 0.0)
        if scan.mode not in FEEDING:
            self._loop.working_depth = None  # the dredge may be moved
        if not is_running and scan.circulating and meter.sees_solids:
            scan.conditions.add(messages.STILL_DRAWING.id)
        self._compare_with_the_estimate(scan)
        self._error = self._missing(scan)
        mean = self._mean_error.update(self._error, scan.dt)
        if abs(mean) > ADVISE_AT:
            self._advice = messages.LOWER if mean > 0 else messages.RAISE
        elif (mean if self._advice == messages.LOWER else -mean) < ADVISE_UNTIL:
            self._advice = messages.HOLD
        if self._is_dug_out(scan):
            scan.conditions.add(messages.DUG_OUT.id)

    def regulate(self, scan: ScanState, outputs: Outputs) -> None:
        loop, winch, meter = self._loop, self._winch, self._meter
        if WINCH not in scan.applied:
            return
        depth = scan.applied[WINCH] * winch.travel
        if scan.mode == "recovering" and depth:
            loop.choked()
        if scan.mode != "running" or WINCH in scan.manual or meter.solids is None:
            loop.pause(scan.dt)
            return
        if meter.fall < -CEASED and meter.sees_solids:
            loop.back_off(depth)
        if not scan.setpoints["solids_target"]:
            move = -depth
        elif (back := loop.backing(depth, self._error, scan.dt)) is not None:
            move = back
        elif self._is_clear():
            move = loop.search(depth, scan.dt)
        else:
            move = loop.follow(self._error, depth, scan.dt)
        if (self._unproved or depth >= winch.travel) and move >= 0:
            loop.pause(scan.dt)
            move = min(move, 0.0)
        outputs[WINCH] = towards(depth, depth + move, winch.speed * scan.dt) / winch.travel

    def describe(self, scan: ScanState, snapshot: Snapshot) -> None:
        plan = snapshot["plan"]
        snapshot["estimates"].pop("feeder_fill", None)
        if WINCH not in scan.applied:
            if scan.mode == "running":
                plan["limit"], plan["advice"] = messages.BY_THE_OPERATOR, self._advice
            elif scan.mode not in ("stopped", "emergency"):
                is_in = self._meter.sees_solids or scan.mode == "recovering"
                plan["advice"] = messages.HOIST if is_in else messages.KEEP_CLEAR
        elif scan.mode != "running":
            return
        elif WINCH in scan.manual:
            plan["advice"] = self._advice
        elif self._is_dug_out(scan):
            plan["limit"], plan["advice"] = messages.BED, messages.DUG_OUT.action
        elif self._is_clear():
            plan["limit"], plan["advice"] = messages.SEEKING, ADVICE_BY_MODE["running"]
        elif plan["limit"] == FEED_SHORT and self._planner.plan:  # the intake always swings
            plan["limit"] = (
                FEED_SHORT if self._advice == messages.LOWER else self._planner.plan.limit
            )
            plan["advice"] = ADVICE_BY_MODE["running"]

    def save(self) -> dict[str, Any]:
        loop = self._loop
        return {
            "mouth": [loop.bite, self._scale, max(loop.creep, 0.0), self._left_at, self._unproved]
        }

    def restore(self, saved: Mapping[str, Any], scan: ScanState) -> None:
        loop = self._loop
        found = _SAVED.validate_python(saved.get("mouth", (loop.bite, self._scale, 0, 1, 0)))
        loop.bite, self._scale, loop.creep, left_at, self._unproved = found
        if scan.applied.get(WINCH, 0.0) < left_at - MOVING:  # another hand may have hoisted it
            self._unproved = 2 * self._response
        self._left_at, self._metered.value = scan.applied.get(WINCH, 0.0), None

    def _compare_with_the_estimate(self, scan: ScanState) -> None:
        """The meters are quick and the estimator is true, so the loop takes its scale from it."""
        metered, estimated = self._meter.solids, scan.estimates.get("solids_delivered")
        if metered is None or estimated is None or metered < self._trace / 2:
            return
        estimated = towards(self._scale * metered, estimated, PASSING * self._scale * metered)
        if self._metered.value is None:
            first = self._ratings.feed / 4  # a weight for the ratio known so far
            self._metered.value, self._estimated.value = first, self._scale * first
        ratio = self._estimated.update(estimated, scan.dt) / self._metered.update(metered, scan.dt)
        self._scale = min(max(ratio, SCALES[0]), SCALES[1])

    def _missing(self, scan: ScanState) -> float:
        """The share of the wanted intake that is missing, or less if a limit is near."""
        meter, ratings = self._meter, self._ratings
        if meter.solids is None or meter.share is None or meter.flow is None:
            return 0.0
        wanted, slowest = FALLBACK_LOAD * ratings.capacity, SLOW * ratings.low_flow
        if plan := self._planner.plan:
            wanted, slowest = plan.policy.feed, max(slowest, UNDER_PLAN * plan.duty.flow)
        _, wanted = self._balance.moves(0.0, 0.0, min(wanted, scan.setpoints["solids_target"]))
        if plan and not plan.duty.at_capacity:
            wanted *= 1 + (self._loop.idle.value or 0.0)
        return min(
            (wanted - self._scale * meter.solids) / max(wanted, self._trace),
            (1 - meter.share / THICK) / SPARE,
            (meter.flow / slowest - 1) / SPARE,
            (SUSPECT - meter.fall) / (SUSPECT * SPARE),
        )

    def _is_clear(self) -> bool:
        return self._error > UNTOUCHED and not self._meter.sees_solids

    def _is_dug_out(self, scan: ScanState) -> bool:
        return scan.applied.get(WINCH, 0.0) > 0.99 and self._advice == messages.LOWER

    def _chokes(self, scan: ScanState) -> bool | None:
        share, flow = self._meter.share, self._meter.flow
        stalls = flow is not None and flow < STALLING * self._ratings.low_flow
        if stalls or self._meter.fall > 1 or (share or 0.0) > DENSE:
            return True
        return None if share is None or flow is None else False

    def _is_left_clear(self, scan: ScanState) -> bool:
        return bool(self._unproved) and not (scan.tracking or self._meter.sees_solids)

"""Moves a dredge's winch, or advises the operator who does."""

from collections.abc import Collection, Iterable, Mapping
from functools import partial
from typing import Annotated, Any

from pydantic import Field, TypeAdapter

from controller.alarms import Definition
from controller.instruments.verdicts import NO_RESPONSE, Check, Response, naming
from controller.modes.takeover import MOVING
from controller.part import Part
from controller.records.scan import Outputs, ScanState
from controller.records.snapshot import Snapshot
from controller.regulation.filters import Lag, SuddenFall, towards
from controller.safety.protection import BLIND_DELAY, Rule
from controller.site import Site
from controller.solids.base import BaseControl
from controller.solids.dredge import messages
from controller.solids.dredge.depth import DepthLoop
from controller.solids.dredge.intake import TRACE, IntakeMeter
from controller.solids.law import DENSE, feed_by_flow, slow_flow
from controller.solids.protection import FEEDING
from controller.solids.ratings import Ratings

WINCH = "mouth_winch"
DAMPING = 20.0  # s: the most that the transmitters are expected to add to the solids' transit
STALLING = 0.85  # of the low flow: no time is left for that rule's delay
CHOKE_DELAY, CHOKE_RELEASE = 1.0, 20.0  # s
ADVISE_AT, ADVISE_UNTIL = 0.15, 0.05  # of the wanted intake
UNTOUCHED = 0.4  # of it: with so much missing and no trace of solids, the bed is not reached
CAVE_IN = 40.0, 0.1, 0.25  # for `SuddenFall`: a bank takes about a minute to fall
SUSPECT = 0.5  # of a cave-in's fall of the flow: the mouth is lowered no further
DEEP_CUT = 0.85  # of the feed that the flow allows: with less, the mouth is raised
LEAST_SHARE = 0.02  # of solids: a change of the density that is no noise
RAISED = 0.3  # bores by which the mouth must have moved, before the density has to answer
CEASED = 0.7  # of a cave-in's fall: a rise of the flow by so much says that the intake has stopped
_Size = Annotated[float, Field(ge=0, lt=1e4)]
_Gain = Annotated[_Size, Field(gt=0)]
_SAVED = TypeAdapter(tuple[_Gain, _Gain, _Size, _Size, _Size])


class Mouth(Part):
    reads = ("drawing",)
    transient = ("_loop", "_mean_error", "_flow")

    def __init__(self, site: Site, ratings: Ratings, meter: IntakeMeter, base: BaseControl) -> None:
        assert site.plant.winch is not None
        self._winch, self._ratings = site.plant.winch, ratings
        self._meter, self._base, self._slow = meter, base, slow_flow(ratings.margin)
        lift = ratings.lift
        passage = 0.7 * float(lift.area @ lift.length) / ratings.flow  # air fills the rest
        self._response = 1.5 * (passage + DAMPING + 2 * site.control.scan_period)
        self._loop = DepthLoop(site.plant.supply.diameter, self._response)
        self._trace = TRACE * ratings.flow * lift.solids_density  # kg/s
        self._error, self._mean_error = 0.0, Lag(self._response / 2)
        self._flow, self._fall = SuddenFall(*CAVE_IN), 0.0
        self._advice = messages.HOLD
        self._unproved = 0.0  # seconds for which solids must still come, before it may be lowered
        self._left_at = 0.0
        alarm = naming(NO_RESPONSE, meter.signal, WINCH)
        raised = RAISED * site.plant.supply.diameter / self._winch.travel
        self._answer = Response(alarm, LEAST_SHARE, raised, self._response / 2, (meter.signal,))

    def checks(self) -> Iterable[Check]:
        return (self._answer,)

    def alarms(self) -> Iterable[Definition]:
        return messages.DUG_OUT, messages.STILL_DRAWING

    def rules(self) -> Iterable[Rule]:
        meter = self._meter
        yield Rule(messages.CHOKING, "recover", self._chokes, CHOKE_DELAY, CHOKE_RELEASE, FEEDING)
        trip = partial(Rule, response="safe", delay=BLIND_DELAY, modes=("running",))
        yield trip(messages.BLIND.reading(meter.signal), holds=lambda _: meter.share is None)
        yield trip(messages.UNSURE, holds=lambda _: self._answer.stands, delay=0.0)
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
        is_drawing = not is_running and scan.circulating and meter.sees_solids
        if is_drawing and WINCH not in scan.applied:  # otherwise the winch's record tells
            scan.conditions.add(messages.STILL_DRAWING.id)
        # Solids slow the flow as they enter, long before they reach the density meter.
        flow = meter.flow if scan.circulating else None
        self._fall = self._flow.update(flow, self._base.design.flow, scan.dt)
        # A flow so low has the mouth raised, and that must thin the slurry.
        depth = scan.applied.get(WINCH) if is_running and meter.sees_solids else None
        self._answer.follow(depth, meter.share, scan.dt, is_due=self._by_flow() < 0)
        self._error = self._missing()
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
        if self._by_flow() < 0:  # or following the bed down would undo the raising
            loop.creep = min(loop.creep, 0.0)
        if self._fall < -CEASED and meter.sees_solids:
            loop.back_off(depth)
        if not scan.setpoints["solids_target"]:
            move = -depth
        elif (back := loop.backing(depth, self._error, scan.dt)) is not None:
            move = back
        elif self._is_clear():
            move = loop.search(depth, scan.dt)
        else:
            move = loop.follow(self._error, depth, scan.dt)
        if (self._unproved or self._by_flow() < 0 or depth >= winch.travel) and move >= 0:
            loop.pause(scan.dt)
            move = min(move, 0.0)
        outputs[WINCH] = towards(depth, depth + move, winch.speed * scan.dt) / winch.travel

    def describe(self, scan: ScanState, snapshot: Snapshot) -> None:
        plan = snapshot["plan"]
        snapshot["estimates"].pop("feeder_fill", None)
        if WINCH not in scan.applied:
            if scan.mode == "running":
                messages.BY_THE_OPERATOR._replace(advice=self._advice).show(snapshot)
            elif scan.mode not in ("stopped", "emergency"):
                is_in = self._meter.sees_solids or scan.mode == "recovering"
                plan["advice"] = messages.HOIST if is_in else messages.KEEP_CLEAR
        elif scan.mode != "running":
            return
        elif WINCH in scan.manual:
            plan["advice"] = self._advice
        elif self._is_dug_out(scan):
            messages.BED.show(snapshot)
        elif self._is_clear():
            messages.SEEKING.show(snapshot)

    def save(self) -> dict[str, Any]:
        loop = self._loop
        fill, creep = self._base.trim.fill, max(loop.creep, 0.0)  # release 0.2 reads the fill here
        return {"mouth": [loop.gain, fill, creep, self._left_at, self._unproved]}

    def restore(self, saved: Mapping[str, Any], scan: ScanState) -> None:
        loop = self._loop
        found = _SAVED.validate_python(saved.get("mouth", (loop.gain, 1, 0, 1, 0)))
        loop.gain, _, loop.creep, left_at, self._unproved = found
        if scan.applied.get(WINCH, 0.0) < left_at - MOVING:  # an override may have hoisted it
            self._unproved = 2 * self._response
        self._left_at = scan.applied.get(WINCH, 0.0)

    def _missing(self) -> float:
        """The share of the wanted intake that is missing, or less if the flow is falling."""
        meter, base = self._meter, self._base
        if meter.solids is None:
            return 0.0
        missing = base.feed.value * (1 + (self._loop.idle.value or 0.0))
        missing -= base.trim.fill * meter.solids
        by_fall = 3 * (1 - self._fall / SUSPECT)
        return min(missing / max(base.design.feed, self._trace), self._by_flow(), by_fall)

    def _by_flow(self) -> float:
        """A density meter that is stuck would have the mouth dig on, so the flow has a say too."""
        flow = (self._meter.flow or 0.0) / self._base.design.flow
        return feed_by_flow(flow, self._slow) - DEEP_CUT

    def _is_clear(self) -> bool:
        return self._error > UNTOUCHED and not self._meter.sees_solids

    def _is_dug_out(self, scan: ScanState) -> bool:
        return scan.applied.get(WINCH, 0.0) > 0.99 and self._advice == messages.LOWER

    def _chokes(self, scan: ScanState) -> bool | None:
        share, flow = self._meter.share, self._meter.flow
        stalls = flow is not None and flow < STALLING * self._ratings.low_flow
        if stalls or self._fall > 1 or (share or 0.0) > DENSE:
            return True
        return None if share is None or flow is None else False

    def _is_left_clear(self, scan: ScanState) -> bool:
        return bool(self._unproved) and not (scan.tracking or self._meter.sees_solids)

"""The margin, the capacity chart's point, the limit and the advice, from one set of figures."""

from typing import NamedTuple

from controller.records.phrases import phrase
from controller.records.snapshot import CapacityView, EstimateView, Snapshot
from controller.safety.assessment import FLOW_FAILING, LEAVE_THE_AIR, MARGIN_SLACK, SINKING
from controller.solids.estimation.estimate import StateEstimate
from controller.solids.planning import messages
from controller.solids.planning.plan import Plan
from model.reduced.rollout import feed_under

SHORT = 0.92  # of the planned feed; a steady feed's estimate stays above this
LOW_FLOW = 0.85  # of the planned slurry flow: the low end of its normal band
FEEDING = 0.02  # of the greatest capacity; less is no feed, and has no margin

OVERFED = phrase("More is fed than this air can lift for long.")
HELD_BACK = phrase("The feed is held back until the slurry flow is higher.")
FEED_SHORT = phrase("The feed has not reached its planned rate.")
PLUGGING = phrase("The solids already in the pipe may plug it.")
NOT_CLEAR = phrase("The feed is off, and solids may still be in the pipe.")
_WATCH = phrase("Watch the slurry flow. Production resumes by itself.")
_ADVICE = {
    **messages.ADVICE,
    OVERFED: phrase("Watch the slurry flow, and lower the target if it falls."),
    HELD_BACK: _WATCH,
    FEED_SHORT: phrase("If this lasts, check the hopper and the feeder."),
    PLUGGING: LEAVE_THE_AIR,
    FLOW_FAILING: LEAVE_THE_AIR,
}
_STEADY_LIMITS = (messages.TARGET, messages.FEEDER, messages.AIR, messages.PIPE)


class Load(NamedTuple):
    air: float  # kg/s at the mixer that the margin counts
    feed: float
    margin: float | None  # None without a feed
    held_back: bool  # the feed is cut, because the slurry flow is low
    failing: bool  # and that flow is below its normal band


def assess_load(
    snapshot: Snapshot, limit: str, plan: Plan | None, estimate: StateEstimate | None, by_hand: bool
) -> None:
    """Fill in the plan's view, and the estimates that follow from it.

    `limit` is what the planner expects to limit production. It is shown only while the plant
    does what was planned. `by_hand` says that the plan is not being followed.
    """
    view, running = snapshot["plan"], snapshot["mode"] == "running"
    advice = None
    if plan and estimate:
        load = _load(plan, estimate, running, by_hand)
        _show(snapshot, plan, estimate, load)
        if plan.blockage and load.margin is None:
            limit = PLUGGING
        elif load.failing and load.margin is None:
            limit = FLOW_FAILING
        elif load.margin is not None and load.margin < (0.0 if plan.blockage else -MARGIN_SLACK):
            limit, advice = OVERFED, messages.BLOCKAGE_AHEAD.action if by_hand else None
        elif limit in _STEADY_LIMITS and load.feed < SHORT * plan.duty.feed:
            limit = HELD_BACK if load.held_back else FEED_SHORT
    if running:
        view["limit"], view["advice"] = limit, advice or _ADVICE.get(limit, view["advice"])
    elif snapshot["mode"] == "standby" and snapshot["loaded"]:  # as a panel may leave it
        view["limit"] = NOT_CLEAR
    for alarm in snapshot["alarms"]:
        if alarm["id"] == SINKING and alarm["active"]:
            view["limit"] = alarm["cause"]


def _load(plan: Plan, estimate: StateEstimate, running: bool, by_hand: bool) -> Load:
    follows = running and not by_hand
    held = follows and feed_under(plan.policy, estimate["flow"]) < (1 + SHORT) / 2 * plan.duty.feed
    failing = held and estimate["flow"] < LOW_FLOW * plan.duty.flow
    # While all goes to plan the air follows the load, so the feed is set against the air to come.
    air = max(estimate.air, plan.duty.air) if follows and not held else estimate.air
    feed, capacity = max(estimate["solids_fed"], 0.0), plan.envelope.capacity_at(air)
    least = FEEDING * float(plan.envelope.capacities.max())
    if not running or feed <= least:
        return Load(air, feed, None, held, failing)
    margin = 1 - feed / max(capacity, least)
    # A margin to spare says nothing of a pipe that is already overloaded.
    is_moot = margin >= 0 and (plan.blockage or failing)
    return Load(air, feed, None if is_moot else margin, held, failing)


def _show(snapshot: Snapshot, plan: Plan, estimate: StateEstimate, load: Load) -> None:
    view, estimates, envelope = snapshot["plan"], snapshot["estimates"], plan.envelope
    view["air_flow"], view["solids_flow"] = plan.duty.air, estimate.trim * plan.policy.feed
    view["capacity"] = CapacityView(
        air_flow=envelope.airs.tolist(),
        solids_flow=(estimate.trim * envelope.capacities).tolist(),
        point=[load.air, estimate.trim * load.feed] if load.margin is not None else None,
        air_now=estimate.air,
    )
    capacity = estimate.trim * envelope.capacity_at(estimate.air)
    estimates["capacity"] = EstimateView(value=capacity, sigma=plan.capacity_sigma * capacity)
    if load.margin is not None:
        sigma = plan.capacity_sigma * (1 - load.margin)
        estimates["margin"] = EstimateView(value=load.margin, sigma=sigma)
        if load.held_back or estimates["solids_fed"].get("quality") == "uncertain":
            estimates["margin"]["quality"] = "uncertain"
    if plan.blockage:
        seconds, sigma = plan.blockage
        estimates["time_to_blockage"] = EstimateView(value=seconds, sigma=sigma)

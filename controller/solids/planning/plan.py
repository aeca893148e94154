"""The choice of a policy, by trying it on the reduced model for hours ahead."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from controller.records.snapshot import Forecast
from controller.solids.estimation.estimate import StateEstimate
from controller.solids.estimation.state_filter import LEAST_SWING, SWING_TIME
from controller.solids.planning import messages
from controller.solids.ratings import Ratings
from model.reduced import rollout
from model.reduced import state as index
from model.reduced.capacity import capacities_near
from model.reduced.envelope import Duty, Envelope, envelope_of
from model.reduced.hydraulics import PLUG
from model.reduced.rollout import Policy, air_under, feed_under, held, roll_out
from model.reduced.state import PARAMETERS, SIZE, Vector

DENSEST = 0.24  # share of solids in the slurry that a plan may lead to
THICKEST_DUTY = 0.2  # and that it may aim for
CUTBACK = 3.0  # shares of the feed given up for each share of the flow lost
LEAST_MARGIN, MOST_MARGIN = 0.002, 0.35  # of the capacity
MARGIN_SIGMAS = 0.15  # few, because the policy itself corrects what is left
BLIND_SIGMAS = 4.0  # of the slurry flow, on which that correction rests, beyond WELL_MEASURED
WELL_MEASURED = 0.025
SHORT_MARGIN, SHORT_TRANSIT = 0.2, 150.0  # of the capacity, and s: see `_shortness`
SWING_RESERVE = 0.5  # of that part of the feed's swing which the pipe does not even out
SWING_SIGMAS = 3.5  # of the feed's swing, by which the slurry is planned thinner than DENSEST
FULL_FEEDER = 0.98
FILLING_AIR, FILLING_FEED = 0.6, 1.15  # of the steady values, while the pipe fills
PASSING_AIR = 0.9  # of the steady air for the solids now in the riser
_CAUTION = (0.85, 0.6, 0.3, 0.0)  # shares of the feed, for when the cheapest policy is unsafe


@dataclass(frozen=True)
class Plan:
    policy: Policy
    duty: Duty
    envelope: Envelope
    capacity_sigma: float  # relative
    limit: str
    blockage: tuple[float, float] | None  # seconds until it, and their standard deviation

    def moves(self, estimate: StateEstimate) -> tuple[float, float]:
        """Air and feed in kg/s, for an estimate that may be newer than the plan."""
        air = air_under(
            self.envelope.lift, self.policy, estimate.state, estimate.air, estimate.outlet
        )
        return air, feed_under(self.policy, estimate["flow"])


def make_plan(
    ratings: Ratings,
    estimate: StateEstimate,
    target: float,
    reserve: float,
    settings: tuple[float, float] | None = None,
) -> Plan:
    """`settings` are the air and feed that stay in force if the plan will not be followed."""
    envelope = envelope_of(ratings.lift, estimate.state, estimate.full_air, estimate.outlet)
    sigma, pessimistic, optimistic = _uncertainty(ratings, estimate, envelope)
    target /= estimate.trim
    wanted = min(target, FULL_FEEDER * estimate.full_feed)
    coarser = max(0.95 + float(estimate.state[index.SETTLING]), 1.0)
    floor = min(ratings.least_air * coarser**2, envelope.best_air)
    densest = min(DENSEST / (1 + SWING_SIGMAS * estimate.swing), THICKEST_DUTY)
    evened = math.sqrt(1 + ratings.transit / (2 * SWING_TIME))
    margin = _margin(ratings, estimate, sigma)
    # The margin is a reserve too, against other causes, so the two add as squares.
    reserve += math.hypot(margin, SWING_RESERVE * (estimate.swing - LEAST_SWING) / evened) - margin
    duty = envelope.duty(wanted, margin, reserve, floor, densest)
    # The slug zone must pass on what reaches it, however light the supply pipe has become.
    # That only holds the air up: raising it would bring on more solids, and so on.
    passing = min(
        PASSING_AIR * envelope.air_for(estimate["solids_before_slug"]), 0.99 * estimate.air
    )
    limit = messages.limit_of(duty, envelope, feeder_full=wanted < target)

    # Air that fell with each dip of the feed would come back too late for a short pipe.
    held_up = duty.air * (FILLING_AIR + (1 - FILLING_AIR) * _shortness(ratings))
    for policy in _policies(duty, envelope, wanted, max(floor, passing, held_up)):
        if _is_safe(ratings, estimate, _course_of(ratings, estimate, pessimistic, policy)):
            break
        limit = messages.LOADED
    blockage = None
    if settings or limit == messages.LOADED:
        followed = held(*settings, estimate["flow"]) if settings else policy
        blockage = _blockage(ratings, estimate, followed, pessimistic, optimistic)
    return Plan(policy, duty, envelope, sigma, limit, blockage)


def forecast(ratings: Ratings, estimate: StateEstimate, target: float, reserve: float) -> Forecast:
    plan = make_plan(ratings, estimate, target, reserve)
    course, times = (
        _course_of(ratings, estimate, estimate.state, plan.policy),
        np.cumsum(_steps(ratings)),
    )
    shown = times <= 4 * ratings.transit
    return Forecast(
        time=times[shown].tolist(),
        air_flow=course[shown, rollout.AIR_FLOW].tolist(),
        solids_fed=(estimate.trim * course[shown, rollout.FEED]).tolist(),
        solids_delivered=np.maximum(estimate.trim * course[shown, rollout.DELIVERED], 0.0).tolist(),
        slurry_flow=course[shown, rollout.SLURRY_FLOW].tolist(),
        limit=plan.limit,
    )


def _margin(ratings: Ratings, estimate: StateEstimate, capacity_sigma: float) -> float:
    flow_sigma = estimate.sigma("flow") / max(estimate["flow"], ratings.low_flow)
    doubt = MARGIN_SIGMAS * capacity_sigma + BLIND_SIGMAS * max(flow_sigma - WELL_MEASURED, 0.0)
    return min(LEAST_MARGIN + doubt + SHORT_MARGIN * _shortness(ratings), MOST_MARGIN)


def _shortness(ratings: Ratings) -> float:
    """Near 1 for a pipe that fills in seconds, where no correction is in time. 0 for a long one."""
    return 1 / (1 + (ratings.transit / SHORT_TRANSIT) ** 2)


def _course_of(ratings: Ratings, estimate: StateEstimate, state: Vector, policy: Policy) -> Vector:
    return roll_out(
        ratings.lift,
        state,
        policy,
        estimate.air,
        ratings.air_ramp,
        estimate.outlet,
        _steps(ratings),
    )


def _steps(ratings: Ratings) -> Vector:
    """Eight transits of the pipe, finely at first."""
    return np.repeat([ratings.transit / parts for parts in (60, 30, 10)], [30, 45, 60])


def _uncertainty(
    ratings: Ratings, estimate: StateEstimate, envelope: Envelope
) -> tuple[float, Vector, Vector]:
    """The capacity's relative standard deviation, and the states one such away on either side."""
    _, sizes, axes = np.linalg.svd(estimate.sqrt_cov[:, :PARAMETERS], full_matrices=False)
    sqrt_cov = np.zeros((len(axes), SIZE))
    sqrt_cov[:, :PARAMETERS] = sizes[:, None] * axes
    states = np.vstack([estimate.state, estimate.state + 0.5 * sqrt_cov])
    air = max(estimate.air, ratings.air / 2)
    airs = air * (1 + states[:, index.AIR]) / (1 + estimate.state[index.AIR])
    found = capacities_near(ratings.lift, states, airs, estimate.outlet, envelope.fold_flow_at(air))
    slopes = 2 * (found[1:] - found[0]) / max(found[0], 0.1 * ratings.capacity)
    sigma = float(np.linalg.norm(slopes))
    better = slopes @ sqrt_cov / max(sigma, 1e-9)
    return sigma, estimate.state - better, estimate.state + better


def _policies(duty: Duty, envelope: Envelope, wanted: float, least: float) -> Iterator[Policy]:
    """The cheapest first, then ever safer ones."""
    best = envelope.best_air
    if duty.at_capacity:
        # The air ends at its best, and the feed then holds the flow.
        most = min(wanted, FILLING_FEED * duty.feed)
        yield Policy(1.08 * duty.flow, least, best, duty.flow, duty.feed, CUTBACK, most)
    else:
        yield Policy(duty.flow, least, best, 0.92 * duty.flow, duty.feed, CUTBACK, duty.feed)
    for share in _CAUTION:
        feed = share * duty.feed
        yield Policy(duty.flow, best, best, duty.flow, feed, CUTBACK, feed)


def _is_safe(ratings: Ratings, estimate: StateEstimate, course: Vector) -> bool:
    """Nothing may get worse than the limits, or than it is already."""
    flow, peak = course[:, rollout.SLURRY_FLOW], course[:, rollout.PEAK]
    slowest = min(1.1 * ratings.low_flow, 0.97 * flow[0])
    return bool(flow.min() >= slowest and peak.max() <= max(DENSEST, peak[0]))


def _blockage(
    ratings: Ratings,
    estimate: StateEstimate,
    policy: Policy,
    pessimistic: Vector,
    optimistic: Vector,
) -> tuple[float, float] | None:
    def time_to_plug(state: Vector) -> float:
        course = _course_of(ratings, estimate, state, policy)
        stalled = course[:, rollout.SLURRY_FLOW] < 0.5 * ratings.low_flow
        plugged = stalled | (course[:, rollout.PEAK] > PLUG)
        return float(np.cumsum(_steps(ratings))[plugged.argmax()]) if plugged.any() else np.inf

    likely = time_to_plug(estimate.state)
    if likely == np.inf:
        return None
    soonest = min(time_to_plug(pessimistic), likely)
    return likely, abs(min(time_to_plug(optimistic), 2 * likely) - soonest) / 2

"""The design point for the plant as it is estimated, and where the present course leads."""

import math
from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from controller.records.scan import Jobs
from controller.records.snapshot import Forecast
from controller.solids import law, overrides
from controller.solids.base import capacity_limit
from controller.solids.optimiser import look_ahead
from controller.solids.optimiser.estimation.estimate import StateEstimate
from controller.solids.ratings import Ratings
from model.reduced import state as index
from model.reduced.capacity import capacities_near
from model.reduced.envelope import Duty, Envelope, envelope_of
from model.reduced.hydraulics import PLUG
from model.reduced.state import PARAMETERS, SIZE, Vector

PERIOD = 110.0  # s between plans: the estimate's parameters change more slowly
LIFE = 3  # periods after which a plan is late
SWING_SIGMAS = 2.0  # of the feed's swing, which an ample design carries at its thickest
SURE = 2.0  # standard deviations in the plant's favour at which it must still plug, to be told


class Blockage(NamedTuple):
    seconds: float
    sigma: float


@dataclass(frozen=True)
class Plan:
    """Its designs are in true units: the air that reaches the mixer, and the true flow."""

    target: float
    ample: Duty  # lifts the target with the base law's margins, and room for an uneven feed
    bare: Duty  # and with no margin at all
    capacities: tuple[float, float]  # the most feed in the same two senses
    envelope: Envelope
    capacity_sigma: float  # relative
    blockage: Blockage | None


class Planner:
    """Keeps a fresh plan without ever waiting for one."""

    def __init__(self, jobs: Jobs) -> None:
        self._jobs = jobs
        self._pending: Future[Plan] | None = None
        self.forget()

    def forget(self) -> None:
        """A job that is under way stays pending, so that a hung one is not joined by others."""
        self.plan: Plan | None = None
        self._age, self._since_asked = 0.0, math.inf
        self._question: object = None

    def update(self, dt: float, question: object, job: Callable[[], Plan]) -> bool:
        """Whether a new plan has come. A new `question` does not wait for the period.

        Raises:
            TimeoutError: The plan is late. Or whatever the job has raised.
        """
        self._age += dt
        self._since_asked += dt
        if self._pending is None and (question != self._question or self._since_asked >= PERIOD):
            self._question, self._since_asked, self._pending = question, 0.0, self._jobs.submit(job)
        if self._pending is not None and self._pending.done():
            finished, self._pending = self._pending, None
            if self._question is not None:  # or it rests on an estimate that was dropped
                self.plan, self._age = finished.result(), 0.0
                return True
        if self._age > LIFE * PERIOD:
            raise TimeoutError("the plan is late")
        return False


def make_plan(ratings: Ratings, estimate: StateEstimate, target: float, is_held: bool) -> Plan:
    """`is_held` says that the present air and feed stay, since base control does not move them."""
    envelope = envelope_of(ratings.lift, estimate.state, estimate.full_air, estimate.outlet)
    coarser = max(1 + float(estimate.state[index.SETTLING]), 1.0)
    least_air = min(ratings.least_air * coarser**2, envelope.best_air)

    thickest = law.thickest_for(ratings.margin) / (1 + SWING_SIGMAS * estimate.feed_sigma)
    limits = (ratings.margin, least_air, thickest), (0.0, 0.0, law.THICK)
    ample, bare = (envelope.duty(target / estimate.trim, *each) for each in limits)
    safe, most = (estimate.trim * envelope.duty(math.inf, *each).feed for each in limits)
    sigma, better = _uncertainty(ratings, estimate, envelope)
    followed = Duty(estimate.air, 0.0, estimate.feed) if is_held else ample
    blockage = _blockage(ratings, estimate, followed, better)
    return Plan(target, ample, bare, (safe, most), envelope, sigma, blockage)


def forecast(ratings: Ratings, estimate: StateEstimate, target: float) -> Forecast:
    by_feeder = estimate.trim * estimate.fill * ratings.full_feed
    plan = make_plan(ratings, estimate, min(target, by_feeder), is_held=False)
    limit = overrides.select(
        overrides.Bound(overrides.TARGET, target),
        (
            overrides.Bound(overrides.FEEDER, by_feeder),
            overrides.Bound(capacity_limit(ratings), plan.capacities[0]),
        ),
    ).reason
    course = _course(ratings, estimate, estimate.state, plan.ample)
    course = course[course[:, look_ahead.TIME] <= 4 * ratings.transit]
    return Forecast(
        time=course[:, look_ahead.TIME].tolist(),
        air_flow=course[:, look_ahead.AIR_FLOW].tolist(),
        solids_fed=(estimate.trim * course[:, look_ahead.FEED]).tolist(),
        solids_delivered=np.maximum(estimate.trim * course[:, look_ahead.DELIVERED], 0.0).tolist(),
        slurry_flow=course[:, look_ahead.SLURRY_FLOW].tolist(),
        limit=limit.sentence,
    )


def _course(ratings: Ratings, estimate: StateEstimate, state: Vector, design: Duty) -> Vector:
    most_air = max(min(law.MOST_AIR * ratings.best_air, estimate.full_air), design.air)
    return look_ahead.course_of(ratings, state, estimate.outlet, estimate.air, design, most_air)


def _uncertainty(
    ratings: Ratings, estimate: StateEstimate, envelope: Envelope
) -> tuple[float, Vector]:
    """The capacity's relative standard deviation, and the change of state that adds one such."""
    _, sizes, axes = np.linalg.svd(estimate.sqrt_cov[:, :PARAMETERS], full_matrices=False)
    sqrt_cov = np.zeros((len(axes), SIZE))
    sqrt_cov[:, :PARAMETERS] = sizes[:, None] * axes
    states = np.vstack([estimate.state, estimate.state + 0.5 * sqrt_cov])
    air = max(estimate.air, ratings.air / 2)
    airs = air * (1 + states[:, index.AIR]) / (1 + estimate.state[index.AIR])
    found = capacities_near(ratings.lift, states, airs, estimate.outlet, envelope.fold_flow_at(air))
    slopes = 2 * (found[1:] - found[0]) / max(found[0], 0.1 * ratings.capacity)
    sigma = float(np.linalg.norm(slopes))
    return sigma, slopes @ sqrt_cov / max(sigma, 1e-9)


def _blockage(
    ratings: Ratings, estimate: StateEstimate, design: Duty, better: Vector
) -> Blockage | None:
    def time_to_plug(sigmas: float) -> float:
        course = _course(ratings, estimate, estimate.state + sigmas * better, design)
        stalled = course[:, look_ahead.SLURRY_FLOW] < 0.5 * ratings.low_flow
        plugged = stalled | (course[:, look_ahead.PEAK] > PLUG)
        # One that clears by itself is the estimate's own noise, in a single cell.
        return float(course[plugged.argmax(), look_ahead.TIME]) if plugged[-1] else math.inf

    if (latest := time_to_plug(SURE)) == math.inf:
        return None
    likely = min(time_to_plug(0.0), latest)
    return Blockage(likely, (latest - likely) / SURE)

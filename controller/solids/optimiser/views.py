"""An estimate and a plan, as the snapshot shows them."""

import math
from dataclasses import dataclass, field

import numpy as np

from controller.records.air_power import add_power
from controller.records.phrases import phrase
from controller.records.scan import ScanState
from controller.records.snapshot import (
    ESTIMATES,
    CapacityView,
    EstimateView,
    Limit,
    ProfileView,
    Snapshot,
)
from controller.safety.assessment import FLOW_FAILING, LEAVE_THE_AIR, MARGIN_SLACK
from controller.site import Site
from controller.solids.optimiser import alarms
from controller.solids.optimiser.estimation import priors
from controller.solids.optimiser.estimation.estimate import StateEstimate
from controller.solids.optimiser.planning import Plan
from controller.solids.overrides import FLOW, RUNNING_BACK, TARGET
from controller.solids.ratings import Ratings
from model.plant import Plant
from model.reduced.hydraulics import SLUG_END, SLUG_ONSET
from model.reduced.observation import CONCENTRATIONS, INFERRED, VOIDS, slowest_rise
from model.reduced.state import FILL, SETTLING, STALL, STALLED, SUPPLY_FRICTION

UNCERTAIN_TONNES = 0.08  # relative standard deviation of the feeder's fill
UNLEARNED = (
    0.9  # of a parameter's first uncertainty: with so much left, it is still the site file's value
)
# The filter's spread leaves out what the reduced model itself gets wrong.
MODEL_ERROR = 0.01
RISER_ERROR = 0.02
# A flow at one instant also has what passes within a step: surges, heave and lumps of feed.
# What the filter takes for the flowmeter's noise may be a true swing, so that is added too.
RIPPLE, SWING_RIPPLE, SURGE_RIPPLE = (
    0.01,
    0.3,
    0.2,
)  # alone, for each unit of swing, and of transient
AS_LUMPS = 2.5  # times the mean rise of settling velocity, if it all comes from the coarsest solids
_MASSES = [name for name in INFERRED if ESTIMATES.get(name) in ("kg", "kg/s")]
TRANSIENT = 0.25  # of the air still on its way up the riser: its surges then outweigh the rest
_UPSET = FLOW.id, FLOW_FAILING.id, RUNNING_BACK.id
SOON = 900.0  # s. Another controller has loops of its own, so a later blockage is only advice
SHORT = 0.92  # of the target: a steady feed's estimate stays above this
_SHOWN = [name for name in ESTIMATES if name != "largest_size"]  # which has a part of its own
_REGIMES = ("liquid", "bubbly", "slug", "churn", "annular")
_REGIME_BOUNDS = (1e-4, SLUG_ONSET, SLUG_END, 0.8)  # void fractions

EMPTY = Limit(
    "feeder_empty",
    phrase("The hopper limits production. The feeder runs empty."),
    alarms.NO_FEED.action,
)
FEED_SHORT = Limit("feed_short", phrase("The feed has not reached its planned rate."))
OVERFED = Limit(
    "overfed",
    phrase("More is fed than this air can lift for long."),
    phrase("Watch the slurry flow, and lower the target if it falls."),
)
PLUGGING = Limit("plugging", phrase("The solids already in the pipe may plug it."), LEAVE_THE_AIR)


@dataclass
class Report:
    """What the optimiser tells others. By default, nothing."""

    estimates: dict[str, EstimateView] = field(default_factory=dict)
    values: dict[str, float] = field(default_factory=dict)  # of the same
    profile: ProfileView | None = None
    capacity: CapacityView | None = None
    limit: Limit | None = None  # in place of base control's
    conditions: set[str] = field(default_factory=set)  # alarm ids
    is_transient: bool = False
    air: float | None = None  # this and the next: at the air line's head
    air_pressure: float | None = None


def report_of(
    site: Site,
    ratings: Ratings,
    estimate: StateEstimate,
    plan: Plan | None,
    scan: ScanState,
    is_held: bool,
) -> Report:
    """`is_held` says that base control does not move the air and the feed."""
    report = Report(
        estimates=_estimates(site.plant, ratings, estimate),
        profile=_profile(site.plant, ratings, estimate),
        conditions=set(alarms.found_in(estimate, bool(scan.applied.get("feeder_command")))),
        is_transient=estimate.air_transient > TRANSIENT,
        air=estimate["air_supplied"],
        air_pressure=estimate["head_pressure"],
    )
    if alarms.NO_FEED.id in report.conditions:
        report.limit = EMPTY
    if plan:
        _add_the_load(report, estimate, plan, is_held)
        if plan.blockage and (plan.blockage.seconds < SOON or not scan.tracking):
            report.conditions.add(alarms.BLOCKAGE_AHEAD.id)
    report.values = {k: v["value"] for k, v in report.estimates.items() if v["value"] is not None}
    return report


def describe(site: Site, report: Report, scan: ScanState, snapshot: Snapshot) -> None:
    air, head = scan.trusted("air_flow"), scan.trusted("air_pressure")
    air, head = report.air if air is None else air, report.air_pressure if head is None else head
    add_power(snapshot, site.plant.liquid.temperature, air, head)
    unknown, estimates = EstimateView(value=None, sigma=None), snapshot["estimates"]
    for name in _SHOWN:
        estimates.setdefault(name, report.estimates.get(name, unknown).copy())
    # In an upset the plant moves faster than the model, and the filter's spread does not show it.
    is_upset = scan.mode == "recovering" or snapshot["plan"]["limit_id"] in _UPSET
    is_upset = is_upset or any(map(scan.is_contradicted, scan.records))
    for name in _MASSES if is_upset or report.is_transient else ():
        if estimates[name]["value"] is not None:
            estimates[name]["quality"] = "uncertain"
    snapshot["profile"] = report.profile and report.profile.copy()
    snapshot["plan"]["capacity"] = chart = report.capacity and report.capacity.copy()
    limit, fed = snapshot["plan"]["limit_id"], report.values.get("solids_fed", math.inf)
    if scan.mode == "running" and report.limit:
        report.limit.show(snapshot)
    elif site.feeder and limit == TARGET.id and fed < SHORT * scan.setpoints["solids_target"]:
        FEED_SHORT.show(snapshot)
    # The cut feed would leave a wide margin, just when the pipe is nearest to a plug.
    if chart and (scan.mode != "running" or scan.airless or limit in _UPSET):
        estimates["margin"], chart["point"] = unknown, None


def _add_the_load(report: Report, estimate: StateEstimate, plan: Plan, is_held: bool) -> None:
    """The margin, the capacity chart's point and the limit, from one air and one feed."""
    envelope, estimates, sigma = plan.envelope, report.estimates, plan.capacity_sigma
    air, feed = estimate.air, estimate.feed
    if not is_held:  # base control is taking both to a point that the lift can hold
        feed = min(feed, envelope.capacity_at(envelope.best_air))
        air = max(air, envelope.air_for(feed), min(plan.ample.air, envelope.best_air))
    capacity = envelope.capacity_at(air)
    margin = 1 - feed / capacity if feed > 0 and capacity > 0 else None
    if plan.blockage:
        seconds, spread = plan.blockage
        estimates["time_to_blockage"] = EstimateView(value=seconds, sigma=spread)
        if margin is None or margin >= 0:
            margin, report.limit = None, OVERFED if feed and is_held else PLUGGING
    if margin is not None:
        quality = estimates["solids_fed"]["quality"]
        estimates["margin"] = EstimateView(
            value=margin, sigma=sigma * (1 - margin), quality=quality
        )
        if plan.blockage or margin < -MARGIN_SLACK:
            report.limit = OVERFED
    if report.limit is OVERFED and is_held:
        report.limit = OVERFED._replace(advice=alarms.BLOCKAGE_AHEAD.action)
    now = estimate.trim * envelope.capacity_at(estimate.air)
    estimates["capacity"] = EstimateView(value=now, sigma=sigma * now)
    report.capacity = CapacityView(
        air_flow=envelope.airs.tolist(),
        solids_flow=(estimate.trim * envelope.capacities).tolist(),
        point=None if margin is None else [air, estimate.trim * feed],
        air_now=estimate.air,
    )


def _estimates(plant: Plant, ratings: Ratings, estimate: StateEstimate) -> dict[str, EstimateView]:
    lasting = estimate.parameter_sigma(FILL) / max(1 + float(estimate.state[FILL]), 0.1)
    doubtful = set(_MASSES) | {"feeder_fill"} if lasting > UNCERTAIN_TONNES else set()
    for name, parameter in ("particle_size", SETTLING), ("friction", SUPPLY_FRICTION):
        if estimate.parameter_sigma(parameter) > UNLEARNED * priors.SIGMA[parameter]:
            doubtful.add(name)
    return {
        name: EstimateView(
            value=value,
            sigma=sigma,
            quality="good" if estimate.is_supported and name not in doubtful else "uncertain",
        )
        for name, (value, sigma) in _figures(plant, ratings, estimate).items()
    }


def _figures(
    plant: Plant, ratings: Ratings, estimate: StateEstimate
) -> dict[str, tuple[float, float]]:
    """Value and standard deviation, by name."""
    assert plant.solids is not None
    swings = math.hypot(MODEL_ERROR, SWING_RIPPLE * estimate.feed_sigma)
    ripple = math.hypot(RIPPLE, SURGE_RIPPLE * estimate.air_transient, estimate.flow_noise)
    found = {}
    for name in _MASSES:
        error = math.hypot(swings, ripple if ESTIMATES[name] == "kg/s" else 0.0)
        value = estimate.trim * max(estimate[name], 0.0)
        found[name] = value, math.hypot(estimate.sigma(name), error * value)
    # Only the riser's weight tells of the solids in it, and that is mixed up with the air's slip.
    held, sigma = found["solids_holdup"]
    found["solids_holdup"] = held, math.hypot(sigma, RISER_ERROR * held)
    found["slurry_flow"] = estimate["flow"], estimate.sigma("flow")
    found["phase_velocity"] = _phase_velocity(ratings, estimate)
    stalled = estimate.parameter_sigma(STALLED)
    found["slug_accumulation"] = float(estimate.state[STALLED]), stalled
    passing = math.hypot(estimate.parameter_sigma(STALL), RISER_ERROR)
    found["slug_imbalance"] = estimate.imbalance, passing * found["solids_before_slug"][0]
    for end in ("slug_bottom", "slug_top"):
        found[f"{end}_depth"] = plant.mixer.submergence - estimate[end], estimate.sigma(end)
    fill, settling, friction = (float(estimate.state[i]) for i in (FILL, SETTLING, SUPPLY_FRICTION))
    rated_fill = plant.calibration.feeder_fill
    found["feeder_fill"] = rated_fill * (1 + fill), rated_fill * estimate.parameter_sigma(FILL)
    # Coarse particles settle as the square root of their size.
    size = sum(one.share * math.sqrt(one.diameter) for one in plant.solids.sizes) ** 2
    size_sigma = 2 * size * (1 + settling) * estimate.parameter_sigma(SETTLING)
    found["particle_size"] = size * (1 + settling) ** 2, size_sigma
    factor = plant.calibration.friction * math.exp(friction)
    found["friction"] = factor, factor * estimate.parameter_sigma(SUPPLY_FRICTION)
    return found


def _phase_velocity(ratings: Ratings, estimate: StateEstimate) -> tuple[float, float]:
    """No instrument tells a few lumps from a coarser feed, so the value is that with lumps."""
    lift, void = ratings.lift, np.clip(estimate.shown[VOIDS], 0.0, 0.99)
    with_lumps, without = (
        slowest_rise(lift, estimate.state, estimate["flow"], estimate.outlet, void, coarsening)
        for coarsening in (AS_LUMPS, 1.0)
    )
    settling = AS_LUMPS * float(lift.settling[-1]) * estimate.parameter_sigma(SETTLING)
    carrying = estimate.sigma("flow") / float(lift.area[0])
    return with_lumps, math.hypot((without - with_lumps) / 2, settling, carrying)


def _profile(plant: Plant, ratings: Ratings, estimate: StateEstimate) -> ProfileView:
    length = ratings.lift.length
    mouth = plant.mixer.submergence + plant.supply.length
    void = np.clip(estimate.shown[VOIDS], 0.0, 1.0)
    return ProfileView(
        depth=(mouth - np.cumsum(length) + length / 2).round(2).tolist(),
        solids=np.maximum(estimate.shown[CONCENTRATIONS], 0.0).round(5).tolist(),
        solids_sigma=estimate.shown_sigma[CONCENTRATIONS].round(5).tolist(),
        void=void.round(4).tolist(),
        regime=[_REGIMES[regime] for regime in np.digitize(void, _REGIME_BOUNDS).tolist()],
    )

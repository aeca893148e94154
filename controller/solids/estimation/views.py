"""An estimate, as the snapshot shows it."""

import math

import numpy as np

from controller.records.scan import ScanState
from controller.records.snapshot import ESTIMATES, EstimateView, ProfileView
from controller.solids.estimation import priors
from controller.solids.estimation.estimate import StateEstimate
from controller.solids.ratings import Ratings
from model.plant import Plant
from model.reduced.hydraulics import SLUG_END, SLUG_ONSET
from model.reduced.lumps import slowest_rise
from model.reduced.observation import CONCENTRATIONS, INFERRED, VOIDS
from model.reduced.state import FILL, SETTLING, STALL, STALLED, SUPPLY_FRICTION

UNCERTAIN_TONNES = 0.08  # relative standard deviation of the feeder's fill
UNTOLD = 0.9  # of a parameter's first doubt: with so much left, it is still the site file's value
# The filter's spread leaves out what the reduced model itself gets wrong.
MODEL_ERROR = 0.01
RISER_ERROR = 0.02
# A flow at one instant also has what passes within a step: surges, heave and lumps of feed.
# What the filter takes for the flowmeter's noise may be a true swing, so that is added too.
RIPPLE, SWING_RIPPLE, SURGE_RIPPLE = 0.01, 0.3, 0.2  # alone, for each unit of swing, and unsettled
AS_LUMPS = 2.5  # times the mean rise of settling velocity, if it all comes from the coarsest solids
_MASSES = [name for name in INFERRED if ESTIMATES.get(name) in ("kg", "kg/s")]
_REGIMES = ("liquid", "bubbly", "slug", "churn", "annular")
_REGIME_BOUNDS = (1e-4, SLUG_ONSET, SLUG_END, 0.8)  # void fractions


def air_supplied(
    estimate: StateEstimate | None, scan: ScanState
) -> tuple[float | None, float | None]:
    """Flow and pressure at the air line's head: as measured, or else as estimated."""
    air, head = scan.trusted("air_flow"), scan.trusted("air_pressure")
    if estimate is not None:
        air = estimate["air_supplied"] if air is None else air
        head = estimate["head_pressure"] if head is None else head
    return air, head


def estimates_of(
    plant: Plant, ratings: Ratings, estimate: StateEstimate, supported: bool
) -> dict[str, EstimateView]:
    """`supported` says that live instruments measure the flow, and something of the solids."""
    lasting = estimate.parameter_sigma(FILL) / max(1 + float(estimate.state[FILL]), 0.1)
    doubtful = set(_MASSES) | {"feeder_fill"} if lasting > UNCERTAIN_TONNES else set()
    for name, parameter in ("particle_size", SETTLING), ("friction", SUPPLY_FRICTION):
        if estimate.parameter_sigma(parameter) > UNTOLD * priors.SIGMA[parameter]:
            doubtful.add(name)
    return {
        name: EstimateView(
            value=value,
            sigma=sigma,
            quality="good" if supported and name not in doubtful else "uncertain",
        )
        for name, (value, sigma) in _figures(plant, ratings, estimate).items()
    }


def _figures(
    plant: Plant, ratings: Ratings, estimate: StateEstimate
) -> dict[str, tuple[float, float]]:
    """Value and standard deviation, by name."""
    assert plant.solids is not None
    swings = math.hypot(MODEL_ERROR, SWING_RIPPLE * estimate.swing)
    ripple = math.hypot(RIPPLE, SURGE_RIPPLE * estimate.unsettled, estimate.flow_noise)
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


def profile_of(plant: Plant, ratings: Ratings, estimate: StateEstimate) -> ProfileView:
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

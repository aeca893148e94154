"""The deep-sea lift, against its designers' calculations, and the slug zone's two forms."""

from dataclasses import replace

from scipy.optimize import brentq

from model import solids_capacity, solve_steady
from model.closures import friction_factor
from model.plant import Calibration, Pipe, Plant, SizeClass, Solids
from model.slug_zone import Particle, passages, slices
from model.steady.supply import SupplyLosses, supply_losses
from tests.support.by_hand.recipes import DESIGN_AIR, DESIGN_SOLIDS
from tests.support.by_hand.run import example
from tests.support.validation.checks import Check, absolute, relative, summary


def reference_plant() -> Plant:
    return replace(example("deep-sea").plant, separator=None)


def base_design() -> Plant:
    return replace(reference_plant(), solids=Solids(2150.0, (SizeClass(0.05, 1.0),)))


def base_design_checks() -> list[Check]:
    point = solve_steady(base_design(), DESIGN_AIR, DESIGN_SOLIDS)
    assert point.profile
    height, rise = point.profile.height[2:], point.profile.slowest_solids[2:]
    first_step = point.profile.diameter[2:] == point.plant.riser[0].diameter
    slowest = float(height[first_step][rise[first_step].argmin()])

    def least_air(solids: float) -> float:
        return float(brentq(lambda air: solids_capacity(point.plant, air) - solids, 2, 9))

    return [
        relative("Water, m³/s", 0.0688, point.liquid_flow, 0.25),
        relative("Mixer pressure, MPa", 13.98, point.mixer_pressure / 1e6, 0.1),
        relative("Least air for 8 kg/s of solids, kg/s", 3.59, least_air(8.0)),
        relative("Least air for 12 kg/s of solids, kg/s", 4.87, least_air(12.0)),
        absolute("Slowest solids in the first step, m above the mixer", 792, slowest, 300),
        absolute("… for a lone particle, by integration", 792, passages(point)[0].height),
    ]


def supply_pipe_checks() -> list[Check]:
    """The case gives its friction factor and its hold-up. The model is tried without, and with."""
    plant = replace(base_design(), supply=Pipe(4500.0, 0.22))
    water = DESIGN_SOLIDS / 0.136 / plant.liquid.density
    flux = (water + DESIGN_SOLIDS / 2150) / plant.supply.area
    reynolds = plant.liquid.density * flux * 0.22 / plant.liquid.viscosity
    friction = 0.0286 / friction_factor(reynolds, plant.supply.roughness / 0.22)

    def losses(drag: float) -> SupplyLosses:
        return supply_losses(
            replace(plant, calibration=Calibration(friction, drag)), water, DESIGN_SOLIDS
        )

    given = losses(brentq(lambda drag: losses(drag).concentration - 0.104, 0.5, 2.0))
    slurry = (water * plant.liquid.density + DESIGN_SOLIDS) / (flux * plant.supply.area)
    return [
        relative("Delivered slurry, kg/m³", 1096, slurry, 0.02),
        relative("Solids' weight at the given hold-up, bar", 51.5, given.lift / 1e5, 0.02),
        relative("Friction, bar", 7.67, given.friction / 1e5, 0.02),
        relative("Both together, bar", 59.17, (given.lift + given.friction) / 1e5, 0.02),
        relative("Hold-up, predicted for 50 mm nodules", 0.104, losses(1.0).concentration),
    ]


def fast_form_checks() -> list[Check]:
    """The largest gap along the reference riser, as a share of the slugs' velocity."""
    riser = slices(solve_steady(reference_plant(), DESIGN_AIR, DESIGN_SOLIDS))
    checks = []
    for size in (0.1, 0.05, 0.02):
        particle = Particle(size, 2150.0)
        gap = max(
            abs(here.fast(particle) - here.integrated(particle)) / here.train().slug_velocity
            for here in riser
        )
        checks.append(summary(f"Fast form against the integration, {1e3 * size:g} mm", gap))
    return checks

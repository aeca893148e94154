"""What `airlift check` says that a lift or a station can do."""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import brentq

from airlift.engineering.report import figure
from airlift.engineering.running import outlet_pressure
from controller.safety.safe_state import safe_values
from controller.site import Site
from model import OperatingPoint, solids_capacity, solve_steady
from model.closures import air_density
from model.constants import ATMOSPHERE
from model.flow_table import FlowTable
from model.plant import Plant
from model.steady.checks import validity_warnings
from model.steady.intake import solve_with_intake
from model.steady.spread import Range, variants

# Free air's superficial velocity at the riser's top, in m/s. Airlifts work well inside this.
_AIR_SPEEDS = np.geomspace(0.005, 200, 40)


@dataclass(frozen=True)
class PlantLimits:
    least_air: float | None  # kg/s that lifts, whatever the source; None if none does
    best: OperatingPoint | None  # the most clear liquid within the source's reach
    delivery: float  # m³/s: that of `best`, unless the well yields less
    capacity: float  # kg/s of fed solids within the source's reach, on the verge of blockage
    deliveries: Range  # of `delivery` over the sets of closures; without `best`, on any air
    capacities: Range
    cautions: list[str]

    def summary(self) -> list[str]:
        if self.best is None:
            return self.cautions
        low, high = (figure(3600 * end, 3) for end in self.deliveries)
        lines = [
            f"By the model, it lifts at most {3600 * self.delivery:.4g} m3/h of clear liquid "
            f"(range {low} to {high}) "
            f"by {self.best.plant.lift:.3g} m, on {self.best.air_flow:.3g} kg/s of air."
        ]
        if self.best.plant.is_fed:
            most, low, high = (figure(3.6 * end, 3) for end in (self.capacity, *self.capacities))
            lines.append(f"It blocks above {most} t/h of solids (range {low} to {high}).")
        return lines + self.cautions


def envelope_of(site: Site) -> PlantLimits:
    pressure = outlet_pressure(site)
    drawdown, yielded = _drawdown(site.plant, pressure)
    lifting = _lifting(site.plant, drawdown, pressure)
    within = [point for point in lifting if _is_within_reach(point)]
    best = max(within, key=lambda point: point.liquid_flow, default=None)
    delivery = min(best.liquid_flow, yielded) if best else 0.0
    fed = {p: solids_capacity(p.plant, p.air_flow, pressure) for p in within if p.plant.is_fed}
    capacities = [0.0]
    if top := max(fed, key=fed.__getitem__, default=None):
        capacities = [solids_capacity(each, top.air_flow, pressure) for each in variants(top.plant)]
    others = [_delivery(plant, drawdown, pressure, best) for plant in variants(site.plant)[1:]]
    return PlantLimits(
        least_air=lifting[0].air_flow if lifting else None,
        best=best,
        delivery=delivery,
        capacity=capacities[0],
        deliveries=Range.of([delivery, *others]),
        capacities=Range.of(capacities),
        cautions=validity_warnings(site.plant, pressure),
    )


def _delivery(plant: Plant, drawdown: float, pressure: float, best: OperatingPoint | None) -> float:
    """Under other closures: on the air of `best`, or without one on any air within reach."""
    if best is None:
        return _most_liquid(plant, drawdown, pressure)
    intake, at_rest = plant.intake, plant.supply.length + plant.mixer.submergence
    if intake is None or not intake.productivity:
        plant = replace(plant, mixer=best.plant.mixer)
        return solve_steady(plant, best.air_flow, 0.0, pressure).liquid_flow
    most = intake.inflow + intake.productivity * (at_rest - intake.min_level)
    return min(solve_with_intake(plant, best.air_flow, 0.0, pressure).liquid_flow, most)


def _most_liquid(plant: Plant, drawdown: float, pressure: float) -> float:
    points = filter(_is_within_reach, _lifting(plant, drawdown, pressure))
    return max((point.liquid_flow for point in points), default=0.0)


def _drawdown(plant: Plant, pressure: float) -> tuple[float, float]:
    """How far the level falls at the greatest steady delivery, and what a well then yields."""
    intake, at_rest = plant.intake, plant.supply.length + plant.mixer.submergence
    if intake is None:
        return 0.0, math.inf
    if not intake.productivity:
        return max(at_rest - (intake.max_level or at_rest), -plant.lift), math.inf

    def yielded(drawdown: float) -> float:
        return intake.inflow + intake.productivity * drawdown

    def excess(drawdown: float) -> float:
        return _most_liquid(plant, drawdown, pressure) - yielded(drawdown)

    deepest = at_rest - intake.min_level
    if excess(0.0) <= 0:
        return 0.0, math.inf
    drawdown = deepest if excess(deepest) >= 0 else float(brentq(excess, 0, deepest, rtol=1e-3))
    return drawdown, yielded(drawdown)


def _lifting(plant: Plant, drawdown: float, pressure: float) -> list[OperatingPoint]:
    """The operating points that deliver liquid, in order of air flow."""
    mixer = replace(plant.mixer, submergence=plant.mixer.submergence - drawdown)
    free_air = plant.riser[-1].area * air_density(ATMOSPHERE, plant.liquid.temperature)
    flows = sorted(
        [*(free_air * _AIR_SPEEDS).tolist(), *([plant.air.max_flow] if plant.air else [])]
    )
    points = (solve_steady(replace(plant, mixer=mixer), flow, 0.0, pressure) for flow in flows)
    return [point for point in points if point.lifts]


def _is_within_reach(point: OperatingPoint) -> bool:
    air = point.plant.air
    return air is None or (
        point.air_flow <= air.max_flow and point.air_pressure <= (air.max_pressure or math.inf)
    )


def station_summary(site: Site) -> list[str]:
    counts = len(site.machines), len(site.groups), len(site.timers)
    lines = ["It is a station. Machines: {}. Groups: {}. Timers: {}.".format(*counts)]
    for name, pipe in site.pipes.items():
        table = FlowTable(pipe.build(site.liquid.build()), pipe.air_flow, is_level_fixed=True)
        flow = 3600 * table.flow(pipe.submergence, 1.0)
        lifted = f"about {flow:.3g} m³/h" if flow else "NOTHING"
        lines.append(f"A lift with the pipe '{name}' pumps {lifted} at its usual level.")
    on = [name for name, value in safe_values(site).items() if value]
    held = [name for name, value in site.safe_state.items() if isinstance(value, str)]
    parts = [f"{', '.join(names)} {how}" for names, how in ((on, "on"), (held, "held")) if names]
    left = f"leaves {'; '.join(parts)}" if parts else "switches everything off"
    return [*lines, f"A trip, or the end of the program, {left}."]

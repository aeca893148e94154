"""The steady flow of a plant whose intake responds: a well draws down, and a sump gives silt."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache

from scipy.optimize import brentq

from model.constants import ATMOSPHERE
from model.plant import Plant
from model.steady.point import OperatingPoint
from model.steady.riser import NO_SIDE_STREAMS, SideStreams
from model.steady.solver import solve_steady

_SHALLOWEST = 1e-3  # of the submergence at rest


def at_level(plant: Plant, level: float) -> Plant:
    """The plant with its water at `level` above the supply pipe's mouth."""
    return replace(plant, mixer=replace(plant.mixer, submergence=level - plant.supply.length))


def drawn_down(plant: Plant, flow: float) -> Plant:
    """A well at the level at which it yields `flow`. Any other plant is unchanged."""
    intake = plant.intake
    if intake is None or not intake.productivity:
        return plant
    drawdown = max(flow - intake.inflow, 0.0) / intake.productivity
    submergence = max(plant.mixer.submergence - drawdown, _SHALLOWEST * plant.mixer.submergence)
    return at_level(plant, plant.supply.length + submergence)


def silt_drawn(plant: Plant, flow: float) -> float:
    """kg/s of solids that come in with `flow` of slurry."""
    return plant.intake.silt * flow * plant.solids.density if plant.intake and plant.solids else 0.0


def solve_with_intake(
    plant: Plant,
    air_flow: float,
    solids_flow: float | None = None,
    separator_pressure: float = ATMOSPHERE,
    side: SideStreams = NO_SIDE_STREAMS,
) -> OperatingPoint:
    """As `solve_steady`, with a well's drawdown and, unless solids are given, the intake's silt."""

    @cache
    def drawing(flow: float) -> OperatingPoint:
        solids = silt_drawn(plant, flow) if solids_flow is None else solids_flow
        return solve_steady(
            drawn_down(plant, flow), air_flow, solids, separator_pressure, side=side
        )

    at_rest = drawing(0.0)
    if plant.intake is None or not at_rest.lifts:
        return at_rest
    point = _fixed_point(drawing, at_rest.slurry_flow)
    if not point.lifts and solids_flow is None and silt_drawn(plant, at_rest.slurry_flow):
        return replace(point, reason="This air lifts clear water, but not the intake's silt.")
    return point


def _fixed_point(drawing: Callable[[float], OperatingPoint], most: float) -> OperatingPoint:
    while drawing(most).slurry_flow > most:
        most *= 1.5
    flow = brentq(lambda flow: drawing(flow).slurry_flow - flow, 0.0, most, xtol=1e-6 * most)
    point, beyond = drawing(flow), drawing(flow + 2e-6 * most)
    # With silt the flow can end in a jump: any more is too heavy to lift at all.
    jumps = abs(point.slurry_flow - flow) > 0.01 * most
    return beyond if jumps and not beyond.lifts else point

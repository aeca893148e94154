"""A measured airlift curve, and the model's errors on it."""

import statistics
from typing import NamedTuple

from model import solve_steady
from model.constants import ATMOSPHERE
from model.plant import Plant
from model.steady.spread import variants


class MeasuredCurve(NamedTuple):
    rig: str
    plant: Plant
    points: list[tuple[float, float]]  # air in kg/s and water in m³/s, above 30 % of the most
    pressure: float = ATMOSPHERE  # at the outlet

    @property
    def ratio(self) -> float:
        return self.plant.mixer.submergence / self.plant.riser_length

    def errors(self) -> list[float]:
        return [
            solve_steady(self.plant, air, 0.0, self.pressure).liquid_flow / water - 1
            for air, water in self.points
        ]

    def held(self) -> list[bool]:
        """Whether the range holds each point."""
        by_set = [self._replace(plant=plant).errors() for plant in variants(self.plant)]
        return [min(point) <= 0 <= max(point) for point in zip(*by_set, strict=True)]


def median_error(curves: list[MeasuredCurve]) -> float:
    return statistics.median(abs(error) for curve in curves for error in curve.errors())


def share_held(curves: list[MeasuredCurve]) -> float:
    return statistics.mean(held for curve in curves for held in curve.held())


def by_rig(curves: list[MeasuredCurve]) -> dict[str, list[MeasuredCurve]]:
    return {one.rig: [curve for curve in curves if curve.rig == one.rig] for one in curves}

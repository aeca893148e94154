"""The range that each instrument of a solids lift keeps to in production. Nothing acts on it."""

from controller.lift.guard import DENSE
from controller.part import Part
from controller.ratings import Ratings
from controller.scan import Scan
from controller.snapshot import Snapshot
from model.plant import Plant
from model.steady.solver import solve_steady

LEAST_AIR = 0.3  # of the rated air
SLACK = 0.05


class NormalBands(Part):
    """From the steady model at the corners of the duty: light and heavy, little air and most."""

    def __init__(self, plant: Plant, ratings: Ratings) -> None:
        assert plant.feeder is not None
        corners = (
            (LEAST_AIR * ratings.air, 0.0),
            (ratings.full_air, 0.0),
            (ratings.air, ratings.feed),
            (ratings.best_air, 0.8 * ratings.capacity),
        )
        solved = (solve_steady(plant, air, feed, ratings.outlet) for air, feed in corners)
        points = [point for point in solved if point.lifts]
        flows = [ratings.low_flow, *(point.slurry_flow for point in points)]
        spans = {
            "air_flow": [point.air_flow for point in points],
            "air_pressure": [point.air_pressure for point in points],
            "mixer_pressure": [point.mixer_pressure for point in points],
            "slurry_flow": flows,
            "discharge_flow": flows,
            "concentration_lower": [0.0, 0.7 * DENSE],
            "concentration_upper": [0.0, 0.7 * DENSE],
            "feeder_speed": [0.0, plant.feeder.max_speed],
        }
        self._bands = {
            name: ((1 - SLACK) * min(span), (1 + SLACK) * max(span))
            for name, span in spans.items()
            if span
        }

    def describe(self, scan: Scan, snapshot: Snapshot) -> None:
        for name, view in snapshot["signals"].items():
            if view["normal"] is None and name in self._bands:
                view["normal"] = list(self._bands[name])

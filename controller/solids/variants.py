"""What the injection and collector variants add to a solids lift."""

from collections.abc import Mapping, Sequence

import numpy as np
from scipy.optimize import brentq

from controller.part import Part
from controller.records.scan import ScanState
from controller.records.snapshot import EstimateView, Snapshot
from controller.regulation.filters import Lag
from controller.solids.ratings import DESIGN_LOAD, Ratings
from model import solids_capacity, solve_steady
from model.equipment import Injection
from model.plant import Plant
from model.slug_zone.integration import Particle
from model.slug_zone.passage import Slice, slices


class InjectionTap(Part):
    """Refers the supply pipe's readings to below the injection pump's tap, as the others model."""

    def __init__(self, injection: Injection) -> None:
        self._full_flow = injection.max_flow

    def compensate(self, scan: ScanState) -> Mapping[str, float]:
        values = scan.values
        pump = scan.positions.get("injection_pump", 0.0)
        drawn = values.get("injection_flow", pump * self._full_flow)
        left = values.get("slurry_flow")
        if left is None or left <= 0 or drawn <= 0:
            return {}
        below = {"slurry_flow": left + drawn}
        if "concentration_lower" in values:
            below["concentration_lower"] = values["concentration_lower"] * (left / (left + drawn))
        return below


POINTS = 7  # air flows at which the steady model is asked, once
SMALLEST = 1e-3  # m


class LargestSize(Part):
    """By the steady model, on the present air with the pipe loaded as designed."""

    writes = ("predicted",)
    reads = ("distrusted",)
    transient = ("_air",)

    def __init__(self, plant: Plant, ratings: Ratings) -> None:
        self._full_air, self._air = ratings.full_air, Lag(ratings.gas_transit)
        self._airs = np.linspace(ratings.least_air / 2, ratings.full_air, POINTS)
        self._sizes = []
        for air in self._airs.tolist():
            load = DESIGN_LOAD * solids_capacity(plant, air, ratings.outlet)
            self._sizes.append(
                _rising(plant, slices(solve_steady(plant, air, load, ratings.outlet)))
            )

    def observe(self, scan: ScanState) -> None:
        air = scan.trusted("air_flow")
        air = self._full_air * scan.positions["air_valve"] if air is None else air
        size = float(np.interp(self._air.update(air, scan.dt), self._airs, self._sizes))
        scan.predicted = {"largest_size": size}

    def describe(self, scan: ScanState, snapshot: Snapshot) -> None:
        size = scan.predicted.get("largest_size")
        snapshot["estimates"]["largest_size"] = EstimateView(value=size, sigma=None)


def _rising(plant: Plant, riser: Sequence[Slice]) -> float:
    assert plant.solids is not None
    lump = Particle(0.0, float(plant.solids.density), float(plant.calibration.drag))
    bore = min(pipe.hydraulic_diameter for pipe in (plant.supply, *plant.riser))

    def slowest(size: float) -> float:
        return min((here.fast(lump._replace(size=size)) for here in riser), default=0.0)

    if slowest(SMALLEST) <= 0:
        return 0.0
    return bore if slowest(bore) > 0 else float(brentq(slowest, SMALLEST, bore, rtol=1e-3))

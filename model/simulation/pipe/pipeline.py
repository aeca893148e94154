"""The pipe as the other parts see it."""

import math
from collections.abc import Sequence

import numpy as np

from model import closures
from model.constants import ATMOSPHERE, GRAVITY
from model.plant import Plant, SizeClass
from model.simulation.pipe import layout, stepping
from model.simulation.pipe.layout import Floats

_ARCHING_SIZE = 0.05  # of the bore: a bed of larger particles locks against the wall


class Pipeline:
    """Supply pipe and riser, full of clear liquid at rest up to the free surface."""

    def __init__(self, plant: Plant, cell_count: int | None = None) -> None:
        self._plant = plant
        self.cells, self.mixer = layout.divide(plant, cell_count or layout.usual_cell_count(plant))
        self.faces = np.zeros(len(self.cells) + 1, layout.FACE)
        self.solids = np.zeros((len(self.cells), 0))
        self._classes = np.zeros(0, layout.SIZE_CLASS)
        self._settings = np.zeros(1, layout.SETTING)
        self.setting = self._settings[0]
        self.mouth, self.outlet = self.faces[0], self.faces[-1]
        lengths = self.cells["length"]
        self.heights: Floats = lengths.cumsum() - lengths / 2 - plant.supply.length  # above mixer
        self._longest_step = math.sqrt(lengths[self.mixer :].min() / GRAVITY)
        # The cells at the ends are left to the mixer and the gates.
        self._free_ports = list(range(self.mixer + 1, len(self.cells) - 2))
        self._set_constants()
        self._fill()
        self.largest_fed = np.inf  # a crusher's gap
        self.feed_sizes(plant.solids.sizes if plant.solids else ())

    def feed_sizes(self, sizes: Sequence[SizeClass]) -> None:
        """Choose the sizes that enter from now on. Those in the pipe keep theirs."""
        sizes = [SizeClass(min(size.diameter, self.largest_fed), size.share) for size in sizes]
        plant = self._plant
        held = {
            float(size): column
            for size, column in zip(self._classes["size"], self.solids.T, strict=True)
            if column.any()
        }
        diameters = sorted({*held, *(size.diameter for size in sizes)})
        self._classes = np.zeros(len(diameters), layout.SIZE_CLASS)
        self.solids = np.zeros((len(self.cells), len(diameters)))
        for k, diameter in enumerate(diameters):
            settling = closures.settling_velocity(
                diameter,
                self.setting["solid_density"],
                plant.liquid.density,
                plant.liquid.viscosity,
                plant.calibration.drag,
            )
            share = sum(size.share for size in sizes if size.diameter == diameter)
            self._classes[k] = diameter, settling, share
            self.solids[:, k] = held.get(diameter, 0.0)
        self.setting["jams"] = max(diameters, default=0) > _ARCHING_SIZE * plant.supply.diameter
        stepping.refresh(self.cells, self.faces, self.solids, self._classes, self._settings)

    def longest_step(self) -> float:
        rate = float(self.setting["crossing_rate"])
        return min(self._longest_step, stepping.MOST_CROSSINGS / rate) if rate else 1e-3

    def step(self, seconds: float) -> float:
        """Returns the time advanced, which is less than asked for in a violent transient."""
        return stepping.take_step(
            self.cells, self.faces, self.solids, self._classes, self._settings, seconds
        )

    def port_at(self, height: float) -> int:
        """Takes the free riser cell nearest to a height: a cell's sources have one writer."""
        nearest = min(self._free_ports, key=lambda index: abs(self.heights[index] - height))
        self._free_ports.remove(nearest)
        return nearest

    def swap_liquid_for_solids(self, index: int, volume: float) -> None:
        """Of the finest class. The cell stays as full as it was."""
        self.solids[index, 0] += volume
        self.cells[index]["solids"] += volume
        self.cells[index]["liquid"] -= volume

    def _set_constants(self) -> None:
        plant, setting = self._plant, self.setting
        setting["liquid_density"] = plant.liquid.density
        setting["solid_density"] = (plant.solids or plant.liquid).density
        setting["viscosity"] = plant.liquid.viscosity
        setting["surface_tension"] = plant.liquid.surface_tension
        setting["temperature"] = plant.liquid.temperature
        setting["friction"] = plant.calibration.friction
        setting["inlet_loss"] = plant.calibration.inlet_loss
        setting["slug_onset"] = plant.mixer.slug_onset
        setting["longest_step"] = self._longest_step
        setting["outlet_pressure"] = ATMOSPHERE

    def _fill(self) -> None:
        plant, cells = self._plant, self.cells
        wet = np.clip((plant.mixer.submergence - self.heights) / cells["length"] + 0.5, 0, 1)
        head = plant.liquid.density * GRAVITY * wet * cells["length"]
        cells["pressure"] = ATMOSPHERE + head[::-1].cumsum()[::-1] - head / 2
        cells["liquid"] = wet * cells["volume"]
        densities = [closures.air_density(p, plant.liquid.temperature) for p in cells["pressure"]]
        cells["air"] = (1 - wet) * cells["volume"] * densities

"""A plain lift's water flow by the steady model, tabulated against its submergence and its air."""

from dataclasses import replace

import numpy as np

from model.plant import Plant
from model.steady.solver import solve_steady

_SHARES = (0.0, 0.1, 0.2, 0.35, 0.5, 0.75, 1.0)  # of the air
_KNOTS = 21
_SHALLOWEST, _BRIM = 0.02, 0.999  # of the riser's length


class FlowTable:
    """With `is_level_fixed`, only the plant's own submergence is tabulated."""

    def __init__(self, plant: Plant, air_flow: float, is_level_fixed: bool = False) -> None:
        length = sum(step.length for step in plant.riser)
        every = (length * np.linspace(_SHALLOWEST, _BRIM, _KNOTS)).tolist()
        self._depths = [plant.mixer.submergence] if is_level_fixed else every
        plants = (replace(plant, mixer=replace(plant.mixer, submergence=h)) for h in self._depths)
        self._flows = np.array(
            [
                [solve_steady(each, share * air_flow).liquid_flow for share in _SHARES]
                for each in plants
            ]
        )
        self._share, self._curve = 0.0, self._flows[:, 0]

    def flow(self, submergence: float, air_share: float) -> float:
        if air_share <= 0:
            return 0.0
        if air_share != self._share:  # it seldom changes
            self._share = air_share
            self._curve = np.array([np.interp(air_share, _SHARES, row) for row in self._flows])
        return float(np.interp(submergence, self._depths, self._curve))

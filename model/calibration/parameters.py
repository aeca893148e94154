"""The four corrections, in the logarithmic coordinates in which they are fitted."""

import math
from typing import NamedTuple


class Parameter(NamedTuple):
    name: str
    lowest: float
    highest: float
    prior_sigma: float  # of its coordinate, before any fit
    offset: float = 0.0  # lets the value reach zero

    def coordinate(self, value: float) -> float:
        return math.log(min(max(value, self.lowest), self.highest) + self.offset)

    def value(self, coordinate: float) -> float:
        return min(max(math.exp(min(coordinate, 50)) - self.offset, self.lowest), self.highest)


PARAMETERS = (
    Parameter("friction", 0.2, 5.0, prior_sigma=0.3),
    Parameter("drag", 0.1, 10.0, prior_sigma=0.4),
    Parameter("feeder_fill", 0.2, 5.0, prior_sigma=0.2),
    Parameter("inlet_loss", 0.0, 1000.0, prior_sigma=0.8, offset=0.25),
)

"""What the upsets in force have done to the plant."""

from collections.abc import Callable
from dataclasses import dataclass, field

from model.plant import SizeClass


@dataclass
class Conditions:
    sizes: tuple[SizeClass, ...]
    feeder_fill: float = 1.0
    bed_yield: float = 1.0
    falling_bank: float = 0.0  # m by which it has yet to raise the bed
    falling_speed: float = 0.0
    air_capacity: float = 1.0
    air_kept: float = 1.0  # the share of metered air that does not leak
    inflow: float = 1.0
    silt: float = 1.0
    clogging: float = 1.0
    bleed_wetness: float = 1.0
    stiction: dict[str, float] = field(default_factory=dict)
    stopped: set[str] = field(default_factory=set)  # outputs
    tripped: set[str] = field(default_factory=set)  # of those, the ones whose fault signal is on
    # What an instrument senses, from the true value, the zero of its range and the time.
    sensed: dict[str, Callable[[float, float, float], float]] = field(default_factory=dict)
    distortions: dict[str, Callable[[float], float]] = field(default_factory=dict)
    factors: dict[str, float] = field(default_factory=dict)

    def factor(self, quantity: str) -> float:
        return self.factors.get(quantity, 1.0)

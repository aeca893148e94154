"""Things that go wrong in a simulated plant."""

from model.simulation.upsets.kinds import (
    AirLeak,
    Biased,
    Coarser,
    Dead,
    FeederFill,
    Frozen,
    Lumps,
    Sticking,
    Upset,
    WeakAirSource,
    upset_from,
)
from model.simulation.upsets.named import NamedUpset

__all__ = [
    "AirLeak",
    "Biased",
    "Coarser",
    "Dead",
    "FeederFill",
    "Frozen",
    "Lumps",
    "NamedUpset",
    "Sticking",
    "Upset",
    "WeakAirSource",
    "upset_from",
]

"""Things that go wrong in a simulated plant."""

from model.simulation.upsets.kinds import (
    AirLeak,
    Biased,
    Clogging,
    Coarser,
    Dead,
    FeederFill,
    Frozen,
    Inflow,
    Lumps,
    Silting,
    Sticking,
    Upset,
    WeakAirSource,
    WetBleed,
    upset_from,
)

__all__ = [
    "AirLeak",
    "Biased",
    "Clogging",
    "Coarser",
    "Dead",
    "FeederFill",
    "Frozen",
    "Inflow",
    "Lumps",
    "Silting",
    "Sticking",
    "Upset",
    "WeakAirSource",
    "WetBleed",
    "upset_from",
]

"""How coarse particles fare in slug flow. The fast form is `model.closures.solids_motion`."""

from model.slug_zone.integration import Particle, Train, phase_velocity
from model.slug_zone.passage import Passage, Slice, passages, slices

__all__ = ["Particle", "Passage", "Slice", "Train", "passages", "phase_velocity", "slices"]

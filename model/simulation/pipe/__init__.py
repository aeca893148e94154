"""Three-phase drift flux along the supply pipe and the riser, on a staggered grid."""

from model.simulation.pipe.pipeline import Pipeline

__all__ = ["Pipeline"]

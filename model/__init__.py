"""Airlift physics, in SI units with absolute pressures."""

import importlib
from typing import TYPE_CHECKING, Any

from model.errors import AirliftError

if TYPE_CHECKING:
    from model.steady.point import OperatingPoint
    from model.steady.solver import solids_capacity, solve_steady

__all__ = ["AirliftError", "OperatingPoint", "solids_capacity", "solve_steady"]


def __getattr__(name: str) -> Any:
    """The solver loads on first use, which spares other commands the start-up of numba."""
    if name not in __all__:
        raise AttributeError(f"module 'model' has no attribute '{name}'")
    return getattr(importlib.import_module("model.steady.solver"), name)

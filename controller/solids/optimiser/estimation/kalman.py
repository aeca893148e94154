"""An extended Kalman filter in square-root form, of bounded rank.

A covariance is held as `sqrt_cov`: rows whose outer products add up to it. The model is
differentiated along those rows alone, so its Jacobian is never formed.
"""

from collections.abc import Callable

import numpy as np

from model.reduced.state import Vector


def linearise(
    mean: Vector, rows: Vector, nudges: Vector, function: Callable[[Vector], Vector]
) -> tuple[Vector, Vector]:
    """The images of `mean` and of the `rows` around it, by a step of `nudges` times each row."""
    images = function(np.vstack([mean, mean + nudges[:, None] * rows]))
    return images[0], (images[1:] - images[0]) / nudges[:, None]


def correct(sqrt_cov: Vector, seen: Vector) -> tuple[Vector, Vector, Vector]:
    """Take in measurements. `seen` is the part of `sqrt_cov` in them, in units of their noise.

    Returns the gain (a row for each measurement), the inverse of the innovations' covariance, and
    the spread that is left.
    """
    squares, axes = np.linalg.eigh(seen.T @ seen)
    spread = np.sqrt(1 + np.maximum(squares, 0.0))
    left = seen @ axes
    along = left.T @ sqrt_cov
    gain = axes / spread**2
    return gain @ along, gain @ axes.T, sqrt_cov - (left / (spread * (1 + spread))) @ along


def truncate(sqrt_cov: Vector, weighted: Vector, rank: int, whole: int) -> Vector:
    """The `rank` combinations of rows that keep most of `weighted`, a rescaled `sqrt_cov`.

    The first `whole` columns lose nothing, of their variance or of their covariance with others.
    What they lost would pass for knowledge, and the estimate would drift.
    """
    exact, others = np.split(np.linalg.qr(sqrt_cov[:, :whole], mode="complete")[0].T, [whole])
    left = others @ weighted
    _, combinations = np.linalg.eigh(left @ left.T)
    kept: Vector = np.vstack([exact, combinations[:, whole - rank :].T @ others]) @ sqrt_cov
    return kept

from collections.abc import Callable

from scipy.optimize import brentq

_TOLERANCE = 1e-8  # of the interval
_MOST_SECANTS = 6


def rising_root(
    function: Callable[[float], float], low: float, high: float, near: float | None = None
) -> float:
    """Where a rising function crosses zero, or the end that is nearest to doing so.

    `near` is the last step's answer, from which a few secants usually get there.
    """
    if near is not None and low < near < high:
        root = _by_secants(function, low, high, near)
        if root is not None:
            return root
    if function(high) <= 0:
        return high
    if function(low) >= 0:
        return low
    return float(brentq(function, low, high, xtol=_TOLERANCE * (high - low), disp=False))


def _by_secants(
    function: Callable[[float], float], low: float, high: float, near: float
) -> float | None:
    last, last_value = near, function(near)
    root = near + 1e-4 * ((low if last_value > 0 else high) - near)
    for _ in range(_MOST_SECANTS):
        value = function(root)
        if (value - last_value) * (root - last) <= 0:
            return None
        last, last_value, root = root, value, root - value * (root - last) / (value - last_value)
        if not low < root < high:
            return None
        if abs(root - last) < _TOLERANCE * (high - low):
            return root
    return None

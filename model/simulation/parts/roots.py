from collections.abc import Callable

from scipy.optimize import brentq


def rising_root(function: Callable[[float], float], low: float, high: float) -> float:
    """Where a rising function crosses zero, or the end that is nearest to doing so."""
    if function(high) <= 0:
        return high
    if function(low) >= 0:
        return low
    return float(brentq(function, low, high, xtol=1e-9 * (high - low), disp=False))

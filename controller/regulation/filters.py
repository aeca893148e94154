import math


class Lag:
    """A first-order filter that starts at its first input."""

    transient = ("value",)

    def __init__(self, time_constant: float) -> None:
        self._time_constant = time_constant
        self.value: float | None = None

    def update(self, value: float, dt: float) -> float:
        if self.value is None:
            self.value = value
        else:
            self.value += (value - self.value) * dt / (dt + self._time_constant)
        return self.value


def towards(value: float, target: float, most: float) -> float:
    return min(max(target, value - most), value + most)


def towards_by_ratio(value: float, target: float, e_folds: float, least: float) -> float:
    """Move by a bounded ratio. Below `least` the steps no longer shrink."""
    return towards(value, target, max(value, least) * math.expm1(e_folds))

"""A dead band on a loop's error, as wide as the swings that the loop cannot remove."""

import math

MEMORY = 360.0  # response times in which an idle gap narrows by a factor of e


class Gap:
    """Noise and a sticking valve both swing the error from side to side, and a loop that answers
    only wears its valve. Each swing widens the gap. An error that stays on one side does not."""

    transient = ("width", "_peak", "_last_peak")

    def __init__(self, response: float) -> None:
        self._memory = MEMORY * response
        self.width = 0.0
        self._peak = self._last_peak = 0.0  # of this half-swing, signed, and of the one before

    def beyond(self, error: float, widest: float, dt: float) -> float:
        """The part of the error that lies outside the gap, which is at most `widest` each way."""
        self.width = min(self.width * (1 - dt / (dt + self._memory)), widest)
        if abs(error) <= self.width:
            return 0.0
        if error * self._peak < 0:
            # The smaller half, so that an upset and its overshoot do not pass for a swing.
            swing = min(abs(self._peak), self._last_peak)
            self.width = min(max(self.width, swing), widest)
            self._last_peak, self._peak = abs(self._peak), error
        elif abs(error) > abs(self._peak):
            self._peak = error
        return math.copysign(max(abs(error) - self.width, 0.0), error)

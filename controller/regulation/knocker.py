"""Places a sticking valve more finely than its stiction allows."""

import math

from controller.regulation.filters import Lag

KNOCK = 0.045  # of the travel: over twice the most that a fit valve sticks
REST = 2.0  # response times between knocks, so that the last one shows first
SWINGS, WITHIN = 3, 30.0  # so many swings, each within so many response times, are hunting
SPELL = 1500.0  # response times after which the valve is tried without knocks again


class Knocker:
    """Opens the valve a little too far for a moment. It then comes back to its command in one
    move, and always from the same side, which defeats both stiction and backlash.

    Knocks wear the valve, so they begin only once the loop has been seen to hunt widely.
    """

    transient = ("_error",)

    def __init__(self, stroke: float, response: float) -> None:
        self._hold, self._response = KNOCK * stroke, response
        self._error = Lag(response)  # quick waves are not the valve's doing
        self._side = self._swings = 0
        self._since_swing = self._since_hunting = self._since_knock = math.inf

    def disturbed(self) -> None:
        """The swings so far had another cause than the valve."""
        self._swings = 0

    def offset(self, error: float, dt: float) -> float:
        """The travel to add in this scan. `error` is 0 when small, and ±1 at the widest allowed."""
        self._since_swing += dt
        self._since_hunting += dt
        self._since_knock += dt
        usual = self._error.update(error, dt)
        if abs(usual) > 1 and usual * self._side <= 0:
            self._swings = self._swings + 1 if self._since_swing < WITHIN * self._response else 1
            self._side, self._since_swing = (1 if usual > 0 else -1), 0.0
            if self._swings >= SWINGS:
                self._since_hunting = 0.0
        rested = self._since_knock >= REST * self._response
        if error and rested and self._since_hunting < SPELL * self._response:
            self._since_knock = 0.0
        return KNOCK if self._since_knock < self._hold else 0.0

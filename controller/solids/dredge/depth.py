"""The mouth's depth for a wanted intake, from a bed whose level and response are not known."""

import math

from controller.regulation.filters import Lag, towards

# Lengths are in bores of the supply pipe, which is the scale of what the mouth can reach.
# Times are in response times: that of the pipe and its meters, with a margin.
FIRST_GAIN, LEAST_GAIN, MOST_GAIN = 1.0, 0.3, 16.0
SEARCH = 1.5  # the greatest speed towards the bed
CLEARANCE = 4.0  # above the last working depth: here a quick descent ends
QUICK = 2.0  # e-folds of that descent in a response time
RECENTLY = 2.0  # for which a meeting with the bed, or its loss, counts
PROPORTIONAL = 0.25  # of the gain, at once
CREEP_TIME, MOST_CREEP = 3.0, 4.0  # for learning how fast the bed sinks, and the greatest speed
GROWTH, MOST_GROWTH, DECAY = 0.8, 0.5, 2.0  # e-folds of the gain in a response time
LASTING = 0.3  # the share of a well damped error's power that outlasts a response time
QUIET = 0.04  # an error that tells nothing of the bed
MOST_ERROR = 0.6  # too much intake is urgent, and too little is not
BACK_OFF = 5.0  # by which the mouth is raised when the intake ceases: most of a cave-in
WAITING, RETURNING = 0.6, 0.9  # for which it then stays up, and in which it comes down again
SHORT = 0.5  # of its old depth, where that ends: the faster flow would draw too much there
MAKE_UP = 15.0  # over which the tonnes that this costs are made up for
SHY = 0.6  # of the gain and of the search's speed, kept if the mouth chokes as it meets the bed


class DepthLoop:
    """Integral action on the depth, with a second integral for the bed that sinks as it is dug.

    The `gain` is the metres that change the intake by the whole of what is wanted. It is
    learned from the error. One that lasts shows it to be too small, and one that swings too large.
    """

    transient = ("_mean", "_power", "idle")

    def __init__(self, bore: float, response: float) -> None:
        self._bore, self._response = bore, response
        self.gain = FIRST_GAIN * bore
        self.working_depth: float | None = None  # None: the bed may be anywhere
        self._search = SEARCH * bore
        self.creep = self._time = 0.0
        self._error: float | None = None
        self._mean, self._power = Lag(1.0), Lag(3.0)
        self._searched_at = self._followed_at = -math.inf
        self._backed_from, self._backed_for, self._backed_at = 0.0, math.inf, -math.inf
        self.idle = Lag(MAKE_UP)  # the share of the recent time for which it has been backed off
        self.idle.value = 0.0

    def pause(self, seconds: float) -> None:
        """Something else moves the mouth, or holds it."""
        self._error, self.creep = None, self.creep * math.exp(-seconds / self._response)
        self._backed_for = math.inf

    def choked(self) -> None:
        self.creep = 0.0
        if self._time - self._searched_at < RECENTLY:
            self._learn(SHY)
            self._search = max(SHY * self._search, LEAST_GAIN * self._bore)
        self._searched_at = self._followed_at = -math.inf

    def back_off(self, depth: float) -> None:
        """The intake has ceased. Until it is back, nothing would show a cave-in."""
        if self._time - max(self._searched_at, self._backed_at) > RECENTLY:
            self._backed_from = depth - SHORT * self._bore
            self._backed_for, self._backed_at = 0.0, self._time

    def backing(self, depth: float, error: float, seconds: float) -> float | None:
        """Metres to lower the mouth by, or None unless it has backed off."""
        dt = seconds / self._response
        self._backed_for += dt
        returned = max(self._backed_for - WAITING, 0.0) / RETURNING
        is_back = returned >= 1 or (returned > 0 and error <= 0)
        self.idle.update(0.0 if is_back else 1 - returned, dt)
        if is_back:
            self._backed_for = math.inf
            return None
        self._error = None
        return max(self._backed_from - BACK_OFF * self._bore * (1 - returned), 0.0) - depth

    def search(self, depth: float, seconds: float) -> float:
        """Metres to lower the mouth by, while it draws no solids."""
        dt, self._error = seconds / self._response, None
        self._time += dt
        far = (self.working_depth or 0.0) - CLEARANCE * self._bore - depth
        # Solids that have just ceased may come back at any moment, with the mouth where it is.
        sure = min((self._time - self._followed_at) / RECENTLY, 1.0)
        if sure == 1:
            self._searched_at = self._time
        return (max(sure * self._search, QUICK * far) + max(self.creep, 0.0)) * dt

    def follow(self, error: float, depth: float, seconds: float) -> float:
        """The same in the bed. `error` is the share of the wanted intake that is missing."""
        dt, error = seconds / self._response, min(error, MOST_ERROR)
        if self._error is None:
            self._error, self._mean.value = error, 0.0
        change, self._error = error - self._error, error
        if abs(error) < MOST_ERROR:
            self.working_depth = depth
        self._time = self._followed_at = self._time + dt
        usual = max(error, -MOST_ERROR)  # a cave-in is not the bed's response
        lasting = self._mean.update(usual, dt) ** 2 - LASTING * usual**2
        lasting /= self._power.update(usual**2, dt) + QUIET**2
        self._learn(math.exp(min(GROWTH * lasting, DECAY * lasting, MOST_GROWTH) * dt))
        creep = self.creep + self.gain * usual * dt / CREEP_TIME
        self.creep = towards(0.0, creep, MOST_CREEP * self._bore)
        speed = min(self.gain * error, SEARCH * self._bore) + self.creep
        return PROPORTIONAL * self.gain * change + speed * dt

    def _learn(self, factor: float) -> None:
        self.gain = min(max(factor * self.gain / self._bore, LEAST_GAIN), MOST_GAIN) * self._bore

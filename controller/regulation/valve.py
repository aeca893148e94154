"""A valve's learned curve, and the pulses that free it from stiction."""

import math
from collections.abc import Mapping
from typing import Annotated, Any

import numpy as np
from pydantic import Field, TypeAdapter

from controller.regulation.filters import Lag
from model.machines import valve_opening, valve_travel
from model.plant import Plant

# The state is the logarithm of the valve's size, over that in the site file, and of its curve.
SIZE_DOUBT = 0.15  # standard deviations before anything is learned
CURVE_DOUBT, STATED_CURVE_DOUBT = 2.5, 0.5
LOWEST, HIGHEST = (-1.2, -2.5), (1.2, 6.0)
MEMORY = 300  # samples, after which what was learned is in doubt again
FLOW_ERROR = 0.07  # of a sample's flow
TRAVEL_ERROR = 0.01  # of its travel: stiction hides this much
LEAST = 0.02  # travel, below which a valve is on its seat
BEND = 0.01  # the step by which the curve's effect is found
_SAVED: TypeAdapter[tuple[float, float]] = TypeAdapter(
    tuple[
        Annotated[float, Field(ge=LOWEST[0], le=HIGHEST[0])],
        Annotated[float, Field(ge=LOWEST[1], le=HIGHEST[1])],
    ]
)


class Valve:
    """Converts between travel and opening: the share that it passes of its rated capacity.

    It starts from the characteristic in the site file, or else a linear one. An extended Kalman
    filter fits size and curve. One operating point is enough, since sizes are seldom far off.

    Args:
        output: The valve's name.
        smoothing: Seconds over which samples are averaged: twice the lag of the flow's meter.
    """

    transient = ("_lags", "_age")

    def __init__(self, plant: Plant, output: str, smoothing: float) -> None:
        stated = dict(plant.valve_curves).get(output)
        self.output, self._smoothing, self._age = output, smoothing, 0.0
        # For `Part.learned`: its size is relative to the air supply's, or to the separator's.
        self.learned = {f"{output}_curve": (stated, plant.air, plant.separator)}
        self._prior = np.diag([SIZE_DOUBT, STATED_CURVE_DOUBT if stated else CURVE_DOUBT]) ** 2
        self._covariance = self._prior
        self._size, self._curve = 1.0, stated or 1.0
        self._lags = Lag(smoothing / 2), *(Lag(smoothing) for _ in range(4))

    def opening(self, travel: float) -> float:
        return self._size * valve_opening(travel, self._curve)

    def travel(self, opening: float) -> float:
        """0..1, also for an opening that is out of reach."""
        share = opening / self._size
        return 0.0 if share <= 0 else 1.0 if share >= 1 else valve_travel(share, self._curve)

    def learn(self, travel: float | None, opening: float | None, dt: float) -> None:
        """Call it in every scan, with None for as long as either value is unknown."""
        if travel is None or opening is None:
            for lag in self._lags:
                lag.value = None
            self._age = 0.0
            return
        meter, measured, expected, if_bent, usual = self._lags
        travel = meter.update(travel, dt)
        measured.update(opening, dt)
        expected.update(valve_opening(travel, self._curve), dt)
        if_bent.update(valve_opening(travel, self._curve * math.exp(BEND)), dt)
        usual.update(travel, dt)
        self._age += dt
        if self._age < self._smoothing / 2 or (usual.value or 0) < LEAST:
            return
        assert measured.value is not None and usual.value and expected.value and if_bent.value
        self._age = 0.0
        if measured.value > 0:
            # The meter's lag is only guessed, so a flow that is on the move makes a poor sample.
            error = FLOW_ERROR + TRAVEL_ERROR / usual.value + abs(opening / measured.value - 1) / 2
            slope, before = math.log(if_bent.value / expected.value) / BEND, self._curve
            self._fit(measured.value / (self._size * expected.value), slope, error)
            expected.value *= (self._curve / before) ** slope
            if_bent.value *= (self._curve / before) ** slope

    def save(self) -> dict[str, Any]:
        return {f"{self.output}_curve": [math.log(self._size), math.log(self._curve)]}

    def restore(self, saved: Mapping[str, Any]) -> None:
        """Raises ValueError if what was saved is damaged."""
        if (state := saved.get(f"{self.output}_curve")) is not None:
            self._size, self._curve = map(math.exp, _SAVED.validate_python(state))

    def _fit(self, ratio: float, slope: float, error: float) -> None:
        slopes = np.array([1.0, slope])
        covariance = self._covariance + (self._prior - self._covariance) / MEMORY
        spread = covariance @ slopes
        gain = spread / (slopes @ spread + error**2)
        # No sample counts for more than a factor of e: a dry meter reads next to nothing.
        surprise = min(max(math.log(ratio), -1.0), 1.0)
        state = np.log([self._size, self._curve]) + gain * surprise
        inside = np.clip(state, np.add(LOWEST, 1e-9), np.subtract(HIGHEST, 1e-9))
        self._size, self._curve = np.exp(inside).tolist()
        self._covariance = covariance - np.outer(gain, spread)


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

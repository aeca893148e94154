"""Proportional and integral action, its rest gap, and the loop that holds a valve's flow."""

import math

from controller.records.scan import ScanState
from controller.regulation.filters import Lag
from controller.regulation.valve import Valve

TAKEN_OVER = 1e-3  # of full travel: more than a register's rounding
LEAST_MOVE = 2e-3  # of full travel: no positioner resolves less


class Pi:
    """Drives one output. Gains and feed-forward are in units of that output, 0..1.

    Given a `Valve`, they are in units of its opening, and moves too small to count are saved up.
    """

    transient = ("_valve",)

    def __init__(self, output: str | Valve) -> None:
        self._valve = output if isinstance(output, Valve) else None
        self._output = output.output if isinstance(output, Valve) else output
        self._integral = 0.0
        self._last: float | None = None
        self._travel = self._opening = 0.0  # what was last wanted

    def update(
        self,
        scan: ScanState,
        error: float | None,
        gain: float,
        integral_gain: float,
        feed_forward: float = 0.0,
        scale: float = 1.0,
        knock: float = 0.0,
    ) -> float:
        """`scale` turns the law's result into opening, for a valve whose capacity varies.
        `knock` is travel that is added for this scan only.

        An unknown error holds the output. Whenever something else has set the output (an operator,
        the protection, a restart), the law carries on from there.
        """
        applied, valve = scan.applied[self._output], self._valve
        if error is None:
            self._last = None
            return applied
        direct = feed_forward + gain * error
        if self._last is None or abs(applied - self._last) > TAKEN_OVER:
            self._integral = (valve.opening(applied) if valve else applied) / scale - direct
            self._last = applied
        elif valve:
            # What the valve has just learned, the integral may have been making up for already.
            shifted = self._integral + (valve.opening(self._travel) - self._opening) / scale
            self._integral = sorted((0.0, shifted, self._integral))[1]
        integral = self._integral + integral_gain * error * scan.dt
        wanted, most = (direct + integral) * scale, valve.opening(1.0) if valve else 1.0
        if (wanted <= most or error < 0) and (wanted >= 0 or error > 0):
            self._integral = integral
        self._opening = min(max(wanted, 0.0), most)
        self._travel = valve.travel(self._opening) if valve else self._opening
        travel = min(self._travel + knock, 1.0) if self._travel else 0.0
        if not valve or travel in (0.0, 1.0) or abs(travel - self._last) > LEAST_MOVE:
            self._last = travel
        return self._last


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


LEAST_TRAVEL = 0.35  # of a linear valve's: a meter that fails high must not shut the valve
WIDEST_GAP = 0.01  # of the travel: half of the most that a fit valve sticks


class FlowLoop:
    """Sets a valve by its curve, corrected by how far off that curve has lately been.

    The correction does not depend on what is asked for, so it cannot wind up. Flows are shares of
    the valve's rated capacity. `response` is the seconds in which the valve is sure to have moved.
    """

    transient = ("valve", "_position", "_metered", "_wanted", "_gap", "_meter", "_correction")

    def __init__(self, valve: Valve, response: float, learns: bool = True) -> None:
        self.valve, self._learns = valve, learns
        self._position, self._metered = Lag(3 * response), Lag(3 * response)
        self._wanted, self._gap = Lag(3 * response), Gap(response)
        self._meter = Lag(response / 2)  # a guess at its damping
        self._correction: float | None = 0.0

    def travel_for(self, scan: ScanState, wanted: float, metered: float | None) -> float:
        """Call it in every scan. While `metered` is None, the last correction holds."""
        valve, applied = self.valve, scan.applied[self.valve.output]
        position = scan.positions.get(valve.output, applied)
        if self._learns:
            valve.learn(position if applied else None, metered, scan.dt)
        if not applied or scan.is_contradicted(valve.output):  # it may have chased a stuck meter
            self._correction = 0.0
            self._forget()
        elif metered is not None:
            usual = self._position.update(self._meter.update(position, scan.dt), scan.dt)
            seen = self._travel(self._metered.update(metered, scan.dt))
            asked = self._travel(self._wanted.update(wanted, scan.dt))
            # Within the gap, the flow is taken to be what was asked for.
            seen = asked + self._gap.beyond(seen - asked, WIDEST_GAP, scan.dt)
            self._correction = usual - seen
        else:
            self._forget()
            if self._correction is None:
                self._correction = applied - self._travel(wanted)
        return max(self._travel(wanted) + self._correction, LEAST_TRAVEL * wanted)

    def take_over(self) -> None:
        """Carry on from where the valve stands."""
        self._correction = None
        self._forget()

    def _forget(self) -> None:
        self._position.value = self._metered.value = self._wanted.value = self._meter.value = None

    def _travel(self, opening: float) -> float:
        """It goes on past full travel, so that a flow above the rated one is corrected too."""
        return self.valve.travel(opening) + max(opening - self.valve.opening(1.0), 0.0)

"""A proportional-integral law that cannot wind up or bump."""

from controller.records.scan import ScanState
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

"""A closed loop on the flow through a valve."""

from controller.records.scan import ScanState
from controller.regulation.filters import Lag
from controller.regulation.gap import Gap
from controller.regulation.valve import Valve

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

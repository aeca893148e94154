"""What a separator loop aims at: its setpoint, as far as a ramp towards it has come."""

from collections.abc import Callable

from controller.alarms import Definition
from controller.phrases import phrase
from controller.regulation.filters import towards
from controller.scan import Scan

RAMP = 20.0  # response times in which an aim moves by its span
PATIENCE = 18.0  # and for which a loop may be outside its band
_NOT_SETTLED = ("stopped", "starting", "stopping", "safe", "emergency")


class Aim:
    def __init__(
        self, signal: str, valve: str, span: float, band: Callable[[float], float], response: float
    ) -> None:
        """`band` gives the deviation that is still normal, for an aim."""
        self.signal, self._valve = signal, valve
        self._span, self._band, self._response = span, band, response
        self.value: float | None = None  # while the loop is idle

    def alarm(self, title: str) -> Definition:
        return Definition(
            f"{self.signal}_off",
            "medium",
            title,
            phrase("The valve is stuck, at the end of its travel, or in manual."),
            phrase("The separator is nearer to a trip."),
            phrase("Check the valve, and lower the production target if it is fully open."),
            self.signal,
            on_delay=PATIENCE * self._response,
            off_delay=PATIENCE * self._response,
            suppressed_in=_NOT_SETTLED,
        )

    def normal(self) -> list[float] | None:
        aim = self.value
        return None if aim is None else [aim - self._band(aim), aim + self._band(aim)]

    def update(self, scan: Scan, measured: float, fixed: float | None) -> float:
        """Move on, or to `fixed` if that is given, and raise the alarm if the loop is far off."""
        wanted, by_hand = scan.setpoints[self.signal], self._valve in scan.manual
        aim = measured if by_hand or self.value is None else self.value
        waits_for_the_vessel = measured + self._band(aim) / 3 < aim < wanted
        if fixed is not None:
            aim = fixed
        elif not waits_for_the_vessel:
            aim = towards(aim, wanted, self._span * scan.dt / (RAMP * self._response))
        if abs(measured - (wanted if by_hand else aim)) > self._band(aim):
            scan.conditions.add(f"{self.signal}_off")
        self.value = aim
        return aim

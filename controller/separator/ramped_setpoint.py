"""What a separator loop aims at: its setpoint, as far as a ramp towards it has come."""

from collections.abc import Callable

from controller.alarms import Definition
from controller.records.phrases import phrase
from controller.records.scan import ScanState
from controller.regulation.filters import towards

RAMP = 20.0  # response times in which a setpoint moves by its span
PATIENCE = 18.0  # and for which a loop may be outside its band
_NOT_SETTLED = ("stopped", "starting", "stopping", "safe", "emergency")


class RampedSetpoint:
    transient = ("value",)

    def __init__(
        self, signal: str, valve: str, span: float, band: Callable[[float], float], response: float
    ) -> None:
        """`band` gives the deviation that is still normal, for a setpoint."""
        self.signal, self._valve = signal, valve
        self._alarm = f"{signal}_off:{valve}"
        self._span, self._band, self._response = span, band, response
        self.value: float | None = None  # while the loop is idle

    def alarm(self, title: str) -> Definition:
        return Definition(
            self._alarm,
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
        setpoint = self.value
        return (
            None
            if setpoint is None
            else [setpoint - self._band(setpoint), setpoint + self._band(setpoint)]
        )

    def update(self, scan: ScanState, measured: float, fixed: float | None) -> float:
        """Move on, or to `fixed` if that is given, and raise the alarm if the loop is far off."""
        wanted, by_hand = scan.setpoints[self.signal], self._valve in scan.manual
        setpoint = measured if by_hand else self.value
        if setpoint is None:  # a ramp across the normal band would only move the valve
            setpoint = wanted if abs(measured - wanted) <= self._band(wanted) else measured
        waits_for_the_vessel = measured + self._band(setpoint) / 3 < setpoint < wanted
        if fixed is not None:
            setpoint = fixed
        elif not waits_for_the_vessel:
            setpoint = towards(setpoint, wanted, self._span * scan.dt / (RAMP * self._response))
        is_off = abs(measured - (wanted if by_hand else setpoint)) > self._band(setpoint)
        if is_off and fixed is None:
            scan.conditions.add(self._alarm)
        self.value = setpoint
        return setpoint

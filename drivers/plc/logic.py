"""The PLC's program, as deploy/plc has it, with a local panel and a RUN/STOP switch.

It has no sockets and no clock: it is handed the command registers and the time.
"""

import logging
from collections.abc import Callable, Mapping

from controller.records.phrases import phrase
from controller.safety.safe_state import safe_outputs, safe_values, without_air
from controller.site import Site
from controller.site.wiring import is_heartbeat
from controller.site.wiring.panel import is_plc_heartbeat, position_feedback
from drivers.device import longest_silence

log = logging.getLogger(__name__)

UPSETS = {
    "plc_emergency_stop": phrase("The hard-wired emergency stop is pressed"),
    "plc_local": phrase("The panel is switched to Local"),
    "plc_stop": phrase("The PLC is put in STOP"),
}
_COUNTER_WRAP = 32767


class Watchdog:
    """Armed by the first beat: a plant that no controller has touched is left alone."""

    def __init__(self, timeout: float) -> None:
        self._timeout = timeout
        self._last = 0.0
        self._changed_at: float | None = None

    def has_expired(self, beat: float, now: float) -> bool:
        if beat != self._last:
            self._last, self._changed_at = beat, now
        return self._changed_at is not None and now - self._changed_at >= self._timeout


class PlcLogic:
    """The public attributes are the panel's buttons and switches."""

    def __init__(self, site: Site) -> None:
        self._site = site
        timeout = longest_silence(site.control.scan_period)
        self._watchdogs = {
            name: Watchdog(point.timeout or timeout)
            for name, point in site.outputs.items()
            if is_heartbeat(name)
        }
        self._feedback = position_feedback(site.signals, site.outputs)
        self._counters = {
            name: 2 if point.data_type == "bool" else _COUNTER_WRAP
            for name, point in site.signals.items()
            if is_plc_heartbeat(name)
        }
        self._fallback: dict[str, float] = {}
        self._cycles, self._was_reset = 0, False
        self.emergency_stop = self.reset = self.local = self.stopped = False
        self.hand: dict[str, float] = {}  # the panel's settings, in Local
        self.air_cut = False

    def inject(self, upset: str) -> None:
        """Start one of UPSETS."""
        self.emergency_stop |= upset == "plc_emergency_stop"
        self.local |= upset == "plc_local"
        self.stopped |= upset == "plc_stop"

    def clear_upsets(self) -> None:
        """Release the button, return to Remote and RUN, and press Reset afresh."""
        self.emergency_stop = self.local = self.stopped = self._was_reset = False
        self.reset = True

    def overrides(
        self, in_force: Mapping[str, float], beats: Mapping[str, float], now: float
    ) -> dict[str, float]:
        """One cycle. Returns what it writes over the controller's commands, in their registers."""
        if self.stopped:
            return {}
        is_edge, self._was_reset = self.reset and not self._was_reset, self.reset
        self.air_cut = self.emergency_stop or (self.air_cut and not is_edge)
        self._fall_back(self._abandoned(in_force, beats, now), in_force)
        self.hand = {**in_force, **self.hand} if self.local else {}
        cut = dict.fromkeys(self._site.drives, 0.0)
        tripped = safe_values(self._site) | cut if self.air_cut else {}
        return self._fallback | self.hand | tripped

    def actuated(self, registers: Mapping[str, float]) -> dict[str, float]:
        """In STOP no output has power, and each actuator goes to its fail position."""
        return without_air(self._site, registers) if self.stopped else dict(registers)

    def panel_readings(self, positions: Callable[[], Mapping[str, float]]) -> dict[str, float]:
        """The panel's own signals, of those that the site maps. Call once in each cycle."""
        signals = self._site.signals
        self._cycles += 1
        found = {"local_mode": float(self.local), "emergency_stop_pressed": float(self.air_cut)}
        for name, wrap in self._counters.items():
            found[name] = self._cycles % wrap
        actual = positions() if self._feedback else {}
        for output, (signal, to_fraction) in self._feedback.items():
            found[signal] = to_fraction.from_si(actual[output])
        return {name: value for name, value in found.items() if name in signals}

    def _abandoned(
        self, outputs: Mapping[str, float], beats: Mapping[str, float], now: float
    ) -> set[str]:
        """A device without a heartbeat of its own is taken to be interlocked with the others."""
        points = self._site.outputs
        expired = {
            points[name].device: watchdog.has_expired(beats[name], now)
            for name, watchdog in self._watchdogs.items()
        }
        any_expired = any(expired.values())
        return {name for name in outputs if expired.get(points[name].device, any_expired)}

    def _fall_back(self, abandoned: set[str], in_force: Mapping[str, float]) -> None:
        if newly := abandoned - self._fallback.keys():
            log.warning(
                "The heartbeat stopped: %s fall to the safe state.", ", ".join(sorted(newly))
            )
        safe = safe_outputs(self._site, in_force) if abandoned else {}
        self._fallback = {name: safe[name] for name in abandoned}

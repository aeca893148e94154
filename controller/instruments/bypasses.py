"""Instruments that an engineer has taken out of control and protection, for a time."""

from collections.abc import Callable, Iterator, Mapping
from typing import Annotated, Any

from pydantic import Field, TypeAdapter

from controller.alarms import Definition
from controller.alarms.catalogue import about
from controller.alarms.manager import LONGEST_SHELVING, checked_reason
from controller.records.phrases import CommandRefused, phrase
from controller.records.scan import Event, ScanState
from controller.records.snapshot import BypassView
from controller.site import Site
from controller.site.wiring.panel import is_plc_heartbeat

WARNING = 600.0  # s before its end: time to put the instrument back, or to renew the bypass
_OF_THE_PANEL = ("emergency_stop_pressed", "local_mode")
_SAVED = TypeAdapter(dict[str, tuple[Annotated[float, Field(ge=0, le=LONGEST_SHELVING)], str]])

BYPASSED = Definition(
    "bypassed",
    "low",
    phrase("Instrument bypassed"),
    phrase("An engineer has taken it out of control and protection."),
    phrase("Its loop holds its output, and the trips that read it do not act."),
    phrase("Watch this value by other means. End the bypass when the work is done."),
    shelvable=False,
)
ENDING = Definition(
    "bypass_ending",
    "medium",
    phrase("Bypass ends soon"),
    phrase("Less than ten minutes of it are left."),
    phrase("If the instrument is not back by then, the plant may trip."),
    phrase("Put the instrument back, or ask an engineer to renew the bypass."),
)


class Bypasses:
    """Writes the scan state's `bypassed`."""

    def __init__(self, site: Site, scan: ScanState, journal: Callable[[Event], None]) -> None:
        self._signals, self._scan, self._journal = site.signals, scan, journal
        self.allowed = [
            name
            for name in site.signals
            if name not in _OF_THE_PANEL and not is_plc_heartbeat(name)
        ]
        self._standing: dict[str, tuple[float, str]] = {}  # the seconds left, and the reason
        self._is_long: set[str] = set()  # only these are warned of their end

    def alarms(self) -> Iterator[Definition]:
        return (about(alarm, name) for name in self.allowed for alarm in (BYPASSED, ENDING))

    def commands(self) -> dict[str, Callable[..., None]]:
        return {"bypass": self._begin, "end_bypass": self._end}

    def update(self) -> None:
        """Call at the start of a scan. Time counts while the controller is down, too."""
        scan = self._scan
        for name, (left, reason) in list(self._standing.items()):
            left -= scan.dt + scan.away
            if left <= 0:
                del self._standing[name]
                self._journal(Event("system", "bypass", phrase("The bypass has expired"), new=name))
                continue
            self._standing[name] = left, reason
            scan.conditions.add(f"{BYPASSED.id}:{name}")
            if left > WARNING:
                self._is_long.add(name)
            elif name in self._is_long:
                scan.conditions.add(f"{ENDING.id}:{name}")
        scan.bypassed = frozenset(self._standing)

    def views(self) -> list[BypassView]:
        standing = self._standing.items()
        return [BypassView(name=n, reason=reason, remaining=left) for n, (left, reason) in standing]

    def save(self) -> dict[str, Any]:
        return {name: list(standing) for name, standing in self._standing.items()}

    def restore(self, saved: Mapping[str, Any]) -> list[str]:
        """Returns what was damaged. A bypass in doubt has ended."""
        self._standing = {}
        try:
            found = _SAVED.validate_python(saved)
        except ValueError:
            return ["bypasses"]
        self._standing = {name: found[name] for name in found if name in self.allowed}
        return []

    def _begin(self, name: str, duration: float, reason: str) -> None:
        if self._known(name) not in self.allowed:
            raise CommandRefused(phrase("The panel's own signals cannot be bypassed."))
        is_number = isinstance(duration, int | float) and not isinstance(duration, bool)
        if not (is_number and 0 < duration <= LONGEST_SHELVING):
            raise CommandRefused(phrase("A bypass needs a duration of up to 12 hours."))
        self._standing[name] = float(duration), checked_reason(reason)
        self._is_long.discard(name)

    def _end(self, name: str) -> None:
        if self._standing.pop(self._known(name), None) is None:
            raise CommandRefused(phrase("This instrument is not bypassed."))

    def _known(self, name: object) -> str:
        if not isinstance(name, str) or name not in self._signals:
            raise CommandRefused(phrase("There is no such signal."), f"{name!r}.")
        return name

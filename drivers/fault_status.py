"""What is wrong with a store, for its alarm and the diagnostics page."""

import logging
import time
from collections.abc import Iterator
from contextlib import contextmanager

INCIDENT_SHOWN = 600.0  # seconds
STALLED_AFTER = 10.0  # seconds; a healthy SD card can pause for a few

log = logging.getLogger(__name__)


class FaultStatus:
    """A fault lasts until it is cleared. An incident is over at once, so it is shown a while."""

    def __init__(self) -> None:
        self._fault: str | None = None
        self._incident: tuple[str, float] | None = None
        self._work: tuple[str, float] | None = None

    @property
    def stall(self) -> str | None:
        work = self._work
        return work[0] if work and time.monotonic() - work[1] > STALLED_AFTER else None

    @property
    def text(self) -> str | None:
        incident = self._incident
        recent = incident and time.monotonic() - incident[1] < INCIDENT_SHOWN
        return self.stall or self._fault or (incident[0] if incident and recent else None)

    @contextmanager
    def watching(self, stall: str) -> Iterator[None]:
        """Show `stall` if the block takes too long, since a thread that hangs cannot say so."""
        self._work = (stall, time.monotonic())
        try:
            yield
        finally:
            self._work = None

    def fault(self, text: str) -> None:
        if text != self._fault:
            log.warning(text)
        self._fault = text

    def clear(self) -> None:
        self._fault = None

    def incident(self, text: str) -> None:
        if text != self.text:
            log.warning(text)
        self._incident = (text, time.monotonic())

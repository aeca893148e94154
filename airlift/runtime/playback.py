"""Running recorded scans through a fresh controller."""

from contextlib import suppress

from airlift.runtime.calls import RecordedController
from controller import Controller, Site
from drivers.history import Scan
from model.errors import AirliftError


class Playback:
    """Hand it the scans in order.

    While `exact`, the controller has been given all that the live one was, so the same release
    with the same site file gives the same outputs. Where part of a run is missing, it follows
    the recorded outputs instead, as in shadow mode.
    """

    def __init__(self, site: Site) -> None:
        self.exact = False
        self._site = site
        self._controller = RecordedController(site)
        self._previous: Scan | None = None

    @property
    def core(self) -> Controller:
        assert isinstance(self._controller.core, Controller)
        return self._controller.core

    def scan(self, scan: Scan) -> dict[str, float]:
        previous, self._previous = self._previous, scan
        if previous and scan.number > previous.number and scan.time > previous.time:
            self.exact &= scan.number == previous.number + 1
        else:
            self._begin(scan, fresh=previous is None)
        self._repeat_calls(scan)
        if not self.exact:
            self._controller.finish_ready_jobs()
            self.core.track(_in_force(scan, previous or scan))
        self._controller.take_calls()
        return self.core.scan(scan.time, scan.readings)

    def _begin(self, scan: Scan, fresh: bool) -> None:
        if not fresh:
            self._controller = RecordedController(self._site)
        self.exact = scan.number == 0
        if not self.exact:
            self.core.restore(None, _in_force(scan, scan))

    def _repeat_calls(self, scan: Scan) -> None:
        for action, arguments in scan.calls:
            if action == "finish_job" and not self._controller.jobs.ready():
                continue
            # Under another site file a command may be refused. The outputs then show it.
            with suppress(AirliftError):
                self._controller.call(action, **arguments)


def _in_force(scan: Scan, previous: Scan) -> dict[str, float]:
    """What the plant held as `scan` began: in shadow mode as read back, else as last written."""
    for action, arguments in scan.calls:
        if action == "track":
            return dict(arguments["outputs"])
    return {
        name.removeprefix("outputs."): value
        for name, value in previous.values.items()
        if name.startswith("outputs.") and value is not None
    }

"""Taking a plant over as it stands: the checkpoint, and the outputs that may be written."""

from collections import Counter
from collections.abc import Mapping
from typing import Any

from airlift.runtime import checkpoints as stored
from airlift.runtime.calls import RecordedController
from airlift.runtime.checkpoints import CheckpointFile, StoredCheckpoint
from airlift.runtime.fallback import is_on, without_resume
from controller import Site
from controller.records.phrases import phrase
from controller.site.wiring import is_heartbeat
from drivers.field import FieldLink
from model.errors import AirliftError

_UNREADABLE_AFTER = 5  # scans for which a device answers without giving an output's value
_CLOCK_SLACK = 2.0  # s by which the wall clock may have been set back without casting doubt
_SAVE_SLACK = 3.0  # s by which a healthy disk may be behind the period of its checkpoints
_STALE = phrase("The checkpoint may miss an emergency stop, so nothing starts by itself")


class Takeover:
    """An output is left alone until it has been read, for an override may have moved it.

    That holds at the start, and again whenever its device has been out of reach.
    """

    def __init__(self, site: Site, controller: RecordedController, link: FieldLink) -> None:
        self._site = site
        self._controller = controller
        self._link = link
        self._devices = {
            n: point.device for n, point in site.outputs.items() if not is_heartbeat(n)
        }
        self._unread = set(self._devices)
        self._answers: Counter[str] = Counter()
        # What `begin` has found:
        self.checkpoint: dict[str, Any] | None = None
        self.time = 0.0
        self.doubt: str | None = None

    def begin(self, checkpoints: CheckpointFile | None, clock: float) -> float:
        """Restore the controller. Returns its time, which has run on while it was away."""
        held = self._link.read_back()
        if checkpoints and (saved := checkpoints.load(self._site.name)):
            state = saved.controller
            if clock < saved.clock - _CLOCK_SLACK:  # so it may be of any age
                state = state | {"handed_over": True}
            if self._may_be_stale(saved) and not is_on(self._site, held):
                state = without_resume(state)
                self.doubt = _STALE if state.get("interrupted") else None
            self.checkpoint = state
            self.time = saved.time + max(clock - saved.clock, self._site.control.scan_period)
            try:
                self._controller.call("restore", checkpoint=state, outputs=held)
            except AirliftError as error:
                checkpoints.reject(str(error))
            else:
                return self.time
        self.checkpoint, self.time = None, 0.0
        self._controller.call("restore", checkpoint=None, outputs=held)
        return self.time

    def read_back(self) -> dict[str, float | None]:
        """For `Controller.read_back`. Call once a scan."""
        held, links = self._link.read_back(), self._link.status()
        for name, device in self._devices.items():
            if not links[device].up:
                self._unread.add(name)
                self._answers[name] = 0
            elif name in self._unread:
                self._answers[name] += 1
                if name in held or self._answers[name] >= _UNREADABLE_AFTER:
                    self._unread.remove(name)
        return {**dict.fromkeys(self._unread), **held}

    def writable(self, outputs: Mapping[str, float]) -> dict[str, float]:
        return {name: value for name, value in outputs.items() if name not in self._unread}

    def _may_be_stale(self, saved: StoredCheckpoint) -> bool:
        """A disk that took no write keeps no trace of that, but the PLC's heartbeat counted on."""
        most = (stored.PERIOD + _SAVE_SLACK) / self._site.control.scan_period + 2
        beats = saved.heartbeats.items()
        return saved.maybe_stale or any(self._link.beats_since(*beat) > most for beat in beats)

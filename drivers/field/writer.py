"""The outputs of one device: writing them, its heartbeat, and checking that they took."""

import logging
import math
from collections import deque
from collections.abc import Mapping, Sequence

from controller.site.wiring import Output, is_heartbeat
from drivers.device import Driver, LinkError
from drivers.field.heartbeat import Heartbeat
from drivers.tags import Tag

log = logging.getLogger(__name__)

STRIKES = 3  # scans in a row before a mismatch is an alarm
_LONGEST_RETRY = 64  # scans between writes to an EEPROM register that does not follow


class Writer:
    def __init__(self, driver: Driver, tags: Sequence[Tag], exclusive: bool = False) -> None:
        self._driver = driver
        self._tags = {tag.name: tag for tag in tags if isinstance(tag.point, Output)}
        # A PLC may echo a command one cycle late, so the one before it counts as well.
        self._sent: dict[str, deque[float]] = {name: deque(maxlen=2) for name in self._tags}
        self._refused: dict[str, str] = {}
        self._strikes = dict.fromkeys(self._tags, 0)
        self.heartbeats = {
            name: Heartbeat(tag, exclusive)
            for name, tag in self._tags.items()
            if is_heartbeat(name)
        }
        self._held: dict[str, float] = {}  # as read back since the last write
        self._stored: dict[str, float] = {}  # as last written, while the output is driven

    async def write(self, outputs: Mapping[str, float], beat: bool = True) -> None:
        if beat and any(each.is_undecided for each in self.heartbeats.values()):
            return
        raws = {
            name: tag.raw(min(max(outputs[name], 0.0), 1.0))
            for name, tag in self._tags.items()
            if not is_heartbeat(name) and math.isfinite(outputs.get(name, math.nan))
        }
        refused = {
            name: "the controller gave no number"
            for name in self._tags
            if name in outputs and name not in raws and not is_heartbeat(name)
        }
        self._stored = {name: value for name, value in self._stored.items() if name in raws}
        for name in [name for name, raw in raws.items() if self._is_stored(name, raw)]:
            self._sent[name].append(self._tags[name].value(raws.pop(name)))
        refused |= await self._send(raws)
        # The heartbeat vouches for the outputs. If they do not get through, the PLC takes over.
        if beat and not refused:
            beats = {name: each.next() for name, each in self.heartbeats.items()}
            refused = await self._send({name: n for name, n in beats.items() if n is not None})
        for name, reason in refused.items():
            if self._refused.get(name) != reason:
                log.warning("The output '%s' was not written: %s.", name, reason)
        self._refused = refused

    def compare(self, read_back: Mapping[str, float]) -> None:
        """Call with each new answer from the device."""
        self._held = dict(read_back)
        for name, tag in self._tags.items():
            agrees = name not in self._refused and self._agrees(tag, read_back.get(name))
            self._strikes[name] = 0 if agrees else self._strikes[name] + 1

    def mismatches(self) -> dict[str, bool]:
        return {name: strikes >= STRIKES for name, strikes in self._strikes.items()}

    def _agrees(self, tag: Tag, held: float | None) -> bool:
        point, sent = tag.point, self._sent[tag.name]
        if not (sent and isinstance(point, Output) and point.readback):
            return True
        if is_heartbeat(tag.name):  # a PLC may clear it to show that it has seen it
            return True
        return (
            held is not None and min(sent) - point.tolerance <= held <= max(sent) + point.tolerance
        )

    def _is_stored(self, name: str, raw: float) -> bool:
        """Whether a write-on-change output can be left as it is."""
        tag, strikes = self._tags[name], self._strikes[name]
        if not (isinstance(tag.point, Output) and tag.point.write_on_change):
            return False
        if name in self._stored:
            # If the read-back disagrees, write again after 1, 2, 4 and so on scans.
            is_due = strikes.bit_count() == 1 or (strikes and not strikes % _LONGEST_RETRY)
            if is_due and name in self._held:
                return False
        held = self._stored.get(name, self._held.get(name, math.inf))
        # A loop moves its output a little in every scan. Shut and fully open are always exact.
        band = 1e-6 if raw in (tag.raw(0.0), tag.raw(1.0)) else tag.point.tolerance / 2
        if is_stored := abs(tag.value(raw) - held) <= band:
            self._stored[name] = held
        return is_stored

    async def _send(self, raws: Mapping[str, float]) -> dict[str, str]:
        for name in raws:  # unknown from now until the device answers
            self._stored.pop(name, None)
            self._held.pop(name, None)
        try:
            refused = await self._driver.write(raws) if raws else {}
        except LinkError as error:  # a firewall may pass reads and drop only writes
            self._refused = dict.fromkeys(raws, str(error))
            raise
        for name, raw in raws.items():
            self._sent[name].append(self._tags[name].value(raw))
            if name not in refused:
                self._stored[name] = self._sent[name][-1]
        return refused

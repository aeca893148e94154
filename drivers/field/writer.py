"""The outputs of one device: writing them, its heartbeat, and checking that they took."""

import logging
import math
from collections import deque
from collections.abc import Mapping, Sequence

from controller.site.wiring import Output, is_heartbeat
from drivers.device import Driver, LinkError
from drivers.tags import Tag

log = logging.getLogger(__name__)

STRIKES = 3  # scans in a row before a mismatch is an alarm
HEARTBEAT_WRAP = 32767  # fits every integer type


class Writer:
    def __init__(self, driver: Driver, tags: Sequence[Tag]) -> None:
        self._driver = driver
        self._tags = {tag.name: tag for tag in tags if isinstance(tag.point, Output)}
        # A PLC may echo a command one cycle late, so the one before it counts as well.
        self._sent: dict[str, deque[float]] = {name: deque(maxlen=2) for name in self._tags}
        self._refused: dict[str, str] = {}
        self._strikes = dict.fromkeys(self._tags, 0)
        self._beats = 0

    async def write(self, outputs: Mapping[str, float]) -> None:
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
        refused |= await self._send(raws)
        # The heartbeat vouches for the outputs. If they do not get through, the PLC takes over.
        if not refused:
            refused = await self._send(self._next_beat())
        for name, reason in refused.items():
            if self._refused.get(name) != reason:
                log.warning("The output '%s' was not written: %s.", name, reason)
        self._refused = refused

    def compare(self, read_back: Mapping[str, float]) -> None:
        """Call with each new answer from the device."""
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

    async def _send(self, raws: Mapping[str, float]) -> dict[str, str]:
        try:
            refused = await self._driver.write(raws) if raws else {}
        except LinkError as error:  # a firewall may pass reads and drop only writes
            self._refused = dict.fromkeys(raws, str(error))
            raise
        for name, raw in raws.items():
            self._sent[name].append(self._tags[name].value(raw))
        return refused

    def _next_beat(self) -> dict[str, float]:
        self._beats += 1
        count = (self._beats - 1) % HEARTBEAT_WRAP + 1
        return {
            name: self._beats % 2 if tag.point.data_type == "bool" else count
            for name, tag in self._tags.items()
            if is_heartbeat(name)
        }

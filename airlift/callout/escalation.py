"""Which alarms one recipient is told of, and when. It is handed snapshots, and has no clock."""

from collections.abc import Iterator, Mapping
from typing import Literal

from airlift.callout.outbox import Change, News, ToldAlarm
from controller.alarms.definition import RANK
from controller.records.snapshot import Priority, Snapshot


class Escalation:
    """An alarm is told once it has stayed unacknowledged for `after` seconds, if still active.

    Whoever was told of an alarm is also told when it is acknowledged, and how it ends.

    Args:
        told: The alarms that the recipient believes to be active. It is kept up to date.
        settling: For those, the seconds that a restarted controller needs to raise them again.
    """

    def __init__(
        self,
        priority: Priority,
        after: float,
        told: dict[str, ToldAlarm],
        settling: Mapping[str, float],
    ) -> None:
        self._rank, self._after, self._told = RANK[priority], after, told
        self._unseen_since: dict[str, float] = {}  # kept while it chatters
        self._settling = dict(settling)
        self._began: float | None = None

    def news(self, snapshot: Snapshot, clock: float) -> Iterator[News]:
        now = snapshot["time"] or 0.0
        self._began = now if self._began is None else self._began
        alarms = {alarm["id"]: alarm for alarm in snapshot["alarms"]}
        self._unseen_since = {
            name: self._unseen_since.get(name, alarm["since"])
            for name, alarm in alarms.items()
            if not alarm["acknowledged"] and RANK[alarm["priority"]] <= self._rank
        }
        for name, told in list(self._told.items()):
            alarm = alarms.get(name)
            if alarm is None or not alarm["active"]:
                if now - self._began >= self._settling.get(name, 0.0):
                    del self._told[name]
                    change = "cleared" if alarm else _end_of(name, snapshot)
                    yield News(change=change, alarm=told, clock=clock)
            elif alarm["acknowledged"] and not told.acknowledged:
                self._told[name] = told = ToldAlarm.model_validate(alarm)
                yield News(change="acknowledged", alarm=told, clock=clock)
        for name, since in self._unseen_since.items():
            alarm = alarms[name]
            if alarm["active"] and name not in self._told and now - since >= self._after:
                self._told[name] = told = ToldAlarm.model_validate(alarm)
                yield News(change="raised", alarm=told, clock=clock - (now - alarm["since"]))


def _end_of(alarm: str, snapshot: Snapshot) -> Change:
    """An alarm that was only hidden is never said to have cleared."""
    hiding: tuple[Literal["shelved", "out_of_service", "suppressed"], ...]
    hiding = ("shelved", "out_of_service", "suppressed")
    return next((way for way in hiding if any(a["id"] == alarm for a in snapshot[way])), "cleared")

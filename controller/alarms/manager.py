"""The ISA-18.2 state of every alarm. It is handed the time and which conditions hold."""

from collections.abc import Callable, Iterable, Mapping, Set
from typing import Any, TypeVar

from controller.alarms.definition import RANK, Definition, Raised, Saved, Shelf, read_saved
from controller.records.phrases import CommandRefused, phrase
from controller.records.scan import Event
from controller.records.snapshot import AlarmLists, AlarmSummary, AlarmView, WithheldView
from model.errors import AirliftError

LONGEST_SHELVING = 12 * 3600.0  # a shift
LONGEST_REASON = 200
BURST_GAP = 600.0  # an alarm after this much quiet is a new first-out
MOST_EVENTS = 10_000
# Ids of releases 0.1 and 0.2, which checkpoints and programs still give, and what they are now.
FORMER_IDS = {
    "bed_out_of_reach": "bed_out_of_reach:mouth_winch",
    "estimator_failed": "optimiser_shed",
    "no_air": "no_response:air_valve:air_flow",
    "not_following:feeder_command": "no_response:feeder_command:feeder_speed",
    "plan_late": "optimiser_shed",
    "separator_level_off": "separator_level_off:discharge_valve",
    "separator_pressure_off": "separator_pressure_off:vent_valve",
}
_State = TypeVar("_State")


class AlarmManager:
    def __init__(self, definitions: Iterable[Definition]) -> None:
        self._definitions: dict[str, Definition] = {}
        for definition in definitions:
            if self._definitions.setdefault(definition.id, definition) is not definition:
                raise ValueError(f"two alarms are called {definition.id}")
        self._raised: dict[str, Raised] = {}
        self._shelves: dict[str, Shelf] = {}
        self._out_of_service: dict[str, str] = {}  # with the reason
        self._mode = ""
        self._holding: Set[str] = frozenset()
        self._delayed: dict[str, float] = {}  # since when a condition has differed from its alarm
        self._events: list[Event] = []
        self._time = 0.0
        self._suppressible = [d for d in self._definitions.values() if d.suppressed_in]

    def __contains__(self, alarm: object) -> bool:
        return alarm in self._definitions

    def definitions(self) -> list[Definition]:
        return list(self._definitions.values())

    def commands(self) -> dict[str, Callable[..., None]]:
        """Operators' commands by name. Each raises CommandRefused, or acts."""
        return {
            "acknowledge": self.acknowledge,
            "shelve": self.shelve,
            "unshelve": self.unshelve,
            "remove_from_service": self.remove_from_service,
            "return_to_service": self.return_to_service,
        }

    def is_active(self, alarm: str) -> bool:
        """True also while it is shelved or out of service."""
        state = self._raised.get(alarm)
        return state is not None and state.active

    def update(self, time: float, mode: str, holding: Set[str]) -> None:
        """Call once a scan with the ids whose condition holds."""
        # A restart's clock runs on, so a shelf's time counts while the controller is down.
        # A clock that went back has another origin, and tells nothing of the time that passed.
        if time < self._time:
            self._move_origin(time - self._time)
        self._time, self._mode, self._holding = time, mode, holding
        if not (holding or self._raised or self._delayed or self._shelves):
            return
        due = [a for a in {*holding, *self._raised, *self._delayed} if self._due(a, mode, holding)]
        # Of alarms due in one scan, the first out is the one whose condition began first.
        due.sort(key=lambda a: (self._delayed[a], RANK[self._definitions[a].priority], a))
        for alarm in due:
            del self._delayed[alarm]
            if self.is_active(alarm):
                self._clear(alarm)
            else:
                self._raise(alarm)
        for alarm in [a for a, shelf in self._shelves.items() if shelf.until <= time]:
            self.unshelve(alarm)

    def acknowledge(self, alarm: str | None = None) -> None:
        """Left out, `alarm` means all. Acknowledging twice is harmless."""
        for name in list(self._raised) if alarm is None else [self._known(alarm)]:
            state = self._raised.get(name)
            if state is None or state.acknowledged:
                continue
            state.acknowledged = True
            self._journal(name, "acknowledged")
            if not state.active:
                del self._raised[name]

    def shelve(self, alarm: str, duration: float, reason: str) -> None:
        if not self._definitions[alarm := self._known(alarm)].shelvable:
            raise CommandRefused(phrase("This alarm cannot be shelved."))
        is_number = isinstance(duration, int | float) and not isinstance(duration, bool)
        if not (is_number and 0 < duration <= LONGEST_SHELVING):
            raise CommandRefused(phrase("Shelving needs a duration of up to 12 hours."))
        if alarm in self._out_of_service:
            raise CommandRefused(phrase("This alarm is out of service."))
        shelf = Shelf(self._time + duration, checked_reason(reason))
        self.acknowledge(alarm)
        self._shelves[alarm] = shelf
        self._journal(alarm, "shelved")

    def unshelve(self, alarm: str) -> None:
        if self._shelves.pop(alarm := self._known(alarm), None) is None:
            raise CommandRefused(phrase("This alarm is not shelved."))
        self._bring_back(alarm, "unshelved")

    def remove_from_service(self, alarm: str, reason: str) -> None:
        """Silence an alarm for maintenance, with no time limit. It replaces a shelf."""
        if not self._definitions[alarm := self._known(alarm)].shelvable:
            raise CommandRefused(phrase("This alarm cannot be taken out of service."))
        self._out_of_service[alarm] = checked_reason(reason)
        self.acknowledge(alarm)
        self._shelves.pop(alarm, None)
        self._journal(alarm, "out_of_service")

    def return_to_service(self, alarm: str) -> None:
        if self._out_of_service.pop(alarm := self._known(alarm), None) is None:
            raise CommandRefused(phrase("This alarm is not out of service."))
        self._bring_back(alarm, "in_service")

    def annunciated(self) -> list[AlarmView]:
        """Unacknowledged first, then active, then by priority, then newest first."""
        views = [self._view(a, s) for a, s in self._raised.items() if not self._withheld(a)]
        return sorted(
            views,
            key=lambda v: (v["acknowledged"], not v["active"], RANK[v["priority"]], -v["since"]),
        )

    def shelved(self) -> list[WithheldView]:
        return [
            WithheldView(**self._summary(a), reason=s.reason, remaining=s.until - self._time)
            for a, s in self._shelves.items()
        ]

    def lists(self) -> AlarmLists:
        suppressed = (d.id for d in self._suppressible if self._mode in d.suppressed_in)
        return AlarmLists(
            alarms=self.annunciated(),
            shelved=self.shelved(),
            out_of_service=[
                WithheldView(**self._summary(alarm), reason=reason, remaining=None)
                for alarm, reason in self._out_of_service.items()
            ],
            suppressed=[
                self._summary(alarm) | {"active": alarm in self._holding}
                for alarm in suppressed
                if alarm not in self._raised and not self._withheld(alarm)
            ],
        )

    def take_events(self) -> list[Event]:
        """Each event's `new` is the change, such as raised, acknowledged, cleared or suppressed."""
        events, self._events = self._events, []
        return events

    def save(self) -> dict[str, Any]:
        return Saved(
            version=1,
            time=self._time,
            raised=self._raised,
            shelves=self._shelves,
            out_of_service=self._out_of_service,
            delayed=self._delayed,
        ).model_dump()

    def restore(self, saved: Any) -> None:
        """Carry on from `save()`. Raises AirliftError, and changes nothing, if it is damaged."""
        if not isinstance(saved, Mapping) or read_saved(saved)[1]:
            raise AirliftError("The saved alarms are damaged, or come from a newer release.")
        self.salvage(saved)

    def salvage(self, saved: Mapping[str, Any]) -> list[str]:
        """The same with what is whole. Returns what is not. Unknown alarms are dropped."""
        state, lost = read_saved(saved)
        self._raised = self._of_known(state.raised)
        hideable = {
            alarm for alarm, definition in self._definitions.items() if definition.shelvable
        }
        shelves, out = self._of_known(state.shelves), self._of_known(state.out_of_service)
        self._shelves = {a: shelf for a, shelf in shelves.items() if a in hideable}
        self._out_of_service = {a: why for a, why in out.items() if a in hideable}
        self._delayed = self._of_known(state.delayed)
        self._time = state.time
        return lost

    def _withheld(self, alarm: str) -> bool:
        return alarm in self._shelves or alarm in self._out_of_service

    def _applies(self, alarm: str) -> bool:
        return self._mode not in self._definitions[alarm].suppressed_in

    def _bring_back(self, alarm: str, change: str) -> None:
        self._journal(alarm, change)
        if self.is_active(alarm):
            self._raise(alarm)

    def _move_origin(self, shift: float) -> None:
        for state in self._raised.values():
            state.since += shift
        for shelf in self._shelves.values():
            shelf.until += shift
        self._delayed.clear()

    def _due(self, alarm: str, mode: str, holding: Set[str]) -> bool:
        """Run the alarm's delay, and say whether it should now change."""
        definition, state = self._definitions[alarm], self._raised.get(alarm)
        active, holds = state is not None and state.active, alarm in holding
        delay = definition.off_delay if active else definition.on_delay
        # An alarm may have caused the mode that suppresses it, so it stays until it has been seen.
        unseen = state is not None and active and not state.acknowledged
        if mode in definition.suppressed_in and not unseen:
            holds, delay = False, 0.0
        if holds == active:
            self._delayed.pop(alarm, None)
            return False
        return self._time - self._delayed.setdefault(alarm, self._time) >= delay

    def _raise(self, alarm: str) -> None:
        if self._withheld(alarm):
            self._raised[alarm] = Raised(self._time, acknowledged=True)
            return
        earlier = self._raised.pop(alarm, None)
        others = self._raised.values()
        in_burst = any(not s.acknowledged and self._time - s.since < BURST_GAP for s in others)
        first_out = not in_burst or (earlier is not None and earlier.first_out)
        if first_out:
            for other in others:
                other.first_out = False
        self._raised[alarm] = Raised(self._time, first_out=first_out)
        self._journal(alarm, "raised")

    def _clear(self, alarm: str) -> None:
        self._raised[alarm].active = False
        if self._raised[alarm].acknowledged:
            del self._raised[alarm]
        if not self._withheld(alarm):
            self._journal(alarm, "cleared" if self._applies(alarm) else "suppressed")

    def _known(self, alarm: object) -> str:
        if not isinstance(alarm, str) or (present := self._present_id(alarm)) not in self:
            raise CommandRefused(phrase("There is no such alarm."), f"({alarm!r})")
        return present

    def _present_id(self, alarm: str) -> str:
        return alarm if alarm in self else FORMER_IDS.get(alarm, alarm)

    def _of_known(self, saved: Mapping[str, _State]) -> dict[str, _State]:
        renamed = {self._present_id(alarm): state for alarm, state in saved.items()}
        return {alarm: state for alarm, state in renamed.items() if alarm in self}

    def _journal(self, alarm: str, change: str) -> None:
        self._events.append(Event("alarm", alarm, self._definitions[alarm].title, new=change))
        del self._events[:-MOST_EVENTS]

    def _summary(self, alarm: str) -> AlarmSummary:
        definition = self._definitions[alarm]
        return AlarmSummary(
            id=alarm,
            priority=definition.priority,
            title=definition.title,
            signal=definition.signal,
            active=self.is_active(alarm),
        )

    def _view(self, alarm: str, state: Raised) -> AlarmView:
        definition = self._definitions[alarm]
        return AlarmView(
            **self._summary(alarm),
            cause=definition.cause,
            consequence=definition.consequence,
            action=definition.action,
            applies=self._applies(alarm),
            acknowledged=state.acknowledged,
            first_out=state.first_out,
            shelvable=definition.shelvable,
            since=state.since,
        )


def checked_reason(reason: object) -> str:
    if not (isinstance(reason, str) and 0 < len(reason.strip()) <= LONGEST_REASON):
        raise CommandRefused(phrase("Give a reason of up to 200 characters."))
    return reason.strip()

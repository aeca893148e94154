"""What is left when the control logic fails: the safe state, the readings and the alarms."""

from collections.abc import Callable, Mapping
from typing import Any, cast

from controller import CommandRefused, Site
from controller.alarms import AlarmManager, Definition, catalogue
from controller.modes.machine import AUTOMATIC
from controller.modes.takeover import SHUT
from controller.records.phrases import phrase
from controller.records.scan import Event, Outputs
from controller.records.signals import UNKNOWN, Reading
from controller.records.snapshot import Forecast, Snapshot
from controller.safety.safe_state import left_behind, without_air

CONTROL_DOWN = Definition(
    "control_down",
    "high",
    phrase("Control has stopped on an error"),
    phrase("The control logic has failed, or the program has crashed again and again."),
    phrase("The safe state is commanded and the heartbeat is stopped. No trip is watched."),
    phrase("Watch the plant, and read the error in the journal. Reset starts the control again."),
    shelvable=False,
)
_ONLY_RESET = phrase("Control has stopped on an error: reset it first.")
_NOT_SHOWN = phrase("Part of the plant's state cannot be shown, because of an error.")
_WATCH = phrase("Watch the readings and the alarms.")


def is_on(site: Site, held: Mapping[str, float]) -> bool:
    mains = site.drives if site.is_station else (site.main_output,)
    return any(held.get(name, 0.0) > SHUT for name in mains)


def without_resume(checkpoint: Mapping[str, Any], found_on: bool = False) -> dict[str, Any]:
    """A checkpoint from which a plant is taken as it is found, and never starts by itself."""
    state = {**checkpoint, "handed_over": True, "will_resume": False}
    would_run = checkpoint.get("mode") in AUTOMATIC or checkpoint.get("will_resume")
    if would_run and not found_on:
        state |= {"mode": "stopped", "step": None, "interrupted": True}
    return state


class Fallback:
    """Stands in for a `Controller`, and shares none of its control logic.

    `saved` is the last checkpoint of the controller that failed. If that one never completed a
    scan, what it had learned may be the cause, and `is_suspect` leaves it out.
    """

    def __init__(
        self,
        site: Site,
        saved: Mapping[str, Any] | None = None,
        shown: Snapshot | None = None,
        is_suspect: bool = False,
    ) -> None:
        self.site, self._saved, self._shown, self._is_suspect = site, saved, shown, is_suspect
        self._alarms = AlarmManager([CONTROL_DOWN, *catalogue.of_site(site)])
        self._conditions = {CONTROL_DOWN.id}
        self._readings: Mapping[str, Reading] = {}
        self._held: Outputs = {}
        self._time = 0.0
        self._began: float | None = None
        self._emergency = saved is not None and saved.get("mode") == "emergency"

    def scan(self, time: float, readings: Mapping[str, Reading]) -> Outputs:
        """Only the outputs that the safe state moves."""
        self._time, self._readings = time, readings
        self._began = time if self._began is None else self._began
        stop = {catalogue.EMERGENCY_STOP.id} if self._emergency else set()
        self._alarms.update(time, "safe", self._conditions | stop)
        return self.safe_outputs()

    def safe_outputs(self) -> Outputs:
        if self._emergency:
            return without_air(self.site, {})
        saved, site = self._saved or {}, self.site
        if not isinstance(off := saved.get("held_off", []), list):
            off = []
        held_off = (name for name in site.drives if name in off)
        # With no checkpoint, only the outputs tell whether it was running.
        mode = saved.get("mode", "running" if is_on(site, self._held) else "stopped")
        return left_behind(site, mode, bool(saved.get("trip")), held_off)

    def command(self, command: str, /, **arguments: Any) -> None:
        """The runtime carries out `reset` itself, by building a new controller."""
        if command == "emergency_stop":
            self._emergency = True
        elif command == "acknowledge":
            self._alarms.acknowledge(arguments.get("alarm"))
        else:
            raise CommandRefused(_ONLY_RESET)

    def snapshot(self) -> Snapshot:
        state = {
            "time": self._time,
            "mode": "emergency" if self._emergency else "safe",
            "trip": (CONTROL_DOWN.id, CONTROL_DOWN.title, self._began),
            "outputs": self._held | self.safe_outputs(),
        }
        snapshot = plain_snapshot(self.site, state, self._readings, self._alarms, self._shown)
        snapshot["commands"] = ["reset", "emergency_stop"]
        return snapshot

    def checkpoint(self) -> dict[str, Any]:
        """Empty if the controller that failed left none."""
        if not self._saved:
            return {}
        held = self._held | self.safe_outputs()
        state = without_resume(self._saved, is_on(self.site, held))
        if self._emergency:
            stop = catalogue.EMERGENCY_STOP
            trip = state.get("trip") or [stop.id, stop.title, self._time]
            state |= {"mode": "emergency", "step": None, "trip": trip, "outputs": held}
        return state | ({"parts": {}} if self._is_suspect else {})

    def restore(self, checkpoint: Mapping[str, Any] | None, outputs: Mapping[str, float]) -> None:
        self._saved = dict(checkpoint) if isinstance(checkpoint, Mapping) else None
        self._emergency |= self._saved is not None and self._saved.get("mode") == "emergency"
        self.track(outputs)

    def read_back(self, outputs: Mapping[str, float | None]) -> bool:
        self._held |= {name: value for name, value in outputs.items() if value is not None}
        return False

    def track(self, outputs: Mapping[str, float]) -> None:
        self.read_back(outputs)

    def report(self, alarm_id: str, active: bool) -> None:
        if alarm_id in self._alarms:
            (self._conditions.add if active else self._conditions.discard)(alarm_id)

    def alarm_definitions(self) -> list[Definition]:
        return self._alarms.definitions()

    def take_events(self) -> list[Event]:
        return self._alarms.take_events()

    def what_if(self, solids_target: float) -> Callable[[], Forecast]:
        raise CommandRefused(_ONLY_RESET)


def plain_snapshot(
    site: Site,
    state: Mapping[str, Any],
    readings: Mapping[str, Reading],
    alarms: AlarmManager,
    shown: Snapshot | None,
) -> Snapshot:
    """A snapshot that no part has described, from the keys of a checkpoint in `state`.

    It keeps the names of the one last `shown`, which open pages expect, but no estimate.
    """
    lists, trip, values = alarms.lists(), state["trip"], state.get("setpoints", {})
    worst = next((alarm for alarm in lists["alarms"] if alarm["active"]), None)
    named = worst and {"id": worst["id"], "title": worst["title"]}
    signals = {name: readings.get(name, UNKNOWN) for name in site.signals}
    snapshot = {
        "time": state["time"],
        "mode": state["mode"],
        "loaded": site.is_fed,  # the worse case
        "commands": ["stop", "reset" if trip else "start", "emergency_stop"],
        "sequence": None,
        "trip": trip and dict(zip(("cause", "title", "time"), trip, strict=True)),
        "signals": {
            name: {"value": value, "quality": quality, "reason": None, "normal": None}
            for name, (value, quality, _) in signals.items()
        },
        "outputs": dict(state["outputs"]),
        "output_states": {
            name: {"commanded": value, "state": "unconfirmed", "is_on": None, "shown_by": []}
            for name, value in state["outputs"].items()
        },
        "mode_state": "unconfirmed",
        "manual": list(state.get("manual", ())),
        "manual_allowed": [],
        "setpoints": {
            name: {**view, "value": values.get(name, view["value"])}
            for name, view in (shown["setpoints"] if shown else {}).items()
        },
        "estimates": {
            name: {"value": None, "sigma": None} for name in (shown["estimates"] if shown else ())
        },
        "profile": None,
        "plan": {
            "limit": _NOT_SHOWN,
            "limit_id": state["mode"],
            "advice": _WATCH,
            **dict.fromkeys(("air_flow", "solids_flow", "capacity")),
        },
        "optimiser": None,
        "assessment": {
            "level": worst["priority"] if worst else "medium",
            "verdict": phrase("Needs attention"),
            "reason": named,
            "advice": worst["action"] if worst else _WATCH,
            "advice_for": named,
        },
    }
    return cast(Snapshot, snapshot | lists)

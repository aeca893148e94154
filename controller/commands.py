"""Operators' commands, checked before anything changes."""

import inspect
import math
from collections.abc import Callable, Mapping
from functools import partial
from numbers import Real
from typing import Any

from controller.alarms import AlarmManager
from controller.modes.supervisor import Supervisor
from controller.part import Setpoint
from controller.records.commands import MODE_COMMANDS, effect_of
from controller.records.phrases import CommandRefused, phrase
from controller.records.scan import Outputs, ScanState
from controller.records.signals import FEEDS

# Air without the start sequence would flood the separator, and feed without flow would plug.
_AIR_MANUAL_IN = ("running", "standby")
_OTHERS_MANUAL_IN = ("running", "standby", "stopped")


class Commands:
    def __init__(
        self,
        scan: ScanState,
        supervisor: Supervisor,
        manual: Outputs,
        barred: Callable[[], str | None],
        alarms: AlarmManager,
        setpoints: Mapping[str, Setpoint],
        added: Mapping[str, Callable[..., None]],
    ) -> None:
        """`barred` gives the reason, if any, why the plant cannot be moved from here now."""
        self._scan, self._setpoints, self._by_hand = scan, setpoints, manual
        self._supervisor, self._barred = supervisor, barred
        self._of_machines = set(scan.drives) - {scan.main_output}
        self._handlers: dict[str, Callable[..., None]] = {
            "start": partial(supervisor.request, "start"),
            "stop": partial(supervisor.request, "stop"),
            "flush": partial(supervisor.request, "flush"),
            "emergency_stop": lambda **_: supervisor.emergency_stop(),  # in whatever form
            "reset": partial(supervisor.request, "reset"),
            "set": self._set,
            "manual": self._manual,
            "auto": self._auto,
            **alarms.commands(),
            **added,
        }

    def carry_out(self, command: str, arguments: Mapping[str, Any]) -> None:
        handler = self._handlers.get(command)
        if handler is None:
            known = ", ".join(self._handlers)
            raise CommandRefused(phrase("There is no such command."), f"{command!r}; try {known}.")
        try:
            inspect.signature(handler).bind(**arguments)
        except TypeError as error:
            reason = phrase("The command's arguments are wrong.")
            raise CommandRefused(reason, f"{command}: {error}.") from None
        if effect_of(command, arguments) == "moves" and (barred := self._barred()):
            raise CommandRefused(barred)
        handler(**arguments)

    def allowed(self) -> list[str]:
        """Of the commands that change the mode."""
        barred = [c for c in MODE_COMMANDS if effect_of(c, {}) == "moves" and self._barred()]
        return [
            *(c for c in self._supervisor.allowed_commands() if c not in barred),
            "emergency_stop",
        ]

    def check_setpoint(self, name: object, value: object) -> float:
        if not isinstance(name, str) or name not in self._setpoints:
            known = ", ".join(self._setpoints)
            raise CommandRefused(phrase("There is no such setpoint."), f"{name!r}; try {known}.")
        limits = self._setpoints[name]
        return _number_within(name, value, limits.low, limits.high)

    def movable_by_hand(self) -> list[str]:
        scan = self._scan
        modes = {scan.main_output: _AIR_MANUAL_IN, **dict.fromkeys(FEEDS, ("running",))}
        in_this_mode = (n for n in scan.applied if scan.mode in modes.get(n, _OTHERS_MANUAL_IN))
        return (
            []
            if scan.tripped or self._barred()
            else [n for n in in_this_mode if n not in self._of_machines]
        )

    def _set(self, name: str, value: object) -> None:
        self._scan.setpoints[name] = self.check_setpoint(name, value)

    def _manual(self, name: str, value: object = None) -> None:
        scan = self._scan
        self._check_output(name)
        if name in self._of_machines:
            raise CommandRefused(phrase("This is a machine's output. Use Hand, Off or Auto."))
        if name not in self.movable_by_hand():
            reason = phrase("This output cannot be moved by hand in this mode.")
            raise CommandRefused(reason, f"It is {scan.mode}.")
        held = self._by_hand.get(name, scan.applied[name])
        self._by_hand[name] = held if value is None else _number_within(name, value, 0.0, 1.0)

    def _auto(self, name: str) -> None:
        self._check_output(name)
        self._by_hand.pop(name, None)

    def _check_output(self, name: object) -> None:
        if not isinstance(name, str) or name not in self._scan.applied:
            known = ", ".join(self._scan.applied)
            raise CommandRefused(phrase("There is no such output."), f"{name!r}; try {known}.")


def _number_within(name: str, value: Any, low: float, high: float) -> float:
    is_number = isinstance(value, Real) and not isinstance(value, bool)
    if not is_number or not -math.inf < value < math.inf:
        raise CommandRefused(phrase("The value must be a finite number."), f"{name}: {value!r}.")
    if not low <= value <= high:
        reason = phrase("The value is outside its limits.")
        raise CommandRefused(reason, f"{name} must be between {low:g} and {high:g}.")
    return float(value)

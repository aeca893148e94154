"""Plain rules on plain readings. They run last, and override manual mode."""

from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Literal

from controller.alarms import Definition
from controller.records.scan import Outputs, ScanState

# force: only the rule's own `forces`. recover: feeder off until the flow is back. safe: the safe
# state, until reset. cut_air: the safe state, and no air for as long as the rule holds.
# emergency: as the emergency stop.
Response = Literal["force", "recover", "safe", "cut_air", "emergency"]
# None says that a reading is missing. The rule then neither fires nor lets go.
Condition = Callable[[ScanState], bool | None]

AIR_ON = ("starting", "running", "flushing", "standby", "stopping", "recovering", "safe")
BLIND_DELAY = 10.0  # s: long enough for a field link to reconnect


@dataclass(frozen=True)
class Rule:
    alarm: Definition
    response: Response
    holds: Condition
    delay: float = 0.0  # seconds for which it must hold before it fires
    release: float = 0.0  # seconds for which it must be gone before it lets go
    modes: Collection[str] | None = None  # in which it can fire; None is all
    lingers: Condition | None = None  # stands in for `holds` once it has fired
    forces: Mapping[str, float] = field(default_factory=dict)  # outputs, while it is in force
    # A stopped plant could never clear its condition, such as a low flow, so it ends with `modes`.
    mode_bound: bool = False
    silent: bool = False  # it acts in normal work, and so raises no alarm
    # For a rule that can do without some of its alarm's signals. Otherwise any bypass ends it.
    is_bypassed: Condition | None = None

    def test(self, scan: ScanState, fired: bool) -> bool | None:
        if scan.bypassed and self._is_switched_off(scan):
            return False
        outlasts_modes = fired and not self.mode_bound and self.response != "recover"
        mode = "starting" if scan.stroking else scan.mode  # a stroke is protected as a start is
        if self.modes is not None and mode not in self.modes and not outlasts_modes:
            return False
        return (self.lingers if fired and self.lingers else self.holds)(scan)

    def _is_switched_off(self, scan: ScanState) -> bool:
        if self.is_bypassed:
            return bool(self.is_bypassed(scan))
        return not scan.bypassed.isdisjoint((self.alarm.signal, *self.alarm.reads))


def above(signal: str, limit: float) -> Condition:
    return lambda scan: scan.values[signal] > limit if signal in scan.values else None


class Protection:
    def __init__(self, rules: Iterable[Rule]) -> None:
        self.rules = tuple(rules)
        self.fired: dict[str, Rule] = {}  # in the order in which they fired
        self.timers: dict[str, float] = {}  # seconds for which each has been about to change
        self._remembered: set[str] = set()  # fired before a restart, and not seen to hold since

    def evaluate(self, scan: ScanState, only: Collection[Response] | None = None) -> None:
        """Bring `fired` up to date, for all rules or those with these responses."""
        for rule in self.rules:
            if only is not None and rule.response not in only:
                continue
            cause = rule.alarm.id
            fired = cause in self.fired
            holds = rule.test(scan, fired)
            if holds is None:
                if not fired and cause in self.timers:  # a gap in a bad spell counts as bad
                    self.timers[cause] += scan.dt
                continue
            if holds:
                self._remembered.discard(cause)
            if bool(holds) == fired:
                self.timers.pop(cause, None)
                continue
            self.timers[cause] = waited = self.timers.get(cause, -scan.dt) + scan.dt
            if waited >= (rule.delay if holds else rule.release):
                del self.timers[cause]
                if holds:
                    self.fired[cause] = rule
                else:
                    del self.fired[cause]

    def alarms(self) -> list[str]:
        return [cause for cause, rule in self.fired.items() if not rule.silent]

    def first(self, *responses: Response) -> Rule | None:
        """The rule with one of these responses that has been in force longest."""
        return next((rule for rule in self.fired.values() if rule.response in responses), None)

    def forcing(self, output: str) -> Rule | None:
        in_force = (rule for rule in self.rules if rule.alarm.id in self.fired)
        return next((rule for rule in in_force if output in rule.forces), None)

    def forced(self) -> Outputs:
        """Where rules disagree on an output, the one that is listed first wins."""
        in_force = (rule for rule in reversed(self.rules) if rule.alarm.id in self.fired)
        return {name: value for rule in in_force for name, value in rule.forces.items()}

    def restore(self, fired: Iterable[str]) -> None:
        """Rules that no longer exist are dropped."""
        known = {rule.alarm.id: rule for rule in self.rules}
        self.fired = {cause: known[cause] for cause in fired if cause in known}
        self.timers, self._remembered = {}, set(self.fired)

    def forget(self, *responses: Response) -> None:
        """Let go of the rules with these responses that only a checkpoint holds in force.

        One whose cause still holds fires again with no delay.
        """
        for cause in self._remembered & self.fired.keys():
            if self.fired[cause].response in responses:
                self.timers[cause] = self.fired.pop(cause).delay

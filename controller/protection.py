"""Plain rules on plain readings. They need no estimator, run last, and override manual mode."""

from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass
from typing import Literal

from controller.alarms import Definition
from controller.scan import Scan

# recover: feeder off until the flow is back. safe: the safe state, until reset.
# cut_air: the safe state, and no air for as long as the rule holds.
Response = Literal["recover", "safe", "cut_air"]


@dataclass(frozen=True)
class Rule:
    alarm: Definition
    response: Response
    holds: Callable[[Scan], bool]
    delay: float = 0.0  # seconds for which it must hold before it fires
    release: float = 0.0  # seconds for which it must be gone before it lets go
    modes: Collection[str] | None = None  # None: all


class Protection:
    def __init__(self, rules: Iterable[Rule]) -> None:
        self.rules = tuple(rules)
        self.fired: dict[str, Rule] = {}  # in the order in which they fired
        self._changing_since: dict[str, float] = {}

    def evaluate(self, scan: Scan) -> list[Rule]:
        """Bring `fired` up to date, and return the rules that fired in this scan."""
        new = []
        for rule in self.rules:
            cause = rule.alarm.id
            holds = (rule.modes is None or scan.mode in rule.modes) and rule.holds(scan)
            if holds == (cause in self.fired):
                self._changing_since.pop(cause, None)
                continue
            waited = scan.time - self._changing_since.setdefault(cause, scan.time)
            if waited >= (rule.delay if holds else rule.release):
                del self._changing_since[cause]
                if holds:
                    self.fired[cause] = rule
                    new.append(rule)
                else:
                    del self.fired[cause]
        return new

    def first(self, *responses: Response) -> Rule | None:
        """The rule with one of these responses that has been in force longest."""
        return next((rule for rule in self.fired.values() if rule.response in responses), None)

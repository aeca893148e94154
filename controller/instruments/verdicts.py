"""Verdicts on instruments and actuators. Each begins and ends on evidence, and is saved.

A stop, a trip or a restart is no evidence. A verdict switches no trip off: it marks its signals
as distrusted for control and for the estimates, and the protection goes on reading them.
"""

import math
from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from typing import Any

from pydantic import BaseModel, ConfigDict, StrictBool

from controller.alarms import Definition
from controller.records.phrases import phrase
from controller.records.scan import ScanState

TEST_RAMP = 0.75  # response times in which a test's step is made, at its quickest
TEST_STEP, SECOND_STEP = 1.5, 2.5  # times the least change, and then times that

NO_RESPONSE = Definition(
    "no_response",
    "high",
    phrase("Does not respond"),
    phrase("The output has moved, but its measurement has not. Either may have failed."),
    phrase("The true value may be anywhere."),
    phrase("Check the instrument and its tapping, and see whether the valve or drive moves."),
    off_delay=10.0,
)


def naming(template: Definition, *suspects: str) -> Definition:
    """The template's alarm, with every signal or output that may be at fault in its id."""
    return replace(template, id=":".join((template.id, *suspects)), signal=suspects[0])


class Check:
    """One thing that can be found wrong. Its owner weighs the evidence in each scan.

    Args:
        distrusts: The signals that control does without while the verdict stands.
        to_find: Seconds of evidence against, less any time without, before it stands.
        to_clear: The same of evidence in favour, before it ends.
    """

    def __init__(
        self,
        alarm: Definition,
        distrusts: Collection[str] = (),
        to_find: float = 0.0,
        to_clear: float = 0.0,
    ) -> None:
        self.alarm, self.distrusts = alarm, distrusts
        self._to_find, self._to_clear = to_find, to_clear
        self.stands = False
        self.memory: dict[str, float] = {}  # whatever its owner needs after a restart

    def weigh(self, is_wrong: bool | None, dt: float) -> None:
        """None is no evidence either way."""
        if is_wrong is None or is_wrong == self.stands:
            if (left := self.memory.pop("evidence", 0.0) - dt) > 0:
                self.memory["evidence"] = left
            return
        seconds = self.memory.pop("evidence", 0.0) + dt
        if seconds >= (self._to_find if is_wrong else self._to_clear):
            self.stands = is_wrong
        else:
            self.memory["evidence"] = seconds

    def smoothed(self, key: str, value: float, time_constant: float, dt: float) -> float:
        before = self.memory.get(key, value)
        self.memory[key] = after = before + (value - before) * dt / (dt + time_constant)
        return after

    def raised(self) -> Definition:
        """The alarm that stands for the verdict now."""
        return self.alarm

    def reset(self) -> None:
        self.stands = False
        self.memory.clear()


class Response(Check):
    """Whether a measurement answers what should move it. Every closed loop has one.

    A measurement that is stuck keeps its noise, so only a real movement shows that it lives.
    A good loop also holds a healthy one still, and then no record can tell the two apart. So a
    loop may give `test_after`, and move its setpoint to the safe side for as long as `is_testing`.

    Args:
        least: A change of the measurement that is no noise.
        enough: A change of the cause that it must answer, in the same unit.
        response: Seconds in which it would have done so.
        test_after: A change of the cause after which a still measurement is tested.
        gentlest: Response times over which the step is spread, and then fades, if the doubt grows
            no faster than that. A sudden one upsets the neighbouring loops.
    """

    def __init__(
        self,
        alarm: Definition,
        least: float,
        enough: float,
        response: float,
        distrusts: Collection[str] = (),
        test_after: float | None = None,
        gentlest: float = TEST_RAMP,
    ) -> None:
        super().__init__(alarm, distrusts, to_find=response)
        self._least, self._enough, self._response = least, enough, response
        self._test_after, self._gentlest = test_after, gentlest

    @property
    def is_testing(self) -> bool:
        return "testing" in self.memory

    @property
    def is_overdue(self) -> bool:
        return self.memory.get("stepped") == SECOND_STEP

    @property
    def test_step(self) -> float:
        """How far the loop should try to take the measurement. After the test, it fades."""
        return TEST_STEP * self._least * self.memory.get("stepped", 0.0)

    def follow(self, cause: float | None, effect: float | None, dt: float, is_due: bool) -> None:
        """`cause` is None while the loop is open. `is_due`: the loop is not getting its way."""
        evidence = self.evidence(cause, effect, dt)
        self.weigh(evidence if is_due or not evidence else None, dt)

    def evidence(self, cause: float | None, effect: float | None, dt: float) -> bool | None:
        """False in the scan in which the measurement has moved, and True while it is overdue."""
        memory, has_moved = self.memory, False
        if effect is not None:
            effect = self.smoothed("effect", effect, self._response / 2, dt)
            if has_moved := abs(effect - memory.setdefault("effect_from", effect)) > self._least:
                memory["effect_from"] = effect
        if cause is None or effect is None:
            memory.pop("cause", None)
        else:
            cause = self.smoothed("cause", cause, self._response / 2, dt)
        if cause is None or effect is None or has_moved:
            for key in ("cause_from", "testing", "doubt", "evidence"):
                memory.pop(key, None)
            self._fade(dt if has_moved else math.inf)
            return False if has_moved else None
        due = cause - memory.setdefault("cause_from", cause)
        if self._test_after is None:
            return abs(due) > self._enough or None
        due -= effect - memory["effect_from"]  # a part of an answer counts too
        growth = abs(due - self.smoothed("doubt", due, self._response, dt)) / self._test_after
        if not self.is_testing:
            self._fade(dt)
            if abs(due) > self._test_after:
                memory.update(testing=1.0, cause_from=cause, effect_from=effect)
                memory["doubt"] -= due
            return None
        growth = math.inf if memory["testing"] == SECOND_STEP else growth
        pace = min(max(growth, 1 / self._gentlest), 1 / TEST_RAMP) / self._response
        memory["stepped"] = min(memory.get("stepped", 0.0) + pace * dt, memory["testing"])
        # The slow drift of the meters is let go.
        memory["cause_from"] += due * dt / (dt + 6 * self._response)
        if abs(due) > self._enough:  # a surge may have hidden the first step, but not this one
            memory["testing"] = SECOND_STEP
        return self.is_overdue or None

    def _fade(self, dt: float) -> None:
        if (left := self.memory.pop("stepped", 0.0) - dt / (self._gentlest * self._response)) > 0:
            self.memory["stepped"] = min(left, 1.0)


class Steps(Check):
    """A level that jumps further than the water can has a gauge that is out by that much.

    Args:
        least: Metres. A smaller jump may be a wave, or noise.
        fastest: Metres a second that the level can truly move.
    """

    def __init__(self, signal: str, least: float, fastest: float) -> None:
        alarm = Definition(
            "level_jumped",
            "high",
            phrase("Level gauge jumped"),
            phrase("Its reading changed further in one scan than the level can."),
            phrase("The gauge is probably out by that much."),
            phrase("Look at the true level, and check the gauge."),
        )
        super().__init__(naming(alarm, signal), (signal,), to_find=2.0)
        self._signal, self._least, self._fastest = signal, least, fastest
        self._last: float | None = None

    @property
    def offset(self) -> float:
        """What the gauge reads above the level."""
        return self.memory.get("offset", 0.0)

    def observe(self, scan: ScanState) -> None:
        before, level = self._last, scan.values.get(self._signal)
        self._last = level
        if before is not None and level is not None and not scan.away:
            if abs(level - before) > self._least + self._fastest * scan.dt:
                self.memory["offset"] = self.offset + level - before
            if abs(self.offset) < self._least / 2:
                self.memory.pop("offset", None)
            self.weigh(bool(self.offset), scan.dt)


class _Saved(BaseModel):
    model_config = ConfigDict(allow_inf_nan=False)

    stands: StrictBool
    memory: dict[str, float]


class Verdicts:
    """All of a plant's checks. Writes the scan state's `distrusted`."""

    def __init__(self, checks: Iterable[Check]) -> None:
        self._checks = {check.alarm.id: check for check in checks}

    def alarms(self) -> Iterable[Definition]:
        return [check.alarm for check in self._checks.values()]

    def publish(self, scan: ScanState) -> None:
        standing = [check for check in self._checks.values() if check.stands]
        scan.distrusted = frozenset(name for check in standing for name in check.distrusts)
        scan.conditions.update(check.raised().id for check in standing)

    def serviced(self, alarm: str) -> None:
        """An engineer's word is evidence too. A fault that is still there is found again."""
        for check in self._checks.values():
            if alarm in (check.alarm.id, check.raised().id):
                check.reset()

    def save(self) -> dict[str, Any]:
        return {
            name: {
                "stands": bool(check.stands),
                "memory": {k: float(v) for k, v in check.memory.items() if math.isfinite(v)},
            }
            for name, check in self._checks.items()
            if check.stands or check.memory
        }

    def restore(self, saved: Mapping[str, Any], is_same_plant: bool) -> list[str]:
        """Returns the checks whose state is damaged. A verdict in doubt is taken to stand."""
        damaged = []
        for name, check in self._checks.items():
            check.reset()
            try:
                found = _Saved.model_validate(saved.get(name, {"stands": False, "memory": {}}))
            except ValueError:
                check.stands = not isinstance(saved[name], dict) or bool(saved[name].get("stands"))
                damaged.append(f"verdicts.{name}")
            else:
                check.stands = found.stands
                check.memory = found.memory if is_same_plant or found.stands else {}
        return damaged

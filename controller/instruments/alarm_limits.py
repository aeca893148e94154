"""Alarms on the limits that a site file gives its signals."""

from collections.abc import Iterable, Mapping
from typing import Any

from controller.alarms import Definition
from controller.part import Part
from controller.records.phrases import phrase
from controller.records.scan import ScanState
from controller.records.snapshot import Priority
from controller.site import Site
from controller.site.alarm_limits import Limit, limits_of

_BY_LEVEL: dict[str, tuple[str, Priority]] = {
    "low_low": (phrase("Very low"), "high"),
    "low": (phrase("Too low"), "medium"),
    "high": (phrase("Too high"), "medium"),
    "high_high": (phrase("Very high"), "high"),
}


class AlarmLimits(Part):
    """A limit that is passed stays so while its signal is unknown, unless that is bypassed."""

    controls = False

    def __init__(self, site: Site) -> None:
        self._limits: dict[str, tuple[str, Limit]] = {
            f"{limit.level}:{name}": (name, limit)
            for name, signal in site.signals.items()
            for limit in limits_of(name, signal)
        }
        self._passed: set[str] = set()

    def alarms(self) -> Iterable[Definition]:
        for alarm, (name, (level, at, _, declared)) in self._limits.items():
            title, priority = _BY_LEVEL[level]
            yield Definition(
                alarm,
                declared.priority or priority,
                title,
                phrase("The reading has passed a limit that the site file sets."),
                phrase("Nothing is moved: this is a warning."),
                declared.advice or phrase("Check the instrument, and remove the cause."),
                name,
                on_delay=declared.delay,
            ).with_limits(**{level.partition("_")[0]: at})

    def observe(self, scan: ScanState) -> None:
        for alarm, (name, (level, at, dead_band, declared)) in self._limits.items():
            if name in scan.bypassed or (declared.modes and scan.mode not in declared.modes):
                self._passed.discard(alarm)
            elif (value := scan.values.get(name)) is not None:
                beyond = value - at if level.startswith("high") else at - value
                is_passed = beyond > (-dead_band if alarm in self._passed else 0.0)
                (self._passed.add if is_passed else self._passed.discard)(alarm)
        scan.conditions |= self._passed

    def save(self) -> dict[str, Any]:
        return {"limits_passed": sorted(self._passed)} if self._limits else {}

    def restore(self, saved: Mapping[str, Any], scan: ScanState) -> None:
        passed = saved.get("limits_passed", [])
        if not isinstance(passed, list):
            raise ValueError("the saved limits are damaged")
        self._passed = {alarm for alarm in self._limits if alarm in passed}

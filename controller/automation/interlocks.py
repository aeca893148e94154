"""Declared interlocks, as protection rules."""

from collections.abc import Iterable

from controller.alarms import IN_SAFE_STATE, Definition
from controller.automation.conditions import AllOf
from controller.part import Part
from controller.records.phrases import phrase
from controller.records.scan import ScanState
from controller.records.signals import SIGNALS
from controller.safety.protection import AIR_ON, Rule
from controller.site import Site
from controller.site.automation import tables

_CONSEQUENCES = {
    "safe": IN_SAFE_STATE,
    "cut_air": phrase("The plant is in its safe state, with the air cut until this clears."),
}
_KEPT_AT_REST = {"sump_level", "hopper_level"}
_FORCED = phrase("The interlock holds its outputs until it clears.")
_ONLY_AN_ALARM = phrase("Nothing is moved: this is a warning.")
_USUAL_ADVICE = phrase("Check the instrument, and remove the cause.")


class Interlocks(Part):
    def __init__(self, site: Site) -> None:
        self._site = site

    def rules(self) -> Iterable[Rule]:
        return (self._rule(name, declared) for name, declared in self._site.interlocks.items())

    def _rule(self, name: str, declared: tables.Interlock) -> Rule:
        when, until = AllOf(self._site, declared.when), AllOf(self._site, declared.until)

        def holds(scan: ScanState) -> bool | None:
            found = when.hold(scan)
            return True if found is None and declared.on_bad_signal == "act" else found

        def lingers(scan: ScanState) -> bool:
            """Losing the signal never lets an interlock go."""
            return when.hold(scan) is not False or not until.hold(scan)

        without_trip = _FORCED if declared.force else _ONLY_AN_ALARM
        signal, *others = dict.fromkeys(one.signal for one in tables.comparisons(declared.when))
        alarm = Definition(
            f"interlock:{name}",
            declared.priority or ("high" if declared.trip else "medium"),
            declared.label,
            when.words,
            _CONSEQUENCES[declared.trip] if declared.trip else without_trip,
            declared.advice or _USUAL_ADVICE,
            signal if signal in self._site.signals else None,
            shelvable=declared.trip is None,
            reads=tuple(name for name in others if name in self._site.signals),
        )
        return Rule(
            alarm.with_limits(*when.limits()),
            declared.trip or "force",
            holds,
            declared.delay,
            modes=declared.modes or AIR_ON,
            lingers=lingers,
            forces=declared.force,
            mode_bound=not declared.alarm or self._needs_a_running_plant(declared),
            silent=not declared.alarm,
            is_bypassed=when.is_bypassed,
        )

    def _needs_a_running_plant(self, declared: tables.Interlock) -> bool:
        """Whether it might never clear at rest, so that the plant could not be started again."""
        names = [one.signal for one in tables.comparisons((*declared.when, *declared.until))]
        if any(name not in self._site.signals and name not in self._site.outputs for name in names):
            return True  # it reads an estimate
        when = tables.comparisons(declared.when)
        low = {one.signal for one in when if one.below is not None or one.state == "off"}
        low -= _KEPT_AT_REST
        return bool(low & SIGNALS.keys() if declared.until else low or declared.modes)

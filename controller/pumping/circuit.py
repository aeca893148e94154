"""A pressurised lift starts open, into its dump line, and closes its loop once it is lifting."""

import math
from collections.abc import Collection, Iterable, Mapping
from typing import Any

from controller.modes.step import SequenceName, Step
from controller.part import Part
from controller.pumping.curve import Demand
from controller.records.phrases import phrase
from controller.records.scan import Outputs, ScanState
from controller.regulation.filters import Lag, towards
from controller.regulation.valve import Valve
from controller.separator.valves import discharge_capacity, dump_capacity
from controller.site import Site
from model.constants import ATMOSPHERE

REACHED = 0.95  # of the gauge setpoint
SEALED = 0.1  # of max_level
OPENING = 12.0  # strokes in which the loop is opened: the air source must keep up
_OPENED = ("vent_valve", "discharge_valve", "dump_valve")


def loop_is_closed(scan: ScanState) -> bool:
    return scan.mode == "running" or scan.step == "pressurise"


class Circuit(Part):
    writes = ("separator_open",)
    transient = ("_dump", "_level")

    def __init__(self, site: Site, demand: Demand, discharge: Valve) -> None:
        assert site.plant.separator is not None
        self._vessel, self._demand = site.plant.separator, demand
        self._plant, self._stroke = site.plant, site.control.valve_stroke
        smoothing = 4 * site.control.response
        self._discharge, self._dump = discharge, Valve(site.plant, "dump_valve", smoothing)
        self._level = Lag(smoothing / 2)

    def steps(self, sequence: SequenceName) -> Iterable[Step]:
        if sequence == "resume":
            yield Step(
                "pressurise",
                phrase("Close the loop"),
                phrase("The separator's pressure, and water over its outlet"),
                self._is_pressurised,
                timeout=600.0 + 60 * self._stroke,
                hold=self._stroke,
            )
        elif sequence == "flush" and self._vessel.dump_area:
            yield Step(
                "flush",
                phrase("Open the loop"),
                phrase("The separator to vent, and to drain down the dump line"),
                lambda scan: all(scan.applied[valve] == 1 for valve in _OPENED),
                timeout=120.0 + 2 * OPENING * self._stroke,
                hold=self._stroke,
                commands=_OPENED,
            )

    def owns(self, scan: ScanState) -> Collection[str]:
        if scan.separator_open:
            return _OPENED
        dump = ("dump_valve",) if self._vessel.dump_area else ()
        return (*dump, "discharge_valve") if scan.step == "pressurise" else dump

    def observe(self, scan: ScanState) -> None:
        scan.separator_open = bool(self._vessel.dump_area) and not loop_is_closed(scan)
        travel = scan.positions.get("dump_valve") if scan.mode == "running" else None
        self._dump.learn(travel, self._dumped(scan), scan.dt)

    def regulate(self, scan: ScanState, outputs: Outputs) -> None:
        if not self._vessel.dump_area:
            return
        if scan.step == "pressurise":
            self._hand_over(scan, outputs)
            return
        if scan.mode == "running":
            outputs["dump_valve"] = self._returning(scan)
            return
        most = scan.dt / (OPENING * self._stroke) if scan.applied["air_valve"] else 1.0
        for valve in _OPENED:
            outputs[valve] = towards(scan.applied[valve], 1.0, most)

    def learned(self) -> Mapping[str, object]:
        return self._dump.learned

    def save(self) -> dict[str, Any]:
        return self._dump.save()

    def restore(self, saved: Mapping[str, Any], scan: ScanState) -> None:
        self._dump.restore(saved)

    def _dumped(self, scan: ScanState) -> float | None:
        """The dump valve's opening, by the vessel's balance."""
        inflow, level = scan.values.get("slurry_flow"), scan.values.get("separator_level")
        outflow = scan.values.get("discharge_flow") if scan.applied["discharge_valve"] else 0.0
        capacity = self._dump_capacity(scan)
        if inflow is None or level is None or outflow is None or not capacity:
            return None
        before = level if self._level.value is None else self._level.value
        rise = (self._level.update(level, scan.dt) - before) / scan.dt if scan.dt else 0.0
        return (inflow - outflow - self._vessel.area * rise) / capacity

    def _dump_capacity(self, scan: ScanState) -> float | None:
        pressure = scan.values.get("separator_pressure")
        level = scan.values.get("separator_level")
        if pressure is None or level is None:
            return None
        return dump_capacity(self._plant, pressure, level)

    def _hand_over(self, scan: ScanState, outputs: Outputs) -> None:
        """The dump holds the level until the pressure lifts the discharge's check valve. The
        discharge valve waits at the opening that it will need."""
        pressure, level = scan.setpoints["separator_pressure"], scan.setpoints["separator_level"]
        over = scan.values.get("separator_level", level) - level
        outputs["dump_valve"] = self._dump.travel(over / (self._vessel.height / 2))
        capacity = discharge_capacity(self._plant, pressure, level)
        opening = self._demand.flow / capacity if capacity else math.inf
        outputs["discharge_valve"] = self._discharge.travel(opening)

    def _returning(self, scan: ScanState) -> float:
        """The travel that returns the surplus. It shuts before the separator runs empty."""
        capacity = self._dump_capacity(scan)
        if not self._demand.returned or not capacity:
            return 0.0
        level = scan.values["separator_level"]
        fullness = min(max(2 * level / scan.setpoints["separator_level"] - 0.8, 0.0), 1.0)
        return self._dump.travel(fullness * self._demand.returned / capacity)

    def _is_pressurised(self, scan: ScanState) -> bool:
        gauge = scan.values.get("separator_pressure", 0.0) - ATMOSPHERE
        sealed = scan.values.get("separator_level", 0.0) > SEALED * self._vessel.max_level
        return sealed and gauge > REACHED * (scan.setpoints["separator_pressure"] - ATMOSPHERE)

"""Separator pressure on the vent valve and level on the discharge valve.

Both laws ask for a flow, and the valve's own equation turns that into travel. Their gains then
follow from the vessel's size and the valves' stroke time alone.
"""

from collections.abc import Iterable, Mapping
from typing import Any

from controller.alarms import Definition
from controller.part import Part, Setpoint
from controller.phrases import phrase
from controller.regulation.filters import Lag, towards
from controller.regulation.pi import Pi
from controller.scan import Outputs, Scan
from controller.separator.valves import discharge_capacity, vent_capacity
from controller.site import Site
from controller.snapshot import Snapshot
from model.constants import AIR_GAS_CONSTANT, ATMOSPHERE, GRAVITY

LOW_LEVEL = 0.15  # of max_level: a seal against blow-through, with room for the start-up surge
PRESSURE_BAND = 0.05  # of the absolute setpoint
LEVEL_BAND = 0.15  # of max_level

_NOT_SETTLED = ("stopped", "starting", "stopping", "safe", "emergency")
_OFF_SETPOINT = {
    "separator_pressure": phrase("Separator pressure off setpoint"),
    "separator_level": phrase("Separator level off setpoint"),
}


class SeparatorLoops(Part):
    def __init__(self, site: Site) -> None:
        self._plant = plant = site.plant
        assert plant.separator is not None
        assert plant.air is not None
        self._vessel, self._most_air = plant.separator, plant.air.max_flow
        self._given = site.setpoints
        self._response = site.control.response
        self._vent, self._discharge = Pi("vent_valve"), Pi("discharge_valve")
        self._air, self._inflow = Lag(30 * self._response), Lag(3 * self._response)
        self._pressure, self._level = Lag(self._response / 8), Lag(self._response / 3)
        self.aims: dict[str, float] = {}  # the setpoints, as far as their ramps have come

    def setpoints(self) -> Mapping[str, Setpoint]:
        vessel, given = self._vessel, self._given
        span = vessel.max_pressure - ATMOSPHERE
        pressure = given.separator_pressure or ATMOSPHERE + span / 3
        level = given.separator_level or vessel.max_level / 2
        return {
            "separator_pressure": _holding(
                pressure, ATMOSPHERE + span / 20, ATMOSPHERE + span * 0.8
            ),
            "separator_level": _holding(
                level, LOW_LEVEL * vessel.max_level, 0.8 * vessel.max_level
            ),
        }

    def alarms(self) -> Iterable[Definition]:
        for signal, title in _OFF_SETPOINT.items():
            yield Definition(
                f"{signal}_off",
                "medium",
                title,
                phrase("The valve is stuck, at the end of its travel, or in manual."),
                phrase("The separator is nearer to a trip."),
                phrase("Check the valve, and lower the production target if it is fully open."),
                signal,
                on_delay=18 * self._response,
                off_delay=18 * self._response,
                suppressed_in=_NOT_SETTLED,
            )

    def regulate(self, scan: Scan, outputs: Outputs) -> None:
        pressure = scan.values.get("separator_pressure")
        level = scan.values.get("separator_level")
        if scan.mode in ("stopped", "emergency") or scan.tripped or scan.separator_open:
            outputs["vent_valve"] = outputs["discharge_valve"] = 1.0
            self.aims.clear()
            self._vent, self._discharge = Pi("vent_valve"), Pi("discharge_valve")
        elif pressure is not None and level is not None:
            pressure = self._pressure.update(pressure, scan.dt)
            level = self._level.update(level, scan.dt)
            self._move_aims(scan, pressure, level)
            outputs["vent_valve"] = self._hold_pressure(scan, pressure, level)
            outputs["discharge_valve"] = self._hold_level(scan, pressure, level)

    def describe(self, scan: Scan, snapshot: Snapshot) -> None:
        for signal, aim in self.aims.items():
            band = self._band(signal, aim)
            snapshot["signals"][signal]["normal"] = [aim - band, aim + band]

    def restore(self, saved: Mapping[str, Any], scan: Scan) -> None:
        self.aims.clear()

    def _band(self, signal: str, aim: float) -> float:
        is_level = signal == "separator_level"
        return LEVEL_BAND * self._vessel.max_level if is_level else PRESSURE_BAND * aim

    def _move_aims(self, scan: Scan, pressure: float, level: float) -> None:
        vessel = self._vessel
        surge_ahead = scan.mode == "starting" and not scan.circulating
        wanted_level = scan.setpoints["separator_level"]
        ramps = (
            ("separator_pressure", pressure, scan.setpoints["separator_pressure"], "vent_valve"),
            ("separator_level", level, wanted_level, "discharge_valve"),
        )
        spans = (vessel.max_pressure - ATMOSPHERE, vessel.max_level / 4)
        for (signal, value, wanted, valve), span in zip(ramps, spans, strict=True):
            if surge_ahead:
                aim = LOW_LEVEL * vessel.max_level if signal == "separator_level" else wanted
            else:
                aim = value if valve in scan.manual else self.aims.get(signal, value)
                step = span * scan.dt / (20 * self._response)
                # A ramp waits for a vessel that cannot fill as fast.
                if not value + self._band(signal, aim) / 3 < aim < wanted:
                    aim = towards(aim, wanted, step)
            self.aims[signal] = aim
            if abs(value - (wanted if valve in scan.manual else aim)) > self._band(signal, aim):
                scan.conditions.add(f"{signal}_off")

    def _hold_pressure(self, scan: Scan, pressure: float, level: float) -> float:
        plant, vessel = self._plant, self._vessel
        # If the discharge valve cannot hold the level, more pressure pushes the pulp out.
        high = (scan.setpoints["separator_level"] + vessel.max_level) / 2
        help_level = 20 * plant.liquid.density * GRAVITY * max(level - high, 0.0)
        ceiling = ATMOSPHERE + 0.8 * (vessel.max_pressure - ATMOSPHERE)
        aim = self.aims["separator_pressure"]
        aim = min(aim + help_level, max(ceiling, aim))

        gauge = max(aim - ATMOSPHERE, (vessel.max_pressure - ATMOSPHERE) / 20)
        air = self._air.update(scan.applied["air_valve"] * self._most_air, scan.dt)
        if scan.fresh_air is not None:
            air = scan.fresh_air
        elif scan.mode == "starting" and not scan.circulating:
            air = 0.0  # it is still filling the line and the riser
        gas_space = vessel.area * max(vessel.height - level, 0.1 * vessel.height)
        gain = gas_space / (AIR_GAS_CONSTANT * plant.liquid.temperature * self._response)
        self_regulation = scan.applied["vent_valve"] * vent_capacity(plant, ATMOSPHERE + gauge)
        self_regulation /= 2 * gauge
        travel = self._vent.update(
            scan,
            pressure - aim,
            1.3 * (gain + self_regulation),
            (gain / 4 + 1.5 * self_regulation) / self._response,
            feed_forward=air,
            scale=1 / vent_capacity(plant, ATMOSPHERE + gauge),
        )
        # In a surge the vent opens outright, well before the trip.
        relief = ((pressure - aim) / max(vessel.max_pressure - aim, 1.0) - 0.3) / 0.4
        return max(travel, min(relief, 1.0))

    def _hold_level(self, scan: Scan, pressure: float, level: float) -> float:
        flow = scan.trusted("slurry_flow")
        if flow is not None:
            self._inflow.update(max(flow, 0.0), scan.dt)
        error = level - self.aims["separator_level"]
        # Slow near the setpoint, to leave the pressure in peace, and quick in a surge.
        urgency = min(abs(error) / (0.06 * self._vessel.max_level), 1.0)
        response = self._response * (6 - 4 * urgency)
        gain = self._vessel.area / response
        least_capacity = 0.2 * discharge_capacity(self._plant, self._vessel.max_pressure, 0.0)
        return self._discharge.update(
            scan,
            error,
            gain,
            gain / (4 * response),
            feed_forward=self._inflow.value or 0.0,
            scale=1 / max(discharge_capacity(self._plant, pressure, level), least_capacity, 1e-9),
        )


def _holding(initial: float, low: float, high: float) -> Setpoint:
    return Setpoint(initial, min(low, initial), max(high, initial))

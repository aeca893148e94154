"""The compressor, the blower and the jet compressor, and the suction side of the last two."""

import math
from collections.abc import Callable

from model.constants import ATMOSPHERE
from model.equipment import Blower, Ejector, Suction
from model.machines import blower_ratio, ejector_rise
from model.plant import AirSupply
from model.simulation.actuators import Actuator
from model.simulation.instruments import Instrument, air_meter, gauge
from model.simulation.parts.air_line import AirLine
from model.simulation.parts.part import AirWork, PlantPart, Rig, air_through, rising_root
from model.simulation.parts.separator import ClosedSeparator

_RUN_UP = 10.0  # seconds to full speed
_SLIP = 0.3  # of full speed: what leaks back through a plain blower at the mixer's depth


class Compressor(PlantPart):
    """Delivers the share of its rated flow that the air valve asks for, as far as it can reach."""

    def __init__(self, rig: Rig, air: AirSupply, line: AirLine) -> None:
        self._rig, self._air, self._line = rig, air, line
        self._valve = self._mount()
        self._work = AirWork(rig.plant)

    def before_step(self, seconds: float) -> None:
        flow = self._share() * self._air.max_flow * self._rig.conditions.air_capacity
        reach = self._air.max_pressure
        self._line.inflow = self._line.accepts(flow, reach, seconds) if reach else flow

    def after_step(self, seconds: float) -> None:
        self._work.spend(self._line.inflow, self._line.head_pressure, seconds)

    def truth(self) -> dict[str, float]:
        return self._work.truth()

    def _mount(self) -> Actuator:
        return self._rig.actuators.add("air_valve")

    def _share(self) -> float:
        return self._valve.opening


class LobeBlower(Compressor):
    """Displaces air in step with its speed, less a slip that grows with the pressure."""

    def instruments(self) -> dict[str, Instrument]:
        rated = self._air.plain_blower.rated_speed if self._air.plain_blower else None
        if not rated:
            return {}
        return {"blower_speed": Instrument(lambda: self._valve.position * rated, 0.0, 0.001)}

    def _mount(self) -> Actuator:
        return self._rig.actuators.add_drive("air_valve", _RUN_UP)

    def _share(self) -> float:
        gauge = max(self._line.head_pressure - ATMOSPHERE, 0.0)
        slip = _SLIP * math.sqrt(gauge / (self._rig.plant.static_mixer_pressure - ATMOSPHERE))
        return max(self._valve.position - slip, 0.0) / (1 - _SLIP)


_DEEPEST = 0.3 * ATMOSPHERE


class SuctionLines(PlantPart):
    """The start-up inlet and the line from the separator, each with a valve and a check valve."""

    def __init__(self, rig: Rig, suction: Suction, separator: ClosedSeparator | None) -> None:
        self._suction = suction
        self.separator = separator
        self._inlet = rig.actuators.add("inlet_valve", at_rest=1.0)
        self._recycle = rig.actuators.add("recycle_valve") if suction.recycle_area else None
        self._temperature = rig.plant.liquid.temperature
        self.pressure = ATMOSPHERE
        self._root = self._recycled = self._water = 0.0

    def draw(self, surplus: Callable[[float, float], float]) -> float:
        """The flow at which the machine has no surplus of pressure, given (flow, suction)."""
        sources = [(self._inlet.opening * self._suction.inlet_area, ATMOSPHERE), (0.0, ATMOSPHERE)]
        if self._recycle and self.separator:
            area = self._recycle.opening * self._suction.recycle_area
            sources[1] = area, self.separator.pressure
        still = max((pressure for area, pressure in sources if area), default=ATMOSPHERE)

        def flows(pressure: float) -> list[float]:
            return [max(air_through(a, p, pressure, self._temperature), 0.0) for a, p in sources]

        # Flow goes as the root of the depression, so that is what is solved for.
        self._root = root = rising_root(
            lambda root: -surplus(sum(flows(still - root * root)), still - root * root),
            0.0,
            math.sqrt(max(still - _DEEPEST, 1.0)),
            near=self._root,
        )
        self.pressure = still - root * root
        fresh, self._recycled = flows(self.pressure)
        if self.separator:
            self.separator.air_gained -= self._recycled
        return fresh + self._recycled

    def after_step(self, seconds: float) -> None:
        if self.separator and self._recycled:
            self._water += self.separator.spilt

    def instruments(self) -> dict[str, Instrument]:
        return {"suction_pressure": gauge(lambda: self.pressure, 100.0, 3 * ATMOSPHERE)}

    def truth(self) -> dict[str, float]:
        return {"recycled_air_flow": self._recycled, "total_suction_water": self._water}


_BLOWER_RUN_UP = 10.0  # seconds to rated speed
_HARMLESS_SPEED = 0.25  # a stall below this is not a surge
_SURGE_PERIOD = 1.0  # seconds; the blower is stalled for the first half
_STALLED_HEAD = 0.7
_CHECK_VALVE = 1e4  # the stiffness of the line's shut check valve, in atmospheres for rated flow


class RadialBlower(PlantPart):
    """The air valve sets its speed. Its bypass leads to the separator, or else to the open air.

    Below the surge line it stalls and recovers by turns, which stands in for a real surge cycle.
    """

    def __init__(
        self, rig: Rig, air: AirSupply, blower: Blower, line: AirLine, suction: SuctionLines
    ) -> None:
        self._rig, self._blower, self._line, self._suction = rig, blower, line, suction
        self._rated_flow = air.max_flow
        self._speed = rig.actuators.add_drive("air_valve", _BLOWER_RUN_UP)
        self._bypass = rig.actuators.add("bypass_valve", at_rest=1.0)
        self._work = AirWork(rig.plant)
        self._flow = 0.0
        self._cycle_left = 0.0
        self._surges = 0

    def before_step(self, seconds: float) -> None:
        separator = self._suction.separator
        behind_bypass = separator.pressure if separator else ATMOSPHERE
        opening = self._bypass.opening * self._blower.bypass_area
        temperature = self._rig.plant.liquid.temperature

        def bypassed(delivery: float) -> float:
            return max(air_through(opening, delivery, behind_bypass, temperature), 0.0)

        def surplus(flow: float, suction: float) -> float:
            delivery = self._delivery(flow, suction)
            onward = flow - bypassed(delivery)
            relief = _CHECK_VALVE * ATMOSPHERE * min(onward, 0.0) / self._rated_flow
            return delivery - self._line.head_pressure_after(seconds, max(onward, 0.0)) - relief

        self._flow = self._suction.draw(surplus)
        returned = min(bypassed(self._delivery(self._flow, self._suction.pressure)), self._flow)
        self._line.inflow = self._flow - returned
        if separator:
            separator.air_gained += returned

    def after_step(self, seconds: float) -> None:
        suction = self._suction.pressure
        self._work.spend(self._flow, self._delivery(self._flow, suction), seconds, suction)
        self._cycle_left = max(self._cycle_left - seconds, 0.0)
        if not self._cycle_left and self._surge_margin() < 0:
            self._cycle_left = _SURGE_PERIOD
            self._surges += 1

    def instruments(self) -> dict[str, Instrument]:
        return {
            "blower_flow": air_meter(lambda: self._flow, self._rated_flow),
            "blower_speed": Instrument(
                lambda: self._speed.position * self._blower.rated_speed, 0.0, 0.001
            ),
        }

    def truth(self) -> dict[str, float]:
        return self._work.truth() | {
            "surge_margin": self._surge_margin(),
            "total_surges": float(self._surges),
        }

    def _volume_share(self, flow: float, suction: float) -> float:
        capacity = self._rated_flow * max(self._rig.conditions.air_capacity, 0.01)
        return flow / capacity * ATMOSPHERE / suction

    def _delivery(self, flow: float, suction: float) -> float:
        ratio = blower_ratio(self._blower, self._speed.position, self._volume_share(flow, suction))
        if self._cycle_left > _SURGE_PERIOD / 2 and ratio > 1:
            ratio = 1 + (ratio - 1) * _STALLED_HEAD
        return suction * ratio

    def _surge_margin(self) -> float:
        """Flow over that of the surge line at this speed, less one."""
        speed = self._speed.position
        if speed < _HARMLESS_SPEED:
            return 1.0
        share = self._volume_share(self._flow, self._suction.pressure)
        return share / (self._blower.surge_flow * speed) - 1


class JetCompressor(PlantPart):
    """An ejector on mains air. When it draws nothing it is a plain throttle."""

    def __init__(
        self, rig: Rig, air: AirSupply, ejector: Ejector, line: AirLine, suction: SuctionLines
    ) -> None:
        self._rig, self._ejector, self._line, self._suction = rig, ejector, line, suction
        self._max_flow = air.max_flow
        self._valve = rig.actuators.add("air_valve")
        self._work = AirWork(rig.plant)
        self._working = 0.0

    def before_step(self, seconds: float) -> None:
        line, ejector = self._line, self._ejector
        temperature = self._rig.plant.liquid.temperature
        offered = self._valve.opening * self._max_flow * self._rig.conditions.air_capacity
        self._working = working = line.accepts(offered, ejector.working_pressure, seconds)

        def surplus(drawn: float, suction: float) -> float:
            rise = ejector_rise(ejector, working, drawn, suction, temperature)
            return suction + rise - line.head_pressure_after(seconds, working + drawn)

        line.inflow = working + self._suction.draw(surplus)

    def after_step(self, seconds: float) -> None:
        self._work.spend(self._working, self._ejector.working_pressure, seconds)

    def instruments(self) -> dict[str, Instrument]:
        return {"working_air_flow": air_meter(lambda: self._working, self._max_flow)}

    def truth(self) -> dict[str, float]:
        return self._work.truth()

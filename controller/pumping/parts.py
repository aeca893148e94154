"""The parts that control a sump or a well."""

from collections.abc import Iterator

from controller.instruments.air_line import AirLine
from controller.instruments.panel import NormalBands
from controller.part import Part
from controller.pumping.air_supply.blower import BlowerControl
from controller.pumping.air_supply.makeup import MakeupControl
from controller.pumping.air_supply.source import AirSourceControl, WorkingAir
from controller.pumping.air_supply.suction import SuctionControl
from controller.pumping.air_supply.vacuum import EjectorControl, VacuumEjector
from controller.pumping.circuit import Circuit
from controller.pumping.curve import Demand, PumpCurves
from controller.pumping.delivery import DeliveryDuty
from controller.pumping.flow import WaterFlow
from controller.pumping.fouling import FoulingWatch
from controller.pumping.level import WaterLevel
from controller.pumping.lift import PumpingLift
from controller.pumping.sequence import StartAndStop
from controller.pumping.sump import SumpDuty
from controller.separator.guard import SeparatorGuard
from controller.separator.loops import SeparatorLoops
from controller.site import Site
from controller.site.needs import holds_a_level


def pumping_parts(site: Site) -> Iterator[Part]:
    plant, demand = site.plant, Demand()
    curve = PumpCurves(plant, site.control.response)
    line = AirLine(site)
    yield line
    if plant.intake:
        yield WaterLevel(site, curve, demand)
    duty = SumpDuty if holds_a_level(site) else DeliveryDuty

    def delivered() -> float:
        return min(demand.flow, curve.capacity) - demand.returned

    loops = SeparatorLoops(site, delivered) if plant.separator else None
    water = WaterFlow(site, curve, demand, line.check)
    yield from (water, duty(site, curve, demand))
    yield PumpingLift(site, curve, demand, water, loops.pressure_setpoint if loops else None)
    yield from (FoulingWatch(curve, water), StartAndStop(site, curve, demand))
    yield from (*_air_source(site, curve, demand), NormalBands(plant))
    if plant.vacuum:
        yield VacuumEjector(site, curve, demand)
    if plant.outlet_ejector:
        yield WorkingAir(plant.outlet_ejector, plant.liquid.temperature)
    if loops and plant.separator:
        yield from (loops, Circuit(site, demand, loops.discharge_valve))
        yield SeparatorGuard(site, loops.monitor)
        if plant.separator.makeup_flow:
            yield MakeupControl(site, loops.pressure_setpoint)


def _air_source(site: Site, curve: PumpCurves, demand: Demand) -> Iterator[Part]:
    air = site.plant.air
    if air and air.suction:
        suction = SuctionControl(site, curve, demand)
        yield from (
            suction,
            (BlowerControl if air.blower else EjectorControl)(site, demand, suction),
        )
    else:
        yield AirSourceControl(site, demand)

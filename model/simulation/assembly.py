"""Choosing the parts that a plant is made of."""

from model.errors import AirliftError
from model.plant import AirSupply
from model.simulation.parts.air_line import AirLine
from model.simulation.parts.air_pump import PumpedAir
from model.simulation.parts.air_sources import (
    Compressor,
    JetCompressor,
    LobeBlower,
    RadialBlower,
    SuctionLines,
)
from model.simulation.parts.collector import CollectorFeeder
from model.simulation.parts.disturbances import Heave, UnevenFeed
from model.simulation.parts.intake import DredgedBed, OpenWater, Reservoir, ScrewFeeder
from model.simulation.parts.outlet import EjectorInTheFlow, Exhauster, OpenOutlet
from model.simulation.parts.part import PlantPart, Rig
from model.simulation.parts.separator import ClosedSeparator, MakeupAir
from model.simulation.parts.survey import PipeSurvey
from model.simulation.parts.variants import AirBleed, InjectionPump, StartingGates, UpperMixerValve


def assemble(rig: Rig) -> list[PlantPart]:
    """In the order in which they act: the air line comes after all that feed it or draw on it."""
    plant, rough = rig.plant, rig.roughness
    if plant.air is None:
        raise AirliftError("This plant cannot be simulated: its site file has no [air] table.")
    line = AirLine(rig, plant.air)
    reservoir = Reservoir(rig, plant.intake) if plant.intake else None
    separator = ClosedSeparator(rig, plant.separator, reservoir) if plant.separator else None
    parts = _air_source(rig, plant.air, line, separator)
    if plant.gates:
        parts.append(StartingGates(rig, plant.gates, line))
    if plant.upper_mixer:
        parts.append(UpperMixerValve(rig, plant.upper_mixer, line))
    parts += [line, PipeSurvey(rig), separator or OpenOutlet(rig), reservoir or OpenWater(rig)]
    if plant.feeder and plant.solids and plant.collector:
        parts.append(CollectorFeeder(rig, plant.feeder, plant.solids, plant.collector))
    elif plant.feeder and plant.solids:
        parts.append(ScrewFeeder(rig, plant.feeder, plant.solids))
    if plant.winch:
        parts.append(DredgedBed(rig, plant.winch))
    if plant.is_fed and (rough.feed or rough.drift or rough.gaps):
        parts.append(UnevenFeed(rig))
    if rough.heave and not (reservoir or plant.winch):  # a dredge floats on a pond
        parts.append(Heave(rig, *rough.heave))
    if separator and plant.separator and plant.separator.makeup_flow:
        parts.append(MakeupAir(rig, plant.separator.makeup_flow, separator))
    if plant.vacuum:
        parts.append(Exhauster(rig, plant.vacuum))
    if plant.outlet_ejector:
        parts.append(EjectorInTheFlow(rig, plant.outlet_ejector))
    if plant.injection:
        parts.append(InjectionPump(rig, plant.injection))
    if plant.bleed:
        parts.append(AirBleed(rig, plant.bleed))
    return parts


def _air_source(
    rig: Rig, air: AirSupply, line: AirLine, separator: ClosedSeparator | None
) -> list[PlantPart]:
    if rig.plant.air_pump:
        return [PumpedAir(rig, air, rig.plant.air_pump, line)]
    if air.suction and air.blower:
        suction = SuctionLines(rig, air.suction, separator)
        return [RadialBlower(rig, air, air.blower, line, suction), suction]
    if air.suction and air.ejector:
        suction = SuctionLines(rig, air.suction, separator)
        return [JetCompressor(rig, air, air.ejector, line, suction), suction]
    return [(LobeBlower if air.plain_blower else Compressor)(rig, air, line)]

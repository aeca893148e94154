"""Choosing the parts that a plant is made of."""

from model.errors import AirliftError
from model.simulation.parts.air_line import AirLine
from model.simulation.parts.compressor import Compressor
from model.simulation.parts.intake import OpenWater, ScrewFeeder
from model.simulation.parts.part import Part, Rig
from model.simulation.parts.separator import ClosedSeparator, OpenOutlet
from model.simulation.parts.survey import PipeSurvey


def assemble(rig: Rig) -> list[Part]:
    """In the order in which they act."""
    plant = rig.plant
    if plant.air is None:
        raise AirliftError("This plant cannot be simulated: its site file has no [air] table.")
    line = AirLine(rig, plant.air)
    parts = [OpenWater(rig), Compressor(rig, plant.air, line), line, PipeSurvey(rig)]
    if plant.feeder and plant.solids:
        parts.append(ScrewFeeder(rig, plant.feeder, plant.solids))
    parts.append(ClosedSeparator(rig, plant.separator) if plant.separator else OpenOutlet(rig))
    return parts

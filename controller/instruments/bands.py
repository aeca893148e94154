"""The range that each instrument keeps to in production. It is only shown: nothing acts on it."""

from collections.abc import Iterable

from controller.part import Part
from controller.records.scan import ScanState
from controller.records.snapshot import Snapshot
from model.constants import ATMOSPHERE, GRAVITY
from model.plant import Plant
from model.steady.solver import solve_steady

SLACK = 0.05

Spans = Iterable[tuple[str, list[float]]]


class NormalBands(Part):
    """Gives a band to each signal that no loop or plan gives a closer one."""

    controls = False

    def __init__(self, plant: Plant, duty: Spans = ()) -> None:
        spans = (*_of_the_equipment(plant), *duty)
        self._bands = {
            name: ((1 - SLACK) * min(span), (1 + SLACK) * max(span)) for name, span in spans if span
        }

    def describe(self, scan: ScanState, snapshot: Snapshot) -> None:
        for name, view in snapshot["signals"].items():
            if view["normal"] is None and name in self._bands:
                view["normal"] = list(self._bands[name])


def _of_the_equipment(plant: Plant) -> Spans:
    air, outlet = plant.air, plant.separator.max_pressure if plant.separator else ATMOSPHERE
    if plant.feeder:
        yield "feeder_speed", [0.0, plant.feeder.max_speed]
    if air and plant.intake:
        least_cover = plant.intake.min_level - plant.supply.length
        lowest = ATMOSPHERE + plant.liquid.density * GRAVITY * least_cover
        highest = solve_steady(plant, air.max_flow).air_pressure
        yield "air_pressure", [lowest, plant.static_mixer_pressure, highest]
    if air and air.suction:
        yield "suction_pressure", [ATMOSPHERE, outlet]
    if air and air.blower:
        yield "blower_speed", [0.0, air.blower.rated_speed]
    if air and air.ejector:
        yield "working_air_flow", [0.0, air.max_flow]
    if exhauster := plant.vacuum or plant.outlet_ejector:
        yield "working_air_flow", [0.0, exhauster.max_flow]
    if plant.injection:
        yield "injection_flow", [0.0, plant.injection.max_flow]
        yield "wheel_speed", [0.7 * plant.injection.wheel_speed, plant.injection.wheel_speed]
    if plant.bleed:
        yield "bleed_level", [0.0, 0.7 * plant.bleed.vessel_height]
    if plant.gates:
        yield "riser_pressure", [ATMOSPHERE, 2 * outlet]

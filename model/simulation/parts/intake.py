"""What the pipe's mouth draws from: a sump, a well or a dredge's bed."""

from model.constants import ATMOSPHERE, GRAVITY
from model.equipment import Intake, Winch
from model.plant import Feeder, Solids
from model.simulation.instruments import Instrument
from model.simulation.parts.part import PlantPart, Rig

_FEEDER_RUN_UP = 3.0  # seconds to full speed
_HOPPER_LEVEL = 0.7  # where the collector keeps it


class OpenWater(PlantPart):
    """A sea or lake, whose level does not change."""

    def __init__(self, rig: Rig) -> None:
        plant = rig.plant
        head = plant.liquid.density * GRAVITY * plant.supply.length
        rig.pipe.setting["mouth_pressure"] = plant.static_mixer_pressure + head


class Reservoir(PlantPart):
    """A sump or a well, whose level answers to what is drawn. Other parts add to `returned`."""

    def __init__(self, rig: Rig, intake: Intake) -> None:
        self._rig, self._intake = rig, intake
        self._level = self._rest_level = rig.plant.supply.length + rig.plant.mixer.submergence
        self._weight = rig.plant.liquid.density * GRAVITY
        self._inflow = 0.0
        self.returned = 0.0  # m³
        rig.pipe.setting["mouth_open"] = rig.plant.feeder is None

    def before_step(self, seconds: float) -> None:
        setting = self._rig.pipe.setting
        setting["mouth_pressure"] = ATMOSPHERE + self._weight * self._level
        setting["mouth_concentration"] = min(self._intake.silt * self._rig.conditions.silt, 0.4)

    def after_step(self, seconds: float) -> None:
        intake, factor = self._intake, self._rig.conditions.inflow
        drawn = float(self._rig.pipe.mouth["flow"]) * seconds - self.returned
        self.returned = 0.0
        seepage = intake.productivity * factor
        inflow = intake.inflow * factor + seepage * (self._rest_level - self._level)
        rise = (inflow * seconds - drawn) / (intake.area + seepage * seconds)
        self._inflow = inflow - seepage * rise
        self._level = max(self._level + rise, 0.0)

    def instruments(self) -> dict[str, Instrument]:
        rest = self._rest_level
        return {"sump_level": Instrument(lambda: self._level, 5e-4 * rest, span=1.5 * rest)}

    def truth(self) -> dict[str, float]:
        return {"inflow": self._inflow}


class ScrewFeeder(PlantPart):
    """Its housing keeps solids from falling out of the pipe. What will not fit in is spilt."""

    def __init__(self, rig: Rig, feeder: Feeder, solids: Solids) -> None:
        self._rig, self._feeder = rig, feeder
        self._drive = rig.actuators.add_drive("feeder_command", _FEEDER_RUN_UP)
        self._full_feed = feeder.max_flow * rig.plant.calibration.feeder_fill / solids.density

    def before_step(self, seconds: float) -> None:
        fill = self._rig.conditions.feeder_fill
        self._rig.pipe.setting["feed"] = self._drive.position * self._full_feed * fill

    def instruments(self) -> dict[str, Instrument]:
        return {
            "feeder_speed": Instrument(
                lambda: self._drive.position * self._feeder.max_speed, 0.0, 0.003
            ),
            "hopper_level": Instrument(
                lambda: _HOPPER_LEVEL if self._rig.conditions.feeder_fill else 0.0, 0.005
            ),
        }


# Lengths are in bores of the supply pipe. The figures are plausible, and not from measurements.
_REACH = 1.0  # above the bed, from where the mouth begins to draw solids
_BURIED = 3.0  # below the bed, where it is covered and draws the densest slurry
_CRATER = 10.0  # radius of what it digs out
_FIRST_BED = 0.35  # of the winch's travel
_DENSEST = 0.45  # share of solids in the slurry
_PACKING = 0.6  # and in the bed
_ERODING, _SCOURING = 0.3, 2.0  # m/s in the mouth: solids begin to move, and move freely
_COVERED_LOSS = 12.0  # velocity heads, for each bore of cover
_REFILL = 1200.0  # s in which the banks level the crater
_SPREAD = 240.0  # s in which the fallen heap runs out


class DredgedBed(PlantPart):
    """Depths are below the hoisted mouth. The pipe's length and submergence do not change."""

    def __init__(self, rig: Rig, winch: Winch) -> None:
        self._rig, self._travel = rig, winch.travel
        self._drive = rig.actuators.add_drive("mouth_winch", winch.stroke)
        self._bore, self._area = rig.plant.supply.diameter, rig.plant.supply.area
        self._crater = self._heap = 0.0

    def before_step(self, seconds: float) -> None:
        rig, setting = self._rig, self._rig.pipe.setting
        inside = (self._drive.position * self._travel - self._bed()) / self._bore
        flow = max(float(rig.pipe.mouth["flow"]), 0.0)
        near = (inside + _REACH) / (_REACH + _BURIED) * rig.conditions.bed_yield
        eroding = (flow / self._area - _ERODING) / (_SCOURING - _ERODING)
        share = _DENSEST * min(max(near, 0.0), 1.0) ** 2 * min(max(eroding, 0.0), 1.0) ** 0.5
        cover = max(inside - _BURIED, 0.0)
        setting["feed"] = share * flow
        setting["inlet_loss"] = rig.plant.calibration.inlet_loss + _COVERED_LOSS * cover
        setting["mouth_open"] = not cover

    def after_step(self, seconds: float) -> None:
        conditions = self._rig.conditions
        fallen = min(conditions.falling_bank, conditions.falling_speed * seconds)
        conditions.falling_bank -= fallen
        floor = self._area * (2 * _CRATER) ** 2
        dug = float(self._rig.pipe.mouth["solids_flow"]) / (_PACKING * floor)
        self._crater += (dug - self._crater / _REFILL) * seconds
        self._heap += fallen - self._heap * seconds / _SPREAD

    def truth(self) -> dict[str, float]:
        return {"mouth_depth": self._drive.position * self._travel, "bed_depth": self._bed()}

    def _bed(self) -> float:
        return _FIRST_BED * self._travel + self._crater - self._heap

"""The mouth of the supply pipe, and the feeder in front of it."""

from model.constants import GRAVITY
from model.plant import Feeder, Solids
from model.simulation.instruments import Instrument
from model.simulation.parts.part import Part, Rig

_FEEDER_RUN_UP = 3.0  # seconds to full speed
_HOPPER_LEVEL = 0.7  # where the collector keeps it


class OpenWater(Part):
    """A sea or lake, whose level does not change."""

    def __init__(self, rig: Rig) -> None:
        plant = rig.plant
        head = plant.liquid.density * GRAVITY * plant.supply.length
        rig.pipe.setting["mouth_pressure"] = plant.static_mixer_pressure + head


class ScrewFeeder(Part):
    """Its housing keeps solids from falling out of the pipe. What will not fit in is spilt."""

    def __init__(self, rig: Rig, feeder: Feeder, solids: Solids) -> None:
        self._rig, self._feeder = rig, feeder
        self._drive = rig.actuators.add("feeder_command", stroke=_FEEDER_RUN_UP)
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

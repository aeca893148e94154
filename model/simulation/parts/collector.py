"""From the seabed to the feeder's screw: a vehicle, two crushers, conveyors and a bunker."""

from functools import partial

from model.equipment import Collector
from model.plant import Feeder, Solids
from model.simulation.instruments import Instrument, own_meter, switch
from model.simulation.parts.intake import ScrewFeeder
from model.simulation.parts.part import Rig

_TO_THE_BUNKER = ("pick_up", "vehicle_conveyor", "first_crusher", "hose_pump")
_MACHINES = (*_TO_THE_BUNKER, "bunker_conveyor", "second_crusher")
_RUN_UP = 5.0  # s
_TURNING = 0.05  # of full speed, above which a machine's switch says that it runs
_GAP_NOTCH = 0.01  # m: each gap makes a size class of its own in the pipe, so they must be few


class CollectorFeeder(ScrewFeeder):
    """Nodules that meet a machine at rest, or a full bin, are spilt. They take no time on the way,
    and the second crusher breaks all that is larger than its gap to that size."""

    def __init__(self, rig: Rig, feeder: Feeder, solids: Solids, collector: Collector) -> None:
        super().__init__(rig, feeder, solids)
        self._collector, self._density = collector, solids.density
        self._drives = {n: rig.actuators.add_drive(n, _RUN_UP) for n in ("vehicle", *_MACHINES)}
        self._gap = rig.actuators.add("crusher_gap")
        self._bunker = self._hopper = self._collected = self._spilt = 0.0  # kg
        self._travelled = self._turn_left = 0.0

    def _runs(self, machine: str) -> bool:
        return self._drives[machine].position * self._rig.conditions.factor(machine) > _TURNING

    def before_step(self, seconds: float) -> None:
        super().before_step(seconds)
        pipe, least = self._rig.pipe, self._collector.least_gap
        pipe.setting["feed"] = min(pipe.setting["feed"], self._hopper / self._density / seconds)
        gap = least + self._gap.position * (self._collector.widest_gap - least)
        if abs(gap - pipe.largest_fed) > 0.75 * _GAP_NOTCH:
            pipe.largest_fed = max(round(gap / _GAP_NOTCH), 1) * _GAP_NOTCH
            pipe.feed_sizes(self._rig.conditions.sizes)

    def after_step(self, seconds: float) -> None:
        sizes, gathered = self._collector, self._drive_on(seconds)
        arrived = gathered * all(map(self._runs, _TO_THE_BUNKER))
        conveyed = self._drives["bunker_conveyor"].position * sizes.conveyor_flow * seconds
        conveyed = min(conveyed, self._bunker + arrived)
        crushed = conveyed * self._runs("second_crusher")
        fed = float(self._rig.pipe.setting["feed"]) * self._density * seconds
        bunker, hopper = self._bunker + arrived - conveyed, self._hopper + crushed - fed
        self._bunker = min(bunker, sizes.bunker_capacity)
        self._hopper = min(hopper, sizes.hopper_capacity)
        self._collected += gathered
        self._spilt += gathered - arrived + conveyed - crushed
        self._spilt += bunker - self._bunker + hopper - self._hopper

    def _drive_on(self, seconds: float) -> float:
        """Returns the kg that the pick-up gathers."""
        sizes, speed = self._collector, self._speed()
        if self._turn_left > 0:
            self._turn_left -= seconds * (speed > 0)
            return 0.0
        self._travelled += speed * seconds
        if self._travelled >= sizes.lane_length:
            self._travelled, self._turn_left = 0.0, sizes.turn_time
        abundance = sizes.abundance * self._rig.conditions.factor("abundance")
        return abundance * sizes.width * speed * seconds * self._runs("pick_up")

    def _speed(self) -> float:
        return self._drives["vehicle"].position * self._collector.max_speed

    def instruments(self) -> dict[str, Instrument]:
        sizes = self._collector
        return super().instruments() | {
            "hopper_level": Instrument(lambda: self._hopper / sizes.hopper_capacity, 0.005),
            "bunker_fill": own_meter(lambda: self._bunker / sizes.bunker_capacity, 1.0, ""),
            "vehicle_speed": own_meter(self._speed, sizes.max_speed, "m/s"),
            "vehicle_turning": switch(lambda: self._turn_left > 0),
            **{f"{name}_runs": switch(partial(self._runs, name)) for name in _MACHINES},
        }

    def truth(self) -> dict[str, float]:
        return {"total_collected": self._collected, "total_spilt": self._spilt}

"""Simulated plants with hidden parameters, and their logs."""

import random
from collections.abc import Iterator
from dataclasses import replace

from model.calibration.procedure import Outcome, calibrate
from model.calibration.windows import Readings, running_windows
from model.constants import ATMOSPHERE
from model.plant import AirSupply, Calibration, Plant
from model.simulation import SimulatedPlant
from tests.support.by_hand.run import example

HIDDEN = (
    Calibration(friction=1.25, drag=0.75, feeder_fill=0.85, inlet_loss=1.5),
    Calibration(friction=0.8, drag=1.4, feeder_fill=1.15, inlet_loss=0.2),
    Calibration(friction=1.1, drag=1.0, feeder_fill=0.7, inlet_loss=3.0),
)
SHORT_PIPE_HIDDEN = (
    Calibration(friction=0.9, inlet_loss=0.2),
    Calibration(friction=1.25, inlet_loss=3.0),
    Calibration(friction=1.0, inlet_loss=10.0),
)
# Hours, air valve and feeder.
_CAMPAIGN = ((2, 0.6, 0.0), (3, 0.35, 0.12), (3, 0.65, 0.3), (3, 0.95, 0.3), (3, 0.95, 0.45))


def simulated_log(plant: Plant, seed: int, period: float = 10) -> Iterator[tuple[float, Readings]]:
    """The plant's own instruments, and a belt weigher with 5 % of noise."""
    simulated, noise = SimulatedPlant(plant, seed=seed), random.Random(seed)
    for hours, air, feeder in _CAMPAIGN:
        for _ in range(round(3600 * hours / period)):
            simulated.advance({"air_valve": air, "feeder_command": feeder}, period)
            weighed = simulated.truth()["solids_fed"] * noise.gauss(1, 0.05)
            yield simulated.time, simulated.readings() | {"solids_flow": weighed}


def short_pipe_fit(hidden: Calibration) -> Outcome:
    """The mine's pipes, lifting clear water from a fixed level to an open outlet."""
    mine = example("mine-jet").plant
    plant = Plant(mine.supply, mine.mixer, mine.riser, air=AirSupply(max_flow=0.4))
    simulated, log = SimulatedPlant(replace(plant, calibration=hidden)), []
    for air in (0.4, 0.55, 0.7, 0.85, 1.0):
        for _ in range(300):
            simulated.advance({"air_valve": air}, 1.0)
            log.append((simulated.time, simulated.readings()))
    return calibrate(plant, running_windows(log, plant), ATMOSPHERE)

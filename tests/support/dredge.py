"""A dredge in closed loop, on the simulator's bed or on one with laws of its own."""

import math
import random
from dataclasses import replace

from model.simulation import Roughness, SimulatedPlant
from model.simulation.parts.intake import DredgedBed
from model.simulation.roughness import KINDS
from model.simulation.upsets.kinds import CaveIn
from tests.support.bench import Bench, example

TRUE_METERS = set(KINDS) - {"calibration", "solids"}


def foreign_bed(width, floor, loss=0.0):
    """An S-shaped response of this `width` (m), from a bed of `floor` m² that never fills again.

    The mouth loses up to `loss` more velocity heads as it goes in.
    """

    def before_step(self, seconds):
        rig = self._rig
        self._crater = float(rig.pipe.mouth["solids_total"]) / (0.6 * floor)
        inside = self._drive.position * self._travel - self._bed()
        covered = (1 + math.tanh((inside - width) / width)) / 2
        rig.pipe.setting["feed"] = 0.35 * covered * max(float(rig.pipe.mouth["flow"]), 0.0)
        rig.pipe.setting["inlet_loss"] = 0.5 + loss * covered

    return type("ForeignBed", (DredgedBed,), {"before_step": before_step})


def dredge(site=None, seed=0, rough=(), friction=1.0, bed=DredgedBed):
    """In production. `rough` names kinds of roughness, and None is all of them."""
    bench = Bench(site or example("dredge"))
    plant = bench.site.plant
    hidden = replace(plant, calibration=replace(plant.calibration, friction=friction))
    bench.plant = SimulatedPlant(hidden, seed=seed, roughness=Roughness.draw(seed, rough))
    next(part for part in bench.plant._parts if isinstance(part, DredgedBed)).__class__ = bed
    return bench.start()


def tonnes(bench, seconds):
    """The mean kg/s that are delivered, and that are shown."""
    before, shown = bench.truth["total_delivered"], []
    for _ in range(round(seconds / 15)):
        bench.run(15)
        shown.append(bench.core.snapshot()["estimates"]["solids_delivered"]["value"])
    return (bench.truth["total_delivered"] - before) / seconds, sum(shown) / len(shown)


def cave_ins(bench, count, seed, durations=(30, 120)):
    """Each falls on a mouth that is at work. The true values after each, until it is again."""
    dice, target = random.Random(seed), bench.site.setpoints.solids_target
    bore = bench.site.supply.diameter
    for _ in range(count):
        bench.run_until(lambda: bench.truth["solids_delivered"] > 0.8 * target, within=1500)
        bench.run(dice.uniform(30, 120))
        bench.plant.inject(CaveIn(dice.uniform(1.2, 6) * bore, dice.uniform(*durations)))
        yield bench.watch(180)

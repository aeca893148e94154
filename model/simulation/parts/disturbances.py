"""What the sea and the seabed do to a rough plant."""

import math
import random

from model.constants import GRAVITY
from model.simulation.parts.part import PlantPart, Rig
from model.simulation.roughness import Wander


class UnevenFeed(PlantPart):
    """Varies what the feeder is set to push in, so it acts after the feeder."""

    def __init__(self, rig: Rig) -> None:
        self._setting, self._roughness = rig.pipe.setting, rig.roughness
        feed, gaps = rig.roughness.feed, rig.roughness.gaps
        self._wander = Wander(*feed, f"feed {rig.seed}") if feed else None
        self._random = random.Random(f"gaps {rig.seed}")
        self._next_gap = self._random.expovariate(1 / gaps[0]) if gaps else math.inf
        self._time, self._fill = 0.0, 1.0

    def before_step(self, seconds: float) -> None:
        self._setting["feed"] *= self._fill

    def after_step(self, seconds: float) -> None:
        self._time += seconds
        self._fill = max(1 + self._wander.after(seconds), 0.0) if self._wander else 1.0
        if self._roughness.drift:
            change, duration = self._roughness.drift
            self._fill *= 1 + change * (1 - abs(self._time / duration % 2 - 1))
        if self._roughness.gaps and self._time >= self._next_gap:
            between, length = self._roughness.gaps
            self._fill = 0.0
            if self._time >= self._next_gap + length:
                self._next_gap = self._time + self._random.expovariate(1 / between)


class Heave(PlantPart):
    """The pipe rises and falls with the vessel.

    Flows are relative to the pipe, so its acceleration acts as a body force on all that it holds,
    and its rise takes pressure off the mouth.
    """

    def __init__(self, rig: Rig, amplitude: float, period: float) -> None:
        self._pipe, self._amplitude, self._rate = rig.pipe, amplitude, 2 * math.pi / period
        self._still = float(rig.pipe.setting["mouth_pressure"])
        self._weight = rig.plant.liquid.density * GRAVITY
        self._jet = rig.plant.mixer.jet
        self._density, self._length = rig.pipe.cells["density"], rig.pipe.cells["length"]
        self._thrust = rig.pipe.faces["thrust"]
        self._time = self._height = 0.0

    def before_step(self, seconds: float) -> None:
        # It builds up over one period, so that the column is not set moving with a jerk.
        angle = self._rate * (self._time + seconds / 2)
        self._height = self._amplitude * min(angle / (2 * math.pi), 1.0) * math.sin(angle)
        self._pipe.setting["mouth_pressure"] = self._still - self._weight * self._height
        thrust, mixer = self._thrust, self._pipe.mixer
        jet = thrust[mixer] if self._jet else 0.0
        push = self._density * self._length * (self._height * self._rate**2 / 2)
        thrust[:-1], thrust[-1] = push, 0.0
        thrust[1:] += push
        thrust[mixer] += jet

    def after_step(self, seconds: float) -> None:
        self._time += seconds

    def truth(self) -> dict[str, float]:
        return {"heave": self._height}

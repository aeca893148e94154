"""What a simulated lift and a simulated process have in common."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from model.errors import AirliftError
from model.simulation.conditions import Conditions
from model.simulation.instruments import SimulatedInstruments
from model.simulation.parts.part import Mount, PlantPart
from model.simulation.upsets.kinds import Upset
from model.simulation.upsets.named import NamedUpset, of_a_stand_in, of_an_output

_INSTANT = 1e-6  # seconds; anything shorter is saved up for the next call


class StandIn(NamedTuple):
    """A signal that no physics gives, in its own unit. It has no noise."""

    healthy: float
    follows: str | None = None  # an output: a switch changes over while that is on
    extremes: tuple[float, float] | None = None  # values beyond its limits; None for a switch


class Simulation(ABC):
    upsets: dict[str, NamedUpset]

    def __init__(self, rig: Mount, parts: Sequence[PlantPart], noise: float) -> None:
        self._rig, self._parts = rig, parts
        fitted = {name: one for part in parts for name, one in part.instruments().items()}
        self._instruments = SimulatedInstruments(fitted, noise, rig.seed, rig.roughness)
        self._undisturbed = rig.conditions.sizes
        self._owed = self.time = 0.0
        self.signals, self.outputs = tuple(fitted), tuple(rig.actuators.fitted)
        # Signals with no standard name: their SI units, and how to give them in the site's.
        self.own_units = {name: one.unit for name, one in fitted.items() if one.unit is not None}
        self.from_si: dict[str, Callable[[float], float]] = {}
        self.stand_ins: dict[str, StandIn] = {}

    @property
    def actuated(self) -> tuple[str, ...]:
        """`outputs`, and those that were added."""
        return tuple(self._rig.actuators.fitted)

    def add_output(self, name: str, stroke: float) -> None:
        """An actuator that moves nothing but the signals that follow it."""
        self._rig.actuators.add_drive(name, stroke)
        self.upsets |= of_an_output(name)

    def add_signal(self, name: str, stand_in: StandIn) -> None:
        self.stand_ins[name] = stand_in
        self.upsets |= of_a_stand_in(name, stand_in.extremes)

    def advance(self, outputs: Mapping[str, float], seconds: float) -> None:
        """Run on with these outputs. One that is left out, or is NaN, stays as it was."""
        if not 0 <= seconds < math.inf:
            raise AirliftError(f"The simulated plant cannot advance by {seconds} seconds.")
        actuators = self._rig.actuators
        actuators.command(outputs, self._rig.conditions.stiction)
        for name in self._rig.conditions.stopped:
            actuators.fitted[name].aim = 0.0
        self.time += seconds
        self._owed += seconds
        while self._owed > _INSTANT:
            step = self._step(self._owed)
            for part in self._parts:
                part.after_step(step)
            actuators.move(step)
            self._owed -= step

    @abstractmethod
    def _step(self, owed: float) -> float:
        """Begin a step, and return how many of these seconds it takes."""

    def readings(self) -> dict[str, float]:
        """A fresh sample of every instrument, as the controller takes it. A dead one reads NaN."""
        now = self._rig.conditions
        if not now.distortions.keys().isdisjoint(self.stand_ins):
            measured = {k: v for k, v in now.distortions.items() if k not in self.stand_ins}
            now = replace(now, distortions=measured)
        readings = self._instruments.read(self.time, now)
        for name, convert in self.from_si.items():
            readings[name] = convert(readings[name])
        return readings | {name: self._stand_in(name) for name in self.stand_ins}

    def _stand_in(self, name: str) -> float:
        (value, follows, _), now = self.stand_ins[name], self._rig.conditions
        if follows and self._rig.actuators.fitted[follows].position > 0:
            value = 1 - value
        if name in now.sensed:
            value = now.sensed[name](value, 0.0, self.time)
        return now.distortions[name](value) if name in now.distortions else value

    def truth(self) -> dict[str, float]:
        """Every signal without noise or fault, every actuator's position, and the unmeasured."""
        values = {name: one.read() for name, one in self._instruments.fitted.items()}
        values.update((name, one.position) for name, one in self._rig.actuators.fitted.items())
        for part in self._parts:
            for name, value in part.truth().items():
                values[name] = values.get(name, 0.0) + value  # several parts may spend air power
        return values

    def inject(self, upset: Upset | str) -> None:
        """Start an upset, given as data or by its name in `upsets`."""
        if isinstance(upset, str):
            if upset not in self.upsets:
                raise AirliftError(f"This plant has no upset named '{upset}'.")
            upset = self.upsets[upset].upset
        for key, known in (("signal", (*self.signals, *self.stand_ins)), ("output", self.actuated)):
            if (name := getattr(upset, key, None)) is not None and name not in known:
                raise AirliftError(f"This plant has no {key} named '{name}'.")
        upset.apply(self._rig.conditions)

    def clear_upsets(self) -> None:
        """Remove every upset. What they have done to the plant's contents stays."""
        self._rig.conditions = Conditions(self._undisturbed)

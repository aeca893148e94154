"""Valves and drives: everything that an output moves."""

from collections.abc import Mapping
from dataclasses import dataclass


@dataclass(slots=True)
class Actuator:
    stroke: float  # seconds for the whole travel
    position: float
    command: float
    aim: float  # the command, as far as stiction has let it through


class Actuators:
    def __init__(self, valve_stroke: float) -> None:
        self._valve_stroke = valve_stroke
        self.fitted: dict[str, Actuator] = {}

    def add(self, output: str, at_rest: float = 0.0, stroke: float | None = None) -> Actuator:
        self.fitted[output] = Actuator(stroke or self._valve_stroke, at_rest, at_rest, at_rest)
        return self.fitted[output]

    def command(self, outputs: Mapping[str, float], stiction: Mapping[str, float]) -> None:
        """An output that is left out, or is NaN, stays as it was."""
        for name, actuator in self.fitted.items():
            value = outputs.get(name, actuator.command)
            if value == value:
                actuator.command = 0.0 if value < 0 else 1.0 if value > 1 else value
            band = stiction.get(name, 0.0)
            if band >= 1:
                actuator.aim = actuator.position
            elif abs(actuator.command - actuator.aim) >= band:
                actuator.aim = actuator.command

    def move(self, seconds: float) -> None:
        for actuator in self.fitted.values():
            gap = actuator.aim - actuator.position
            if gap:
                reach = seconds / actuator.stroke
                if abs(gap) <= reach:
                    actuator.position = actuator.aim
                else:
                    actuator.position += reach if gap > 0 else -reach

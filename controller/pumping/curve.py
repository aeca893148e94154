"""A pumping lift's curve, and the demand that its parts pass between them."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from model.constants import AIR_GAS_CONSTANT, ATMOSPHERE, GRAVITY
from model.errors import AirliftError
from model.plant import Plant
from model.steady.solver import solve_steady

Floats = NDArray[np.float64]

FLAT_TOP = 0.97  # of the highest flow: the rest is not worth its air
USUAL_LOAD = 0.5  # of the capacity
OUTLETS = ("separator_pressure", "vacuum_pressure")  # the signals of the outlet's pressure
USUAL_VOID = 0.4
_AIRS = (0.0, 0.03, 0.06, 0.1, 0.15, 0.2, 0.26, 0.33, 0.4, 0.5, 0.6, 0.72, 0.85, 1.0)
_SUCTION_BOOST = 1.3  # a machine that draws on a pressurised separator passes more than its rating
_KNOTS = 5
BRIM = 0.999  # of the riser's length


class PumpCurve(NamedTuple):
    """The curve at one water level and outlet pressure, as far as it rises."""

    airs: Floats
    flows: Floats

    @property
    def capacity(self) -> float:
        return FLAT_TOP * float(self.flows[-1])

    def air_for(self, flow: float) -> float:
        """The least that lifts it."""
        return float(np.interp(min(flow, self.capacity), self.flows, self.airs))

    def flow_at(self, air: float) -> float:
        return float(np.interp(air, self.airs, self.flows))


class PumpCurves:
    def __init__(self, plant: Plant, stroke: float) -> None:
        assert plant.air is not None
        self.plant, self._weight = plant, plant.liquid.density * GRAVITY
        self.rest_level = rest = plant.supply.length + plant.mixer.submergence
        intake, vessel, vacuum = plant.intake, plant.separator, plant.vacuum
        self._levels = _knots(intake.min_level, intake.max_level or rest) if intake else [rest]
        deepest = ATMOSPHERE - self._weight * vacuum.leg if vacuum else ATMOSPHERE
        self._outlets = _knots(deepest, vessel.max_pressure if vessel else ATMOSPHERE)
        top = plant.air.max_flow * (_SUCTION_BOOST if plant.air.suction else 1.0)
        self._airs = top * np.array(_AIRS)
        table = np.array([[self._solve(h, p) for p in self._outlets] for h in self._levels])
        self._flows, middle = table[..., 0], len(self._levels) // 2
        # By outlet pressure and air: the line's loss, less what the flow sucks off at the mixer.
        self._line_losses = table[middle, ..., 1] - self._static(self._levels[middle])

        self.capacity = self.at(rest, deepest).capacity
        if self.capacity < 1e-6 * plant.supply.area:
            raise AirliftError("This plant lifts nothing at any air flow up to air.max_flow.")
        gas = USUAL_VOID * sum(step.area * step.length for step in plant.riser)
        line, gas_work = plant.air.line, AIR_GAS_CONSTANT * plant.liquid.temperature
        line_volume = line.area * line.length if line else 0.0
        self.line_charge = line_volume * plant.static_mixer_pressure / gas_work  # kg
        self.stroke = stroke
        # Seconds from a move of the air valve to the flow's answer.
        self.response = self.stroke + gas / (USUAL_LOAD * self.capacity)

    def at(self, level: float, outlet: float) -> PumpCurve:
        flows = _between(outlet, self._outlets, _between(level, self._levels, self._flows))
        rising = int(np.argmax(flows)) + 1 if flows.any() else len(flows)
        # The faint slope makes the stretch where nothing lifts invertible.
        flows = np.maximum.accumulate(flows[:rising]) + 1e-12 * np.arange(rising)
        return PumpCurve(self._airs[:rising], flows)

    def air_pressure(self, level: float, air: float, outlet: float) -> float:
        """At the head of the air line."""
        return self._static(level) + self._weight * self.line_loss(air, outlet)

    def line_loss(self, air: float, outlet: float) -> float:
        """In metres of the liquid."""
        losses = _between(outlet, self._outlets, self._line_losses)
        return float(np.interp(air, self._airs, losses)) / self._weight

    def head_of(self, air_pressure: float) -> float:
        """The air line is a bubbler: but for its loss, its pressure gives the level."""
        return (air_pressure - self._static(0.0)) / self._weight

    def _static(self, level: float) -> float:
        return ATMOSPHERE + self._weight * (level - self.plant.supply.length)

    def _solve(self, level: float, outlet: float) -> list[tuple[float, float]]:
        """Silt makes one heavier liquid in the pipe, against clear water outside it."""
        plant, liquid = self.plant, self.plant.liquid
        if plant.intake and plant.solids:
            heavier = plant.intake.silt * (plant.solids.density - liquid.density)
            liquid = replace(liquid, density=liquid.density + heavier)
        submergence = level * plant.liquid.density / liquid.density - plant.supply.length
        # Above the outlet the water runs out by itself, which the model does not cover.
        submergence = min(submergence, BRIM * sum(step.length for step in plant.riser))
        plant = replace(plant, liquid=liquid, mixer=replace(plant.mixer, submergence=submergence))
        points = (solve_steady(plant, air, 0.0, outlet) for air in self._airs.tolist())
        return [(point.liquid_flow, point.air_pressure) for point in points]


def _knots(low: float, high: float) -> list[float]:
    return np.linspace(low, high, _KNOTS).tolist() if high > low else [low]


def _between(value: float, knots: list[float], table: Floats) -> Floats:
    """Interpolates along the table's first axis, and holds its ends."""
    if len(knots) == 1:
        return np.asarray(table[0])
    place = min(max((value - knots[0]) / (knots[1] - knots[0]), 0.0), len(knots) - 1.0)
    index = min(int(place), len(knots) - 2)
    return np.asarray(table[index] + (place - index) * (table[index + 1] - table[index]))


@dataclass(slots=True)
class Demand:
    """What the parts of a pumping lift ask of one another, and tell one another."""

    transient = ("air",)

    level: float | None = None  # of the water above the supply pipe's mouth
    flow: float = 0.0  # m³/s through the lift
    least: float = 0.0  # a smaller flow is lifted in bursts of this one
    may_exceed: bool = False  # more than that flow is better than a riser that heaves
    returned: float = 0.0  # that part of it which is to go back down the dump line
    model_flow: float = 0.0  # what the lift's curve must show for that flow to come
    at_capacity: bool = False
    air: float = 0.0  # kg/s into the air line

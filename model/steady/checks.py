"""Where a steady solution cannot be trusted, or the lift would not run steadily."""

import math

from model.constants import AIR_GAS_CONSTANT, ATMOSPHERE, GRAVITY
from model.errors import AirliftError
from model.plant import Pipe, Plant

# The span of the measured rigs of docs/validation.md, rounded outward.
_RATIOS = (0.2, 0.71)
_BORES = (25.0, 68.0)  # mm
_LENGTHS = (3.7, 7.5)  # m
_PRESSURES = (100.0, 155.0)  # kPa abs


def validity_warnings(plant: Plant, outlet_pressure: float) -> list[str]:
    """A sentence that names each quantity outside its validated span, or none. Pressure in Pa abs.

    The submergence ratio is net of the outlet's pressure.
    """
    extra_head = (outlet_pressure - ATMOSPHERE) / (plant.liquid.density * GRAVITY)
    ratio = (plant.mixer.submergence - extra_head) / plant.riser_length
    pressures = [outlet_pressure / 1e3, plant.static_mixer_pressure / 1e3]
    quantities = (
        ("submergence ratio", [ratio], _RATIOS, ""),
        ("bore", [1e3 * step.hydraulic_diameter for step in plant.riser], _BORES, " mm"),
        ("riser length", [plant.riser_length], _LENGTHS, " m"),
        ("pressure", pressures, _PRESSURES, " kPa abs"),
    )
    outside = []
    for name, values, (low, high), unit in quantities:
        shown = [float(f"{value:.3g}") for value in (min(values), max(values))]
        if beyond := [f"{value:g}" for value in dict.fromkeys(shown) if not low <= value <= high]:
            outside.append(f"{name} {' to '.join(beyond)}{unit} (validated: {low:g} to {high:g})")
    if plant.is_fed:
        outside.append("fed solids (validated: clear water)")
    if not outside:
        return []
    return [
        f"Caution: this plant is outside the model's validated range: {'; '.join(outside)}. "
        "The error may be larger than the range shown."
    ]


STEADY_FROUDE = 3.2  # of the air at the outlet: with less, the simulated risers heave


def steady_air(plant: Plant, outlet_pressure: float) -> float:
    top = plant.riser[-1]
    speed = STEADY_FROUDE * math.sqrt(GRAVITY * top.hydraulic_diameter)
    return speed * top.area * outlet_pressure / (AIR_GAS_CONSTANT * plant.liquid.temperature)


class ImpossiblePlant(AirliftError, ValueError):
    """A plant, or a duty for it, that makes no physical sense."""


def require_positive(name: str, value: float, *, or_zero: bool = False) -> None:
    if not math.isfinite(value) or value < 0 or (value == 0 and not or_zero):
        bound = "zero or more" if or_zero else "above zero"
        raise ImpossiblePlant(f"The {name} must be {bound}, not {value:g}.")


def check_duty(plant: Plant, air_flow: float, solids_flow: float, pressure: float) -> None:
    _check_plant(plant)
    require_positive("air flow", air_flow, or_zero=True)
    require_positive("solids flow", solids_flow, or_zero=True)
    require_positive("separator's absolute pressure", pressure)
    if pressure < 100:
        raise ImpossiblePlant(f"At {pressure:g} Pa abs in the separator the liquid would boil.")
    if solids_flow > 0 and plant.solids is None:
        raise ImpossiblePlant("A solids flow needs a [solids] table, with their density and sizes.")


def _check_plant(plant: Plant) -> None:
    if not plant.riser:
        raise ImpossiblePlant("The plant has no riser.")
    _check_pipe("supply pipe", plant.supply)
    for step in plant.riser:
        _check_pipe("riser", step)
    for name, value in vars(plant.liquid).items():
        require_positive(f"liquid's {name.replace('_', ' ')}", value)
    if not 200 <= plant.liquid.temperature <= 650:
        raise ImpossiblePlant(
            f"The liquid's temperature of {plant.liquid.temperature:g} K is outside 200 to 650 K."
        )
    require_positive("mixer's submergence", plant.mixer.submergence)
    if plant.lift < -1e-9 * plant.riser_length:
        raise ImpossiblePlant(
            f"The riser is {plant.riser_length:g} m long, so it does not reach the surface "
            f"from a mixer {plant.mixer.submergence:g} m down."
        )
    if plant.solids is None:
        return
    if not plant.solids.density > plant.liquid.density:
        raise ImpossiblePlant("The solids are no denser than the liquid, so they would float.")
    narrowest = min(pipe.hydraulic_diameter for pipe in (plant.supply, *plant.riser))
    for size in plant.solids.sizes:
        require_positive("particles' diameter", size.diameter)
        if size.diameter >= narrowest:
            raise ImpossiblePlant(
                f"Particles of {size.diameter * 1e3:g} mm do not fit "
                f"a bore of {narrowest * 1e3:g} mm."
            )


def _check_pipe(name: str, pipe: Pipe) -> None:
    require_positive(f"{name}'s length", pipe.length, or_zero=name != "riser")
    require_positive(f"{name}'s bore", pipe.hydraulic_diameter)
    require_positive(f"{name}'s roughness", pipe.roughness, or_zero=True)
    if pipe.roughness > pipe.hydraulic_diameter / 2:
        raise ImpossiblePlant(f"The {name}'s roughness fills its bore.")

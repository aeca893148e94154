"""Refusal of plants and duties that cannot exist."""

import math

from model.errors import AirliftError
from model.plant import Pipe, Plant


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

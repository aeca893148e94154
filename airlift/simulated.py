"""The simulated plant that a site file describes."""

from airlift.own_signals import add_own_signals
from airlift.simulated_station import simulated_station
from controller import Site
from controller.site.problems import Refusal
from controller.site.units import conversion
from model.errors import AirliftError
from model.plant import Plant
from model.simulation import SimulatedPlant
from model.simulation.base import Simulation
from model.simulation.processes.simulated_process import SimulatedProcess
from model.simulation.roughness import CALM, Roughness


def simulated_plant(
    site: Site, seed: int = 0, roughness: Roughness = CALM, real: Plant | None = None
) -> Simulation:
    """`real` is the lift as it truly is, where that differs from the site file."""
    plant: Simulation
    stroke = site.control.valve_stroke
    if site.is_station:
        plant = simulated_station(site, seed, roughness)
    elif site.process is None:
        plant = SimulatedPlant(real or site.plant, stroke, seed, roughness=roughness)
    elif site.process.simulation:
        plant = SimulatedProcess(site.process.simulation.model_dump(), stroke, seed, roughness)
    else:
        raise AirliftError(f"'{site.name}' cannot be simulated: it has no [process.simulation].")
    for name in plant.own_units.keys() & site.signals.keys():
        try:
            plant.from_si[name] = conversion(site.signals[name].unit, plant.own_units[name]).from_si
        except Refusal as refusal:
            raise AirliftError(f"signals.{name}.unit cannot be simulated: {refusal}") from None
    add_own_signals(site, plant)
    return plant

"""What each variant is for, against the plain plant on the same duty. All of it simulated."""

import sys
from collections.abc import Iterator
from dataclasses import replace

from scipy.optimize import brentq

from model.plant import Plant
from tests.support.by_hand import recipes
from tests.support.by_hand.run import Hold, Run, Truth, example

MINE_DUTY, MINE_SUBMERGENCE = 70 / 3600, 6.4  # m³/s, m
WELL_DUTY, WELL_LIFT, WELL_AIR = 6 / 3600, 12.0, 0.009  # m³/s, m, kg/s
SMALL_DUTY, SMALL_LIFT = 1.1 / 3600, 5.0  # m³/s, m
Rows = Iterator[tuple[str, str]]


def mine_on_duty(name: str, **valves: float) -> Truth:
    """Under pressure, from a sump whose level stays put, with these valves set."""
    plant = example(name).plant
    assert plant.intake
    mixer = replace(plant.mixer, submergence=MINE_SUBMERGENCE)
    run = Run(name, replace(plant, mixer=mixer, intake=replace(plant.intake, area=1e6)))
    recipes.start_mine(run)
    run.put(**valves)
    run.wait(60)
    run.holds["air_valve"] = Hold("slurry_flow", MINE_DUTY, -2.0, 1.5)
    run.wait(400)
    mean = run.mean(60)
    if abs(mean["discharge_flow"] / MINE_DUTY - 1) > 0.01:
        raise RuntimeError(f"{name} did not meet the duty")
    return mean


def recycled_air() -> Rows:
    recycling = {"recycle_valve": 1, "inlet_valve": 0, "makeup_valve": 0.1}
    for label, valves in (("vented", {}), ("recycled", recycling)):
        mean = mine_on_duty("mine-blower", **valves)
        energy = mean["air_power"] / MINE_DUTY / 3.6e6
        yield label, f"{mean['air_power'] / 1e3:.1f} kW, {energy:.3f} kWh/m³"


def ejector() -> Rows:
    for label, valves in (
        ("throttling", {"inlet_valve": 0}),
        ("ejector on fresh air", {}),
        ("ejector on separator air", {"recycle_valve": 1, "inlet_valve": 0}),
    ):
        mean = mine_on_duty("mine-jet", **valves)
        yield label, f"{mean['working_air_flow']:.3f} kg/s of working air"


def deep_on_duty(name: str, air: float = recipes.DESIGN_AIR, **valves: float) -> Run:
    run = Run(name)
    recipes.start_deep(run, air)
    if run.plant.bleed:
        recipes.hold_bleed_level(run)
    run.ramp(300, **valves)
    recipes.feed(run, recipes.DESIGN_SOLIDS)
    run.wait(6 * 3600)
    return run


def injection() -> Rows:
    """The capacity that goes with each is `airlift design injection`'s."""
    for label, air, pump in (
        ("pump off", recipes.DESIGN_AIR, 0),
        ("pump full on", recipes.DESIGN_AIR, 1),
        ("its power as air", 3.96, 0),
    ):
        now = deep_on_duty("deep-sea-injection", air, injection_pump=pump).now
        yield (
            label,
            f"{now['discharge_flow'] * 3600:.0f} m³/h, {now['hold_up'] / 1e3:.1f} t in the pipe, "
            f"on {now['air_power'] / 1e3:.0f} + {now['pump_power'] / 1e3:.0f} kW",
        )


def bleed() -> Rows:
    for label, air, valve in (
        ("no bleed", recipes.DESIGN_AIR, 0),
        ("bleed, same air", recipes.DESIGN_AIR, 0.25),
        ("bleed, same power", 4.04, 0.25),
    ):
        now = deep_on_duty("deep-sea-bleed", air, bleed_valve=valve).now
        yield (
            label,
            f"{now['slurry_flow'] * 3600:.0f} m³/h on {now['air_power'] / 1e3:.0f} kW, "
            f"{abs(now['bleed_flow']):.2f} of {air:.2f} kg/s of air bled",
        )


def gate() -> Rows:
    plant = example("deep-sea-gated").plant
    assert plant.air
    unlimited = replace(plant, air=replace(plant.air, max_pressure=None))
    for label, run, start in (
        ("ordinary", Run("deep-sea-gated", unlimited), recipes.start_deep),
        ("gated", Run("deep-sea-gated", unlimited), recipes.start_gated),
        ("upper mixer", Run("deep-sea-two-mixers"), recipes.start_upper),
    ):
        start(run)
        energy = run.now["air_energy"] / 3.6e6
        run.wait(1800)
        peak = run.highest("air_pressure") / 1e5
        yield f"{label} start", f"peak {peak:.0f} bar abs, {energy:.0f} kWh"


def well_on_duty(plant: Plant, submergence: float, lift: float, air: float) -> Truth:
    mixer = replace(plant.mixer, submergence=submergence)
    riser = (replace(plant.riser[0], length=submergence + lift),)
    assert plant.air
    supply = replace(plant.air, max_flow=air)
    run = Run("vacuum-well", replace(plant, mixer=mixer, riser=riser, air=supply, intake=None))
    run.put(air_valve=1, vacuum_valve=0.5)
    run.wait(200)
    return run.mean(400) | {"peak": run.highest("air_pressure")}


def least_submergence(plant: Plant, lift: float, air: float) -> float:
    def excess(depth: float) -> float:
        return float(well_on_duty(plant, depth, lift, air)["discharge_flow"] - WELL_DUTY)

    return float(brentq(excess, 3, 20, xtol=0.05))


def vacuum() -> Rows:
    variant = example("vacuum-well").plant
    assert variant.vacuum
    plain = replace(variant, vacuum=None, mixer=replace(variant.mixer, jet=False))
    for label, plant, lift, air in (
        ("plain", plain, WELL_LIFT, WELL_AIR),
        ("plain, given the ejector's air too", plain, WELL_LIFT, WELL_AIR + 0.01),
        ("vacuum, same riser top", variant, WELL_LIFT, WELL_AIR),
        ("vacuum, same delivery height", variant, WELL_LIFT + variant.vacuum.leg, WELL_AIR),
    ):
        depth = least_submergence(plant, lift, air)
        mean = well_on_duty(plant, depth, lift, air)
        yield (
            label,
            f"{depth:.1f} m of submergence, {depth + lift:.1f} m of riser, "
            f"{mean['peak'] / 1e3:.0f} kPa abs to start, {mean['air_power'] / 1e3:.2f} kW",
        )


def ejectors_in_the_flow() -> Rows:
    variant = example("vacuum-ejectors").plant
    jet = replace(variant, outlet_ejector=None)
    plain = replace(jet, mixer=replace(jet.mixer, jet=False, nozzle_area=None))
    for label, plant in (("plain", plain), ("mixer's jet", jet), ("both ejectors", variant)):

        def on_duty(depth: float, plant: Plant = plant) -> Truth:
            riser = (replace(plant.riser[0], length=depth + SMALL_LIFT),)
            mixer = replace(plant.mixer, submergence=depth)
            run = Run("vacuum-ejectors", replace(plant, mixer=mixer, riser=riser, intake=None))
            run.put(air_valve=0.5, vacuum_valve=1)
            run.wait(60)
            return run.mean(60)

        depth = brentq(lambda depth: on_duty(depth)["discharge_flow"] - SMALL_DUTY, 1, 8, xtol=0.01)
        mean = on_duty(depth)
        yield (
            label,
            f"{depth:.1f} m of submergence, {depth + SMALL_LIFT:.1f} m of riser, "
            f"{mean['air_power'] / 1e3:.2f} kW",
        )


if __name__ == "__main__":
    every = (recycled_air, ejector, injection, bleed, gate, vacuum, ejectors_in_the_flow)
    for comparison in (each for each in every if each.__name__ in sys.argv or not sys.argv[1:]):
        print(comparison.__name__.replace("_", " ").capitalize())
        for label, result in comparison():
            print(f"  {label}: {result}", flush=True)

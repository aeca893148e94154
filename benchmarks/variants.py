"""What each variant is for, against the plain plant on the same duty. All of it simulated."""

from collections.abc import Iterator
from dataclasses import replace

from scipy.optimize import brentq

from benchmarks.by_hand import recipes
from benchmarks.by_hand.run import Hold, Run, Truth, example
from model.closures import settling_velocity
from model.plant import Plant

MINE_DUTY, MINE_SUBMERGENCE = 70 / 3600, 6.4  # m³/s, m
WELL_DUTY, WELL_LIFT, WELL_AIR = 6 / 3600, 12.0, 0.009  # m³/s, m, kg/s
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


def largest_particle(run: Run, low: float, high: float) -> str:
    """The size that just stalls between two heights above the mixer."""
    pipe, liquid, solids = run.simulated.pipe, run.plant.liquid, run.plant.solids
    assert solids
    within = (pipe.heights > low) & (pipe.heights < high)
    carrier = pipe.faces["flow"][1:] / pipe.cells["area"] + pipe.cells["carrier"]
    lifted = (carrier / pipe.cells["lag"])[within]  # as a settling velocity

    def excess(size: float) -> float:
        settling = settling_velocity(size, solids.density, liquid.density, liquid.viscosity, 1.0)
        return float(settling - lifted.min())

    return (
        f"{brentq(excess, 1e-3, 9) * 1e3:.0f} mm at {pipe.heights[within][lifted.argmin()]:.0f} m"
    )


def injection() -> Rows:
    for label, pump in (("pump off", 0), ("pump full on", 1)):
        run = deep_on_duty("deep-sea-injection", injection_pump=pump)
        port, riser = run.plant.injection, run.plant.riser
        assert port
        yield (
            label,
            f"stalls {largest_particle(run, 0, run.plant.riser_length)}; just above the port "
            f"{largest_particle(run, port.height, riser[0].length)}; "
            f"supply pipe {run.now['slurry_flow'] * 3600:.0f} m³/h",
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
    for label, start in (("ordinary", recipes.start_deep), ("gated", recipes.start_gated)):
        run = Run("deep-sea-gated", unlimited)
        start(run)
        run.wait(1800)
        yield f"{label} start", f"peak {run.highest('air_pressure') / 1e5:.0f} bar abs"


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
        return well_on_duty(plant, depth, lift, air)["discharge_flow"] - WELL_DUTY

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


if __name__ == "__main__":
    for comparison in (recycled_air, ejector, injection, bleed, gate, vacuum):
        print(comparison.__name__.replace("_", " ").capitalize())
        for label, result in comparison():
            print(f"  {label}: {result}", flush=True)

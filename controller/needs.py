"""What a site file must hold before its plant can be controlled. Nothing here is slow."""

from controller.site import Site
from model.plant import Plant


def missing_for_control(site: Site) -> list[str]:
    """Keys of the site file, such as `outputs.air_valve`."""
    plant = site.plant
    missing = [] if plant.air else ["[air]"]
    if plant.feeder and plant.air and plant.air.suction:
        missing.append('air.source = "compressor", which a feeder needs')
    if plant.feeder and plant.vacuum:
        missing.append("an outlet other than [vacuum], which a feeder needs")
    recycling_blower = plant.air and plant.air.blower and _recycles(plant)
    if recycling_blower and plant.separator and not plant.separator.makeup_flow:
        missing.append("separator.makeup_flow, to bring the blower's closed loop up to pressure")
    missing += [f"signals.{name}" for name in _signals(site) if name not in site.signals]
    return missing + [f"outputs.{n}" for n in driven_outputs(plant) if n not in site.outputs]


def driven_outputs(plant: Plant) -> list[str]:
    """Those that the built-in control moves. All others are left to the site file."""
    air, vessel = plant.air, plant.separator
    without_feeder = plant.feeder is None
    fitted = {
        "air_valve": True,
        "feeder_command": plant.feeder,
        "vent_valve": vessel,
        "discharge_valve": vessel,
        "dump_valve": without_feeder and vessel and vessel.dump_area,
        "makeup_valve": without_feeder and vessel and vessel.makeup_flow,
        "inlet_valve": air and air.suction,
        "recycle_valve": _recycles(plant),
        "bypass_valve": air and air.blower,
        "vacuum_valve": plant.vacuum,
    }
    return [name for name, part in fitted.items() if part]


def flow_meter(site: Site) -> str:
    """The signal that shows what a lift without a feeder is lifting."""
    behind_a_vessel = site.plant.separator is not None
    return "slurry_flow" if behind_a_vessel or "slurry_flow" in site.signals else "discharge_flow"


def _recycles(plant: Plant) -> bool:
    return bool(plant.air and plant.air.suction and plant.air.suction.recycle_area)


def _signals(site: Site) -> list[str]:
    plant, air = site.plant, site.plant.air
    without_feeder = plant.feeder is None
    needed = {
        "separator_pressure": plant.separator,
        "separator_level": plant.separator,
        flow_meter(site): without_feeder,
        "sump_level": without_feeder and plant.intake,
        "air_flow": air and air.suction,
        "air_pressure": air and air.suction,
        "blower_flow": air and air.blower,
        "vacuum_pressure": plant.vacuum,
    }
    return [name for name, part in needed.items() if part]

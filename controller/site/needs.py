"""What a site file must hold before its plant can be controlled. Nothing here is slow."""

from collections.abc import Container

from controller.site import Site
from controller.site.driven import driven_outputs, is_switched

# A solids lift that has none of these cannot tell how much it is lifting.
SOLIDS_SIGNALS = (
    *("mixer_pressure", "air_pressure", "concentration_lower", "concentration_upper"),
    *("discharge_density", "belt_weigher"),
)
# A dredge needs one of these. It takes the first that can be read.
DENSITY_METERS = ("concentration_lower", "discharge_density", "concentration_upper")


def missing_for_control(site: Site) -> list[str]:
    """Keys of the site file, such as `outputs.air_valve`."""
    if site.lift is None:
        return []
    plant, driven = site.plant, driven_outputs(site.plant)
    missing = [] if plant.air else ["[air]"]
    if plant.is_fed and plant.air and plant.air.suction:
        missing.append('air.source = "compressor", which a feeder or a winch needs')
    if plant.is_fed and plant.vacuum:
        missing.append("an outlet other than [vacuum], which a feeder or a winch needs")
    if {"bypass_valve", "recycle_valve"} <= {*driven} and "makeup_valve" not in driven:
        missing.append("separator.makeup_flow, to bring the blower's closed loop up to pressure")
    if is_switched(site) and (
        plant.is_fed or plant.separator or plant.vacuum or "inlet_valve" in driven
    ):
        missing.append("an outputs.air_valve that is more than on or off")
    if plant.is_fed and not flow_is_measured(site, site.signals):
        missing.append("signals.slurry_flow or signals.discharge_flow")
    if plant.winch and plant.separator:
        missing.append("an open outlet, which a winch needs")
    if plant.winch and site.signals.keys().isdisjoint(DENSITY_METERS):
        missing.append("signals.discharge_density or a consistometer")
    missing += [f"signals.{name}" for name in _signals(site) if name not in site.signals]
    given = {*site.outputs, "mouth_winch"}  # without that one, the operator is advised
    return missing + [f"outputs.{name}" for name in driven if name not in given]


def flow_is_measured(site: Site, signals: Container[str]) -> bool:
    """Whether these signals are enough for a solids lift to run on: any measure of its flow."""
    if site.plant.separator is None:
        return "slurry_flow" in signals or "discharge_flow" in signals
    by_the_vessel = "discharge_flow" in signals or "separator_pressure" in signals
    return "slurry_flow" in signals or ("separator_level" in signals and by_the_vessel)


def holds_a_level(site: Site) -> bool:
    """Whether a lift without a feeder holds its sump's level. Otherwise it holds a flow."""
    intake = site.plant.intake
    return bool(intake and intake.max_level) and site.setpoints.delivery_target is None


def water_meter(site: Site) -> str | None:
    """The signal that measures what a lift without a feeder is lifting. None: it is estimated."""
    if site.plant.separator or "slurry_flow" in site.signals:
        return "slurry_flow"
    return "discharge_flow" if "discharge_flow" in site.signals else None


def flow_meter(site: Site) -> str:
    """The signal without which such a lift cannot know that it works."""
    by_the_level = holds_a_level(site) and "air_flow" not in site.signals
    return water_meter(site) or ("sump_level" if by_the_level else "air_flow")


def is_unmetered(site: Site) -> bool:
    """Whether a lift in open water has only a solenoid, so that there is nothing to regulate."""
    plant = site.plant
    is_plain = not (plant.is_fed or plant.intake or plant.separator or plant.vacuum)
    return is_plain and is_switched(site) and flow_meter(site) not in site.signals


def _signals(site: Site) -> list[str]:
    plant, air = site.plant, site.plant.air
    without_feeder = not plant.is_fed
    needed = {
        "separator_pressure": plant.separator,
        "separator_level": plant.separator,
        flow_meter(site): without_feeder and not is_unmetered(site),
        "sump_level": without_feeder and plant.intake,
        "air_flow": air and air.suction,
        "air_pressure": air and air.suction,
        "blower_flow": air and air.blower,
        "vacuum_pressure": plant.vacuum,
    }
    return [name for name, part in needed.items() if part]

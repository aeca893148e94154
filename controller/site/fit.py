"""Whether the plant's parts fit together, and whether their sizes are likely."""

import math
from collections.abc import Callable, Iterable, Iterator

from controller.site import equipment, parts
from controller.site.parts import SetpointsSection
from controller.site.problems import Problem
from model.constants import ATMOSPHERE, GRAVITY

_WIDEST_PIPE = 10.0
_CHECK_UNIT = "Check the number and its unit."
GAUGE_OR_ABS = "Is it gauge, not abs?"
FROM_THE_MOUTH = "Levels are measured up from the supply pipe's mouth."

Riser = tuple[parts.PipeSection, ...]


def riser_reaches_surface(riser: Riser, mixer: parts.MixerSection) -> Iterator[Problem]:
    length = sum(step.length for step in riser)
    if length < mixer.submergence * (1 - 1e-9):
        yield Problem(
            ("mixer", "submergence"),
            f"the riser does not reach the surface: it is {length:g} m long, "
            f"and the mixer is {mixer.submergence:g} m down",
            f"Lengthen the riser by over {mixer.submergence - length:g} m, or raise the mixer.",
        )


def bores_are_possible(supply: parts.PipeSection, riser: Riser) -> Iterator[Problem]:
    steps = [(("riser", index), step) for index, step in enumerate(riser)]
    for key, pipe in [(("supply",), supply), *steps]:
        if not 0.001 <= pipe.diameter <= _WIDEST_PIPE:
            cause = f"a bore of {pipe.diameter:g} m is outside 1 mm to {_WIDEST_PIPE:g} m"
            yield Problem((*key, "diameter"), cause, _CHECK_UNIT)
        elif pipe.roughness > (pipe.diameter - pipe.core_diameter) / 4:
            cause = f"a roughness of {pipe.roughness:g} m would fill the pipe"
            yield Problem((*key, "roughness"), cause, _CHECK_UNIT)


def solids_sink(
    solids: parts.SolidsSection | None, liquid: parts.LiquidSection
) -> Iterator[Problem]:
    if solids and solids.density <= liquid.density:
        cause = f"solids of {solids.density:g} kg/m³ float in a liquid of {liquid.density:g} kg/m³"
        yield Problem(("solids", "density"), cause, "Give the particles' density, not the heap's.")


def solids_pass(
    solids: parts.SolidsSection | None, supply: parts.PipeSection, riser: Riser
) -> Iterator[Problem]:
    bore = min(pipe.diameter - pipe.core_diameter for pipe in (supply, *riser))
    for index, size in enumerate(solids.sizes if solids else ()):
        if size.diameter >= bore:
            cause = f"particles of {size.diameter:g} m cannot pass a bore of {bore:g} m"
            yield Problem(("solids", "sizes", index, "diameter"), cause, _CHECK_UNIT)


def separator_holds_setpoints(separator: object, setpoints: SetpointsSection) -> Iterator[Problem]:
    pressure, level = setpoints.separator_pressure, setpoints.separator_level
    if not isinstance(separator, parts.ClosedSeparatorSection):
        for name in sorted({"separator_pressure", "separator_level"} & setpoints.model_fields_set):
            cause = "an open separator has no such setpoint"
            yield Problem(("setpoints", name), cause, "Remove it.", warning=True)
        return
    if separator.max_level > separator.height:
        cause = f"the limit is above the top of the vessel, {separator.height:g} m"
        yield Problem(("separator", "max_level"), cause, "Lower it.")
    if level is not None and level >= separator.max_level:
        cause = f"{level:g} m is not below separator.max_level, {separator.max_level:g} m"
        yield Problem(("setpoints", "separator_level"), cause, "Leave room for surges.")
    if separator.max_pressure <= ATMOSPHERE:
        cause = "the limit is not above atmospheric pressure"
        yield Problem(("separator", "max_pressure"), cause, GAUGE_OR_ABS)
    elif pressure is not None and pressure >= separator.max_pressure:
        cause = (
            f"{pressure / 1e3:g} kPa abs is not below separator.max_pressure, "
            f"{separator.max_pressure / 1e3:g} kPa abs"
        )
        yield Problem(("setpoints", "separator_pressure"), cause, "Leave room for surges.")
    if pressure is not None and pressure < ATMOSPHERE:
        cause = "a vented separator cannot hold less than atmospheric pressure"
        yield Problem(("setpoints", "separator_pressure"), cause, GAUGE_OR_ABS)


def intake_holds_setpoint(
    intake: equipment.IntakeSection | None, setpoints: SetpointsSection
) -> Iterator[Problem]:
    key, level = ("setpoints", "sump_level"), setpoints.sump_level
    if level is not None and intake is None:
        yield Problem(key, "there is no [intake] to hold it in", "Remove it.", warning=True)
    elif level and intake and not intake.min_level < level < (intake.max_level or math.inf):
        cause = f"{level:g} m is not between the intake's min_level and max_level"
        yield Problem(key, cause, FROM_THE_MOUTH)


Air = parts.AirSection | None


def source_has_its_tables(air: Air) -> Iterator[Problem]:
    if air is None:
        return
    machine, plain = air.source != "compressor", air.is_plain_blower()
    wanted = {"blower": air.source == "blower", "ejector": air.source == "ejector"}
    radial = air.blower and wanted["blower"] and not plain
    for key in ("rated_speed", "bypass_area"):
        if radial and getattr(air.blower, key) is None:
            cause = f"a radial blower needs {key}, to be kept from surge"
            yield Problem(("air", "blower"), cause, "Add it.")
    for table, needed in (wanted | {"suction": machine}).items():
        if needed and getattr(air, table) is None and not plain:
            cause = f"the source '{air.source}' is not fully described"
            yield Problem(("air", "source"), cause, f"Add an [air.{table}] table.")
        elif not needed and getattr(air, table) is not None:
            cause = f"the source '{air.source}' has no such part"
            yield Problem(("air", table), cause, "Remove it, or change air.source.")
    if (air.blower or air.ejector) and air.max_pressure is not None:
        cause = f"the reach of the source '{air.source}' follows from its own table"
        yield Problem(("air", "max_pressure"), cause, "Remove it.")


def recycling_has_a_separator(air: Air, separator: object) -> Iterator[Problem]:
    closed = isinstance(separator, parts.ClosedSeparatorSection)
    if air and air.suction and air.suction.recycle_area and not closed:
        cause = "an open separator has no air to recycle"
        yield Problem(("air", "suction", "recycle_area"), cause, 'Make its kind "pressurised".')


def jet_has_a_nozzle(mixer: parts.MixerSection) -> Iterator[Problem]:
    if mixer.jet and mixer.nozzle_area is None:
        cause = "without the nozzle's area, the jet gives no thrust"
        yield Problem(("mixer", "jet"), cause, "Give nozzle_area.", warning=True)


def source_can_start(
    air: Air,
    mixer: parts.MixerSection,
    liquid: parts.LiquidSection,
    gates: equipment.GatesSection | None,
    upper_mixer: equipment.UpperMixerSection | None,
) -> Iterator[Problem]:
    if air is None or gates:
        return
    key: tuple[str, ...]
    if air.blower:
        key = ("air", "blower", "pressure_ratio")
        reach = air.blower.reach
    elif air.ejector:
        key, reach = ("air", "ejector", "working_pressure"), air.ejector.working_pressure
    else:
        key, reach = ("air", "max_pressure"), air.max_pressure or math.inf
    depth = mixer.submergence - (upper_mixer.height if upper_mixer else 0.0)
    static = ATMOSPHERE + liquid.density * GRAVITY * depth
    if reach >= static:
        return
    from model.closures import air_density  # numba is slow to load, and few sites get this far

    needed = static
    for _ in range(4):  # the air column's own weight helps
        middle = air_density((static + needed) / 2, liquid.temperature)
        needed = static - middle * GRAVITY * depth
    if reach < needed:
        cause = (
            f"the source reaches {reach / 1e3:.0f} kPa abs, "
            f"but it takes {needed / 1e3:.0f} kPa abs to start the mixer"
        )
        advice = "Raise the mixer, choose a stronger source, or add [gates] or [upper_mixer]."
        yield Problem(key, cause, advice)


def solids_have_a_way_in(
    solids: parts.SolidsSection | None,
    feeder: parts.FeederSection | None,
    intake: equipment.IntakeSection | None,
    injection: equipment.InjectionSection | None,
) -> Iterator[Problem]:
    if solids is None:
        advice = "Add a [solids] table, or remove this."
        if feeder:
            yield Problem(("feeder",), "there are no solids to feed", advice)
        if intake and intake.silt:
            yield Problem(("intake", "silt"), "the silt is not described", advice)
        if injection:
            yield Problem(("injection",), "there are no solids for injection to help lift", advice)


def winch_is_the_only_feed(
    winch: equipment.WinchSection | None,
    solids: parts.SolidsSection | None,
    feeder: parts.FeederSection | None,
) -> Iterator[Problem]:
    if winch and solids is None:
        yield Problem(("winch",), "the bed's solids are not described", "Add a [solids] table.")
    if winch and feeder:
        yield Problem(("winch",), "solids come by a feeder or by a winch, not both", "Remove one.")


def intake_holds_the_mixer(
    intake: equipment.IntakeSection | None, supply: parts.PipeSection, mixer: parts.MixerSection
) -> Iterator[Problem]:
    if intake is None:
        return
    at_rest = supply.length + mixer.submergence
    if intake.min_level <= supply.length:
        cause = f"the mixer, {supply.length:g} m above the mouth, would be dry at this level"
        yield Problem(("intake", "min_level"), cause, FROM_THE_MOUTH)
    if intake.min_level >= at_rest:
        cause = f"the limit is not below the level at rest, {at_rest:g} m"
        yield Problem(("intake", "min_level"), cause, FROM_THE_MOUTH)
    if intake.max_level is not None and intake.max_level <= at_rest:
        cause = f"the limit is not above the level at rest, {at_rest:g} m"
        yield Problem(("intake", "max_level"), cause, FROM_THE_MOUTH)
    if not intake.inflow and not intake.productivity:
        advice = "Give a sump's inflow or a well's productivity."
        yield Problem(("intake",), "no water comes in", advice)


def ports_are_on_the_riser(
    riser: Riser,
    injection: equipment.InjectionSection | None,
    bleed: equipment.BleedSection | None,
) -> Iterator[Problem]:
    length = sum(step.length for step in riser)
    for name, port in (("injection", injection), ("bleed", bleed)):
        for key in ("height", "second_height"):
            if (height := getattr(port, key, None) or 0.0) >= length:
                cause = f"{height:g} m is beyond the riser, which is {length:g} m long"
                yield Problem((name, key), cause, "Measure it up from the mixer.")


def upper_mixer_is_submerged(
    upper_mixer: equipment.UpperMixerSection | None, mixer: parts.MixerSection
) -> Iterator[Problem]:
    if upper_mixer and upper_mixer.height >= mixer.submergence:
        cause = f"this is not below the water, which is {mixer.submergence:g} m above the mixer"
        yield Problem(("upper_mixer", "height"), cause, "Measure it up from the main mixer.")


def outlet_ejector_fits(
    outlet_ejector: equipment.OutletEjectorSection | None,
    vacuum: equipment.VacuumSection | None,
    separator: object,
    air: Air,
) -> Iterator[Problem]:
    if outlet_ejector is None:
        return
    if vacuum or isinstance(separator, parts.ClosedSeparatorSection):
        cause = "it needs a riser that ends in the open, and this one ends in a vessel"
        yield Problem(("outlet_ejector",), cause, "Remove one.")
    yield from _has_working_air("outlet_ejector", outlet_ejector.ejector, air)


def _has_working_air(table: str, ejector: equipment.EjectorSection, air: Air) -> Iterator[Problem]:
    if air and air.source != "compressor":
        yield Problem((table,), f"the source '{air.source}' has no working air to spare for it")
    if ejector.working_pressure <= ATMOSPHERE:
        cause = "working air must be above atmospheric pressure"
        yield Problem((table, "ejector", "working_pressure"), cause, GAUGE_OR_ABS)


def bleed_can_return_its_air(
    bleed: equipment.BleedSection | None, riser: Riser, liquid: parts.LiquidSection
) -> Iterator[Problem]:
    if bleed is None:
        return
    above = sum(step.length for step in riser) - bleed.height
    most = ATMOSPHERE + liquid.density * GRAVITY * above
    if above > 0 and bleed.return_pressure >= most:
        cause = f"no air would come off: even a full riser has only {most / 1e3:.0f} kPa abs there"
        yield Problem(("bleed", "return_pressure"), cause, "Lower it, or bleed further down.")


def vacuum_head_fits(
    vacuum: equipment.VacuumSection | None,
    separator: object,
    air: Air,
    riser: Riser,
    mixer: parts.MixerSection,
    liquid: parts.LiquidSection,
) -> Iterator[Problem]:
    if vacuum is None:
        return
    if isinstance(separator, parts.ClosedSeparatorSection):
        cause = "the riser cannot end in both a vacuum head and a pressurised separator"
        yield Problem(("vacuum",), cause, "Remove one.")
    yield from _has_working_air("vacuum", vacuum.ejector, air)
    lift = sum(step.length for step in riser) - mixer.submergence
    longest = min(lift, 0.9 * ATMOSPHERE / (liquid.density * GRAVITY))
    if vacuum.leg >= longest:
        cause = "the leg must end above the water, and be shorter than a vacuum can hold full"
        yield Problem(("vacuum", "leg"), cause, f"Keep it under {max(longest, 0):.1f} m.")


CHECKS: tuple[Callable[..., Iterable[Problem]], ...] = (
    source_has_its_tables,
    recycling_has_a_separator,
    jet_has_a_nozzle,
    source_can_start,
    solids_have_a_way_in,
    winch_is_the_only_feed,
    intake_holds_the_mixer,
    ports_are_on_the_riser,
    upper_mixer_is_submerged,
    outlet_ejector_fits,
    bleed_can_return_its_air,
    vacuum_head_fits,
)

"""Pipes, solids and setpoints that are each well formed, but cannot belong to one real plant."""

import math
from collections.abc import Iterator

from controller.site import equipment, parts
from controller.site.operation import SetpointsSection
from controller.site.problems import Problem
from model.constants import ATMOSPHERE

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

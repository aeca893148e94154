"""Whether the plant can do the duty that its site file asks for."""

import math
from collections.abc import Iterator

from airlift.checking.envelope import PlantLimits
from controller.site import Site
from controller.site.problems import Problem
from model import OperatingPoint
from model.constants import ATMOSPHERE, GRAVITY
from model.plant import Plant
from model.steady.air_line import nozzle_mass_flux
from model.steady.down_pipe import pump_duty


def duty_problems(site: Site, envelope: PlantLimits) -> Iterator[Problem]:
    if envelope.best is None:
        problem, most = _cannot_lift(site, envelope.least_air), envelope.deliveries.high
        if most > 0:
            cause = (
                f"the plant may or may not lift: other closures give up to {3600 * most:.3g} m3/h, "
                f"but by the standard ones {problem.cause}"
            )
            problem = problem._replace(cause=cause, warning=True)
        yield problem
        return
    yield from _solids_target(site, envelope.capacity)
    yield from _liquid_duties(site, envelope)
    yield from _separator_outlets(site, envelope.best)


def _cannot_lift(site: Site, least_air: float | None) -> Problem:
    plant, air = site.plant, site.plant.air
    if least_air is None or air is None:
        cause = (
            f"no flow of air can lift {plant.lift:.4g} m "
            f"from a mixer {plant.mixer.submergence:g} m down"
        )
        also = ", or lower the separator's pressure" if plant.separator else ""
        return Problem(("mixer", "submergence"), cause, f"Sink the mixer, or lift less{also}.")
    if least_air <= air.max_flow:
        cause = "the compressor cannot keep the lift going at this pressure"
        return Problem(("air", "max_pressure"), cause, "Raise it, or widen the line or nozzle.")
    return Problem(
        ("air", "max_flow"),
        f"{air.max_flow:.3g} kg/s of air cannot start the lift: "
        f"it takes about {least_air:.2g} kg/s",
        "Check the number and its unit, or choose a larger source.",
        warning=air.suction is not None,  # what it draws in may make up the difference
    )


def _solids_target(site: Site, capacity: float) -> Iterator[Problem]:
    plant, target = site.plant, site.setpoints.solids_target
    if not target or not plant.is_fed:
        return
    fed = plant.feeder.max_flow * plant.calibration.feeder_fill if plant.feeder else math.inf
    most, limit = min((capacity, "the lift's"), (fed, "the feeder's"))
    if target > most:
        cause = f"{3.6 * target:.4g} t/h is above {limit} capacity, {3.6 * most:.3g} t/h"
        advice = "The controller will lift as much as is safe."
        yield Problem(("setpoints", "solids_target"), cause, advice, warning=True)


def _liquid_duties(site: Site, envelope: PlantLimits) -> Iterator[Problem]:
    delivery = envelope.delivery
    duties = (
        (("intake", "inflow"), site.intake.inflow if site.intake else 0, "The level will rise."),
        (("setpoints", "delivery_target"), site.setpoints.delivery_target, "It will not be met."),
    )
    for key, flow, advice in duties:
        if flow and flow > delivery:
            cause = f"{3600 * flow:.4g} m3/h is above the capacity, {3600 * delivery:.4g} m3/h"
            doubt = "That is within the model's range, so it may or may not be met."
            within = flow <= envelope.deliveries.high
            yield Problem(key, cause, doubt if within else advice, warning=True)


def _separator_outlets(site: Site, best: OperatingPoint) -> Iterator[Problem]:
    """Generous: only outlets that fail at half of the best flows are named."""
    plant, separator = site.plant, site.plant.separator
    if separator is None:
        return
    vented = nozzle_mass_flux(separator.max_pressure, ATMOSPHERE, plant.liquid.temperature)
    if (passed := separator.vent_area * vented) < best.air_flow / 2:
        cause = f"at max_pressure the open vent passes only {passed:.2g} kg/s of air"
        advice = f"The lift uses up to {best.air_flow:.2g} kg/s. Check the area and its unit."
        yield Problem(("separator", "vent_area"), cause, advice, warning=True)

    weight = plant.liquid.density * GRAVITY
    level = site.setpoints.separator_level or separator.max_level
    head = (best.separator_pressure - ATMOSPHERE) / weight + level
    if head <= separator.discharge_head:
        cause = f"at its setpoints the separator can push liquid only {head:.3g} m up"
        advice = "Raise setpoints.separator_pressure."
        yield Problem(("separator", "discharge_head"), cause, advice, warning=True)
        return
    speed = math.sqrt(2 * GRAVITY * (head - separator.discharge_head))
    if (passed := 3600 * separator.discharge_area * speed) < 3600 * best.liquid_flow / 2:
        cause = f"at its setpoints the open discharge passes only {passed:.3g} m3/h"
        advice = f"The lift gives up to {3600 * best.liquid_flow:.3g} m3/h. Check the area."
        yield Problem(("separator", "discharge_area"), cause, advice, warning=True)


def air_pump_problems(plant: Plant) -> Iterator[Problem]:
    if not (plant.air and (pump := plant.air_pump)):
        return
    duty = pump_duty(pump, plant.liquid, plant.air.max_flow)
    sea = ATMOSPHERE + plant.liquid.density * GRAVITY * pump.depth
    short = sea - duty.vessel_pressure
    for key, fails, cause in (
        (
            "blower_flow",
            duty.blower_flow > pump.blower_flow,
            f"{duty.blower_flow:.3g} kg/s is needed",
        ),
        ("gas_limit", duty.stage_gas > pump.gas_limit, f"the share is {duty.stage_gas:.2f}"),
        ("pressure", short > 0, f"the vessel is {short / 1e5:.3g} bar short of the sea's pressure"),
    ):
        if fails:
            advice = "Enlarge the air pump, or lower air.max_flow."
            yield Problem(("air_pump", key), f"on full air, {cause}", advice, warning=True)

"""The operating point of a plant, or the reason why it has none."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from model.closures.solids import PACKED
from model.constants import ATMOSPHERE, GRAVITY
from model.machines import injection_power, isothermal_power
from model.plant import Mixer, Plant
from model.steady.air_line import source_pressure
from model.steady.balance import Balance
from model.steady.checks import check_duty
from model.steady.point import OperatingPoint
from model.steady.profile import profile_of
from model.steady.riser import NO_SIDE_STREAMS, SideStreams, check_side_streams
from model.steady.roots import TRICKLE, fold, stable_flow

_PROFILE_FINENESS = 3.0


def solve_steady(
    plant: Plant,
    air_flow: float,
    solids_flow: float = 0.0,
    separator_pressure: float = ATMOSPHERE,
    *,
    side: SideStreams = NO_SIDE_STREAMS,
) -> OperatingPoint:
    """The stable operating point for mass flows in kg/s and an absolute pressure in Pa.

    Where nothing lifts, its `liquid_flow` is 0.0 and its `reason` says why. A plant or a duty that
    cannot exist raises an AirliftError.
    """
    check_duty(plant, air_flow, solids_flow, separator_pressure)
    check_side_streams(plant, air_flow, side)
    balance = Balance(plant, air_flow, separator_pressure, side)
    liquid_flow = stable_flow(balance, solids_flow)
    if liquid_flow == 0:
        return _at_rest(balance, _why_nothing_lifts(balance, solids_flow))
    if liquid_flow <= side.injection:
        return _at_rest(balance, "The injection pump takes more liquid than the lift draws.")
    if solids_flow > 0 and balance.trial(liquid_flow, solids_flow).densest > PACKED:
        return _at_rest(balance, "The flow is too slow for these solids: they pack into a plug.")
    trial = balance.trial(liquid_flow, solids_flow, _PROFILE_FINENESS)
    profile = profile_of(balance, trial)

    def pressure_at(height: float) -> float:
        above = float(np.interp(height, profile.height, profile.pressure))
        return max(above if height else trial.mixer_pressure, 1.0)

    return OperatingPoint(
        plant,
        air_flow=balance.air_flow,
        solids_flow=float(solids_flow),
        separator_pressure=balance.outlet_pressure,
        liquid_flow=liquid_flow,
        mixer_pressure=trial.mixer_pressure,
        air_pressure=_air_pressure(balance, pressure_at),
        profile=profile,
        choked=bool(trial.riser[1, 0] == trial.riser[0, 0]),
        auxiliary_power=_auxiliary_power(balance, pressure_at),
    )


def solids_capacity(
    plant: Plant,
    air_flow: float,
    separator_pressure: float = ATMOSPHERE,
    *,
    side: SideStreams = NO_SIDE_STREAMS,
) -> float:
    """The most solids, in kg/s, for which there is a steady flow."""
    check_duty(plant, air_flow, 0.0, separator_pressure)
    check_side_streams(plant, air_flow, side)
    return fold(Balance(plant, air_flow, separator_pressure, side))


def _why_nothing_lifts(balance: Balance, solids_flow: float) -> str:
    plant = balance.plant
    if balance.outlet_pressure >= plant.static_mixer_pressure:
        return "The separator's pressure is above what the mixer's submergence can overcome."
    if balance.air_flow == 0:
        return "There is no air."
    if solids_flow > 0 and stable_flow(balance, 0.0) > 0:
        capacity = fold(balance)
        return f"{solids_flow:.3g} kg/s of solids is more than this air lifts: {capacity:.3g} kg/s."
    trickle = TRICKLE * balance.flow_ceiling
    here = balance.trial(trickle, 0.0).surplus
    more_air = Balance(plant, 1.05 * balance.air_flow, balance.outlet_pressure, balance.side)
    cause = "too little" if more_air.trial(trickle, 0.0).surplus > here else "too much"
    missing = -here / (plant.liquid.density * GRAVITY)
    return f"There is {cause} air for this lift: it needs {missing:.3g} m more submergence."


def _at_rest(balance: Balance, reason: str) -> OperatingPoint:
    plant = balance.plant

    def pressure_at(height: float) -> float:
        static = plant.static_mixer_pressure - plant.liquid.density * GRAVITY * height
        return max(static, ATMOSPHERE)

    return OperatingPoint(
        plant,
        air_flow=balance.air_flow,
        solids_flow=0.0,
        separator_pressure=balance.outlet_pressure,
        liquid_flow=0.0,
        mixer_pressure=plant.static_mixer_pressure,
        air_pressure=_air_pressure(balance, pressure_at),
        reason=reason,
        auxiliary_power=_auxiliary_power(balance, pressure_at),
    )


def _air_pressure(balance: Balance, pressure_at: Callable[[float], float]) -> float:
    """The source must reach each mixer that takes air."""
    plant, to_upper = balance.plant, balance.side.upper_mixer
    main = source_pressure(plant, balance.air_flow - to_upper, pressure_at(0.0))
    if not (to_upper and (upper := plant.upper_mixer)):
        return main
    if (air := plant.air) and air.line:
        line = replace(air.line, length=max(air.line.length - upper.height, 0.0))
        plant = replace(plant, air=replace(air, line=line))
    plant = replace(plant, mixer=Mixer(plant.mixer.submergence, upper.valve_area))
    needed = source_pressure(plant, to_upper, pressure_at(upper.height))
    return max(needed, main) if to_upper < balance.air_flow else needed


def _auxiliary_power(balance: Balance, pressure_at: Callable[[float], float]) -> float:
    plant, side, power = balance.plant, balance.side, 0.0
    if pump := plant.injection:
        ports = [pressure_at(height) for height in pump.ports]
        power = injection_power(pump, side.injection, plant.liquid.density, pressure_at(0.0), ports)
    if outlet := plant.outlet_ejector:
        mains = outlet.ejector.working_pressure
        power += isothermal_power(side.outlet_ejector, mains, plant.liquid.temperature)
    return power

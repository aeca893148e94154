"""Finding the flow at which the pressures balance.

With solids the surplus of pressure has a hump: fast flow loses it to friction, and slow flow to the
weight of the solids that it holds. Of the two flows that balance only the faster is stable, and
past the plant's capacity there is none.
"""

from collections.abc import Callable
from functools import cache

from scipy.optimize import brentq, minimize_scalar

from model.constants import ATMOSPHERE, GRAVITY
from model.plant import Plant
from model.steady.air_line import source_pressure
from model.steady.balance import PACKED, Balance
from model.steady.checks import check_duty
from model.steady.point import OperatingPoint
from model.steady.profile import profile_of

_TRICKLE = 1e-6  # of the flow ceiling; less counts as no flow
_PROFILE_FINENESS = 3.0


def solve_steady(
    plant: Plant,
    air_flow: float,
    solids_flow: float = 0.0,
    separator_pressure: float = ATMOSPHERE,
) -> OperatingPoint:
    """The stable operating point for mass flows in kg/s and an absolute pressure in Pa.

    Where nothing lifts, its `liquid_flow` is 0.0 and its `reason` says why. A plant or a duty that
    cannot exist raises an AirliftError.
    """
    check_duty(plant, air_flow, solids_flow, separator_pressure)
    balance = Balance(plant, air_flow, separator_pressure)
    liquid_flow = stable_flow(balance, solids_flow)
    if liquid_flow == 0:
        return _at_rest(balance, _why_nothing_lifts(balance, solids_flow))
    if solids_flow > 0 and balance.trial(liquid_flow, solids_flow).densest > PACKED:
        return _at_rest(balance, "The flow is too slow for these solids: they pack into a plug.")
    trial = balance.trial(liquid_flow, solids_flow, _PROFILE_FINENESS)
    return OperatingPoint(
        plant,
        air_flow=balance.air_flow,
        solids_flow=float(solids_flow),
        separator_pressure=balance.outlet_pressure,
        liquid_flow=liquid_flow,
        mixer_pressure=trial.mixer_pressure,
        air_pressure=source_pressure(plant, balance.air_flow, max(trial.mixer_pressure, 1.0)),
        profile=profile_of(plant, trial),
        choked=bool(trial.riser[1, 0] == trial.riser[0, 0]),
    )


def solids_capacity(plant: Plant, air_flow: float, separator_pressure: float = ATMOSPHERE) -> float:
    """The most solids, in kg/s, for which there is a steady flow."""
    check_duty(plant, air_flow, 0.0, separator_pressure)
    balance = Balance(plant, air_flow, separator_pressure)
    clear_flow = stable_flow(balance, 0.0)
    if plant.solids is None or clear_flow == 0:
        return 0.0
    most = 2 * clear_flow * plant.solids.density
    least = _TRICKLE * most

    def shortfall(liquid_flow: float) -> float:
        """Minus the solids that balance at this flow; where none do, a slope that leads there."""

        @cache
        def margin(solids_flow: float) -> float:
            trial = balance.trial(liquid_flow, solids_flow)
            return min(trial.surplus / plant.static_mixer_pressure, PACKED - trial.densest)

        if margin(least) <= 0:
            return clear_flow - liquid_flow
        return -most if margin(most) > 0 else -float(brentq(margin, least, most, rtol=1e-4))

    options = {"xatol": 0.01 * clear_flow}
    best = minimize_scalar(shortfall, bounds=(0, clear_flow), method="bounded", options=options)
    return max(-float(best.fun) * (1 - 1e-3), 0.0)  # just inside the fold, so that it solves


def stable_flow(balance: Balance, solids_flow: float) -> float:
    """The fastest liquid flow that balances, or 0.0."""

    @cache
    def surplus(liquid_flow: float) -> float:
        return balance.trial(liquid_flow, solids_flow).surplus

    bracket = _bracket(surplus, balance.flow_ceiling)
    return float(brentq(surplus, *bracket, xtol=1e-15, rtol=1e-7)) if bracket else 0.0


def _bracket(surplus: Callable[[float], float], ceiling: float) -> tuple[float, float] | None:
    """A flow with pressure to spare, and a faster one without."""
    while surplus(ceiling) > 0:
        ceiling *= 2
    flows = [ceiling]
    while flows[-1] > _TRICKLE * ceiling:
        flows.append(flows[-1] / 2)
        if surplus(flows[-1]) > 0:
            return flows[-1], flows[-2]
        if len(flows) > 2 and surplus(flows[-1]) < surplus(flows[-2]) >= surplus(flows[-3]):
            hump = minimize_scalar(
                lambda flow: -surplus(flow),
                bounds=(flows[-1], flows[-3]),
                method="bounded",
                options={"xatol": 1e-3 * flows[-1]},
            )
            if hump.fun < 0:
                return float(hump.x), flows[-3]
    return None


def _why_nothing_lifts(balance: Balance, solids_flow: float) -> str:
    plant = balance.plant
    if balance.outlet_pressure >= plant.static_mixer_pressure:
        return "The separator's pressure is above what the mixer's submergence can overcome."
    if balance.air_flow == 0:
        return "There is no air."
    if solids_flow > 0 and stable_flow(balance, 0.0) > 0:
        capacity = solids_capacity(plant, balance.air_flow, balance.outlet_pressure)
        return f"{solids_flow:.3g} kg/s of solids is more than this air lifts: {capacity:.3g} kg/s."
    trickle = _TRICKLE * balance.flow_ceiling
    here = balance.trial(trickle, 0.0).surplus
    more_air = Balance(plant, 1.05 * balance.air_flow, balance.outlet_pressure)
    cause = "too little" if more_air.trial(trickle, 0.0).surplus > here else "too much"
    missing = -here / (plant.liquid.density * GRAVITY)
    return f"There is {cause} air for this lift: it needs {missing:.3g} m more submergence."


def _at_rest(balance: Balance, reason: str) -> OperatingPoint:
    plant = balance.plant
    return OperatingPoint(
        plant,
        air_flow=balance.air_flow,
        solids_flow=0.0,
        separator_pressure=balance.outlet_pressure,
        liquid_flow=0.0,
        mixer_pressure=plant.static_mixer_pressure,
        air_pressure=source_pressure(plant, balance.air_flow, plant.static_mixer_pressure),
        reason=reason,
    )

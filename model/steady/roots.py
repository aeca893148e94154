"""Finding the flow at which the pressures balance.

With solids the surplus of pressure has a hump: fast flow loses it to friction, and slow flow to the
weight of the solids that it holds. Of the two flows that balance only the faster is stable, and
past the plant's capacity there is none.
"""

from collections.abc import Callable
from functools import cache

from scipy.optimize import brentq, minimize_scalar

from model.closures.solids import PACKED
from model.steady.balance import Balance

TRICKLE = 1e-6  # of the flow ceiling; less counts as no flow


def fold(balance: Balance) -> float:
    """The capacity: the most solids, in kg/s, that balance at any flow."""
    plant = balance.plant
    if plant.solids is None or (clear_flow := stable_flow(balance, 0.0)) == 0:
        return 0.0
    most = 2 * clear_flow * plant.solids.density
    least = TRICKLE * most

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
    while flows[-1] > TRICKLE * ceiling:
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

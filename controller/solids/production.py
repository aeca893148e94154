"""The air and the feed in automatic production."""

from controller.records.scan import ScanState
from controller.regulation.filters import Lag
from controller.solids.balance import SlugBalance
from controller.solids.estimation.estimator import Estimator
from controller.solids.guard import DENSE
from controller.solids.planning.plan import THICKEST_DUTY, Plan
from controller.solids.planning.planner import Planner
from controller.solids.ratings import Ratings
from controller.solids.runback import Runback

FALLBACK_LOAD = 0.6  # of the rated capacity, when there is no plan
AIR_SMOOTHING = 90.0  # s: a short riser would swing if its air followed every lump of feed
DEADBAND = 0.015  # of the air valve's travel: a valve that sticks would hunt on smaller moves
SAGGING = 0.5, 0.8  # of the planned flow: the feed is nil at the first, and whole at the second
AIR_FIRST = 0.4, 0.85  # the same of the planned air, which rises more slowly than the feed can
OVERRIDE_SMOOTHING = 0.05  # of the solids' transit


class Production:
    def __init__(
        self,
        ratings: Ratings,
        estimator: Estimator,
        planner: Planner,
        balance: SlugBalance,
        runback: Runback,
    ) -> None:
        self._ratings, self._estimator, self._planner = ratings, estimator, planner
        self._balance, self._runback = balance, runback
        self._blind_for = self._valve = 0.0
        self._air = Lag(AIR_SMOOTHING)
        self._flow, self._thickness = (Lag(OVERRIDE_SMOOTHING * ratings.transit) for _ in range(2))

    def restart(self) -> None:
        self._blind_for = 0.0
        self._air.value = self._flow.value = self._thickness.value = None

    def moves(self, scan: ScanState) -> tuple[float, float]:
        """Air valve and feeder: by the plan, or else by a fallback rule."""
        ratings, estimate, plan = self._ratings, self._estimator.estimate, self._planner.plan
        if estimate and plan and (moves := self._planner.moves()):
            self._blind_for = 0.0
            air = self._air_wanted(scan, plan, moves[0])
            valve = estimate.opening_for(self._air.update(air, scan.dt))
            slowest, whole = (share * plan.duty.flow for share in SAGGING)
            feeder, most = (feed / estimate.full_feed for feed in (moves[1], plan.policy.most_feed))
            most *= _between(estimate.air / air, *AIR_FIRST) if ratings.is_quick else 1.0
        else:
            self._blind_for += scan.dt
            if self._blind_for < 3 * self._estimator.period and not self._planner.late:
                # A plan is due.
                return scan.applied["air_valve"], scan.applied.get("feeder_command", 0.0)
            valve, slowest, whole = self._best(), ratings.low_flow, ratings.flow
            feed = min(scan.setpoints["solids_target"], FALLBACK_LOAD * ratings.capacity)
            feeder = most = feed / ratings.full_feed
        feeder = min(feeder, most * self._headroom(scan, slowest, whole))
        best = self._best()
        valve, feeder = self._balance.moves(valve, best, feeder)
        valve, feeder = self._runback.moves(valve, best, feeder)
        # The filter measures what each opening passes, which closes the loop on the air flow.
        if abs(valve - self._valve) > DEADBAND or valve > 1 - DEADBAND:
            self._valve = valve
        return self._valve, feeder

    def best_valve(self) -> float:
        """The opening of the air valve that lifts most, for when production is not moving it."""
        self.restart()
        return self._best()

    def _air_wanted(self, scan: ScanState, plan: Plan, planned: float) -> float:
        return planned

    def _best(self) -> float:
        plan, estimate = self._planner.plan, self._estimator.estimate
        if plan and estimate:
            return estimate.opening_for(plan.envelope.best_air)
        return self._ratings.best_air / self._ratings.full_air

    def _headroom(self, scan: ScanState, slowest: float, whole: float) -> float:
        """0..1, from the instruments alone: a short pipe can plug between two estimates."""
        flow = self._flow.update(whole if scan.flow is None else scan.flow, scan.dt)
        thickness = self._thickness.update(scan.trusted("concentration_lower") or 0.0, scan.dt)
        return min(_between(flow, slowest, whole), _between(thickness, DENSE, THICKEST_DUTY))


def _between(value: float, at_zero: float, at_one: float) -> float:
    return min(max((value - at_zero) / (at_one - at_zero), 0.0), 1.0)

"""Whatever may bound the air or the feed in production, and the selector that applies them."""

from collections.abc import Iterable
from typing import NamedTuple

from controller.records.phrases import phrase
from controller.records.scan import ScanState
from controller.records.snapshot import Limit
from controller.regulation.filters import SuddenFall
from controller.site import Site
from controller.solids import law
from controller.solids.ratings import Ratings
from model.constants import ATMOSPHERE
from model.plant import Separator
from model.reduced.envelope import Duty
from model.reduced.hydraulics import PLUG, mixer_pressure, supply_solids
from model.reduced.layout import Layout

HIGH_LEVEL = 0.85  # of max_level: the rest is left for the surge that more air would bring
AIR_FIRST = 0.5, 0.9  # of the design air: with less, the first solids can stall a short lift
QUICK_RISER = 150.0  # s of gas transit: with less, a lift stalls before its flow loop answers
SUDDEN = 8.0, 0.04, 0.2  # for `SuddenFall`: a loss of air shows within seconds
RETURN_TIME = 600.0  # s in which a feed that was cut comes back. Any quicker, and it swings
BALANCED = 0.02  # of the solids that enter the slug zone: less that stay cannot be measured
FULL_EFFORT = 0.3  # the share staying at which the effort becomes full in one reset time
FEED_RETURNS, AIR_RETURNS = 4.0, 100.0  # reset times. Less air soon lets the same solids stall
FEED_CUT = 0.8  # at full effort: with no feed, nothing would show that the solids pass again

_SAFE = phrase("Nothing needs doing. The plant lifts as much as is safe.")
_WATCH = phrase("Watch the slurry flow. Production resumes by itself.")
# Of the feed
TARGET = Limit(
    "target", phrase("The target limits production. The air is the least that lifts it safely.")
)
FEEDER = Limit("feeder", phrase("The feeder limits production. It is at full speed."), _SAFE)
AIR_SUPPLY = Limit(
    "air_supply", phrase("The air supply limits production. The lift is at its capacity."), _SAFE
)
PIPE = Limit("pipe", phrase("The pipe limits production. More air would lift no more."), _SAFE)
FLOW = Limit("flow", phrase("The feed is held back until the slurry flow is higher."), _WATCH)
DENSITY = Limit("density", phrase("The feed is held back until the slurry is thinner."), _SAFE)
AIR_RISING = Limit("air_first", phrase("The feed is held back until there is more air."), _SAFE)
RUNNING_BACK = Limit(
    "runback", phrase("The air or the flow fell suddenly. The feed is coming back slowly."), _WATCH
)
STARTING = Limit("soft_start", phrase("The feed has just begun, and is coming up slowly."), _SAFE)
# Of both
SLUG_BALANCE = Limit(
    "slug_balance",
    phrase("Solids gather in the slug zone. The air is raised and the feed is lowered."),
    _WATCH,
)
# Of the air
FLOW_LOOP = Limit("flow_loop", phrase("The air holds the slurry flow."))
DESIGN_AIR = Limit("design_air", phrase("The air is at the least that the target needs."))
RUNAWAY = Limit("runaway", phrase("The air is full, since the feeder turns too fast."))
MOST_AIR = Limit("most_air", phrase("The air is at the most that helps."))
SEPARATOR_LEVEL = Limit("separator_level", phrase("The air waits for the separator to drain."))
CUTS = FLOW, DENSITY, RUNNING_BACK, STARTING


class Bound(NamedTuple):
    reason: Limit
    value: float  # kg/s
    is_floor: bool = False


def select(request: Bound, bounds: Iterable[Bound]) -> Bound:
    """The one that is in force. Where a floor and a ceiling cross, the later one wins."""
    for bound in bounds:
        if bound.value > request.value if bound.is_floor else bound.value < request.value:
            request = bound
    return request


def air_first(design: Duty, air: float, travel: float) -> Bound:
    """The air rises more slowly than the feed can. An open valve leaves nothing to wait for."""
    risen, (least, whole) = max(air / design.air, travel), AIR_FIRST
    return Bound(AIR_RISING, design.feed * max((risen - least) / (whole - least), 0.0))


def is_quick(site: Site, ratings: Ratings) -> bool:
    """Whether the lift can stall before its flow loop answers. A dredge has its own guard."""
    return bool(site.plant.feeder) and ratings.gas_transit < QUICK_RISER


def weighed_solids(scan: ScanState, lift: Layout) -> float | None:
    """The share of solids in the supply pipe, from what their weight takes off the pressure.

    None if it is more than a flowing pipe can hold: the gauge is then wrong, or the flow has gone.
    """
    mixer, head, air = map(scan.trusted, ("mixer_pressure", "air_pressure", "air_flow"))
    if mixer is None and head is not None and air is not None:
        mixer = mixer_pressure(lift, head, air)
    if mixer is None or scan.flow is None:
        return None
    share = supply_solids(lift, mixer, scan.flow)
    return share if share < PLUG else None


def separator_is_high(scan: ScanState, vessel: Separator | None) -> bool:
    """If so the air must not rise, since it would bring more water."""
    return bool(vessel and scan.values.get("separator_level", 0.0) > HIGH_LEVEL * vessel.max_level)


class Cutback:
    """Cuts the feed at once for a slow flow, a thick slurry or a sudden fall. It returns slowly."""

    transient = ("_runback",)

    def __init__(self, site: Site, ratings: Ratings) -> None:
        self._slow, self._runback = law.slow_flow(ratings.margin), Runback(site)
        self._is_quick = is_quick(site, ratings)
        self.reason, self.share = FLOW, 1.0  # of the design feed

    def wait_for_air(self, scan: ScanState) -> None:
        """A flow that is still waiting for its air has not fallen. But a short lift fills before
        its meters show what it can carry, so it is always given its feed slowly."""
        if not self._is_quick:
            self.share = 1.0
        elif scan.mode != "running":
            self.reason, self.share = STARTING, 0.0

    def ceiling(self, scan: ScanState, design: Duty, flow: float, solids: float) -> Bound:
        """`flow` is a share of the design flow."""
        back = min(self.share + scan.dt / RETURN_TIME, 1.0)
        has_fallen = self._is_quick and self._runback.has_fallen(scan, design)
        self.reason, self.share, _ = select(
            Bound(self.reason, back),
            (
                Bound(FLOW, law.feed_by_flow(flow, self._slow)),
                Bound(DENSITY, law.feed_by_density(solids)),
                Bound(RUNNING_BACK, 0.0 if has_fallen else 1.0),
            ),
        )
        return Bound(self.reason, self.share * design.feed)


class Runback:
    """Sees the air or the flow fall suddenly.

    A short lift that loses air stalls within seconds, and its feeder then packs the pipe's mouth.
    Damped meters reach the flow override too late, but their readings begin to fall at once.
    """

    transient = ("_falls",)

    def __init__(self, site: Site) -> None:
        # Behind a separator, the discharge follows its valve, and the pressure follows the air.
        at_the_top = "separator_pressure" if site.plant.separator else "discharge_flow"
        names = "air_flow", "slurry_flow", at_the_top
        self._falls = {name: SuddenFall(*SUDDEN) for name in names}

    def has_fallen(self, scan: ScanState, design: Duty) -> bool:
        """Call it in every scan."""
        is_feeding = scan.applied.get("feeder_command") and not scan.tracking
        pressure, worst = scan.setpoints.get("separator_pressure", ATMOSPHERE) - ATMOSPHERE, 0.0
        for name, fall in self._falls.items():
            value = scan.values.get(name) if is_feeding else None
            wanted = design.air if name == "air_flow" else design.flow
            if value is not None and name == "separator_pressure":
                value, wanted = value - ATMOSPHERE, pressure
            worst = max(worst, fall.update(value, wanted, scan.dt))
        return worst > 1


class SlugBalance:
    """What enters the slug zone must leave it, after UA patent 89861.

    Integral action on the share of the entering solids that the optimiser finds to stay there.
    It cuts the feed and raises the air, each by an effort of 0 to 1.
    """

    def __init__(self) -> None:
        self.on_feed = self.on_air = 0.0

    def update(self, staying: float, reset_times: float) -> None:
        if staying > BALANCED:
            more = reset_times * min(staying / FULL_EFFORT, 1.0)
            self.on_air = min(self.on_air + more, 1.0)
            self.on_feed = min(self.on_feed + FEED_CUT * more, FEED_CUT)
        else:
            self.on_air = max(self.on_air - reset_times / AIR_RETURNS, 0.0)
            self.on_feed = max(self.on_feed - reset_times / FEED_RETURNS, 0.0)

    def feed_ceiling(self, design: Duty) -> Bound:
        return Bound(SLUG_BALANCE, (1 - self.on_feed) * design.feed)

    def air_floor(self, design: Duty, best_air: float) -> Bound:
        air = design.air + self.on_air * (best_air - design.air)
        return Bound(SLUG_BALANCE, air, is_floor=True)

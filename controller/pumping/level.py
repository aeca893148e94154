"""The water level at the intake, and the rules that keep the mixer under water."""

from collections.abc import Iterable
from typing import NamedTuple

from controller.alarms import Definition, blind_alarm, trip_alarm
from controller.instruments.verdicts import Check, Steps
from controller.part import Part
from controller.pumping.curve import OUTLETS, USUAL_LOAD, Demand, PumpCurves
from controller.records.phrases import phrase
from controller.records.scan import ScanState
from controller.records.snapshot import Snapshot
from controller.regulation.filters import Lag
from controller.safety.protection import BLIND_DELAY, Rule
from controller.site import Site
from model.constants import ATMOSPHERE
from model.equipment import Intake

MARGIN = 0.12  # of the way from the intake's lowest level to its highest
WELL_MARGIN = 0.04  # the same in a well, where every metre of drawdown is yield
RUN_ON = 1.5  # strokes for which the lift goes on drawing after a trip
WAVE = 0.3  # m: from trough to crest of the worst slosh
APART = 0.2  # of the span: less than the room above a usual setpoint
LINE_ERROR = 0.3  # of the air line's loss, which is known only so well
BLOWDOWN = 0.45  # response times for which a well's long air line blows on after a trip
LOOK_AHEAD = 4.0  # that time, over the time in which the level's fall is measured
EARLIEST = 0.2  # of the span above the trip: higher up, a start's own drawdown is as quick
LEARNING = 10.0  # response times in which the two levels' usual difference is learned
DRAWING = ("starting", "running", "flushing", "standby", "safe")

RUNNING_DRY = trip_alarm(
    "running_dry",
    phrase("Intake running dry"),
    phrase("The water is close to its lowest level."),
    phrase("Wait for the level to recover, then reset."),
    "sump_level",
)
BLIND = blind_alarm(
    "level_blind",
    phrase("Water level unknown"),
    phrase("Neither the level nor the air pressure, which stands in for it, is known."),
    "sump_level",
)
DISAGREE = Definition(
    "levels_disagree:sump_level:air_pressure",
    "high",
    phrase("Level and air pressure disagree"),
    phrase("One of the two gauges is wrong, or the air line leaks or is fouled."),
    phrase("The more dangerous of the two levels is taken to be true."),
    phrase("Look at the true level, and check both gauges."),
    "sump_level",
    off_delay=10.0,
)
FLOODING = Definition(
    "sump_high",
    "high",
    phrase("Sump level high"),
    phrase("More runs in than is being pumped out."),
    phrase("The sump will overflow."),
    phrase("Start the plant if it is stopped. Otherwise cut the inflow, or add a pump."),
    "sump_level",
    on_delay=10.0,
    off_delay=60.0,
)


class Marks(NamedTuple):
    span: float
    trip: float
    floor: float  # the lowest that is drawn down to on purpose
    ceiling: float


def marks_of(intake: Intake, curve: PumpCurves) -> Marks:
    top = intake.max_level or curve.rest_level
    span = top - intake.min_level
    if intake.productivity and not intake.max_level:  # a well refills as soon as less is drawn
        trip = intake.min_level + WELL_MARGIN * span
        return Marks(span, trip, trip + 2 * WELL_MARGIN * span, top)
    run_on = USUAL_LOAD * curve.capacity * RUN_ON * curve.stroke / intake.area
    trip = intake.min_level + MARGIN * span + min(run_on, span / 4)
    return Marks(span, trip, trip + MARGIN * span, top - MARGIN * span if intake.max_level else top)


class WaterLevel(Part):
    """Sets `demand.level`: by its gauge, or else by the pressure in the air line.

    While the gauge is in doubt, the level is the more dangerous of the two: the higher in a sump
    that can flood, and the lower in a well.
    """

    writes = ("demand.level",)
    transient = ("_gauge", "_other", "_earlier")

    def __init__(self, site: Site, curve: PumpCurves, demand: Demand) -> None:
        intake = site.plant.intake
        assert intake is not None
        self._curve, self._demand = curve, demand
        self._marks, self._can_flood = marks_of(intake, curve), intake.max_level is not None
        self._gauge, self._other = Lag(curve.stroke / 2), Lag(curve.stroke / 2)
        self._earlier = Lag(BLOWDOWN * curve.response / LOOK_AHEAD)
        self._is_high = False  # when last known: a gauge may fail because it is flooded
        span, response = self._marks.span, curve.response
        most_flow = 3 * curve.capacity + 10 * intake.inflow + intake.productivity * span
        self._steps = Steps("sump_level", WAVE + span / 20, most_flow / intake.area)
        self._balance = Check(DISAGREE, DISAGREE.id.split(":")[1:], 3 * response, 6 * response)
        self._is_balanced = "air_pressure" in site.signals

    def alarms(self) -> Iterable[Definition]:
        return (FLOODING.with_limits(high=self._marks.ceiling),) if self._can_flood else ()

    def checks(self) -> Iterable[Check]:
        return self._steps, *[self._balance] * self._is_balanced

    def rules(self) -> Iterable[Rule]:
        yield Rule(RUNNING_DRY.with_limits(low=self._marks.trip), "safe", self._low, modes=DRAWING)
        yield Rule(BLIND, "safe", self._blind, BLIND_DELAY, modes=DRAWING)

    def observe(self, scan: ScanState) -> None:
        self._steps.observe(scan)
        gauge = scan.values.get("sump_level")
        by_air = self._by_air(scan, gauge)
        if gauge is None and by_air is None:
            self._demand.level = self._gauge.value = self._other.value = self._earlier.value = None
        else:
            first = other = gauge if gauge is not None else by_air or 0.0
            if gauge is not None and self._steps.stands:
                other = gauge - self._steps.offset
            elif gauge is not None and self._balance.stands:
                other = gauge - self._balance.memory.get("apart", 0.0)
            first, other = self._gauge.update(first, scan.dt), self._other.update(other, scan.dt)
            self._earlier.update(first, scan.dt)
            self._demand.level = self._worse(scan, first, other)
            self._is_high = self._can_flood and max(first, other) > self._marks.ceiling
        if self._is_high:
            scan.conditions.add(FLOODING.id)

    def describe(self, scan: ScanState, snapshot: Snapshot) -> None:
        snapshot["signals"]["sump_level"]["normal"] = [self._marks.floor, self._marks.ceiling]

    def _worse(self, scan: ScanState, gauge: float, other: float) -> float:
        if not self._can_flood:
            return min(gauge, other)
        # Drawn any further, a gauge that is right after all would trip the plant.
        room = scan.setpoints.get("sump_level", self._marks.floor) - self._marks.floor
        return min(max(gauge, other), gauge + max(room, 0.0))

    def _by_air(self, scan: ScanState, gauge: float | None) -> float | None:
        """The level by the air line, less what it differed from the gauge when that was fit."""
        check, memory, response = self._balance, self._balance.memory, self._curve.response
        pressure, air = scan.values.get("air_pressure"), scan.trusted("air_flow")
        air = self._demand.air if air is None else air
        is_blowing = self._demand.air and scan.records["air_valve"]["is_on"] is not False
        if pressure is None or not (scan.circulating and is_blowing):
            memory.pop("blown", None)
            return None
        outlet = next((scan.values[name] for name in OUTLETS if name in scan.values), ATMOSPHERE)
        loss = self._curve.line_loss(air, outlet)
        level = self._curve.head_of(pressure) - loss
        blown = memory["blown"] = min(memory.get("blown", 0.0) + scan.dt, 3 * response)
        if gauge is None or blown < 3 * response:
            return level + memory.get("offset", 0.0)
        offset = check.smoothed("offset", gauge - level, 2 * response, scan.dt)
        if (learning := memory.get("learned", 0.0)) < LEARNING * response:
            memory.update(learned=learning + scan.dt, usual=offset, air=air)
        # What the site file leaves out of the line's loss grows with the square of the air.
        unknown = abs(memory["usual"] * (min(air / max(memory["air"], 1e-9), 3.0) ** 2 - 1))
        allowed = APART * self._marks.span + LINE_ERROR * abs(loss) + unknown
        apart = memory["apart"] = offset - memory["usual"]
        check.weigh(abs(apart) > (allowed / 2 if check.stands else allowed), scan.dt)
        # A jump that brings the gauge to the air's level was its repair.
        is_settled = abs(gauge - level - offset) < allowed / 2
        if self._steps.stands and is_settled and abs(apart) < allowed / 2:
            self._steps.reset()
        return level + offset

    def _low(self, scan: ScanState) -> bool | None:
        """The air line goes on blowing after a trip, so a quick fall is tripped early."""
        if (level := self._gauge.value) is None:
            return None
        falling = 0.0 if self._can_flood else max((self._earlier.value or level) - level, 0.0)
        return level - min(LOOK_AHEAD * falling, EARLIEST * self._marks.span) < self._marks.trip

    def _blind(self, scan: ScanState) -> bool:
        return self._demand.level is None

"""The lift's trips, its proof of air and its vote on the flow. None of them reads an estimate."""

import math
from collections.abc import Iterable

from controller.alarms import Definition, blind_alarm
from controller.part import Part
from controller.records.phrases import phrase
from controller.records.scan import ScanState
from controller.regulation.filters import Lag
from controller.regulation.valve import Valve
from controller.safety.protection import BLIND_DELAY, Rule
from controller.separator.valves import discharge_capacity
from controller.site import Site
from controller.site.needs import flow_is_measured
from controller.solids.law import DENSE
from controller.solids.ratings import Ratings

RIPPLE = 0.02  # of the separator's height: what its level may do between two scans for no reason
SLOSH = 0.06  # of the rated flow: the most that the level's noise may pass for
SLOSH_MEMORY, LONGEST_SMOOTHING = 600.0, 120.0  # s
LOST = 0.25  # of the air expected: less than any curved valve or weak compressor gives
LEAST_USUAL = 0.08  # of the full flow, so that a meter's zero error does not pass for air
TRACE = 0.005  # of the full flow: no air at all, however little is expected
METER_LAG = 30.0  # s: more than a transmitter's damping
CONFIRM_SCANS = 2  # one reading may be a spike
OUTLASTED = 2.0  # gas transits for which a full flow proves the air meter wrong

DELAY, RELEASE = 20.0, 60.0  # s
FEEDING = ("running", "recovering")

_FEEDER_OFF = phrase("The feed is off and the air is raised until the pipe has cleared.")
LOW_FLOW = Definition(
    "low_flow",
    "high",
    phrase("Slurry flow low"),
    phrase("The flow is too slow to carry the solids: too much feed, or too little air."),
    _FEEDER_OFF,
    phrase("Check the air supply. Leave the air on."),
    "slurry_flow",
    shelvable=False,
)
DENSE_SLURRY = Definition(
    "dense_slurry",
    "high",
    phrase("Slurry too dense"),
    phrase("The solids in the supply pipe are close to plugging it."),
    _FEEDER_OFF,
    phrase("Check the feeder and the size of the solids. Leave the air on."),
    "concentration_lower",
    shelvable=False,
)
BLIND = blind_alarm(
    "lift_blind",
    phrase("Lift measurements lost"),
    phrase("No instrument measures the slurry flow."),
)


def feeder_speed(scan: ScanState) -> float:
    """As a share of the full speed. One that seems to turn faster than commanded does so."""
    commanded = scan.applied.get("feeder_command", 0.0)
    if not scan.is_contradicted("feeder_command"):
        return commanded
    return max(commanded, scan.positions.get("feeder_command", 0.0))


class LiftGuard(Part):
    def __init__(self, site: Site, ratings: Ratings) -> None:
        self._site, self._ratings = site, ratings

    def rules(self) -> Iterable[Rule]:
        low_flow = LOW_FLOW.with_limits(low=self._ratings.low_flow)
        yield Rule(low_flow, "recover", self._slow, DELAY, RELEASE, FEEDING)
        dense = DENSE_SLURRY.with_limits(high=DENSE)
        yield Rule(dense, "recover", self._dense, DELAY, RELEASE, FEEDING, self._still_dense)
        signals = self._site.signals.keys()
        sole = (name for name in signals if not flow_is_measured(self._site, signals - {name}))
        yield Rule(BLIND.reading(*sole), "safe", self._blind, BLIND_DELAY, modes=(*FEEDING, "safe"))

    def _slow(self, scan: ScanState) -> bool | None:
        return None if scan.flow is None else scan.flow < self._ratings.low_flow

    def _dense(self, scan: ScanState) -> bool:
        """At the consistometer, or at the mouth, where none is but the feeder's speed tells."""
        ratings, lift = self._ratings, self._ratings.lift
        feed = feeder_speed(scan) * ratings.full_feed / lift.solids_density
        carrying = (scan.flow or ratings.flow) - 0.5 * lift.area[0] * (lift.settling @ lift.share)
        return scan.values.get("concentration_lower", 0.0) > DENSE or feed > DENSE * carrying > 0

    def _still_dense(self, scan: ScanState) -> bool | None:
        """A consistometer that dies does not show that the pipe has cleared."""
        lost = "concentration_lower" in self._site.signals.keys() - scan.values.keys()
        return None if lost and scan.loaded else self._dense(scan)

    def _blind(self, scan: ScanState) -> bool:
        return scan.flow is None or not flow_is_measured(self._site, scan.values)


class AirProof:
    """Writes the scan state's `airless`."""

    transient = ("_asked", "_usual")

    def __init__(self, ratings: Ratings) -> None:
        self._ratings = ratings
        self._asked, self._usual = Lag(METER_LAG), Lag(2 * METER_LAG)
        self._low_scans, self._flowing_for = 0, 0.0
        # One failed meter must not take the air from a loaded pipe, so the flow has to agree.
        self.is_certain = False

    def observe(self, scan: ScanState) -> None:
        ratings, metered = self._ratings, scan.values.get("air_flow")
        asked = scan.positions.get("air_valve", scan.applied["air_valve"]) * ratings.full_air
        expected = min(asked, self._asked.update(asked, scan.dt))
        is_off = not scan.in_force["air_valve"] or "air_valve" in scan.halted
        if metered is None:
            self._low_scans = 0
        else:
            usual = max(self._usual.update(metered, scan.dt), LEAST_USUAL * ratings.full_air)
            least = max(LOST * min(expected, usual), TRACE * ratings.full_air)
            is_low = is_off or metered < least
            self._low_scans = self._low_scans + (CONFIRM_SCANS if is_off else 1) if is_low else 0
        is_flowing = (scan.flow or 0.0) > ratings.low_flow
        is_in_doubt = self._low_scans and not is_off
        self._flowing_for = self._flowing_for + scan.dt if is_flowing and is_in_doubt else 0.0
        is_missing = self._low_scans >= CONFIRM_SCANS
        is_missing &= self._flowing_for < OUTLASTED * ratings.gas_transit
        scan.airless = is_off or is_missing
        self.is_certain = is_off or (is_missing and scan.flow is not None and not is_flowing)


class _Balance:
    """Inflow to a vessel: what leaves it, plus what it gains.

    Both pass two lags in a row. One lag would hand the level's noise straight on to its rise, and
    would have to be so slow that a short lift could plug unseen.
    """

    transient = ("_outflow", "_level")

    def __init__(self, area: float, smoothing: float) -> None:
        self._area, self._lag = area, smoothing / 2
        self._outflow, self._level = ((Lag(self._lag), Lag(self._lag)) for _ in range(2))

    def shift_level(self, step: float) -> None:
        for lag in self._level:
            lag.value = None if lag.value is None else lag.value + step

    def update(
        self, outflow: float | None, level: float | None, dt: float, slower: float
    ) -> float | None:
        """`slower` multiplies the smoothing time."""
        if outflow is None or level is None:
            for lag in (*self._outflow, *self._level):
                lag.value = None
            return None
        dt /= slower
        level = self._level[0].update(level, dt)
        rise = (level - self._level[1].update(level, dt)) / (slower * self._lag)
        outflow = self._outflow[1].update(self._outflow[0].update(outflow, dt), dt)
        return outflow + self._area * rise


class FlowVote(Part):
    """The slurry flow by up to three means, so that one wrong meter is outvoted.

    `valve` is the separator's discharge valve, with the curve that its loop has learned.
    """

    writes = ("flow", "inflow", "valve_inflow")
    transient = ("_slurry", "_by_meter", "_by_valve", "_level", "_slosh")

    def __init__(self, site: Site, ratings: Ratings, valve: Valve | None = None) -> None:
        self._plant, self._valve = site.plant, valve
        smoothing = 2 * site.control.response
        area = site.plant.separator.area if site.plant.separator else 0.0
        self._slurry = Lag(smoothing / 4)
        self._by_meter, self._by_valve = _Balance(area, smoothing), _Balance(area, smoothing)
        self._last_level: float | None = None
        self._level, self._slosh = Lag(smoothing), Lag(SLOSH_MEMORY)
        self._harmless_slosh = SLOSH * ratings.flow * smoothing / area if area else math.inf
        self._most_slower = max(LONGEST_SMOOTHING / smoothing, 1.0)

    def observe(self, scan: ScanState) -> None:
        values, closed = scan.values, self._plant.separator is not None
        level = values.get("separator_level") if closed else 0.0
        self._discount_a_step(level, scan.dt)
        pressure, opening = values.get("separator_pressure"), scan.positions.get("discharge_valve")
        through_valve = None
        # An empty vessel blows air through the valve, whose equation then means nothing.
        is_usable = (level or 0.0) > 0.1 and not scan.is_contradicted("discharge_valve")
        if self._valve and pressure is not None and opening is not None and is_usable:
            capacity = discharge_capacity(self._plant, pressure, level or 0.0)
            through_valve = self._valve.opening(opening) * capacity
        slower = 1.0 if level is None else self._slower(level, scan.dt)
        scan.inflow = self._by_meter.update(values.get("discharge_flow"), level, scan.dt, slower)
        scan.valve_inflow = self._by_valve.update(through_valve, level, scan.dt, slower)

        slurry = values.get("slurry_flow")
        if slurry is not None:
            slurry = self._slurry.update(slurry, scan.dt)
        votes = sorted(v for v in (slurry, scan.inflow, scan.valve_inflow) if v is not None)
        # The median of three; of two the lower, which errs towards stopping the feeder.
        scan.flow = votes[(len(votes) - 1) // 2] if votes else None

    def _slower(self, level: float, dt: float) -> float:
        """The more the level sloshes, the longer it is smoothed before its rise counts as flow."""
        slosh = self._slosh.update(abs(level - self._level.update(level, dt)), dt)
        return min(max(slosh / self._harmless_slosh, 1.0), self._most_slower)

    def _discount_a_step(self, level: float | None, dt: float) -> None:
        """Two of the votes rest on the level, so a step of its gauge must not pass for flow."""
        before, self._last_level, vessel = self._last_level, level, self._plant.separator
        if vessel is None or before is None or level is None:
            return
        most_flow = discharge_capacity(self._plant, vessel.max_pressure, vessel.height)
        if abs(level - before) > RIPPLE * vessel.height + most_flow * dt / vessel.area:
            self._by_meter.shift_level(level - before)
            self._by_valve.shift_level(level - before)

"""The lift in every mode: its steps, its start-up and flush, and the ramps on its air and feed."""

import math
from collections.abc import Collection, Iterable, Iterator, Mapping
from typing import Annotated, Any

from pydantic import Field, TypeAdapter

from controller.alarms import Definition
from controller.modes import step
from controller.modes.step import SequenceName, Step
from controller.part import Part, Setpoint
from controller.records.phrases import phrase
from controller.records.scan import Outputs, ScanState
from controller.records.snapshot import Limit, Snapshot
from controller.regulation.filters import towards, towards_by_ratio
from controller.separator.valves import vent_capacity
from controller.site import Site
from controller.solids.base import BaseControl
from controller.solids.overrides import separator_is_high
from controller.solids.protection import AirProof
from controller.solids.ratings import Ratings
from model.constants import ATMOSPHERE
from model.plant import Plant
from model.reduced.layout import line_charge

SOFT = 0.1  # of the rated air
TAPER = 5.0  # the air falls off over the last fifth of the charge
CHARGED = 0.03
PROVED, PROVING_AIR = 0.9, 0.3  # of the rated flow, and of the rated air
# When air breaks through a still riser, the gas that has gathered leaves at once. Simulated, its
# flow peaks at a little over four times that of the air supplied.
SURGE = 4.4
SURGE_PRESSURE = 0.9  # of the separator's gauge limit, at which the open vent must pass the surge
CAUTIOUS = 0.25  # of the air wanted: where a loaded restart begins if the vent is in doubt
CLEAR = 0.004  # what a consistometer reads in clear water
CLEAR_AT_REST = 0.01  # the same from one reading, with room for a zero error
OVERRUN = 1.3  # pipe lengths that the coarsest solids must travel, in case some are coarser
CERTAIN = 1.8  # and after which a consistometer that still reads solids is taken to be wrong
_CONSISTOMETERS = ("concentration_lower", "concentration_upper")
STANDBY_AIR = 0.45  # of the rated air: the least that keeps clear water moving steadily
FEEDER_RAMP = 60.0  # seconds to full speed
HOISTING = 300.0  # s more for a dredge's steps: for its meters' lag, or a hand at its winch
_OPENED = ("vent_valve", "discharge_valve")  # for the surge, when the air comes back
_OPENING: TypeAdapter[float] = TypeAdapter(Annotated[float, Field(ge=0, le=1)])

SINKING = Definition(
    "solids_sinking",
    "high",
    phrase("Solids are sinking"),
    phrase("The pipe may hold solids, and its air is commanded off or has failed."),
    phrase("They are falling back, and may plug the pipe."),
    phrase("Remove the cause and reset any trip. Flush then brings the air back."),
    off_delay=10.0,
    shelvable=False,
)
NO_AIR = Limit(SINKING.id, phrase("The pipe may hold solids, and no air goes into it."))
AIR_OFF = Limit(SINKING.id, SINKING.cause)


class SolidsLift(Part):
    writes = ("loaded", "airless", "separator_open")
    reads = ("flow", "drawing")
    transient = ("_air",)

    def __init__(self, site: Site, ratings: Ratings, base: BaseControl) -> None:
        self._site, self._ratings = site, ratings
        self._base = base
        self._startup = Startup(site, ratings)
        self._ramp = AirRamp(ratings, site.plant, self._startup.soft_valve)
        self._flush = FlushMeter(ratings, site.signals)
        self._air = AirProof(ratings)

    def setpoints(self) -> Mapping[str, Setpoint]:
        given = self._site.setpoints.solids_target
        initial = self._ratings.feed if given is None else given
        return {"solids_target": Setpoint.target(initial, self._ratings.full_feed)}

    def alarms(self) -> Iterable[Definition]:
        return (SINKING,)

    def steps(self, sequence: SequenceName) -> Iterable[Step]:
        ratings, winch = self._ratings, self._site.plant.winch
        hoisting = winch.stroke + HOISTING if winch else 0.0
        if sequence == "start":
            yield from self._startup.steps()
        elif sequence == "restart":
            yield self._startup.restart_step()
        elif sequence in ("resume", "recover"):
            yield Step(
                sequence,
                phrase("Bring up the flow"),
                phrase("Enough flow to carry solids"),
                lambda scan: (scan.flow or 0.0) > (1.0 if scan.loaded else 0.85) * ratings.flow,
                timeout=4 * ratings.transit + hoisting,
                hold=ratings.gas_transit if sequence == "recover" else 0.0,
            )
        elif sequence == "flush":
            yield Step(
                "flush",
                phrase("Flush the pipe"),
                phrase("The last solids at the top of the riser"),
                lambda scan: not scan.loaded,
                timeout=6 * ratings.transit + hoisting,
                is_skipped=_cannot_be_flushed,
            )
        elif sequence == "shutdown":
            yield step.air_off(timeout=4 * ratings.air_ramp)

    def owns(self, scan: ScanState) -> Collection[str]:
        feeder = ("feeder_command",) if self._site.plant.feeder else ()
        return ("air_valve", *feeder, *(_OPENED if scan.separator_open else ()))

    def observe(self, scan: ScanState) -> None:
        self._startup.observe(scan)
        self._flush.observe(scan)
        self._air.observe(scan)
        scan.separator_open = scan.step == "restore_air" and bool(self._site.plant.separator)
        self._ramp.observe(scan, has_no_air=self._air.is_certain)
        # Air that cannot be stopped still lifts, but one meter alone is no proof of that.
        is_lifting = "air_valve" in scan.unstopped and (scan.flow or 0.0) > self._ratings.low_flow
        # The slurry runs on for a while after a compressor has stopped behind an open valve.
        is_lifting &= scan.values.get("air_flow", math.inf) > SOFT * self._ratings.air
        if scan.loaded and scan.airless and not (scan.waiting or is_lifting):
            scan.conditions.add(SINKING.id)

    def regulate(self, scan: ScanState, outputs: Outputs) -> None:
        valve, feeder = scan.applied["air_valve"], scan.applied.get("feeder_command", 0.0)
        if scan.mode in ("stopped", "emergency") or scan.step == "check":
            outputs["air_valve"] = 0.0
        elif scan.step == "charge":
            outputs["air_valve"] = max(self._startup.charging_valve(), self._ramp.recent_opening)
        elif scan.step == "breakthrough":
            soft = max(
                self._startup.breakthrough_valve(scan.step_elapsed), self._ramp.recent_opening
            )
            outputs["air_valve"] = min(self._ramp.towards(scan, soft), soft)
        elif scan.step == "air_off":
            outputs["air_valve"] = towards(valve, 0.0, scan.dt / self._ratings.air_ramp)
        elif self._air.is_certain and scan.mode != "running":  # it may come back at any moment
            wanted = self._without_feed(scan)
            least = min(self._startup.soft_valve, wanted)
            outputs["air_valve"] = max(self._ramp.at_once(scan, wanted), least)
        elif scan.mode == "running":
            air, feed = self._base.valve, self._base.feeder
            outputs["air_valve"] = self._ramp.towards(scan, air)
            outputs["feeder_command"] = min(feed, feeder + scan.dt / FEEDER_RAMP)
        else:
            outputs["air_valve"] = self._ramp.towards(scan, self._without_feed(scan))
        if scan.separator_open:
            outputs.update(dict.fromkeys(_OPENED, 1.0))
        broken_off = scan.mode != "starting" and not (scan.circulating or scan.loaded)
        if broken_off and not self._startup.charged:  # or the charging air would break through
            outputs["air_valve"] = min(outputs["air_valve"], self._startup.soft_valve)

    def describe(self, scan: ScanState, snapshot: Snapshot) -> None:
        is_sinking = any(a["id"] == SINKING.id and a["active"] for a in snapshot["alarms"])
        if is_sinking and not scan.is_seen_on("air_valve"):
            (NO_AIR if snapshot["output_states"]["air_valve"]["shown_by"] else AIR_OFF).show(
                snapshot
            )

    def save(self) -> dict[str, Any]:
        flush, air = self._flush, self._ramp.recent_opening
        return {"flushed": flush.travelled, "loaded": flush.loaded, "accustomed_air": air}

    def restore(self, saved: Mapping[str, Any], scan: ScanState) -> None:
        self._flush.restore(saved.get("flushed"), saved.get("loaded", False), scan)
        # Release 0.1 did not save it. A loaded lift has had at least its standby air.
        usual = STANDBY_AIR * self._ratings.air / self._ratings.full_air * scan.circulating
        self._ramp.recent_opening = _OPENING.validate_python(saved.get("accustomed_air", usual))

    def _without_feed(self, scan: ScanState) -> float:
        ratings, valve = self._ratings, scan.applied["air_valve"]
        if scan.loaded or scan.step in ("prove_flow", "restore_air", "resume", "recover"):
            return self._base.best_valve()
        standby = STANDBY_AIR * ratings.air / ratings.full_air
        return standby if scan.circulating else min(valve, standby)


def _cannot_be_flushed(scan: ScanState) -> bool:
    """Being at rest. Air that the protection has cut will come back."""
    return scan.loaded and not (scan.circulating or scan.applied["air_valve"])


class Startup:
    """From rest to proved flow, without throwing the riser's water into the separator."""

    def __init__(self, site: Site, ratings: Ratings) -> None:
        self._plant, self._ratings = site.plant, ratings
        self._hold = 2 * site.control.response
        self._head, self._mass = line_charge(ratings.lift)
        self._charge = 0.0  # share of what the air line needs
        self._counted = 0.0  # the same, by the air let in

    def steps(self) -> Iterator[Step]:
        ratings = self._ratings
        yield step.check_instruments(
            phrase("A flow reading, and the separator's pressure and level"), self._can_see
        )
        yield Step(
            "charge",
            phrase("Charge the air line"),
            phrase("Air pressure near that of the water at the mixer"),
            lambda _: self.charged,
            timeout=120.0 + 8 * self._mass / ratings.full_air,
            order=10,
        )
        yield Step(
            "breakthrough",
            phrase("Soft breakthrough"),
            phrase("The first air at the top of the riser"),
            self._air_arrived,
            timeout=600.0 + 12 * ratings.gas_transit,
            hold=self._hold,
            order=20,
        )
        yield step.prove_flow(
            phrase("Enough flow to carry solids"),
            self._flow_is_proved,
            timeout=600.0 + 8 * ratings.air_ramp,
            hold=self._hold,
        )

    def restart_step(self) -> Step:
        """For a loaded pipe, which cannot wait for the soft start."""
        ratings = self._ratings
        return Step(
            "restore_air",
            phrase("Bring the air back"),
            phrase("Enough flow to carry solids"),
            lambda scan: not scan.airless and (scan.flow or 0.0) > ratings.low_flow,
            timeout=6 * ratings.transit,
            hold=ratings.gas_transit,  # the surge comes after the first flow
            order=30,
        )

    def observe(self, scan: ScanState) -> None:
        """Pressure and the air let in each give the charge. The fuller of the two is safer."""
        pressure = scan.values.get("air_pressure")
        by_pressure = (
            0.0 if pressure is None else (pressure - ATMOSPHERE) / (self._head - ATMOSPHERE)
        )
        if scan.step == "check":
            self._counted = by_pressure
        elif scan.step == "charge":
            asked = scan.positions["air_valve"] * self._ratings.full_air
            self._counted += scan.values.get("air_flow", asked) * scan.dt / max(self._mass, 1e-9)
        self._charge = max(by_pressure, self._counted) if self._mass else 1.0

    @property
    def charged(self) -> bool:
        return self._charge > 1 - CHARGED

    def charging_valve(self) -> float:
        return min(max(TAPER * (1 - self._charge), self.soft_valve), 1.0)

    def breakthrough_valve(self, elapsed: float) -> float:
        """The air about doubles while the first of it rises."""
        return self.soft_valve * (1 + elapsed / self._ratings.gas_transit / 3)

    @property
    def soft_valve(self) -> float:
        return SOFT * self._ratings.air / self._ratings.full_air

    def _can_see(self, scan: ScanState) -> bool:
        needed = ("separator_pressure", "separator_level") if self._plant.separator else ()
        flow = "slurry_flow" in scan.values or "discharge_flow" in scan.values or bool(needed)
        return flow and all(signal in scan.values for signal in needed)

    def _flow_is_proved(self, scan: ScanState) -> bool:
        """The surge of the breakthrough can pass for it, but not while the air is still soft."""
        ratings = self._ratings
        has_air = scan.applied["air_valve"] * ratings.full_air > PROVING_AIR * ratings.air
        return has_air and (scan.flow or 0.0) > PROVED * ratings.flow

    def _air_arrived(self, scan: ScanState) -> bool:
        if self._plant.separator is None:
            return (scan.flow or 0.0) > 0.5 * self._ratings.flow
        pressure = scan.values.get("separator_pressure", ATMOSPHERE)
        vented = scan.positions["vent_valve"] * vent_capacity(self._plant, pressure)
        return vented > 0.4 * self.soft_valve * self._ratings.full_air


class AirRamp:
    """How fast the air may change. Too fast, and the riser throws its water into the separator."""

    def __init__(self, ratings: Ratings, plant: Plant, soft_valve: float) -> None:
        self._e_fold, self._vessel, self._soft = ratings.air_ramp, plant.separator, soft_valve
        self.recent_opening = 0.0  # the opening whose air the riser still holds
        self._takes_the_surge = True
        if vessel := plant.separator:
            pressure = ATMOSPHERE + SURGE_PRESSURE * (vessel.max_pressure - ATMOSPHERE)
            self._takes_the_surge = vent_capacity(plant, pressure) > SURGE * ratings.best_air

    def observe(self, scan: ScanState, has_no_air: bool) -> None:
        self.recent_opening *= math.exp(-(scan.dt + scan.away) / self._e_fold)
        if scan.circulating and not has_no_air:  # until then, much of the air stays in the line
            self.recent_opening = max(self.recent_opening, scan.applied["air_valve"])

    def at_once(self, scan: ScanState, wanted: float) -> float:
        """The opening that needs no ramp. A slow one would let the load sink."""
        share = 0.0
        if scan.loaded and scan.mode != "running":
            share = 1.0 if scan.step == "restore_air" and self._takes_the_surge else CAUTIOUS
        return min(max(self.recent_opening, share * wanted), wanted)

    def towards(self, scan: ScanState, wanted: float) -> float:
        valve = scan.applied["air_valve"]
        if separator_is_high(scan, self._vessel):
            wanted = min(wanted, max(valve, self._soft))
        valve = max(valve, self.at_once(scan, wanted))
        return towards_by_ratio(valve, wanted, scan.dt / self._e_fold, self._soft)


class FlushMeter:
    """Follows the last and coarsest particle fed, and writes the scan state's `loaded`."""

    def __init__(self, ratings: Ratings, signals: Collection[str]) -> None:
        lift = ratings.lift
        self._area, self._settling = float(lift.area[0]), float(lift.settling[-1])
        self._length = float(lift.length.sum())
        self._consistometers = [name for name in _CONSISTOMETERS if name in signals]
        self.travelled: float | None = CERTAIN  # pipe lengths; None until the readings tell
        self.loaded = False

    def observe(self, scan: ScanState) -> None:
        is_fed = scan.applied.get("feeder_command") or scan.is_seen_on("feeder_command")
        is_fed = is_fed or scan.drawing
        is_unknown = scan.unseen or self.travelled is None
        if is_fed or (is_unknown and scan.applied["air_valve"]):
            self.travelled, self.loaded = 0.0, True
        elif self.travelled is None or (scan.unseen and not self.loaded):
            self._judge_at_rest(scan)
        elif self.loaded:
            speed = (scan.flow or 0.0) / self._area - self._settling
            self.travelled = max(self.travelled + speed * scan.dt / self._length, 0.0)
            seen = any(scan.values.get(name, 0.0) > CLEAR for name in _CONSISTOMETERS)
            self.loaded = bool(self.travelled < (CERTAIN if seen else OVERRUN))
        scan.loaded = self.loaded or scan.waiting

    def restore(self, travelled: object, loaded: object, scan: ScanState) -> None:
        """With no record, the pipe is loaded until it is shown to be clear."""
        self.travelled = travelled if isinstance(travelled, float) and travelled >= 0 else None
        scan.loaded = self.loaded = loaded is not False or (self.travelled or 0.0) < OVERRUN

    def _judge_at_rest(self, scan: ScanState) -> None:
        """A pipe that was found without air is clear once every consistometer says so."""
        readings = [scan.values.get(name) for name in self._consistometers]
        is_clear = all(value is not None and value < CLEAR_AT_REST for value in readings)
        self.loaded = scan.waiting or not is_clear
        self.travelled = None if self.loaded else CERTAIN

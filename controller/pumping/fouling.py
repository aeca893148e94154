"""Notices a lift that takes more air than it did for the same work."""

from collections.abc import Iterable, Mapping
from typing import Annotated, Any

from pydantic import BaseModel, Field

from controller.alarms import Definition
from controller.part import Part
from controller.pumping import messages
from controller.pumping.curve import PumpCurve, PumpCurves
from controller.pumping.flow import WaterFlow
from controller.records.phrases import phrase
from controller.records.scan import ScanState
from controller.records.snapshot import Snapshot

MORE_AIR = 1.25  # times the air that the same flow took
LESS_FLOW = 0.92  # and this share of the flow, for near the curve's flat top air means little
SAME_WORK = 1.5  # flows within this ratio are compared
KNOWN = 0.09  # the relative error below which a soft sensor's flow counts as measured
SPELL, SPELL_RESPONSES = 600.0, 10.0  # s of running that are averaged, and response times
AT_SETPOINT = 0.05  # m
DAY = 86400.0  # s: an inflow goes up and down in a day, and fouling stays
Positive = Annotated[float, Field(gt=0, lt=1e6)]

_WASTE = phrase("Power is wasted, and the lift has less in reserve.")
FOULED = Definition(
    "lift_fouled",
    "low",
    phrase("The lift takes more air than it did"),
    phrase("The same flow now takes a quarter more air. The diffuser is fouled, or air leaks."),
    _WASTE,
    phrase("Clean the diffuser and the intake, and check the air line and the meters."),
    "air_flow",
)
SUSPECT = Definition(
    "air_use_high",
    "low",
    phrase("The level takes more air to hold"),
    phrase("For a day, the level has taken a quarter more air to hold."),
    _WASTE,
    messages.FILL_TEST,
    "air_flow",
    on_delay=DAY,
)


class _Record(BaseModel):
    # A flow, and the air that it first took over the model's.
    clean: list[tuple[Positive, Positive]] = Field([], max_length=50)
    usual: Positive | None = None  # the model's flow, in the first day of holding the level
    usual_for: float = Field(0.0, ge=0)
    fouled: bool = False


class FoulingWatch(Part):
    """Without a measured flow, fouling looks like more inflow, and the message says so."""

    controls = False

    def __init__(self, curve: PumpCurves, water: WaterFlow) -> None:
        self._curve, self._water, self._record = curve, water, _Record()
        self._spell = max(SPELL, SPELL_RESPONSES * curve.response)
        self._sums = [0.0] * 6
        self._blowing = 0.0
        self._suspect = self._last_was_poor = self._measured = False

    def alarms(self) -> Iterable[Definition]:
        return (FOULED,) if self._water.meter else (FOULED, SUSPECT)

    def observe(self, scan: ScanState) -> None:
        water = self._water
        is_tested = water.sigma < KNOWN or water.since_test < 4 * self._spell
        water.is_suspect = self._suspect
        if (measured := bool(water.meter) or is_tested) != self._measured:
            self._measured, self._sums = measured, [0.0] * 6  # a spell must not mix the two
        lifting = scan.mode == "running" and scan.applied["air_valve"] and "air_flow" in scan.values
        self._blowing = self._blowing + scan.dt if lifting else 0.0
        if self._blowing > 3 * self._curve.response and scan.flow is not None:
            row = 1.0, water.air, scan.flow, water.level, water.outlet, water.modelled
            self._sums = [a + b * scan.dt for a, b in zip(self._sums, row, strict=True)]
        if (time := self._sums[0]) >= self._spell:
            air, flow, level, outlet, modelled = (total / time for total in self._sums[1:])
            curve, self._sums = self._curve.at(level, outlet), [0.0] * 6
            if air > 0 and modelled > 0:
                if measured:
                    self._compare(curve, air, flow, modelled)
                elif self._record.fouled:  # until it takes its old air again
                    usual = self._record.usual or modelled
                    self._record.fouled = _is_poor(curve, air, usual, MORE_AIR**0.5)
                elif abs(level - scan.setpoints.get("sump_level", 0.0)) < AT_SETPOINT:
                    self._guess(curve, air, modelled)
        if self._record.fouled:
            scan.conditions.add(FOULED.id)
        elif self._suspect:
            scan.conditions.add(SUSPECT.id)

    def describe(self, scan: ScanState, snapshot: Snapshot) -> None:
        if self._suspect and snapshot["plan"]["limit_id"] == messages.INFLOW.id:
            messages.limited_by(messages.MORE_AIR, snapshot)

    def learned(self) -> Mapping[str, object]:
        return {"fouling": self._curve.plant}

    def save(self) -> dict[str, Any]:
        return {"fouling": self._record.model_dump(mode="json")}

    def restore(self, saved: Mapping[str, Any], scan: ScanState) -> None:
        self._record = _Record.model_validate(saved.get("fouling", {}))

    def _compare(self, curve: PumpCurve, air: float, flow: float, modelled: float) -> None:
        record = self._record
        if flow < (1 - LESS_FLOW) * curve.capacity:
            return
        # Once the air is known to have risen, a flow that explains less than half of it is poor.
        excess = MORE_AIR**0.5 if record.fouled or self._suspect else MORE_AIR
        alike = (ratio for was, ratio in record.clean if 1 / SAME_WORK < flow / was < SAME_WORK)
        if (ratio := next(alike, None)) is None:
            # A lift that is in doubt already must not become the standard for a clean one.
            ratio = record.clean[-1][1] if record.clean else 1.0
            doubted = self._suspect or record.fouled or record.clean
            if not (doubted and _is_poor(curve, air / ratio, flow, excess)):
                ratio = air / curve.air_for(flow) if flow < curve.capacity else 1.0
                record.clean.append((flow, ratio))
        poor = _is_poor(curve, air / ratio, flow, excess)
        record.fouled, self._last_was_poor = poor and (self._last_was_poor or record.fouled), poor
        if not poor:
            record.usual = modelled
        self._suspect &= poor and not record.fouled

    def _guess(self, curve: PumpCurve, air: float, modelled: float) -> None:
        record = self._record
        usual = record.usual or modelled
        self._suspect = _is_poor(curve, air, usual, MORE_AIR**0.5 if self._suspect else MORE_AIR)
        if not self._suspect and record.usual_for < DAY:
            record.usual_for += self._spell
            record.usual = usual + (modelled - usual) * self._spell / record.usual_for


def _is_poor(curve: PumpCurve, air: float, flow: float, excess: float) -> bool:
    return flow < min(curve.flow_at(air / excess), LESS_FLOW * curve.flow_at(air))

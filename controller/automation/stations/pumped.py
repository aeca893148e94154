"""What plain lifts pump, by the steady model, where no meter shows it."""

from collections.abc import Collection, Iterable, Mapping
from typing import Any

from pydantic import FiniteFloat, TypeAdapter

from controller.automation.stations.machines import Machine
from controller.modes import step
from controller.modes.step import SequenceName, Step
from controller.part import Part
from controller.records.phrases import phrase
from controller.records.scan import Outputs, ScanState
from controller.records.snapshot import EstimateView, Limit, Snapshot, StationView
from controller.site import Site
from controller.site.stations.amounts import Headers, in_si
from model.flow_table import FlowTable

SPREAD = 0.2  # of the flow: the model's usual error on a lift that nobody has calibrated
_VOLUME = TypeAdapter(FiniteFloat)
_AIR_IS_ON = Limit("air_on", phrase("The air is on. No meter shows the flow."))


def _show(snapshot: Snapshot, flow: float | None, is_doubtful: bool) -> None:
    snapshot["estimates"]["slurry_flow"] = view = EstimateView(
        value=flow, sigma=None if flow is None else SPREAD * flow
    )
    if is_doubtful:
        view["quality"] = "uncertain"


class PumpedFlow(Part):
    """Of a station's lifts. Without a level, it takes the usual one and says so."""

    controls = False

    def __init__(self, site: Site, machines: Mapping[str, Machine]) -> None:
        self._site, self._machines, self._headers = site, machines, Headers(site)
        self._tables = {
            name: FlowTable(pipe.build(site.liquid.build()), pipe.air_flow, not pipe.level)
            for name, pipe in site.pipes.items()
        }
        levels = {pipe.level for pipe in site.pipes.values() if pipe.level}
        self._to_metres = {level: in_si(site, level, "m").to_si for level in levels}
        self._lifts = {name: each.pipe for name, each in site.machines.items() if each.pipe}
        self._flows: dict[str, float] = {}  # empty while they are unknown
        self._volume, self._is_doubtful = 0.0, False

    def observe(self, scan: ScanState) -> None:
        machines = self._machines
        self._flows, self._is_doubtful = {}, False
        scan.estimates.pop("slurry_flow", None)
        if scan.waiting or scan.halted or not scan.unreachable.isdisjoint(scan.drives):
            return
        shares = self._headers.shares({name: float(each.runs) for name, each in machines.items()})
        for name, pipe in self._lifts.items():
            depth = self._submergence(scan, pipe) if shares[name] else 0.0
            self._flows[name] = self._tables[pipe].flow(depth, shares[name])
        scan.estimates["slurry_flow"] = flow = sum(self._flows.values())
        self._volume += flow * scan.dt

    def _submergence(self, scan: ScanState, name: str) -> float:
        pipe = self._site.pipes[name]
        if pipe.level is None:
            return pipe.submergence
        if (level := scan.values.get(pipe.level)) is None or pipe.level in scan.overruled:
            self._is_doubtful = True
            return pipe.submergence
        return self._to_metres[pipe.level](level) - pipe.inlet_at

    def describe(self, scan: ScanState, snapshot: Snapshot) -> None:
        flow = sum(self._flows.values()) if self._flows else None
        _show(snapshot, flow, self._is_doubtful)
        snapshot["station"] = StationView(flow=flow, volume=self._volume)
        for name, value in self._flows.items():
            snapshot["machines"][name]["flow"] = value

    def save(self) -> dict[str, Any]:
        return {"pumped_volume": self._volume}

    def restore(self, saved: Mapping[str, Any], scan: ScanState) -> None:
        self._volume = max(_VOLUME.validate_python(saved.get("pumped_volume", 0.0)), 0.0)


class UnmeteredLift(Part):
    """One lift with a solenoid and no meter: its air is on for as long as the plant runs."""

    def __init__(self, site: Site) -> None:
        plant, self._stroke = site.plant, site.control.valve_stroke
        assert plant.air is not None
        table = FlowTable(plant, plant.air.max_flow, is_level_fixed=True)
        self._flow = table.flow(plant.mixer.submergence, 1.0)

    def steps(self, sequence: SequenceName) -> Iterable[Step]:
        if sequence == "start":
            title, waiting_for = phrase("Open the air valve"), phrase("The air to come on")
            timeout = 60.0 + 10 * self._stroke
            yield Step(
                "air_on", title, waiting_for, _has_air, timeout, order=30, commands=("air_valve",)
            )
        elif sequence == "shutdown":
            yield step.air_off(timeout=60.0 + 10 * self._stroke)

    def owns(self, scan: ScanState) -> Collection[str]:
        return ("air_valve",)

    def observe(self, scan: ScanState) -> None:
        is_on = scan.records["air_valve"]["is_on"]
        scan.estimates.pop("slurry_flow", None)
        if not (scan.waiting or scan.halted or "air_valve" in scan.unreachable):
            is_on = scan.in_force["air_valve"] > 0.5 if is_on is None else is_on
            scan.estimates["slurry_flow"] = self._flow * is_on

    def regulate(self, scan: ScanState, outputs: Outputs) -> None:
        outputs["air_valve"] = float(scan.mode in ("starting", "running"))

    def describe(self, scan: ScanState, snapshot: Snapshot) -> None:
        _show(snapshot, scan.estimates.get("slurry_flow"), is_doubtful=False)
        if scan.mode == "running" and scan.applied["air_valve"]:
            _AIR_IS_ON.show(snapshot)


def _has_air(scan: ScanState) -> bool:
    return bool(scan.applied["air_valve"]) and scan.records["air_valve"]["is_on"] is not False

"""Every instrument's usable reading, quality and normal band."""

from collections.abc import Iterable, Mapping, Set
from typing import Any

from controller.instruments.validation import SignalCheck, limits_of
from controller.part import Part
from controller.records.phrases import phrase
from controller.records.scan import ScanState
from controller.records.signals import Reading
from controller.records.snapshot import SignalView, Snapshot
from controller.site import Site
from model.constants import ATMOSPHERE, GRAVITY
from model.plant import Plant
from model.steady.solver import solve_steady

CONTRADICTED = phrase("Contradicted by the other instruments")
BYPASSED = phrase("Bypassed")
TOGETHER = 2  # signals that must have frozen, before their device is taken to have stopped
STILL = 20.0  # s for which none of its others has changed


class Instruments:
    def __init__(self, site: Site) -> None:
        self._checks = {name: SignalCheck(limits_of(site, name)) for name in site.signals}
        self._devices = {name: point.device for name, point in site.signals.items()}
        self.frozen_devices: set[str] = set()  # a PLC in STOP still answers, with its last values

    def read(
        self, scan: ScanState, readings: Mapping[str, Reading | float | None], silent: Set[str]
    ) -> dict[str, float]:
        """The usable readings. Those of the `silent` devices have one alarm between them."""
        at_rest = not any(scan.applied[name] for name in scan.drives) or scan.step == "charge"
        frozen = []
        for name, check in self._checks.items():
            check.update(readings.get(name), scan.dt, at_rest)
            if check.frozen_at is not None and name not in scan.bypassed:
                frozen.append(self._devices[name])
        self.frozen_devices = {
            device for device in frozen if frozen.count(device) >= TOGETHER and self._still(device)
        }
        values = {}
        for name, check in self._checks.items():
            if self._devices[name] in self.frozen_devices:
                check.freeze()
            elif name in scan.bypassed:
                continue
            elif check.usable is not None:
                values[name] = check.usable
            elif self._devices[name] not in silent:
                scan.conditions.add(f"instrument_failed:{name}")
        return values

    def views(self, scan: ScanState) -> dict[str, SignalView]:
        views = {}
        for name, check in self._checks.items():
            doubt = CONTRADICTED if name in scan.distrusted and check.quality == "good" else None
            doubt = BYPASSED if name in scan.bypassed else doubt
            views[name] = SignalView(
                value=check.value,
                quality="uncertain" if doubt and check.quality == "good" else check.quality,
                reason=doubt or check.reason,
                normal=None,
            )
        return views

    def save(self) -> dict[str, Any]:
        return {name: check.save() for name, check in self._checks.items()}

    def restore(self, saved: Mapping[str, Any]) -> list[str]:
        """Returns the signals whose state is damaged."""
        damaged = []
        for name, check in self._checks.items():
            try:
                check.restore(saved.get(name))
            except ValueError:
                damaged.append(f"signals.{name}")
        return damaged

    def _still(self, device: str) -> bool:
        checks = (check for name, check in self._checks.items() if self._devices[name] == device)
        return all(c.frozen_at is not None or c.unchanged_for >= STILL for c in checks)


SLACK = 0.05

Spans = Iterable[tuple[str, list[float]]]


class NormalBands(Part):
    """Gives a band to each signal that no loop or plan gives a closer one."""

    controls = False

    def __init__(self, plant: Plant, duty: Spans = ()) -> None:
        spans = (*_of_the_equipment(plant), *duty)
        self._bands = {
            name: ((1 - SLACK) * min(span), (1 + SLACK) * max(span)) for name, span in spans if span
        }

    def describe(self, scan: ScanState, snapshot: Snapshot) -> None:
        for name, view in snapshot["signals"].items():
            if view["normal"] is None and name in self._bands:
                view["normal"] = list(self._bands[name])


def _of_the_equipment(plant: Plant) -> Spans:
    air, outlet = plant.air, plant.separator.max_pressure if plant.separator else ATMOSPHERE
    if plant.feeder:
        yield "feeder_speed", [0.0, plant.feeder.max_speed]
    if air and plant.intake:
        least_cover = plant.intake.min_level - plant.supply.length
        lowest = ATMOSPHERE + plant.liquid.density * GRAVITY * least_cover
        highest = solve_steady(plant, air.max_flow).air_pressure
        yield "air_pressure", [lowest, plant.static_mixer_pressure, highest]
    if air and air.suction:
        yield "suction_pressure", [ATMOSPHERE, outlet]
    if air and air.blower:
        yield "blower_speed", [0.0, air.blower.rated_speed]
    if air and air.ejector:
        yield "working_air_flow", [0.0, air.max_flow]
    if exhauster := plant.vacuum or plant.outlet_ejector:
        yield "working_air_flow", [0.0, exhauster.max_flow]
    if plant.injection:
        yield "injection_flow", [0.0, plant.injection.max_flow]
        yield "wheel_speed", [0.7 * plant.injection.wheel_speed, plant.injection.wheel_speed]
    if plant.bleed:
        yield "bleed_level", [0.0, 0.7 * plant.bleed.vessel_height]
    if plant.gates:
        yield "riser_pressure", [ATMOSPHERE, 2 * outlet]

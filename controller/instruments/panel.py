"""All of a site's signals: their checks, their alarms, and how they are shown."""

from collections.abc import Mapping, Set
from typing import Any

from controller.instruments.limits import limits_of
from controller.instruments.validation import SignalCheck
from controller.records.phrases import phrase
from controller.records.readings import Reading
from controller.records.scan import ScanState
from controller.records.snapshot import SignalView
from controller.site import Site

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

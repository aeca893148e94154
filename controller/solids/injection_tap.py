"""The injection pump draws its water off just below the supply pipe's instruments."""

from collections.abc import Mapping

from controller.part import Part
from controller.records.scan import ScanState
from model.equipment import Injection


class InjectionTap(Part):
    """Refers the supply pipe's readings to below the injection pump's tap, as the others model."""

    def __init__(self, injection: Injection) -> None:
        self._full_flow = injection.max_flow

    def compensate(self, scan: ScanState) -> Mapping[str, float]:
        values = scan.values
        pump = scan.positions.get("injection_pump", 0.0)
        drawn = values.get("injection_flow", pump * self._full_flow)
        left = values.get("slurry_flow")
        if left is None or left <= 0 or drawn <= 0:
            return {}
        below = {"slurry_flow": left + drawn}
        if "concentration_lower" in values:
            below["concentration_lower"] = values["concentration_lower"] * (left / (left + drawn))
        return below

"""What a dredge's mouth draws, by the flowmeter and the density meter alone."""

from collections.abc import Iterator, Mapping
from typing import Any

from controller.instruments.outputs import Feedback
from controller.part import Part
from controller.records.scan import ScanState
from controller.regulation.filters import Lag
from controller.site import Site
from controller.site.needs import DENSITY_METERS
from controller.solids.ratings import Ratings

SMOOTHING = 3.0  # s: the transmitters have their own damping, and a cave-in cannot wait
ZERO_TIME, MOST_ZERO = 15.0, 30.0  # s, and kg/m³, for zeroing the density meter in clear water
TRACE = 0.015  # share of solids: less may be the meter's zero error
# At the riser's top the air drags solids ahead of the water, and so thins them there.
_DELIVERED = {"concentration_lower": 1.0, "concentration_upper": 1.6}


class IntakeMeter(Part):
    """Its figures are None while their instruments cannot be read."""

    writes = ("drawing",)
    transient = ("_flow", "_share")

    def __init__(self, site: Site, ratings: Ratings) -> None:
        self._lift, self._has_winch = ratings.lift, "mouth_winch" in site.outputs
        self._zeroed = site.plant.liquid, site.signals.get("discharge_density")
        self._meters = [name for name in DENSITY_METERS if name in site.signals]
        self.signal = self._meters[0]
        self._flow, self._share = Lag(SMOOTHING), Lag(SMOOTHING)
        self._least_flow, self._zero = ratings.low_flow, Lag(ZERO_TIME)
        self.flow: float | None = None  # quicker than the vote's
        self.share: float | None = None  # of solids in it, by volume
        self.solids: float | None = None  # kg/s

    @property
    def sees_solids(self) -> bool:
        return (self.share or 0.0) > TRACE

    def feedback(self) -> Iterator[Feedback]:
        if self._has_winch:
            yield Feedback("mouth_winch", self.signal, "solids", self._traces)

    def _traces(self, scan: ScanState) -> float | None:
        """Only a pipe that flows carries what the mouth draws to the meter."""
        is_flowing = scan.circulating and (self.flow or 0.0) > self._least_flow / 2
        return self.share / (2 * TRACE) if is_flowing and self.share is not None else None

    def compensate(self, scan: ScanState) -> Mapping[str, float]:
        """An error of 1 % in the density would be one of 10 % in the tonnes."""
        if (density := scan.values.get("discharge_density")) is None:
            return {}
        is_clear = scan.positions.get("mouth_winch") == 0 and not scan.loaded
        excess = density - self._lift.liquid_density
        if is_clear and (self.flow or 0.0) > self._least_flow and abs(excess) < MOST_ZERO:
            self._zero.update(excess, scan.dt)
        return {"discharge_density": density - (self._zero.value or 0.0)}

    def learned(self) -> Mapping[str, object]:
        return {"density_zero": self._zeroed}

    def save(self) -> dict[str, Any]:
        return {"density_zero": self._zero.value}

    def restore(self, saved: Mapping[str, Any], scan: ScanState) -> None:
        zero = saved.get("density_zero")
        self._zero.value = zero if isinstance(zero, float) and abs(zero) < MOST_ZERO else None

    def observe(self, scan: ScanState) -> None:
        lift, values = self._lift, scan.values
        flow = values.get("slurry_flow", values.get("discharge_flow"))
        self.flow = None if flow is None else self._flow.update(flow, scan.dt)
        self.share = self.solids = None
        if meter := next((name for name in self._meters if name in values), None):
            excess = lift.solids_density - lift.liquid_density
            by_density = (values[meter] - lift.liquid_density) / excess
            share = _DELIVERED[meter] * values[meter] if meter in _DELIVERED else by_density
            self.share = self._share.update(max(share, 0.0), scan.dt)
        if self.share is not None and self.flow is not None:
            self.solids = self.share * max(self.flow, 0.0) * lift.solids_density
        is_lowered = scan.applied.get("mouth_winch") or scan.positions.get("mouth_winch")
        scan.drawing = bool(is_lowered) or (scan.circulating and self.sees_solids)

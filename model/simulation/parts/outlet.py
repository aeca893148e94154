"""The top of a riser that has no closed separator."""

from collections.abc import Callable

from model.constants import AIR_GAS_CONSTANT, ATMOSPHERE, GRAVITY
from model.equipment import OutletEjector, VacuumHead
from model.machines import ejector_rise, ejector_suction
from model.plant import Plant
from model.simulation.instruments import Instrument, air_meter, flowmeter, gauge
from model.simulation.parts.part import AirWork, PlantPart, Rig, rising_root

_CHAMBER_LAG = 0.5  # s over which an outlet ejector's flows are averaged, as over a slug and bubble


def discharge_instruments(
    plant: Plant, flow: Callable[[], float], solids: Callable[[], float]
) -> dict[str, Instrument]:
    """For a line that carries `flow` (m³/s of slurry), with `solids` (kg/s) in it."""
    fitted = {"discharge_flow": flowmeter(flow, plant.supply.area, 0.01)}
    if plant.solids:
        liquid, excess = plant.liquid.density, 1 - plant.liquid.density / plant.solids.density
        most = plant.feeder.max_flow if plant.feeder else plant.supply.area * plant.solids.density

        def density() -> float:
            return liquid + excess * solids() / flow() if flow() > 0 else liquid

        fitted["discharge_density"] = Instrument(density, 2.0, span=liquid, zero=liquid)
        fitted["belt_weigher"] = Instrument(solids, 1e-3 * most, 0.01, span=1.5 * most)
    return fitted


class OpenOutlet(PlantPart):
    def __init__(self, rig: Rig) -> None:
        self._rig = rig
        self._solids_density = float(rig.pipe.setting["solid_density"])
        self._discharge = self._solids = self._delivered = self._volume = 0.0

    def after_step(self, seconds: float) -> None:
        outlet = self._rig.pipe.outlet
        solids = float(outlet["solids_flow"])
        self._discharge = float(outlet["liquid_flow"]) + solids
        self._solids = solids * self._solids_density
        self._delivered += self._solids * seconds
        self._volume += self._discharge * seconds

    def instruments(self) -> dict[str, Instrument]:
        return discharge_instruments(self._rig.plant, lambda: self._discharge, lambda: self._solids)

    def truth(self) -> dict[str, float]:
        return {
            "solids_delivered": self._solids,
            "total_delivered": self._delivered,
            "total_discharged": self._volume,
        }


class _TopEjector(PlantPart):
    """An ejector that sets the pressure at the riser's top."""

    def __init__(self, rig: Rig, drive: VacuumHead | OutletEjector) -> None:
        self._rig, self._ejector, self._max_flow = rig, drive.ejector, drive.max_flow
        self._valve = rig.actuators.add("vacuum_valve")
        self._temperature = rig.plant.liquid.temperature
        self._pressure, self._working = ATMOSPHERE, 0.0
        self._work = AirWork(rig.plant)

    def before_step(self, seconds: float) -> None:
        self._rig.pipe.setting["outlet_pressure"] = self._pressure

    def after_step(self, seconds: float) -> None:
        self._working = self._valve.opening * self._max_flow * self._rig.conditions.air_capacity
        self._work.spend(self._working, self._ejector.working_pressure, seconds)

    def instruments(self) -> dict[str, Instrument]:
        return {
            "vacuum_pressure": gauge(lambda: self._pressure, 100.0, 2 * ATMOSPHERE),
            "working_air_flow": air_meter(lambda: self._working, self._max_flow),
        }

    def truth(self) -> dict[str, float]:
        return self._work.truth()


class EjectorInTheFlow(_TopEjector):
    """It has to speed up the water as well as the air, so its vacuum falls as the flow rises."""

    _air = _liquid = _solids = 0.0  # the flows through it, in kg/s and m³/s

    def after_step(self, seconds: float) -> None:
        super().after_step(seconds)
        outlet, setting = self._rig.pipe.outlet, self._rig.pipe.setting
        weight = seconds / (seconds + _CHAMBER_LAG)
        self._air += weight * (max(float(outlet["air_flow"]), 0.0) - self._air)
        self._liquid += weight * (float(outlet["liquid_flow"]) - self._liquid)
        self._solids += weight * (float(outlet["solids_flow"]) - self._solids)
        mass = self._liquid * setting["liquid_density"] + self._solids * setting["solid_density"]
        drawn = self._air, (float(mass), self._liquid + self._solids)
        self._pressure = ejector_suction(
            self._ejector, self._working, *drawn, ATMOSPHERE, self._temperature
        )


class Exhauster(_TopEjector):
    """The air side of a vacuum head.

    A flap lets air out above atmospheric pressure, and a breaker lets it in before the leg would
    back up. So water passes straight through, as at an open outlet.
    """

    def __init__(self, rig: Rig, head: VacuumHead) -> None:
        super().__init__(rig, head)
        self._head = head
        self._capacitance = head.volume / (AIR_GAS_CONSTANT * self._temperature)
        self._deepest = ATMOSPHERE - rig.plant.liquid.density * GRAVITY * head.leg

    def before_step(self, seconds: float) -> None:
        super().before_step(seconds)
        self._rig.pipe.setting["outlet_stiffness"] = seconds * self._pressure / self._head.volume

    def after_step(self, seconds: float) -> None:
        super().after_step(seconds)
        head, before = self._head, self._pressure
        arriving = float(self._rig.pipe.outlet["air_flow"])

        def surplus(pressure: float) -> float:
            drawn = arriving + (before - pressure) * self._capacitance / seconds
            if drawn < 0:  # the ejector has a check valve
                return ATMOSPHERE
            rise = ejector_rise(head.ejector, self._working, drawn, pressure, self._temperature)
            return pressure + rise - ATMOSPHERE

        self._pressure = rising_root(surplus, self._deepest, ATMOSPHERE, near=before)

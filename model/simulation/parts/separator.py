"""The top of the riser."""

from model.compiled import kernel
from model.constants import AIR_GAS_CONSTANT, ATMOSPHERE, GRAVITY
from model.plant import Separator
from model.simulation.instruments import Instrument
from model.simulation.parts.orifice import air_through, liquid_through
from model.simulation.parts.part import Part, Rig

_DOME = 0.08  # gas space above the overflow, as a share of the vessel
_SEAL = 0.02  # of the height: at a lower level, air blows through the discharge valve


class OpenOutlet(Part):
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
        floor = 0.003 * self._rig.plant.supply.area
        return {"discharge_flow": Instrument(lambda: self._discharge, floor, 0.01)}

    def truth(self) -> dict[str, float]:
        return {
            "solids_delivered": self._solids,
            "total_delivered": self._delivered,
            "total_discharged": self._volume,
        }


class ClosedSeparator(Part):
    """A well-mixed vessel with a vent and a discharge valve. Pulp above its height overflows."""

    def __init__(self, rig: Rig, vessel: Separator) -> None:
        self._rig, self._vessel = rig, vessel
        self._vent = rig.actuators.add("vent_valve", at_rest=1.0)
        self._valve = rig.actuators.add("discharge_valve")
        self._temperature = rig.plant.liquid.temperature
        self._liquid_density = rig.plant.liquid.density
        self._solids_density = float(rig.pipe.setting["solid_density"])
        self._brim = vessel.area * vessel.height
        self._space = self._brim * (1 + _DOME)
        self.pressure = ATMOSPHERE
        self._pulp = self._solids = 0.0  # m³
        self._discharge = self._solids_out = 0.0
        self._delivered = self._discharged = self._overflow = 0.0

    @property
    def level(self) -> float:
        return self._pulp / self._vessel.area

    def before_step(self, seconds: float) -> None:
        setting = self._rig.pipe.setting
        setting["outlet_pressure"] = self.pressure
        setting["outlet_stiffness"] = seconds * self.pressure / (self._space - self._pulp)

    def after_step(self, seconds: float) -> None:
        vessel, outlet = self._vessel, self._rig.pipe.outlet
        gas_work = AIR_GAS_CONSTANT * self._temperature
        air = self.pressure * (self._space - self._pulp) / gas_work
        air += float(outlet["air_flow"]) * seconds
        solids = float(outlet["solids_flow"]) * seconds
        self._solids += solids
        self._pulp += float(outlet["liquid_flow"]) * seconds + solids
        share = self._solids / self._pulp if self._pulp > 0 else 0.0
        spilt = max(self._pulp - self._brim, 0.0)
        self._overflow += spilt
        self._pulp -= spilt

        density = self._liquid_density + share * (self._solids_density - self._liquid_density)
        back_pressure = ATMOSPHERE + density * GRAVITY * (vessel.discharge_head - self.level)
        opening = self._valve.position * vessel.discharge_area
        sealed = min(self.level / (_SEAL * vessel.height), 1.0)
        blow_by = opening * (1 - sealed) if self.pressure > back_pressure else 0.0
        self.pressure, drained = _settle(
            air * gas_work,
            self._space,
            self._pulp,
            (self._vent.position * vessel.vent_area + blow_by) * seconds,
            opening * sealed * seconds,
            back_pressure,
            density,
            self._temperature,
        )
        self._pulp -= drained
        self._solids = share * self._pulp
        self._discharge = drained / seconds
        self._solids_out = share * self._discharge * self._solids_density
        self._delivered += self._solids_out * seconds
        self._discharged += drained

    def instruments(self) -> dict[str, Instrument]:
        vessel = self._vessel
        floor = 0.003 * self._rig.plant.supply.area
        return {
            "separator_pressure": Instrument(
                lambda: self.pressure, 1.5e-3 * (vessel.max_pressure - ATMOSPHERE)
            ),
            "separator_level": Instrument(lambda: self.level, 2.5e-3 * vessel.height),
            "discharge_flow": Instrument(lambda: self._discharge, floor, 0.01),
        }

    def truth(self) -> dict[str, float]:
        return {
            "solids_delivered": self._solids_out,
            "total_delivered": self._delivered,
            "total_discharged": self._discharged,
            "total_overflow": self._overflow,
            "separator_solids": self._solids * self._solids_density,
        }


@kernel
def _settle(
    charge: float,
    space: float,
    pulp: float,
    vent: float,
    drain: float,
    back_pressure: float,
    density: float,
    temperature: float,
) -> tuple[float, float]:
    """The pressure at the end of a step, and the pulp drained in it, both implicit.

    `charge` is the gas's pressure times its volume; `vent` and `drain` are area times time.
    """
    unvented = max(charge / (space - pulp), 1e3)
    low, high = min(max(charge / space, 1e3), ATMOSPHERE), max(unvented, ATMOSPHERE)
    pressure = drained = 0.0
    for _ in range(32):
        pressure = (low + high) / 2
        drained = min(liquid_through(drain, pressure - back_pressure, density), pulp)
        vented = air_through(vent, pressure, ATMOSPHERE, temperature)
        if pressure * (space - pulp + drained) + vented * AIR_GAS_CONSTANT * temperature > charge:
            high = pressure
        else:
            low = pressure
    return pressure, drained

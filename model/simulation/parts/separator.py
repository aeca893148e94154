"""The closed separator on the riser's top."""

from model.compiled import kernel
from model.constants import AIR_GAS_CONSTANT, ATMOSPHERE, GRAVITY
from model.plant import Separator
from model.simulation.instruments import Instrument, gauge
from model.simulation.parts.intake import Reservoir
from model.simulation.parts.outlet import discharge_instruments
from model.simulation.parts.part import AirWork, PlantPart, Rig, air_through, liquid_through

_DOME = 0.08  # gas space above the overflow, as a share of the vessel
_ENTRAINED = 0.02  # bubbles that leave with the slurry, as a share of its volume
_SEAL = 0.02  # of the height: at a lower level, air blows through the discharge valve


class ClosedSeparator(PlantPart):
    """A well-mixed vessel with a vent and a discharge valve. Slurry above its height overflows.

    Parts that draw its air or return some add to `air_gained` before each step.
    """

    def __init__(self, rig: Rig, vessel: Separator, reservoir: Reservoir | None) -> None:
        self._rig, self._vessel, self._reservoir = rig, vessel, reservoir
        self._dump = rig.actuators.add("dump_valve", at_rest=1.0) if vessel.dump_area else None
        self._vent = rig.actuators.add("vent_valve", at_rest=1.0)
        self._valve = rig.actuators.add("discharge_valve")
        self._temperature = rig.plant.liquid.temperature
        self._gas_work = AIR_GAS_CONSTANT * self._temperature
        self._liquid_density = rig.plant.liquid.density
        self._solids_density = float(rig.pipe.setting["solid_density"])
        self._brim = vessel.area * vessel.height
        self._space = self._brim * (1 + _DOME)
        self.pressure = ATMOSPHERE
        self.air_gained = 0.0  # kg/s
        self.spilt = 0.0  # m³, in the last step
        self._slurry = self._solids = 0.0  # m³
        self._discharge = self._solids_out = 0.0
        self._delivered = self._discharged = self._overflow = 0.0

    @property
    def level(self) -> float:
        return self._slurry / self._vessel.area

    def before_step(self, seconds: float) -> None:
        setting = self._rig.pipe.setting
        setting["outlet_pressure"] = self.pressure
        setting["outlet_stiffness"] = seconds * self.pressure / (self._space - self._slurry)

    def after_step(self, seconds: float) -> None:
        vessel, outlet = self._vessel, self._rig.pipe.outlet
        air = self.pressure * (self._space - self._slurry) / self._gas_work
        air += (float(outlet["air_flow"]) + self.air_gained) * seconds
        air -= _ENTRAINED * self._discharge * seconds * self.pressure / self._gas_work
        self.air_gained = 0.0
        solids = float(outlet["solids_flow"]) * seconds
        self._solids += solids
        self._slurry += float(outlet["liquid_flow"]) * seconds + solids
        share = self._solids / self._slurry if self._slurry > 0 else 0.0
        self.spilt = max(self._slurry - self._brim, 0.0)
        self._overflow += self.spilt
        self._slurry -= self.spilt

        density = self._liquid_density + share * (self._solids_density - self._liquid_density)
        dump_back = ATMOSPHERE - density * GRAVITY * self.level
        discharge_back = dump_back + density * GRAVITY * vessel.discharge_head
        discharge = self._valve.opening * vessel.discharge_area * seconds
        dump = self._dump.opening * vessel.dump_area * seconds if self._dump else 0.0
        sealed = min(self.level / (_SEAL * vessel.height), 1.0)
        blow_by = (dump + (discharge if self.pressure > discharge_back else 0.0)) * (1 - sealed)
        self.pressure, drained, dumped = _settle(
            air * self._gas_work,
            self._space,
            self._slurry,
            self._vent.opening * vessel.vent_area * seconds + blow_by,
            (discharge * sealed, discharge_back),
            (dump * sealed, dump_back),
            density,
            self._temperature,
        )
        self._slurry = max(self._slurry - drained - dumped, 0.0)
        self._solids = share * self._slurry
        self._discharge = drained / seconds
        self._solids_out = share * self._discharge * self._solids_density
        self._delivered += self._solids_out * seconds
        self._discharged += drained
        if self._reservoir:
            self._reservoir.returned += dumped

    def instruments(self) -> dict[str, Instrument]:
        plant, highest, height = self._rig.plant, self._vessel.max_pressure, self._vessel.height
        return {
            "separator_pressure": gauge(
                lambda: self.pressure, 1.5e-3 * (highest - ATMOSPHERE), 1.2 * highest
            ),
            "separator_level": Instrument(lambda: self.level, 2.5e-3 * height, span=height),
            **discharge_instruments(plant, lambda: self._discharge, lambda: self._solids_out),
        }

    def truth(self) -> dict[str, float]:
        return {
            "solids_delivered": self._solids_out,
            "total_delivered": self._delivered,
            "total_discharged": self._discharged,
            "total_overflow": self._overflow,
            "separator_solids": self._solids * self._solids_density,
        }


class MakeupAir(PlantPart):
    """A small second source that replaces the air that a closed loop loses."""

    def __init__(self, rig: Rig, max_flow: float, separator: ClosedSeparator) -> None:
        self._max_flow, self._separator = max_flow, separator
        self._valve = rig.actuators.add("makeup_valve")
        self._work = AirWork(rig.plant)

    def before_step(self, seconds: float) -> None:
        self._separator.air_gained += self._valve.opening * self._max_flow

    def after_step(self, seconds: float) -> None:
        self._work.spend(self._valve.opening * self._max_flow, self._separator.pressure, seconds)

    def truth(self) -> dict[str, float]:
        return self._work.truth()


@kernel
def _settle(
    charge: float,
    space: float,
    slurry: float,
    vent: float,
    discharge: tuple[float, float],
    dump: tuple[float, float],
    density: float,
    temperature: float,
) -> tuple[float, float, float]:
    """The pressure at the end of a step, and the slurry discharged and dumped in it, all implicit.

    `charge` is the gas's pressure times its volume. Openings are area times time, and each drain
    is an opening and a back pressure.
    """
    unvented = max(charge / (space - slurry), 1e3)
    low, high = min(max(charge / space, 1e3), ATMOSPHERE), max(unvented, ATMOSPHERE)
    pressure = drained = dumped = 0.0
    for _ in range(32):
        pressure = (low + high) / 2
        dumped = min(liquid_through(dump[0], pressure - dump[1], density), slurry)
        drained = min(
            liquid_through(discharge[0], pressure - discharge[1], density), slurry - dumped
        )
        vented = air_through(vent, pressure, ATMOSPHERE, temperature)
        held = pressure * (space - slurry + drained + dumped)
        if held + vented * AIR_GAS_CONSTANT * temperature > charge:
            high = pressure
        else:
            low = pressure
    return pressure, drained, dumped

from model.constants import ATMOSPHERE
from model.plant import Gates
from model.simulation.instruments import Instrument
from model.simulation.parts.air_line import AirLine
from model.simulation.parts.orifice import air_through
from model.simulation.parts.part import Part, Rig

_SEEPAGE = 1e-6  # the share of its bore that a shut gate leaves open


class StartingGates(Part):
    """A gate on the riser's top and a cock below the mixer, both open at rest.

    Under the gate, one valve lets in air from the head of the air line and another vents it.
    """

    def __init__(self, rig: Rig, gates: Gates, line: AirLine) -> None:
        plant, pipe, add = rig.plant, rig.pipe, rig.actuators.add
        self._gates, self._line = gates, line
        self._temperature = plant.liquid.temperature
        self._static = plant.static_mixer_pressure
        self._closures = (
            (add("riser_gate", at_rest=1.0), pipe.outlet, plant.riser[-1].area),
            (add("supply_cock", at_rest=1.0), pipe.faces[pipe.mixer], plant.supply.area),
        )
        self._charge, self._vent = add("riser_air_valve"), add("riser_vent_valve")
        self._top, self._below_top = pipe.cells[-1], pipe.cells[-2]

    def before_step(self, seconds: float) -> None:
        for valve, face, area in self._closures:
            opening = max(valve.position**2, _SEEPAGE)
            face["throttle"] = (1 / opening - 1) ** 2 / (2 * area**2)

        head, riser = self._line.head_pressure, float(self._below_top["pressure"])
        conductance = self._conductance(
            self._charge.position * self._gates.charge_area, head, riser
        )
        conductance /= 1 + conductance * seconds / self._line.capacitance
        self._below_top["air_source"] = conductance * (head - riser)
        self._below_top["air_conductance"] = conductance

        top = float(self._top["pressure"])
        opening = self._vent.position * self._gates.vent_area * float(self._top["void"])
        conductance = self._conductance(opening, top, ATMOSPHERE)
        self._top["air_source"] = conductance * (ATMOSPHERE - top)
        self._top["air_conductance"] = conductance

    def after_step(self, seconds: float) -> None:
        self._line.diverted = float(self._below_top["air_added"])

    def instruments(self) -> dict[str, Instrument]:
        read = Instrument(lambda: float(self._top["pressure"]), 1e-4 * self._static)
        return {"riser_pressure": read}

    def _conductance(self, area: float, upstream: float, downstream: float) -> float:
        if upstream <= downstream:
            return 0.0
        return air_through(area, upstream, downstream, self._temperature) / (upstream - downstream)

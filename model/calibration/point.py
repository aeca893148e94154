"""A window of a log or a test point, and what the model says of it under a trial calibration."""

import math
from dataclasses import replace
from functools import cached_property

from scipy.optimize import brentq

from model.calibration.windows import CREEPING, FLOWS, Feed, Window, solids_speed
from model.plant import Calibration, Plant
from model.steady.balance import Balance
from model.steady.intake import at_level, drawn_down, silt_drawn
from model.steady.riser import SideStreams
from model.steady.solver import solve_steady
from model.steady.spread import variants

WEIGHED = ("solids_flow", "belt_weigher")  # on their way in, and on their way out
FEEDS = ("feeder_speed", "feeder_command", *WEIGHED, "discharge_density")

# Standard errors of an instrument's calibration, which no length of log averages away.
_FLOWMETER_ERROR = 0.03  # for air and for slurry
_PRESSURE_ERROR = 0.003
_WEIGHER_ERROR = 0.005
_DENSITY_ERROR = 0.04  # of the solids that a consistometer or a density meter shows
_LOADED = 0.005  # delivered fraction; less may be the noise of a stopped feeder
_ALIKE = 0.1  # points whose air, feed and outlet differ by less share their errors
_WIDEST_MISS = 3.0  # a log's flow is sought within this factor of the measured one
_ABSURD = 1e8  # in any SI unit: a logger's mark for a bad value


class Unusable(ValueError):
    """Readings that do not come from a running lift."""


class Point:
    """The model is tried at the measured flow, where it is smooth even beyond its own fold."""

    def __init__(self, plant: Plant, window: Window, usual_pressure: float) -> None:
        self.window, readings = window, window.readings
        self.flow_name = next((name for name in FLOWS if name in readings), "")
        self._flow, self.air = readings.get(self.flow_name, 0.0), readings.get("air_flow", 0.0)
        outlet = "vacuum_pressure" if plant.vacuum else "separator_pressure"
        self._pressure = readings.get(outlet, usual_pressure)
        working = max(readings.get("working_air_flow", 0.0), 0.0)
        self._side = SideStreams(
            max(readings.get("injection_flow", 0.0), 0.0) if plant.injection else 0.0,
            max(readings.get("bleed_flow", 0.0), 0.0) if plant.bleed else 0.0,
            outlet_ejector=working if plant.outlet_ejector else 0.0,
        )
        level = readings.get("sump_level") if plant.intake else None
        self._plant = drawn_down(plant, self._flow) if level is None else at_level(plant, level)
        self._weighed, self._weighing_error = self._measured_solids()
        solids = max(self._solids(plant.calibration))
        if not (
            self.air > self._side.bleed
            and self._flow > self._side.injection + CREEPING * plant.supply.area
            and 0 < self._plant.mixer.submergence <= plant.riser_length
            and self._pressure > 1e3
            and max(self.air, self._flow, self._pressure, solids) < _ABSURD
            and (plant.feeder is None or window.feed or self._weighed is not None)
        ):
            raise Unusable

    @cached_property
    def measured(self) -> dict[str, float]:
        """The readings that the model predicts, with the flow first."""
        readings = {**self.window.readings, "solids_flow": self._weighed or 0.0}
        return {name: readings[name] for name in (self.flow_name, *self._errors)}

    @property
    def weight(self) -> float:
        return 1.0 if self.window.time is None else self.window.passages

    def is_like(self, other: "Point") -> bool:
        """Whether the two are of one operating point."""
        return all(
            abs(mine - theirs) <= _ALIKE * max(mine, theirs)
            for mine, theirs in zip(self._conditions, other._conditions, strict=True)
        )

    @cached_property
    def errors(self) -> dict[str, float]:
        """The standard error of each of `misfits`."""
        return {self.flow_name: self._surplus_error, **self._errors}

    def misfits(self, calibration: Calibration) -> dict[str, float]:
        """Modelled less measured. For the flow it is the pressure that is left unbalanced."""
        surplus, modelled = self._tried(
            replace(self._plant, calibration=calibration), self.air, self._flow
        )
        others = {name: modelled[name] - self.measured[name] for name in self._errors}
        return {self.flow_name: surplus, **others}

    def predicted(self, calibration: Calibration) -> dict[str, float]:
        """A free solution. Where the model lifts nothing, it has only the flow, which is zero."""
        plant = replace(self._plant, calibration=calibration)
        flow = self._solved_flow(plant)
        modelled = self._tried(plant, self.air, flow)[1] if flow > 0 else {}
        return {self.flow_name: flow} | {name: modelled[name] for name in self._errors if modelled}

    def flow_errors(self, calibration: Calibration) -> list[float]:
        """The flow's relative error under each set of closures, the standard one first."""
        plants = variants(replace(self._plant, calibration=calibration))
        return [self._solved_flow(plant) / self._flow - 1 for plant in plants]

    @cached_property
    def carries_solids(self) -> bool:
        """Enough of them to weigh on the flow."""
        return self._solids(self._plant.calibration).pipe > self._least_solids

    @property
    def _least_solids(self) -> float:
        solids = self._plant.solids
        return _LOADED * solids.density * self._flow if solids else math.inf

    @cached_property
    def _conditions(self) -> tuple[float, ...]:
        solids = self._solids(self._plant.calibration).pipe if self.carries_solids else 0.0
        return self.air, solids, self._pressure, self._plant.mixer.submergence, *self._side

    def _measured_solids(self) -> tuple[float | None, float]:
        """kg/s, if an instrument shows them, and their relative error."""
        readings, solids = self.window.readings, self._plant.solids
        if solids is None:
            return None, 0.0
        if name := next((name for name in WEIGHED if name in readings), None):
            return max(readings[name], 0.0), _WEIGHER_ERROR
        if "discharge_density" not in readings:
            return None, 0.0
        water = self._plant.liquid.density
        share = min(max((readings["discharge_density"] - water) / (solids.density - water), 0), 0.6)
        slurry = self._flow / (1 - share) if self.flow_name == "liquid_flow" else self._flow
        return share * solids.density * readings.get("discharge_flow", slurry), _DENSITY_ERROR

    def _solved_flow(self, plant: Plant) -> float:
        if self.window.time is None:
            solids = self._solids(plant.calibration).pipe
            point = solve_steady(plant, self.air, solids, self._pressure, side=self._side)
            return point.liquid_flow if self.flow_name == "liquid_flow" else point.slurry_flow

        def surplus(flow: float) -> float:
            return self._tried(plant, self.air, flow)[0]

        low, high = self._flow / _WIDEST_MISS, self._flow * _WIDEST_MISS
        if surplus(low) <= 0:
            return 0.0
        return high if surplus(high) >= 0 else float(brentq(surplus, low, high, rtol=1e-4))

    @cached_property
    def _errors(self) -> dict[str, float]:
        """The standard error of each further reading that says something."""
        readings, errors = self.window.readings, {}
        if (pressure := readings.get("mixer_pressure", 0.0)) > 0:
            loss = abs(self._plant.static_mixer_pressure - pressure)
            errors["mixer_pressure"] = _PRESSURE_ERROR * pressure + _FLOWMETER_ERROR * loss
        if not self.carries_solids:
            return errors
        # Not the upper consistometer: hold-up changes too fast near the outlet to compare.
        if (held := readings.get("concentration_lower")) is not None:
            errors["concentration_lower"] = _DENSITY_ERROR * max(held, _LOADED)
        # Without the feeder's speed the weighed solids are an input, and cannot test the model.
        if self.window.feed and self._weighed is not None:
            errors["solids_flow"] = self._weighing_error * max(self._weighed, self._least_solids)
        return errors

    def _solids(self, calibration: Calibration) -> Feed:
        """In kg/s."""
        plant, feed = self._plant, self.window.feed
        if plant.feeder and feed:
            return Feed(*(at * plant.feeder.max_flow * calibration.feeder_fill for at in feed))
        solids = silt_drawn(plant, self._flow) if self._weighed is None else self._weighed
        return Feed(*[solids] * len(Feed._fields))

    def _tried(self, plant: Plant, air: float, flow: float) -> tuple[float, dict[str, float]]:
        solids = self._solids(plant.calibration)
        if self.window.time is not None:  # what is in the pipe stays there, whatever the flow
            faster = solids_speed(plant, flow) / solids_speed(plant, self._flow)
            held = {place: faster * getattr(solids, place) for place in ("pipe", "supply", "mixer")}
            solids = solids._replace(**held)
        balance = Balance(plant, air, self._pressure, self._side)

        def liquid(with_solids: float) -> float:
            if self.flow_name == "liquid_flow":
                return flow
            return max(flow - with_solids / balance.media.solid_density, 0.1 * flow)

        supply, at_mixer = (
            balance.supply_pipe(balance.flows(liquid(load), load))
            for load in (solids.supply, solids.mixer)
        )
        return balance.trial(liquid(solids.pipe), solids.pipe).surplus, {
            "mixer_pressure": supply[2],
            "concentration_lower": at_mixer[0].concentration,
            "solids_flow": solids.inlet if "solids_flow" in self.window.readings else solids.outlet,
        }

    @cached_property
    def _surplus_error(self) -> float:
        """What errors of the two flowmeters would leave unbalanced."""
        plant, air, flow = self._plant, self.air, self._flow
        flow_error = _FLOWMETER_ERROR * flow + CREEPING / 4 * self._plant.supply.area
        here = self._tried(plant, air, flow)[0]
        more_air = self._tried(plant, air * (1 + _FLOWMETER_ERROR), flow)[0]
        more_flow = self._tried(plant, air, flow + flow_error)[0]
        return math.hypot(more_air - here, more_flow - here)

"""Whether the separator's gauges and valves still answer, and whether its volume balances."""

import math
from collections.abc import Iterable, Iterator

from controller.alarms import Definition
from controller.instruments.outputs import Feedback
from controller.instruments.verdicts import NO_RESPONSE, Check, Response, Steps, naming
from controller.records.phrases import phrase
from controller.records.scan import ScanState
from controller.regulation.filters import Lag
from controller.regulation.valve import Valve
from controller.separator.valves import discharge_capacity, dump_capacity, vent_capacity
from controller.site import Site
from model.constants import ATMOSPHERE

LEAST_LEVEL = 0.2, 0.12  # a change that is no slosh: in metres, or of max_level if that is less
LEVEL_TEST_AFTER = 0.15  # of max_level: about a third of the room above the usual setpoint
GENTLEST = 10.0  # for the level's test: it then changes a small vessel's discharge by a tenth
LEAST_PRESSURE = 0.04  # a change that is no noise, of the gauge setpoint
PRESSURE_TEST_AFTER, PRESSURE_ENOUGH = 0.25, 0.3  # e-folds of the air over the vent's opening
REST = 30.0  # response times after that test: the way back from it would start the next one
SEATED = 0.005  # of the vent's capacity: a smaller flow is not known
SETTLED = 0.2  # of the air: more than its meter's noise, or than a loop's usual moves
SEALED = 0.1  # of max_level: at a lower level air may blow through the discharge
METER_MEMORY = 6 * 3600.0  # s of flow over which the ratio of the two flowmeters is learned
PRIOR = 40.0  # response times of flow that a ratio of 1 counts for: noise swamps a shorter spell
APART, TOGETHER = 1.3, 1.15  # that ratio, for a verdict and for its end. Fit meters give 1.1

UNBALANCED = Definition(
    "unbalanced",
    "medium",
    phrase("Flows do not balance"),
    phrase("The separator's level does not show the difference between its two flowmeters."),
    phrase("One of them is wrong, or a line leaks."),
    phrase("Check both flowmeters, and look for a leak."),
    off_delay=60.0,
)
_BLIND = phrase("It may be past its limit unseen, so the plant trips to its safe state.")


class SeparatorChecks:
    """The loops call `follow` in every scan, and aim at a `test` while there is one."""

    transient = ("_air",)

    def __init__(self, site: Site, vent: Valve, discharge: Valve) -> None:
        assert site.plant.separator is not None
        self._site, self._vessel = site, site.plant.separator
        self._vent, self._discharge = vent, discharge
        self._response = response = site.control.response
        vessel = self._vessel
        self._least = least = min(LEAST_LEVEL[0], LEAST_LEVEL[1] * vessel.max_level)
        alarm = NO_RESPONSE.with_consequence(_BLIND)
        # Without a meter behind it, a seized discharge valve looks the same as a stuck gauge.
        valve = () if "discharge_flow" in site.signals else ("discharge_valve",)
        self.level = Response(
            naming(alarm, "separator_level", *valve),
            least,
            2 * least,
            8 * response,
            ("separator_level",),
            LEVEL_TEST_AFTER * vessel.max_level,
            GENTLEST,
        )
        self.pressure = Response(
            naming(alarm, "separator_pressure", "vent_valve"),
            LEAST_PRESSURE,
            PRESSURE_ENOUGH,
            6 * response,
            ("separator_pressure",),
            PRESSURE_TEST_AFTER,
        )
        most_flow = discharge_capacity(site.plant, vessel.max_pressure, vessel.height)
        self._least_capacity = 0.2 * discharge_capacity(site.plant, vessel.max_pressure, 0.0)
        self._steps = Steps("separator_level", 1.5 * least, 4 * most_flow / vessel.area)
        self._balance = Check(
            naming(UNBALANCED, "slurry_flow", "discharge_flow"), (), 60 * response, 60 * response
        )
        self._is_metered = {"slurry_flow", "discharge_flow"} <= site.signals.keys()
        self._air = Lag((30 if site.is_fed else 2) * response)  # its way up the riser
        self._vent_travel: float | None = None

    def checks(self) -> Iterable[Check]:
        return self.level, self.pressure, self._steps, *[self._balance] * self._is_metered

    def feedback(self) -> Iterator[Feedback]:
        if "discharge_flow" in self._site.signals:
            yield Feedback("discharge_valve", "discharge_flow", "slurry", self._discharge_opening)

    def level_test(self, setpoint: float) -> float | None:
        """The level to aim at, during a test. It is higher only where there is no room below."""
        step, lowest = self.level.test_step, SEALED * self._vessel.max_level / 2
        if not self.level.is_testing:
            return max(setpoint - step, lowest) if step else None
        level = self.level.memory["effect_from"]
        if level - 1.3 * self._least < lowest:
            return level + step
        return max(min(level, setpoint) - step, lowest)

    def pressure_test(self, setpoint: float) -> float | None:
        memory = self.pressure.memory
        if not self.pressure.is_testing:
            return None
        pressure = ATMOSPHERE + memory["scale"] * memory["effect_from"]
        return min(pressure, setpoint) - memory["scale"] * self.pressure.test_step

    def follow(self, scan: ScanState, air: float, is_closed: bool) -> None:
        """`air` is what the vent should pass. `is_closed`: the loops hold their setpoints."""
        self._steps.observe(scan)
        usual = self._air.update(air, scan.dt)
        # While the air changes, the riser gives up or takes in water, and no balance holds.
        is_settled = abs(air - usual) <= SETTLED * usual or not self._site.is_fed
        is_settled = is_settled or self.level.is_testing or self.pressure.is_testing
        is_closed = is_closed and is_settled and scan.circulating and not scan.tracking
        self._follow_the_level(scan, is_closed)
        self._follow_the_pressure(scan, usual, is_closed)

    def _discharge_opening(self, scan: ScanState) -> float | None:
        values = scan.values
        flow, level = values.get("discharge_flow"), scan.trusted("separator_level")
        pressure = scan.trusted("separator_pressure")
        if flow is None or level is None or pressure is None:
            return None
        capacity = discharge_capacity(self._site.plant, pressure, level)
        is_sealed = level > SEALED * self._vessel.max_level and capacity > self._least_capacity
        return flow / capacity if is_sealed and not self.level.is_overdue else None

    def _outflow(self, scan: ScanState, level: float) -> float | None:
        plant, pressure = self._site.plant, scan.values.get("separator_pressure")
        travel, flow = scan.positions.get("discharge_valve"), scan.values.get("discharge_flow")
        if pressure is None or travel is None:
            return None
        if flow is None:
            flow = self._discharge.opening(travel) * discharge_capacity(plant, pressure, level)
        return flow + scan.positions.get("dump_valve", 0.0) * dump_capacity(plant, pressure, level)

    def _follow_the_level(self, scan: ScanState, is_closed: bool) -> None:
        """Against the level that the flows would give, with their ratio as last seen true."""
        check, memory, dt = self.level, self.level.memory, scan.dt
        level, inflow = scan.values.get("separator_level"), scan.trusted("slurry_flow")
        outflow = None if level is None or not is_closed else self._outflow(scan, level)
        reckoned, mark = None, memory.setdefault("proved_at", level or 0.0)
        is_free = "discharge_valve" not in scan.manual and not scan.is_contradicted(
            "discharge_valve"
        )
        # A valve that is wide open already has nothing left for a test.
        is_free = is_free and (scan.applied["discharge_valve"] < 1 or check.is_testing)
        if outflow is not None and is_free:
            inflow = memory.setdefault("usual", outflow) if inflow is None else inflow
            ratio = memory["out"] / memory["in"] if memory.get("in", 0.0) > 0 else 1.0
            rise = (ratio * inflow - outflow) * dt / self._vessel.area
            reckoned = memory["reckoned"] = memory.get("reckoned", 0.0) + rise
            for key, gain in (("new_in", inflow), ("new_out", outflow), ("new_time", 1.0)):
                memory[key] = memory.get(key, 0.0) + gain * dt
        check.weigh(evidence := check.evidence(reckoned, level, dt), dt)
        if reckoned is None or evidence is False:
            self._learn_the_ratio(None if reckoned is None else mark)
        if self._is_metered and level is not None:
            self._weigh_the_balance(scan, level, outflow)

    def _learn_the_ratio(self, level_before: float | None) -> None:
        """From the time since the gauge last moved, now that it has moved again."""
        memory = self.level.memory
        came, went, time = (memory.pop(key, 0.0) for key in ("new_in", "new_out", "new_time"))
        memory.pop("usual", None)
        memory["proved_at"] = memory.get("effect", 0.0)
        if level_before is not None and came > 0:
            went += self._vessel.area * (memory["proved_at"] - level_before)
            kept = math.exp(-time / METER_MEMORY)
            memory["in"] = kept * memory.get("in", PRIOR * self._response * came / time) + came
            memory["out"] = kept * memory.get("out", PRIOR * self._response * came / time) + went

    def _weigh_the_balance(self, scan: ScanState, level: float, outflow: float | None) -> None:
        check, time = self._balance, 30 * self._response
        came, went = scan.values.get("slurry_flow"), scan.values.get("discharge_flow")
        if came is None or went is None or outflow is None or scan.positions.get("dump_valve"):
            # Both means begin from nothing, or one reading in a surge would count for minutes.
            check.memory |= {"in": 0.0, "out": 0.0}
            check.memory.pop("level", None)
            check.weigh(None, scan.dt)
            return
        rise = (level - check.smoothed("level", level, time, scan.dt)) / time
        came = check.smoothed("in", came, time, scan.dt)
        went = check.smoothed("out", went, time, scan.dt) + self._vessel.area * rise
        small, large = sorted((came, went))
        is_flowing = large > 0.1 * self._least_capacity
        limit = TOGETHER if check.stands else APART
        check.weigh(large > limit * small if is_flowing else None, scan.dt)

    def _follow_the_pressure(self, scan: ScanState, air: float, is_closed: bool) -> None:
        """Against the air over the vent's opening. Its curve is used only for changes, since a
        stuck gauge would teach it a wrong size."""
        memory, pressure = self.pressure.memory, scan.values.get("separator_pressure")
        before, travel = self._vent_travel, scan.positions.get("vent_valve")
        self._vent_travel, cause = travel, None
        is_resting = memory.get("rest", 0.0) > 0 and not self.pressure.is_testing
        left = max(memory.get("rest", 0.0) - scan.dt, 0.0)
        memory["rest"] = REST * self._response if self.pressure.is_testing else left
        is_closed = is_closed and "vent_valve" not in scan.manual and not is_resting
        if is_closed and before is not None and travel is not None:
            # A closed air loop vents nothing, and a ratio of two flows near zero means nothing.
            makeup = self._vessel.makeup_flow or 0.0
            capacity = vent_capacity(self._site.plant, self._vessel.max_pressure)
            least = max(SEATED * capacity, 2 * makeup)
            was, now = (self._vent.opening(each) * capacity + least for each in (before, travel))
            memory["opened"] = memory.get("opened", 0.0) + math.log(now / was)
            air += makeup * scan.positions.get("makeup_valve", 0.0)
            cause = math.log(max(air, 0.0) + least) - memory["opened"]
        if pressure is not None:
            span = self._vessel.max_pressure - ATMOSPHERE
            gauge = max(scan.setpoints["separator_pressure"] - ATMOSPHERE, span / 20)
            # The setpoint gives only the scale, so its change must not pass for the gauge's.
            if memory.setdefault("scale", gauge) != gauge and not self.pressure.stands:
                self.pressure.reset()
                return
            pressure = (pressure - ATMOSPHERE) / memory["scale"]
        self.pressure.follow(cause, pressure, scan.dt, is_due=True)

"""The second source, which replaces the air that a closed loop loses."""

from collections.abc import Collection, Iterable

from controller.alarms import trip_alarm
from controller.part import Part
from controller.records.air_power import add_power
from controller.records.phrases import phrase
from controller.records.scan import Outputs, ScanState
from controller.records.snapshot import Snapshot
from controller.regulation.filters import Lag
from controller.regulation.pi import Pi
from controller.regulation.valve import Valve
from controller.safety.protection import Rule
from controller.separator.loops import RampedSetpoint
from controller.site import Site
from model.constants import AIR_GAS_CONSTANT, ATMOSPHERE

MAKEUP_BELOW = 0.01  # of the gauge setpoint, so that make-up air is not vented
LOST = 0.6  # of the gauge setpoint
PATIENCE = 12.0  # response times for which it may be lost
FORGIVEN = 0.2  # of a second, for each second that it is not

LOOP_LEAKS = trip_alarm(
    "air_loop_leaks",
    phrase("The closed loop is losing its air"),
    phrase("The separator's pressure has fallen away, although the make-up valve is wide open."),
    phrase("Find the leak, and check the make-up air supply, then reset."),
    "separator_pressure",
)


class MakeupControl(Part):
    """The lower half of a split range whose upper half is the vent."""

    transient = ("_pi", "_pressure")

    def __init__(self, site: Site, setpoint: RampedSetpoint) -> None:
        vessel = site.plant.separator
        assert vessel is not None
        self._setpoint, self._pi = setpoint, Pi(Valve(site.plant, "makeup_valve", 0.0))
        self._response = max(site.control.valve_stroke / 2, 5 * site.control.scan_period)
        self._pressure = Lag(self._response / 4)
        self._temperature = site.plant.liquid.temperature
        self._outrun = 0.0  # seconds
        self._full_flow = vessel.makeup_flow
        gas_space = vessel.area * (vessel.height - vessel.max_level / 2)
        per_pascal = gas_space / (AIR_GAS_CONSTANT * self._temperature)
        self._gain = per_pascal / (self._response * vessel.makeup_flow)

    def rules(self) -> Iterable[Rule]:
        yield Rule(LOOP_LEAKS, "safe", self._is_outrun, modes=("running",))

    def owns(self, scan: ScanState) -> Collection[str]:
        return ("makeup_valve",)

    def observe(self, scan: ScanState) -> None:
        """The spells add up, since fresh air restores the pressure whenever the vessel fills."""
        setpoint, pressure = self._setpoint.value, scan.values.get("separator_pressure")
        if setpoint is None or scan.mode != "running":
            self._outrun = 0.0
        elif pressure is not None:
            low = pressure - ATMOSPHERE < LOST * (setpoint - ATMOSPHERE)
            rate = 1.0 if low and scan.applied["makeup_valve"] == 1 else -FORGIVEN
            self._outrun = max(self._outrun + rate * scan.dt, 0.0)

    def regulate(self, scan: ScanState, outputs: Outputs) -> None:
        setpoint = self._setpoint.value
        pressure = scan.values.get("separator_pressure")
        if setpoint is None or pressure is None:
            self._pi.update(scan, None, 0.0, 0.0)
            outputs["makeup_valve"] = 0.0
            return
        error = (
            setpoint
            - MAKEUP_BELOW * (setpoint - ATMOSPHERE)
            - self._pressure.update(pressure, scan.dt)
        )
        integral_gain = self._gain / (4 * self._response)
        outputs["makeup_valve"] = self._pi.update(scan, error, self._gain, integral_gain)

    def describe(self, scan: ScanState, snapshot: Snapshot) -> None:
        flow = scan.applied["makeup_valve"] * self._full_flow
        add_power(snapshot, self._temperature, flow, scan.values.get("separator_pressure"))

    def _is_outrun(self, scan: ScanState) -> bool | None:
        known = "separator_pressure" in scan.values
        return self._outrun > PATIENCE * self._response if known else None

"""How to start and stop each example plant."""

from airlift.examples import EXAMPLES
from model.constants import ATMOSPHERE
from tests.support.by_hand.run import Hold, Run, example

# A collector or an air pump has more machines than these recipes work.
_AUTOMATIC_ONLY = {"deep-sea-collector", "deep-sea-pump-fed"}
PLANTS = sorted(name for name in EXAMPLES.keys() - _AUTOMATIC_ONLY if example(name).air)
DESIGN_AIR, DESIGN_SOLIDS = 3.856, 7.78  # kg/s, of the deep-sea plant
GATE_PRESSURE = 40e5  # Pa under the riser's gate, at which enough water is pushed out


def started(name: str) -> Run:
    """An example plant, brought from rest to its usual duty."""
    run = Run(name)
    plant = run.plant
    if plant.feeder:
        (start_gated if plant.gates else start_upper if plant.upper_mixer else start_deep)(run)
        if plant.bleed:
            hold_bleed_level(run)
            run.ramp(300, bleed_valve=0.25)
        if plant.injection:
            run.put(injection_pump=0.5)
        feed(run, DESIGN_SOLIDS)
    elif plant.separator:
        start_mine(run)
        recycle(run)
    else:
        assert plant.air
        if plant.vacuum or plant.outlet_ejector:
            run.put(air_valve=0.6, vacuum_valve=0.5)
        else:
            run.put(air_valve=0.6 if plant.air.plain_blower else 0.25)
        run.wait(1200)
        if plant.winch:
            depth = run.now["bed_depth"] + plant.supply.diameter / 2
            run.put(mouth_winch=depth / plant.winch.travel)
            run.wait(60)
    return run


def stop(run: Run) -> None:
    """Flush the pipe, take the air off, and drain the separator."""
    plant = run.plant
    if plant.feeder:
        run.put(feeder_command=0, **({"bleed_valve": 0} if plant.bleed else {}))
        run.wait_for(lambda now: now["hold_up"] < 20, limit=6 * 3600)
    if plant.air and plant.air.suction:
        run.put(inlet_valve=1, dump_valve=1, **({"bypass_valve": 1} if plant.air.blower else {}))
        run.wait(run.site.control.valve_stroke)
    at_rest = Run(run.name, plant).outputs
    run.put(**at_rest | ({"discharge_valve": 1} if plant.feeder else {}))
    run.wait(3600 if plant.feeder else 120)


def air_valve_for(run: Run, air_flow: float) -> float:
    assert run.plant.air
    return air_flow / run.plant.air.max_flow


def feed(run: Run, solids_flow: float) -> None:
    assert run.plant.feeder
    run.put(feeder_command=solids_flow / run.plant.feeder.max_flow)


def start_deep(run: Run, air_flow: float = DESIGN_AIR) -> None:
    """Charge the line; cut the air to a tenth when it breaks through, and bring it back slowly."""
    valve = air_valve_for(run, air_flow)
    run.put(air_valve=valve, discharge_valve=1)
    run.wait_for(lambda now: now["mixer_air_flow"] > 0, limit=1800)
    run.put(air_valve=valve / 10)
    run.ramp(2400, air_valve=valve)
    hold_deep_separator(run)
    run.wait(300)


def start_upper(run: Run, air_flow: float = DESIGN_AIR) -> None:
    """On the upper mixer, whose valve holds the air line just within the compressor's reach."""
    assert run.plant.air
    valve, most = air_valve_for(run, air_flow), 0.98 * (run.plant.air.max_pressure or 0.0)
    run.put(air_valve=valve, discharge_valve=1)
    run.wait_for(lambda now: now["air_pressure"] > 0.98 * most, limit=1800)
    run.holds["upper_mixer_valve"] = Hold("air_pressure", most, 1e-6, 60)
    run.put(air_valve=valve / 10)
    run.ramp(2400, air_valve=valve)
    hold_deep_separator(run)
    run.wait(300)


def start_gated(run: Run, air_flow: float = DESIGN_AIR) -> None:
    run.put(riser_gate=0, discharge_valve=1)
    run.wait(run.site.control.valve_stroke)
    run.put(air_valve=1, riser_air_valve=1)
    run.wait_for(lambda now: now["riser_pressure"] > GATE_PRESSURE, limit=1800)
    run.put(supply_cock=0, riser_air_valve=0)
    run.wait(run.site.control.valve_stroke)
    run.put(riser_vent_valve=1)
    run.wait_for(lambda now: now["riser_pressure"] < 1.5 * ATMOSPHERE, limit=600)
    run.put(riser_gate=1, riser_vent_valve=0, air_valve=air_valve_for(run, 0.8 * air_flow))
    run.wait_for(lambda now: now["separator_level"] > 0.1, limit=7200)
    run.put(supply_cock=1, air_valve=air_valve_for(run, air_flow))
    run.wait(900)
    hold_deep_separator(run)
    run.wait(300)


def hold_deep_separator(run: Run) -> None:
    run.holds["vent_valve"] = Hold("separator_pressure", 150e3, 4e-6, 10)
    run.holds["discharge_valve"] = Hold("separator_level", 2.0, 0.8, 100)


def hold_bleed_level(run: Run) -> None:
    run.holds["bleed_drain_valve"] = Hold("bleed_level", 1.0, 1.0, 200)


def start_mine(run: Run) -> None:
    """As an ordinary airlift into the dump line, and then under pressure on fresh air."""
    has_blower = "bypass_valve" in run.outputs
    run.ramp(10, air_valve=0.95 if has_blower else 0.6)
    run.wait(10)
    if has_blower:
        run.put(bypass_valve=0)
    run.wait(10)
    run.holds["vent_valve"] = Hold("separator_pressure", ATMOSPHERE + 30e3, 2e-5, 5)
    run.holds["discharge_valve"] = Hold("separator_level", 0.9, 2.0, 30)
    run.put(dump_valve=0)
    run.wait(30)


def recycle(run: Run) -> None:
    """Draw on the separator, which takes less of the source."""
    run.put(recycle_valve=1, inlet_valve=0)
    run.wait(run.site.control.valve_stroke)
    if "makeup_valve" in run.outputs:
        run.put(makeup_valve=0.1)
    run.ramp(10, air_valve=0.6 if "bypass_valve" in run.outputs else 0.35)

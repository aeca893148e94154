"""The alarms and trips of pumping lifts come, and none goes because its reading is lost."""

import pytest

from controller import CommandRefused, load_site
from model.simulation.upsets.kinds import WeakAirSource
from tests.support.bench import Bench, edited_example


def running(folder, name, *edits):
    return Bench(load_site(edited_example(folder, name, *edits))).start()


def mine(folder, name):
    bench = running(folder, name, ('"100 ms"', '"250 ms"'))
    bench.run(20)
    return bench


def outlasts_the_loss_of(bench, alarm, *signals, seconds=70):
    bench.fake |= dict.fromkeys(signals)
    bench.run(seconds)
    return not any(e.subject == alarm and e.new == "cleared" for e in bench.events)


def assert_stays_tripped_without(bench, cause, *signals):
    assert bench.cause == cause
    assert outlasts_the_loss_of(bench, cause, *signals, seconds=40)
    with pytest.raises(CommandRefused):
        bench.core.command("reset")


def test_a_failed_blower_and_then_the_rising_water(tmp_path):
    bench = running(tmp_path, "tank", ('"50 m^2"', '"5 m^2"'))
    bench.plant.inject(WeakAirSource(1.0))
    bench.run_until(lambda: "sump_high" in bench.raised, 400)
    assert bench.raised == ["no_response:air_valve:air_flow", "sump_high"]
    assert outlasts_the_loss_of(bench, "sump_high", "sump_level")


def test_a_sump_that_is_drawn_down_by_hand(tmp_path):
    bench = running(tmp_path, "tank", ('"50 m^2"', '"2 m^2"'))
    bench.plant.inject("no_inflow")
    bench.core.command("manual", name="air_valve", value=1)
    bench.reach("safe", 400)
    assert_stays_tripped_without(bench, "running_dry", "sump_level")


def test_a_well_that_gives_next_to_nothing(tmp_path):
    bench = running(
        tmp_path,
        "tank",
        ('sump_level = "4.3 m"', 'delivery_target = "20 m^3/h"'),
        ('"50 m^2"', '"10 m^2"'),
    )
    bench.plant.inject("no_inflow")
    bench.reach("safe", 2000)
    assert_stays_tripped_without(bench, "well_exhausted", "sump_level")


def test_too_little_flow_to_carry_the_silt(tmp_path):
    bench = running(tmp_path, "tank", ("max_level =", 'carrying_velocity = "0.7 m/s"\nmax_level ='))
    bench.core.command("manual", name="air_valve", value=0.38)
    bench.run_until(lambda: bench.raised, 400)
    assert bench.raised == ["silt_settling"]


def test_separator_loops_that_are_left_off_their_setpoints(tmp_path):
    bench = mine(tmp_path, "mine-jet")
    for valve in ("vent_valve", "discharge_valve"):
        bench.core.command("manual", name=valve)
    bench.core.command("manual", name="air_valve")
    bench.set("separator_level", 1.3)
    bench.set("separator_pressure", 148e3)
    bench.run(100)
    off = {"separator_level_off:discharge_valve", "separator_pressure_off:vent_valve"}
    assert off <= set(bench.raised)


@pytest.mark.parametrize(
    ("name", "cause", "signal", "readings"),
    [
        ("mine-blower", "blower_surge", "blower_flow", {"blower_flow": 0.05}),
        ("mine-jet", "separator_overpressure", "separator_pressure", {"separator_pressure": 162e3}),
        ("mine-jet", "separator_overfill", "separator_level", {"separator_level": 1.75}),
    ],
)
def test_a_trip_whose_instrument_then_fails(tmp_path, name, cause, signal, readings):
    bench = mine(tmp_path, name)
    bench.fake = dict(readings)
    bench.reach("safe", 30)
    if cause == "blower_surge":
        assert (bench.cause, bench.outputs["air_valve"], bench.outputs["bypass_valve"]) == (
            cause,
            0,
            1,
        )
    else:
        assert_stays_tripped_without(bench, cause, signal)


def test_the_recycle_line_stays_shut_while_a_high_level_is_unknown(tmp_path):
    bench = mine(tmp_path, "mine-jet")
    bench.fake = {"separator_level": 1.6}
    bench.run_until(lambda: "wet_suction" in bench.raised, 20)
    assert outlasts_the_loss_of(bench, "wet_suction", "separator_level", seconds=8)
    assert (bench.mode, bench.outputs["recycle_valve"]) == ("running", 0)

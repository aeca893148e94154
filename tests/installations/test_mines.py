"""Safe state: air off; vent, discharge, dump, inlet and bypass open; recycle and make-up shut."""

import pytest

from controller.pumping import messages
from model.constants import ATMOSPHERE
from tests.support.bench import Bench, example

OPEN = {"vent_valve", "discharge_valve", "dump_valve", "inlet_valve", "bypass_valve"}
both = pytest.mark.parametrize("name", ["mine-blower", "mine-jet"])


def safe_state(site):
    return {name: float(name in OPEN) for name in site.outputs if name != "heartbeat"}


def pressure_error(log, setpoint):
    """The worst, as a share of the gauge setpoint."""
    return abs(log("separator_pressure") - setpoint).max() / (setpoint - ATMOSPHERE)


def carrying_flow(site):
    return site.plant.intake.carrying_velocity * site.plant.supply.area


@both
def test_a_shift(name):
    site = example(name)
    bench = Bench(site)
    bench.core.command("start")
    bench.run_until(lambda: bench.steps[-1] == "pressurise", 60)
    assert min(bench.truth["dump_valve"], bench.truth["inlet_valve"]) > 0.95, "it starts open"
    bench.reach("running", 120)
    bench.run(40)
    assert bench.truth["inlet_valve"] == bench.truth["dump_valve"] == 0
    assert bench.truth["recycled_air_flow"] > 0.3 * bench.truth["air_flow"]
    estimate = bench.core.snapshot()["estimates"]["air_power"]["value"]
    assert estimate == pytest.approx(bench.truth["air_power"], rel=0.08)

    bench.set("separator_pressure", ATMOSPHERE + 27e3)
    bench.set("separator_level", 0.7)
    bench.run(100)
    log = bench.watch(20, every=5)
    assert pressure_error(log, ATMOSPHERE + 27e3) < 0.03
    assert log("separator_level") == pytest.approx(0.7, abs=0.08)

    bench.plant.inject("no_inflow")
    log = bench.watch(200, every=10)
    assert (log("slurry_flow") < carrying_flow(site)).sum() * 10 * bench.period < 20
    assert log("sump_level").min() > site.plant.intake.min_level + 0.4
    assert bench.limit == messages.RETURNING.id
    assert bench.raised == []

    bench.plant.clear_upsets()
    bench.plant.inject("dead:sump_level")
    bench.run(30)
    assert bench.mode == "running", "the air line's pressure stands in for the gauge"
    assert bench.truth.get("total_surges", 0) == 0
    bench.plant.inject("dead:separator_pressure")
    bench.reach("safe", 15)
    assert (bench.cause, bench.outputs) == ("separator_blind", safe_state(site))

    bench.run(20)
    surges = bench.truth.get("total_surges", 0)
    assert surges <= 1, "a trip vents the suction faster than the bypass opens"
    bench.plant.clear_upsets()
    bench.run(1)
    bench.core.command("reset")
    bench.reach("stopped", 30)
    bench.start(within=180)
    bench.core.command("stop")
    bench.reach("stopped", 120)
    assert bench.outputs == safe_state(site)
    assert bench.truth.get("total_surges", 0) == surges
    assert bench.truth["total_overflow"] == bench.truth["total_suction_water"] == 0


@both
def test_a_30_percent_step_in_inflow(name):
    site = example(name)
    assert site.control.scan_period == 0.1
    bench = Bench(site).start()
    bench.run(200)
    before = bench.truth["slurry_flow"]
    bench.plant.inject("more_inflow")
    log = bench.watch(800)  # the sump first fills to its setpoint, in 500 s
    error, level = pressure_error(log, site.setpoints.separator_pressure), log("separator_level")
    print(f"{name}: pressure within {error:.1%}, level {level.min():.2f} to {level.max():.2f} m")
    assert error < 0.05
    assert level.max() < site.setpoints.separator_level + 0.15
    assert level.min() > site.setpoints.separator_level - 0.35  # a test of its gauge lowers it
    assert log("sump_level").max() < site.setpoints.sump_level + 0.2
    assert (log("slurry_flow") < carrying_flow(site)).sum() * bench.period < 20
    assert log("slurry_flow")[-100:].mean() == pytest.approx(log[-1]["inflow"], rel=0.08)
    assert log[-1]["inflow"] > 1.25 * before
    assert log[-1].get("total_surges", 0) == 0
    assert bench.raised == []


@both
def test_too_low_a_setpoint_is_told_from_weak_air(name):
    bench = Bench(example(name)).start()
    bench.set("sump_level", 6.7)
    bench.run(120)
    assert bench.limit == messages.LOW_SETPOINT.id
    bench.set("sump_level", 7.1)
    bench.plant.inject("weak_air_source")
    bench.run_until(lambda: bench.limit == messages.CAPACITY.id, 900)


@both
def test_no_alarm_warns_of_a_plug(name):
    alarms = Bench(example(name)).core.alarm_definitions()
    assert [alarm.id for alarm in alarms if "sinking" in alarm.consequence] == []


@pytest.fixture
def blower():
    bench = Bench(example("mine-blower")).start()
    bench.run(30)
    return bench


def test_a_start_while_the_blower_runs_down_raises_no_surge_alarm(blower):
    blower.outputs = blower.core.safe_outputs()
    blower.plant.advance(blower.outputs, 1.0)
    blower.restart()
    blower.reach("stopped", 1)
    blower.start()
    assert blower.raised == ["interrupted"]


def test_a_filling_separator_is_cut_off_from_the_suction_and_then_trips(blower):
    blower.core.command("manual", name="discharge_valve", value=0)
    blower.core.command("manual", name="vent_valve", value=0.02)
    blower.run_until(lambda: "wet_suction" in blower.raised, 200)
    assert (blower.outputs["recycle_valve"], blower.outputs["inlet_valve"]) == (0, 1)
    blower.core.command("manual", name="vent_valve", value=1)
    blower.reach("safe", 60)
    blower.run(20)
    assert blower.cause == "separator_overfill"
    assert blower.truth["total_suction_water"] == 0


def test_the_bypass_opens_on_a_blower_that_is_slowed_by_hand(blower):
    blower.core.command("manual", name="bypass_valve", value=0)
    blower.core.command("manual", name="air_valve", value=0.45)
    blower.run(10)
    assert "near_surge" in blower.raised
    assert blower.outputs["bypass_valve"] == 1
    assert blower.truth["surge_margin"] > 0


def test_the_lowest_pressure_that_may_be_set_still_reaches_the_consumer(blower):
    blower.set(
        "separator_pressure", blower.core.snapshot()["setpoints"]["separator_pressure"]["low"]
    )
    blower.run(200)
    assert blower.raised == []
    assert blower.truth["discharge_flow"] > carrying_flow(blower.site)


def test_a_leak_that_the_make_up_air_cannot_match_trips(blower):
    blower.plant.inject("air_leak")
    blower.reach("safe", 90)
    assert blower.cause == "air_loop_leaks"


def test_standby_circulates_down_the_dump_line(blower):
    blower.core.command("flush")
    blower.reach("standby", 90)
    assert blower.truth["slurry_flow"] > carrying_flow(blower.site)
    assert blower.truth["discharge_flow"] == 0
    blower.start(within=120)
    assert blower.truth["total_surges"] == 0

"""Sumps and wells whose gauges, hoses and machines go wrong."""

import numpy as np
import pytest

from airlift.simulated import simulated_plant
from controller import Controller, load_site
from model.simulation import Roughness
from model.simulation.upsets.kinds import AirLeak, Biased, Drifting, Inflow
from tests.support.bench import Bench, edited_example, example

SLOW_SCAN = ('"1 s"', '"2 s"')
SMALL = ('"50 m^2"', '"10 m^2"')
GAUGE = 'device = "plc", table = "input", address = 4, type = "float32", unit = "kPa gauge"'
PRESSURE = ("[signals]", f"[signals]\nair_pressure = {{ {GAUGE} }}")
DISAGREE = "levels_disagree:sump_level:air_pressure"


def tank(folder, *edits, seed=None):
    bench = Bench(load_site(edited_example(folder, "tank", SLOW_SCAN, *edits)))
    if seed is not None:
        bench.plant = simulated_plant(bench.site, seed, Roughness.draw(seed))
    return bench


def active(bench):
    return [alarm["id"] for alarm in bench.core.snapshot()["alarms"] if alarm["active"]]


def test_a_drifting_gauge_is_named_and_the_tank_does_not_overflow(tmp_path):
    bench = tank(tmp_path, SMALL, PRESSURE, seed=3).start()
    bench.run(600)
    bench.plant.inject(Drifting("sump_level", -0.2))
    assert bench.watch(2400, every=10)("sump_level").max() < 4.7
    assert (bench.raised[0], bench.mode) == (DISAGREE, "running")
    bench.restart()
    bench.run(60)
    assert DISAGREE in active(bench)
    bench.plant.clear_upsets()
    bench.run(900)
    assert active(bench) == []
    assert bench.truth["sump_level"] == pytest.approx(4.3, abs=0.1)


def test_a_frozen_gauge_stays_bad_at_rest_and_over_a_restart(tmp_path):
    bench = tank(tmp_path).start()
    bench.run(400)
    bench.plant.inject("frozen:sump_level")
    bench.reach("safe", 400)
    bench.run(120)
    bench.restart()
    bench.run(60)
    assert bench.core.snapshot()["signals"]["sump_level"]["reason"] == "Frozen"
    assert "reset" not in bench.core.snapshot()["commands"]
    bench.plant.clear_upsets()
    bench.run(4)
    assert "reset" in bench.core.snapshot()["commands"]


def test_a_gauge_that_drops_in_one_scan_is_named_and_the_flood_is_still_told():
    bench = Bench(example("mine-jet")).start()
    bench.run(30)
    bench.plant.inject(Biased("sump_level", offset=-1.4))
    bench.run(10)
    assert bench.cause == "running_dry", "no verdict switches a trip off"
    advice = bench.core.snapshot()["assessment"]["advice"]
    assert advice.startswith("Look at the true level")
    bench.run_until(lambda: "sump_high" in bench.raised, 900)
    assert bench.truth["sump_level"] < bench.site.plant.intake.max_level
    bench.plant.clear_upsets()
    bench.run(5)
    assert "level_jumped:sump_level" not in active(bench)


def test_an_engineer_ends_a_verdict_that_no_instrument_can(tmp_path):
    alarm, bench = "level_jumped:sump_level", tank(tmp_path).start()
    bench.plant.inject(Biased("sump_level", offset=0.5))
    bench.run(10)
    assert alarm in active(bench)
    bench.core.command("remove_from_service", alarm=alarm, reason="The old zero was wrong")
    bench.core.command("return_to_service", alarm=alarm)
    bench.run(10)
    assert alarm not in active(bench)


def test_a_burst_hose_is_named_and_no_water_is_shown(tmp_path):
    bench = tank(tmp_path, PRESSURE).start()
    bench.run(600)
    bench.plant.inject(AirLeak(1.0))
    bench.fake["air_pressure"] = 101325.0 + 1400
    bench.run(60)
    assert "air_line_open:air_pressure" in bench.raised
    assert bench.core.snapshot()["estimates"]["slurry_flow"]["value"] is None
    bench.plant.clear_upsets()
    bench.fake = {}
    bench.run(600)
    assert active(bench) == []


def starts(bench, least_speed, seconds=3600):
    """How often a drive starts, if it runs at no less than its least speed."""
    advance, running = bench.plant.advance, []

    def drive(outputs, period):
        running.append(outputs["air_valve"] > 0)
        advance({"air_valve": max(outputs["air_valve"], least_speed) * running[-1]}, period)

    bench.plant.advance = drive
    bench.start().run(seconds)
    return int(np.sum(np.diff(np.array(running, dtype=int)) > 0))


def test_a_drive_with_a_least_speed_is_not_started_over_and_over(tmp_path):
    bench = tank(tmp_path, SMALL, ('"25 m^3/h"', '"12 m^3/h"'))
    assert starts(bench, least_speed=0.65) <= 11
    assert bench.truth["sump_level"] == pytest.approx(4.3, abs=0.2)


@pytest.mark.parametrize(("allowed", "key"), [(10, ""), (4, "starts_per_hour = 4\n")])
def test_a_strong_lift_on_a_small_sump_keeps_to_its_starts(tmp_path, allowed, key):
    edits = (
        ('"50 m^2"', '"3 m^2"'),
        ('"25 m^3/h"', '"3 m^3/h"'),
        ("[control]\n", f"[control]\n{key}"),
    )
    bench = tank(tmp_path, *edits)
    assert 2 <= starts(bench, least_speed=0.0) <= allowed + 1
    assert bench.mode == "running"


def test_air_that_lifts_no_water_is_an_alarm():
    bench = Bench(example("geothermal")).start()
    bench.run(600)
    bench.plant.inject(AirLeak(1.0))
    bench.run_until(lambda: "no_water:discharge_flow" in bench.raised, 1800)


def test_a_failing_well_is_drawn_close_to_its_lowest_level():
    bench = Bench(example("geothermal")).start()
    bench.run(600)
    bench.plant.inject(Inflow(0.3))
    levels = bench.watch(3000, every=10)("sump_level")
    assert (bench.mode, levels.min() > 160) == ("running", True)
    assert levels[-50:].mean() < 160 + 12


def test_a_highest_level_above_the_outlet_can_be_controlled(tmp_path):
    path = edited_example(tmp_path, "tank", ('max_level = "4.7 m"', 'max_level = "5.6 m"'))
    assert Controller(load_site(path)).snapshot()["mode"] == "stopped"


def raised_on_the_roughest(name, seed, seconds):
    bench = Bench(example(name))
    bench.plant = simulated_plant(bench.site, seed, Roughness.draw(seed, worst=True))
    bench.start().run(seconds)
    return bench.raised


@pytest.mark.parametrize("seed", [13, 93, 109])
def test_air_that_overshoots_at_the_start_is_not_blamed(seed):
    assert raised_on_the_roughest("vacuum-well", seed, 200) == []


def test_the_tests_of_a_healthy_pressure_gauge_do_not_trip_a_closed_air_loop():
    assert raised_on_the_roughest("mine-blower", 8505, 900) == []


MISSED = pytest.mark.xfail(strict=True, reason="the test measures at a flow that hides the fouling")


@pytest.mark.parametrize("seed", [1, 2, pytest.param(3, marks=MISSED)])
def test_the_advised_fill_test_tells_a_fouled_diffuser(tmp_path, seed):
    bench = tank(tmp_path, seed=seed).start()
    bench.run(3000)
    bench.plant.inject("fouled_diffuser")
    bench.run_until(lambda: bench.limit == "more_air", 9000)
    level = bench.truth["sump_level"]
    bench.core.command("stop")
    bench.run_until(lambda: bench.truth["sump_level"] > level + 0.1, 1500)
    bench.start().run(5400)
    assert "lift_fouled" in bench.raised
    assert bench.limit != "more_air"

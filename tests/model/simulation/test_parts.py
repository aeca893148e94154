"""Each part does what it is there for, and fails as the real one would."""

from dataclasses import replace

import pytest
from pytest import approx

from model.constants import ATMOSPHERE
from tests.support.by_hand import recipes
from tests.support.by_hand.recipes import PLANTS, started
from tests.support.by_hand.run import Run, example


@pytest.mark.parametrize("name", PLANTS)
def test_every_example_starts_and_stops_within_its_limits(name):
    run = started(name)
    assert set(run.site.signals) <= set(run.simulated.signals)
    mapped = {output for output in run.site.outputs if not output.startswith("heartbeat")}
    assert mapped == set(run.simulated.outputs)
    duty = run.mean(200 * run.step)["slurry_flow"]
    assert duty / run.plant.supply.area > 0.4
    recipes.stop(run)
    assert run.now["discharge_flow"] < 0.01 * duty
    assert run.now.get("total_surges", 0) == 0
    if vessel := run.plant.separator:
        assert run.highest("separator_level") < vessel.max_level
        assert run.highest("separator_pressure") < vessel.max_pressure


def test_a_separator_that_is_not_drained_overflows_into_the_suction():
    run = started("mine-jet")
    run.put(discharge_valve=0)
    run.wait(200)
    assert run.now["separator_level"] == approx(run.plant.separator.height)
    assert run.now["total_overflow"] > 0.1
    assert run.now["total_suction_water"] == approx(run.now["total_overflow"], rel=0.01)


def test_a_separator_that_is_not_vented_stops_the_lift():
    run = started("mine-jet")
    run.put(vent_valve=0, discharge_valve=0)
    run.wait(10)
    assert run.now["separator_pressure"] > run.plant.separator.max_pressure
    assert run.now["slurry_flow"] < 0


def test_a_vented_separator_cannot_reach_a_consumer_above_it():
    run = started("mine-jet")
    run.put(vent_valve=1, discharge_valve=1)
    run.wait_for(lambda now: now["separator_level"] > 1, limit=30)
    assert run.now["discharge_flow"] == 0


def test_the_sump_holds_what_ran_in_and_was_not_delivered():
    run = started("mine-jet")
    plant, now = run.plant, run.now
    in_pipe = run.simulated.pipe.cells["liquid"].sum() + run.simulated.pipe.solids.sum()
    in_pipe -= Run("mine-jet").simulated.pipe.cells["liquid"].sum()
    stored = (now["sump_level"] - 7) * plant.intake.area + in_pipe
    stored += now["separator_level"] * plant.separator.area
    inflow = plant.intake.inflow * run.simulated.time
    assert stored + now["total_discharged"] == approx(inflow, rel=0.005)


def test_a_blower_surges_against_a_shut_line_unless_it_is_bypassed():
    surges = []
    for bypass in (0, 1):
        run = Run("mine-blower")
        run.put(air_valve=0.7, bypass_valve=bypass)
        run.wait(30)
        assert run.now["mixer_air_flow"] == 0
        surges.append(run.now["total_surges"])
    assert surges[0] > 10
    assert surges[1] == 0


def test_recycled_air_saves_power_and_make_up_air_replaces_what_is_lost():
    run = Run("mine-blower")
    recipes.start_mine(run)
    vented = run.now
    recipes.recycle(run)
    closed = run.mean(30)
    assert closed["suction_pressure"] == approx(closed["separator_pressure"], rel=0.01)
    assert closed["air_power"] / closed["air_flow"] < 0.5 * vented["air_power"] / vented["air_flow"]
    run.put(makeup_valve=0, vent_valve=0.015)
    run.wait(10)
    leaking = run.now["separator_pressure"]
    run.put(makeup_valve=1)
    run.wait(10)
    assert leaking < closed["separator_pressure"] - 2e3
    assert run.now["separator_pressure"] > leaking + 1e3


def test_an_ejector_draws_more_from_the_separator_than_from_the_mine():
    run, ratios = Run("mine-jet"), []
    recipes.start_mine(run)
    for valves in ({"inlet_valve": 0}, {"inlet_valve": 1}, {"inlet_valve": 0, "recycle_valve": 1}):
        run.put(**valves)
        run.wait(15)
        ratios.append(run.now["air_flow"] / run.now["working_air_flow"] - 1)
    assert ratios[0] == 0
    assert 0.2 < ratios[1] < ratios[2] / 1.5


def test_a_well_draws_down_by_its_productivity():
    now = started("geothermal").mean(400)
    assert 230 - now["sump_level"] == approx(now["discharge_flow"] * 86400 / 25, rel=0.02)


def test_a_vacuum_adds_delivery_and_is_never_deeper_than_its_leg():
    run, flows = Run("vacuum-well"), []
    for valve in (0, 1):
        run.put(air_valve=0.6, vacuum_valve=valve)
        run.wait(60)
        flows.append(run.mean(120)["discharge_flow"])
    assert flows[1] > 1.5 * flows[0]
    deepest = min(now["vacuum_pressure"] for now in run.log)
    assert deepest == approx(ATMOSPHERE - 3 * 9.81 * 998, rel=1e-3)


def test_injection_moves_water_past_the_mixer_and_its_jet_clears_a_jam():
    run = started("deep-sea-injection")
    run.wait(4000)
    clean = run.now
    assert clean["discharge_flow"] - clean["slurry_flow"] == approx(0.0075, rel=0.15)
    run.simulated.inject("vessel_jam")
    run.wait(1800)
    assert run.now["wheel_speed"] < 0.3 * clean["wheel_speed"]
    assert run.now["injection_flow"] < 0.7 * clean["injection_flow"]
    run.put(jet_cock=1)
    run.wait(120)
    now = run.now
    assert now["wheel_speed"] > 0.9 * clean["wheel_speed"]
    places = ("hold_up", "vessel_solids", "separator_solids", "total_delivered")
    assert sum(now[place] for place in places) == approx(now["total_fed"], rel=1e-6)


def test_bled_air_spares_the_compressor_and_its_water_must_be_drained():
    run = started("deep-sea-bleed")
    run.wait(1200)
    now = run.now
    leaving = run.simulated.pipe.outlet["air_flow"]
    assert leaving + now["bleed_flow"] == approx(now["air_flow"], rel=0.03)
    assert now["bleed_level"] == approx(1, abs=0.1)
    run.put(bleed_drain_valve=0)
    run.wait(1800)
    assert run.now["total_bleed_water"] > 0
    bleeding = run.now["air_power"]
    run.put(bleed_valve=0)
    run.wait(10)
    assert run.now["air_power"] > 1.03 * bleeding


def test_only_the_gates_start_a_mixer_beyond_the_compressors_reach():
    run = Run("deep-sea-gated")
    run.put(air_valve=1)
    run.wait(1800)
    assert run.highest("mixer_air_flow") == 0
    assert run.now["air_pressure"] == approx(run.plant.air.max_pressure, rel=1e-3)
    assert started("deep-sea-gated").now["slurry_flow"] > 0.1


def test_the_charging_valve_takes_air_downhill_only():
    run = Run("deep-sea-gated")
    run.put(riser_gate=0, air_valve=1, riser_air_valve=1)
    run.wait(200)
    assert run.now["slurry_flow"] < -0.03
    assert all(now["air_pressure"] > now["riser_pressure"] for now in run.log[30:])


def test_an_air_line_that_is_not_described_is_given_a_usual_size():
    plant = example("geothermal").plant
    run = Run("geothermal", replace(plant, air=replace(plant.air, line=None)))
    run.put(air_valve=0.5)
    run.wait(900)
    assert run.now["air_pressure"] == approx(run.now["mixer_pressure"], rel=0.1)
    assert run.now["discharge_flow"] > 0.007

"""The deep-sea plant on fixed air: its accuracy, its capacity and its start."""

from dataclasses import replace

import pytest
from pytest import approx

from model import solve_steady
from model.plant import AirSupply
from tests.support.by_hand import recipes
from tests.support.by_hand.measures import HOUR, fed, imbalances, surge
from tests.support.by_hand.recipes import DESIGN_AIR, DESIGN_SOLIDS
from tests.support.by_hand.run import Run, example


@pytest.fixture(scope="module")
def design():
    return fed(DESIGN_SOLIDS, hours=6)


@pytest.fixture(scope="module")
def overfed():
    return fed(10, hours=6)


def test_the_example_is_the_reference_plant(deep_sea):
    assert example("deep-sea").plant == deep_sea.plant


def test_the_design_duty_holds(design):
    assert design.now["solids_delivered"] == approx(DESIGN_SOLIDS, rel=0.002)
    assert design.now["solids_before_slug"] == approx(design.now["solids_after_slug"], rel=0.002)
    assert design.now["hold_up"] == approx(design.log[-HOUR]["hold_up"], rel=0.005)
    assert design.highest("plugged") == 0


def test_solids_slip_and_take_most_of_half_an_hour_to_reach_the_mixer(design):
    feeding = [now for now in design.log if now["solids_fed"] > 0]
    arrival = next(t for t, now in enumerate(feeding) if now["concentration_lower"] > 0.02)
    assert 20 * 60 < arrival < 50 * 60
    delivered_fraction = DESIGN_SOLIDS / 2150 / design.now["slurry_flow"]
    assert design.now["concentration_lower"] > 1.25 * delivered_fraction


def test_too_much_feed_plugs_the_pipe_hours_later(overfed):
    feeding = [now for now in overfed.log if now["feeder_command"] > 0]
    assert feeding[2 * HOUR]["solids_delivered"] > 6
    assert not feeding[2 * HOUR]["plugged"]
    assert feeding[-1]["plugged"]
    assert feeding[-1]["solids_delivered"] < 0.1
    assert feeding[-1]["hold_up"] > 50e3


def test_neither_a_stopped_feeder_nor_full_air_clears_a_plug():
    run = fed(14, hours=2.5)
    run.put(feeder_command=0, air_valve=1)
    run.wait(HOUR)
    assert run.now["plugged"]
    assert run.now["hold_up"] > 40e3


def test_solids_fall_into_a_plug_when_the_air_stops():
    run = fed(DESIGN_SOLIDS, hours=1.5)
    run.put(feeder_command=0, air_valve=0)
    run.wait(1.5 * HOUR)
    pipe = run.simulated.pipe
    assert run.now["plugged"]
    assert pipe.heights[pipe.cells["concentration"].argmax()] < -3500


@pytest.mark.parametrize("case", ["design", "overfed"])
def test_each_phase_is_conserved(case, request):
    assert max(imbalances(request.getfixturevalue(case)).values()) < 1e-3


@pytest.mark.parametrize("cells", [40, 160])
def test_the_steady_state_does_not_depend_on_the_grid(design, cells):
    other = fed(DESIGN_SOLIDS, hours=6, cells=cells)
    assert len(other.simulated.pipe.cells) == approx(cells, abs=2)
    for name in ("slurry_flow", "mixer_pressure", "hold_up"):
        assert other.now[name] == approx(design.now[name], rel=0.03)


def test_it_settles_where_the_steady_solver_says(design):
    point = solve_steady(design.plant, DESIGN_AIR, DESIGN_SOLIDS, 150e3)
    assert design.now["liquid_flow"] == approx(point.liquid_flow, rel=0.03)
    assert design.now["mixer_pressure"] == approx(point.mixer_pressure, rel=0.01)
    assert design.now["air_pressure"] == approx(point.air_pressure, rel=0.01)
    assert design.now["hold_up"] == approx(point.inventory, rel=0.03)


@pytest.mark.parametrize(
    ("name", "air", "seconds"),
    [("geothermal", 0.15, 1000), ("vacuum-well", 0.03, 150), ("mine-jet", 0.3, 40)],
)
def test_short_pipes_of_clear_water_settle_there_too(name, air, seconds):
    plant = replace(example(name).plant, intake=None, separator=None, vacuum=None, solids=None)
    mixer = replace(plant.mixer, jet=False)
    plant = replace(plant, mixer=mixer, air=AirSupply(air, plant.air.line))
    run = Run(name, plant)
    run.put(air_valve=1)
    run.wait(seconds)
    assert run.now["liquid_flow"] == approx(solve_steady(plant, air).liquid_flow, rel=0.03)


def test_design_air_at_once_throws_the_riser_into_the_separator():
    abrupt, gentle = surge(gentle=False), surge(gentle=True)
    charging = next(t for t, now in enumerate(abrupt.log) if now["mixer_air_flow"] > 0)
    assert charging == approx(5 * 60, rel=0.2)
    assert abrupt.highest("discharge_flow") > 2.5 * abrupt.now["discharge_flow"]
    assert abrupt.highest("separator_level") > 3
    assert abrupt.highest("separator_pressure") > 180e3
    assert gentle.highest("separator_level") < abrupt.highest("separator_level") - 0.3
    assert gentle.highest("separator_pressure") < abrupt.highest("separator_pressure") - 20e3


def test_a_flush_empties_the_pipe():
    run = fed(DESIGN_SOLIDS, hours=1.5)
    recipes.stop(run)
    assert run.now["total_delivered"] == approx(run.now["total_fed"], rel=1e-3)
    assert abs(run.now["slurry_flow"]) < 1e-3

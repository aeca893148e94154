"""A 60 m gravel lift with a feeder, on all its instruments and on the topside ones alone."""

from pathlib import Path

import pytest
from pytest import approx

from airlift.scenarios.loop import run_scenario
from airlift.scenarios.scenario import scenario_of
from controller import load_site
from tests.support.bench import Bench

SITES = Path(__file__).parents[2] / "sites"
FULL, TOPSIDE = SITES / "gravel-estimate.toml", SITES / "gravel-blind.toml"


@pytest.mark.parametrize(("path", "within", "least"), [(FULL, 0.05, 0.95), (TOPSIDE, 0.1, 0.9)])
def test_it_produces_and_shows_true_tonnes(path, within, least):
    site = load_site(path)
    run = run_scenario(site, scenario_of(3000.0))
    late = run["time"] > 1800
    shown, true = (run[f"{side}.solids_delivered"][late].mean() for side in ("estimates", "true"))
    assert shown == approx(true, rel=within)
    assert true > least * site.setpoints.solids_target
    assert (run.modes[-1], run.alarms()) == ("running", [])


@pytest.fixture
def producing():
    bench = Bench(load_site(FULL)).start()
    bench.run(300)
    return bench


def test_dense_slurry_cuts_the_feed_and_keeps_the_air(producing):
    for scan in range(round(25 / producing.period)):
        producing.fake["concentration_lower"] = 0.3 + 0.002 * (scan % 3)
        producing.scan()
    assert "dense_slurry" in producing.raised
    assert (producing.mode, producing.outputs["feeder_command"]) == ("recovering", 0)
    assert producing.outputs["air_valve"] > 0.3


def test_it_trips_only_when_no_instrument_shows_the_flow(producing):
    producing.plant.inject("dead:slurry_flow")
    producing.run(60)
    assert producing.mode == "running"
    producing.plant.inject("dead:discharge_flow")
    producing.reach("safe", 15)
    assert (producing.cause, producing.outputs["feeder_command"]) == ("lift_blind", 0)
    assert producing.outputs["air_valve"] > 0.2


def test_weighed_tonnes_correct_what_topside_instruments_show():
    bench = Bench(load_site(TOPSIDE))
    bench.plant.inject("high:concentration_upper")
    bench.start().run(600)

    def error(seconds):
        shown = true = 0.0
        for _ in range(seconds // 10):
            bench.run(10)
            shown += bench.core.snapshot()["estimates"]["solids_delivered"]["value"]
            true += bench.truth["solids_delivered"]
        return shown / true - 1

    start, before = bench.truth["total_delivered"], error(900)
    bench.core.command("weighed", mass=bench.truth["total_delivered"] - start, duration=900)
    assert abs(error(600)) < 0.03 < abs(before)

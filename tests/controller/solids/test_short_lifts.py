"""Lifts that can plug within seconds, on rough plants that are hard for them."""

import numpy as np
import pytest

from airlift.scenarios.loop import run_scenario
from airlift.scenarios.scenario import scenario_of
from controller import load_site
from controller.solids.overrides import weighed_solids
from controller.solids.ratings import rate
from model.reduced.hydraulics import PLUG
from model.simulation import Roughness
from model.simulation.upsets.kinds import Biased
from tests.support.bench import Bench
from tests.support.random_plants import NO_DRIFT, random_site
from tests.support.sites import GRAVEL


def rough_run(seed, duration, *events, topside=False, **hidden):
    site, scenario = random_site(seed, topside), scenario_of(duration, *events, **hidden)
    return run_scenario(site, scenario, seed, roughness=Roughness.draw(seed, NO_DRIFT))


def test_the_feed_comes_up_over_ten_minutes():
    bench = Bench(load_site(GRAVEL)).start()
    feeder = [bench.scan()["feeder_command"] for _ in range(300)]
    assert bench.limit == "soft_start"
    bench.run(400)
    assert bench.limit == "target"
    assert max(feeder) == pytest.approx(bench.outputs["feeder_command"] / 2, rel=0.1)


def test_a_higher_target_does_not_end_a_runback():
    bench = Bench(load_site(GRAVEL)).start()
    bench.set("solids_target", rate(bench.site).feed / 4)
    bench.run(700)
    bench.fake["air_flow"] = bench.truth["air_flow"] / 2
    bench.run_until(lambda: bench.limit == "runback", within=10)
    bench.fake.clear()
    bench.set("solids_target", rate(bench.site).feed)
    bench.run(120)
    assert bench.truth["solids_fed"] < rate(bench.site).feed / 4


def test_the_surge_of_the_breakthrough_does_not_prove_the_flow():
    run = rough_run(4102, 400, friction=0.5)
    assert (run.modes[-1], run.alarms()) == ("running", [])


@pytest.mark.parametrize(("seed", "topside"), [(242, False), (233, True), (152, False)])
def test_a_burst_air_line_does_not_plug_it(seed, topside):
    burst = {"at": 1300, "upset": "air_leak"}
    run = rough_run(seed, 1450, burst, topside=topside, friction=1.14, drag=0.87, feeder_fill=1.09)
    assert run.peaks["peak_concentration"] < PLUG


def test_an_overfull_feeder_is_cut_before_the_flow_stops_with_only_topside_instruments():
    overfull = {"at": 1300, "upset": "overfull_feeder"}
    run = rough_run(263, 2000, overfull, topside=True, friction=1.1, drag=0.83, feeder_fill=1.1)
    assert run["true.slurry_flow"][-1] > rate(random_site(263, True)).low_flow
    assert "step_timed_out" not in dict(run.alarms()).values()


@pytest.mark.parametrize("topside", [False, True])
def test_a_pressure_weighs_the_solids_in_the_supply_pipe_unless_it_is_absurd(topside):
    bench = Bench(random_site(263, topside)).start()
    bench.run(900)
    lift, shares = rate(bench.site).lift, []
    for _ in range(60):
        bench.scan()
        shares.append(weighed_solids(bench.core._scan, lift))
    assert np.mean(shares) == pytest.approx(bench.truth["concentration_lower"], abs=0.015)
    assert np.mean(shares) > 0.05
    bench.plant.inject(Biased("air_pressure" if topside else "mixer_pressure", 0.7))
    bench.run(30)
    assert weighed_solids(bench.core._scan, lift) is None

"""A measurement must answer its loop, and a verdict ends only on evidence."""

import random

import numpy as np
import pytest

from airlift.scenarios.loop import run_scenario
from airlift.scenarios.scenario import scenario_of
from airlift.simulated import simulated_plant
from controller.instruments.verdicts import NO_RESPONSE, Response
from model.simulation import Roughness
from model.simulation.upsets.kinds import Biased, Stuck
from tests.support.bench import Bench, example
from tests.support.dredge import dredge
from tests.support.random_plants import NO_DRIFT, random_site


def active(bench):
    return {alarm["id"] for alarm in bench.core.snapshot()["alarms"] if alarm["active"]}


def rough(name, seed):
    bench = Bench(example(name))
    bench.plant = simulated_plant(bench.site, seed, Roughness.draw(seed))
    return bench.start()


@pytest.mark.parametrize(("gain", "stands"), [(0.0, True), (0.4, False), (3.0, False)])
def test_noise_is_no_answer_and_a_weak_answer_is_one(gain, stands):
    check, dice = Response(NO_RESPONSE, 0.05, 0.3, 20.0), random.Random(0)
    for second in range(600):
        output = second / 600
        check.follow(output, gain * output + dice.gauss(0, 0.03), 1.0, is_due=True)
    assert check.stands == stands


@pytest.mark.parametrize("signal", ["separator_level", "separator_pressure"])
def test_a_blocked_tapping_is_named_before_any_harm_and_is_kept_until_it_moves(signal):
    bench = rough("deep-sea", 7)
    bench.run(2400)
    assert bench.raised == []
    bench.plant.inject(Stuck(signal))
    levels, pressures = [], []
    while bench.mode == "running":
        bench.run(5)
        levels.append(bench.truth["separator_level"])
        pressures.append(bench.truth["separator_pressure"])
        assert bench.time < 12000
    assert max(levels) < 3.6 and max(pressures) < 250e3
    assert bench.raised[0].startswith(f"no_response:{signal}")
    bench.restart()
    bench.run(300)
    assert bench.outputs["air_valve"] > 0.4 and not bench.truth["plugged"]
    assert "reset" not in bench.core.snapshot()["commands"]
    bench.plant.clear_upsets()
    bench.run(120)
    bench.core.command("reset")
    bench.run(30)
    assert bench.raised[0] not in active(bench)


def test_two_flowmeters_that_disagree_are_both_named():
    bench = Bench(example("mine-jet")).start()
    bench.run(60)
    bench.plant.inject(Biased("discharge_flow", 1.6))
    bench.run_until(lambda: "unbalanced:slurry_flow:discharge_flow" in bench.raised, 600)
    assert bench.mode == "running"


def test_a_declared_loop_names_its_measurement_and_its_output():
    bench = Bench(example("hydrate-electric"))
    bench.fake["well_cock_position"] = None
    bench.start(6000).run(3600)
    bench.plant.inject(Stuck("gas_flow"))
    bench.set("gas_flow", 450.0)
    bench.run_until(lambda: "loop_no_response:gas_flow:heaters" in bench.raised, 7200)
    bench.plant.clear_upsets()
    bench.run(900)
    assert "loop_no_response:gas_flow:heaters" not in active(bench)


def test_a_dredge_whose_density_meter_is_stuck_does_not_dig_itself_in():
    bench = rough("dredge", 1)
    bench.run(320)
    bench.plant.inject(Stuck("discharge_density"))
    assert bench.watch(600, every=5)("peak_concentration").max() < 0.3
    assert bench.raised[:2] == ["mouth_unsure", "no_response:discharge_density:mouth_winch"]


def test_a_slow_level_loop_passes_its_test_while_a_long_pipe_fills():
    """The solids that gather in the pipe push out water, so the two flowmeters disagree."""
    scenario = scenario_of(2600.0, friction=1.018, drag=1.189)
    run = run_scenario(random_site(4015), scenario, 4015, roughness=Roughness.draw(4015, NO_DRIFT))
    assert run.modes[-1] == "running"
    assert not [alarm for _, alarm in run.alarms() if alarm.startswith("no_response")]


@pytest.mark.parametrize("seed", [0, 3])
def test_a_healthy_dredge_with_a_curved_air_valve_has_no_verdict(seed):
    bench = dredge(seed=seed, rough=None, friction=(0.7, 1.3)[seed % 2])
    bench.run(3300)
    assert bench.raised == []


def test_a_test_of_the_level_for_a_slow_doubt_hardly_moves_the_discharge():
    meters = Roughness(calibration={"slurry_flow": 0.05, "discharge_flow": -0.05})
    run = run_scenario(example("mine-jet"), scenario_of(1200.0), roughness=meters)
    late = run["time"] > 250
    level, discharge = run["true.separator_level"][late], run["true.discharge_flow"][late]
    assert level.min() < run["setpoints.separator_level"][-1] - 0.15
    assert np.abs(discharge / discharge.mean() - 1).max() < 0.3
    assert run.alarms() == []

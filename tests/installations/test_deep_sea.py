"""Safe state: feeder off, air on, separator vented and draining; and each variant's own outputs."""

import numpy as np
import pytest

from tests.support.bench import Bench, example

SAFE = {"feeder_command": 0, "vent_valve": 1, "discharge_valve": 1}
STEPPED = 6.0  # kg/s


def in_production(name):
    bench = Bench(example(name)).start()
    bench.run(2500)
    assert bench.truth["solids_fed"] > 6.5
    return bench


def step_the_target(bench):
    bench.set("solids_target", STEPPED)
    bench.run(600)
    assert bench.watch(300, every=30)("solids_fed").mean() == pytest.approx(STEPPED, rel=0.12)
    assert bench.raised == []


def trip_and_stop(bench, **own_safe_state):
    bench.plant.inject("dead:separator_level")
    bench.reach("safe", 15)
    bench.run(60)
    assert bench.cause == "separator_blind"
    assert bench.outputs == SAFE | own_safe_state | {"air_valve": bench.outputs["air_valve"]}
    assert bench.outputs["air_valve"] > 0.3
    bench.plant.clear_upsets()
    bench.run(2)
    bench.core.command("reset")
    bench.core.command("stop")
    bench.reach("stopped", 6000)
    assert bench.outputs == SAFE | own_safe_state | {"air_valve": 0}
    assert bench.truth["hold_up"] < 50
    assert bench.truth["plugged"] == bench.truth["total_overflow"] == 0


def test_the_reference_plant():
    bench = in_production("deep-sea")
    step_the_target(bench)
    bench.plant.inject("overfull_feeder")
    bench.run(2400)
    assert bench.mode == "running"
    assert bench.truth["solids_fed"] == pytest.approx(STEPPED, rel=0.15)
    trip_and_stop(bench)


def phase_velocity(bench):
    return bench.core.snapshot()["estimates"]["phase_velocity"]["value"]


def test_injection_rests_at_the_design_duty_and_starts_for_lumps():
    bench = in_production("deep-sea-injection")
    bench.run(5000)
    assert (phase_velocity(bench) > 0.8, bench.outputs["injection_pump"]) == (True, 0)
    bench.plant.inject("lumps")
    bench.run_until(lambda: bench.outputs["injection_pump"], 5400)
    assert phase_velocity(bench) <= 0.6
    bench.run(60)
    assert bench.truth["injection_flow"] > 0.007

    bench.plant.inject("vessel_jam")
    log = bench.watch(1500, every=5)
    wheel = log("wheel_speed") * 60
    assert 16 < wheel.min() < 19, "it jams as far as the switching point"
    assert wheel[np.argmax(log("jet_cock")) :].max() > 25, "and the jet frees it"
    trip_and_stop(bench, injection_pump=0, jet_cock=0)


def test_bleed():
    bench = in_production("deep-sea-bleed")
    assert bench.truth["bleed_flow"] == pytest.approx(0.6, rel=0.08)
    bench.set("bleed_flow", 0.4)
    step_the_target(bench)
    assert bench.truth["bleed_flow"] == pytest.approx(0.4, rel=0.08)

    bench.plant.inject("wet_bleed")
    level = bench.watch(1500, every=5)("bleed_level")
    assert 0.45 < level.min() < 0.65
    assert 1.25 < level.max() < 1.35

    bench.plant.inject("dead:bleed_level")
    bench.run(20)
    assert (bench.mode, bench.truth["bleed_flow"]) == ("running", 0)
    assert "interlock:bleed_vessel_full" in bench.raised
    trip_and_stop(bench, bleed_valve=0, bleed_drain_valve=1)
    assert bench.truth["total_bleed_water"] == 0


def test_gated():
    bench = in_production("deep-sea-gated")
    assert bench.steps[1] == "site:Shut the riser gate"
    assert "charge" not in bench.steps
    step_the_target(bench)
    bench.plant.inject("coarser")
    bench.run(1500)
    assert bench.mode == "running"
    trip_and_stop(bench, riser_gate=1, supply_cock=1, riser_air_valve=0, riser_vent_valve=0)


def test_a_gated_start_that_is_broken_off_keeps_the_riser_shut_and_can_be_begun_again():
    bench = Bench(example("deep-sea-gated"))
    bench.core.command("start")
    bench.run_until(lambda: bench.steps[-1] == "site:Vent the riser", 600)
    bench.core.command("emergency_stop")
    bench.run(30)
    bench.core.command("reset")
    bench.core.command("manual", name="riser_gate", value=1)
    bench.run(30)
    assert bench.truth["riser_pressure"] > 30e5
    assert bench.outputs["riser_gate"] == bench.outputs["supply_cock"] == 0
    bench.start(within=4000)
    assert bench.truth["total_overflow"] == 0

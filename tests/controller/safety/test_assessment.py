"""The overview's answers on a simulated plant. `watched` checks that they agree, as it runs."""

import pytest

from airlift.scenarios.named import named_scenarios
from airlift.simulated import simulated_plant
from model.simulation import Roughness
from tests.support.bench import Bench, example
from tests.support.overview_rules import contradictions, in_scenario, watched
from tests.support.shared_plant import SharedPlant

SINKING = "Solids are sinking"


def answers(state):
    return state["assessment"]["verdict"], state["assessment"]["advice"]


@pytest.mark.parametrize("plant", ["deep-sea", "geothermal"])
def test_the_answers_agree_in_every_scenario(plant):
    for scenario in named_scenarios(example(plant)):
        running = in_scenario(plant, scenario)
        assert watched(running, 80 * running.period), scenario


def test_in_an_air_leak_the_page_shows_the_cut_feed_and_the_air_that_arrives():
    states = watched(in_scenario("deep-sea", "air_leak"), 600)
    held = [state for state in states if state["plan"]["limit_id"] == "flow"]
    chart = held[-1]["plan"]["capacity"]
    assert chart["air_now"] < 0.9 * held[-1]["signals"]["air_flow"]["value"]
    assert [state["estimates"]["margin"]["value"] for state in held] == [None] * len(held)
    assert states[-1]["assessment"]["advice"] == "Check the air supply. Leave the air on."


def test_a_stopped_load_has_no_margin_and_is_led_back_to_its_air():
    plant = in_scenario("deep-sea", "overfed_by_hand")
    state = watched(plant, 300)[-1]
    assert state["estimates"]["margin"]["value"] < -0.03
    assert state["assessment"]["advice_for"]["id"] == "blockage_ahead"

    plant.command("emergency_stop")
    state = watched(plant, 20)[-1]
    assert state["assessment"]["reason"]["id"] == "emergency_stop"
    plant.command("reset")
    state = watched(plant, 20)[-1]
    assert answers(state) == (SINKING, "Press Flush to bring the air back.")
    assert state["estimates"]["margin"]["value"] is None

    plant.command("flush")
    assert watched(plant, 400)[-1]["assessment"]["verdict"] != SINKING


def test_a_failed_compressor_is_not_called_a_flush():
    plant = SharedPlant("deep-sea")
    plant.compressor_runs = False
    state = watched(plant, 300)[-1]
    assert answers(state) == (SINKING, "Check the air supply. Leave the air on.")
    assert state["plan"]["limit"] == "The pipe may hold solids, and no air goes into it."


def test_in_local_the_advice_is_for_the_panel():
    plant = SharedPlant("deep-sea", panel=True)
    plant.plc.local = True
    assert "Remote" in watched(plant, 20)[-1]["assessment"]["advice"]
    plant.plc.hand["feeder_command"] = 0.0
    assert "solids may still be" in watched(plant, 60)[-1]["plan"]["limit"]
    plant.plc.hand["air_valve"] = 0.0
    verdict, advice = answers(watched(plant, 60)[-1])
    assert verdict == SINKING
    assert advice.startswith("Bring the air back at the panel")


def test_a_hard_wired_stop_is_named_as_the_cause():
    plant = SharedPlant("deep-sea", panel=True)
    plant.plc.emergency_stop = True
    assessment = watched(plant, 20)[-1]["assessment"]
    assert (assessment["verdict"], assessment["reason"]["id"]) == (SINKING, "hard_wired_stop")
    assert "release the button" in assessment["advice"]


def test_hiding_an_active_alarm_does_not_make_the_plant_look_well():
    plant = in_scenario("deep-sea", "dead:air_pressure")
    watched(plant, 20)
    plant.command("remove_from_service", alarm="instrument_failed:air_pressure", reason="Repair")
    assert watched(plant, 10)[-1]["assessment"]["verdict"] == "A hidden alarm is active"


def test_the_rules_notice_a_dot_on_the_wrong_side():
    state = watched(SharedPlant("deep-sea"), 20)[-1]
    state["estimates"]["margin"]["value"] = -0.13
    assert {"the dot shows the margin", "a plug ahead is not called safe"} <= {
        *contradictions(state)
    }


def test_a_healthy_rough_start_needs_no_attention():
    bench = Bench(example("deep-sea"))
    bench.plant = simulated_plant(bench.site, roughness=Roughness.draw())
    bench.core.command("start")
    for _ in range(360):
        bench.run(10)
        state = bench.core.snapshot()
        assert state["assessment"]["level"] is None
        assert state["assessment"]["advice"].startswith("Nothing needs doing")
        assert (state["estimates"]["margin"]["value"] or 0.0) > -1e-9
    assert state["estimates"]["solids_holdup"]["value"] > 5000


@pytest.mark.parametrize(("feeder", "is_alarm"), [(0.62, False), (1.0, True)])
def test_in_shadow_mode_a_blockage_that_is_hours_away_is_only_advice(feeder, is_alarm):
    plant = SharedPlant("deep-sea")
    outputs = plant.registers | {"feeder_command": feeder}
    for second in range(2200 if is_alarm else 600):
        plant.plant.advance(outputs, 1.0)
        plant._controller.finish_ready_jobs()
        plant.core.track(outputs)
        plant.core.scan(plant.time + second, plant.plant.readings())
    state = plant.core.snapshot()
    seconds = state["estimates"]["time_to_blockage"]["value"]
    assert seconds < 900 if is_alarm else seconds > 3600
    assert ("blockage_ahead" in plant.alarms) == is_alarm
    assert state["plan"]["advice"].startswith("Lower the feed")

"""A command is not a state: what the snapshot says when the plant does not obey."""

import random
from pathlib import Path

import pytest

from airlift.examples import find_site
from airlift.scenarios.loop import run_scenario
from airlift.scenarios.scenario import scenario_of
from airlift.scenarios.summary import summarise
from controller import CommandRefused, load_site
from drivers.plc.logic import PlcLogic
from model.simulation import Roughness
from tests.support.bench import Bench, example
from tests.support.shared_plant import SharedPlant

GRAVEL = Path(__file__).parents[2] / "sites" / "gravel-estimate.toml"
AT_REST = "The plant is stopped.", "The air is cut."
SAFE = "Tripped to the safe state", "The plant has tripped to its safe state."


def said(plant):
    state = plant.core.snapshot()
    return state["plan"]["limit"], state["assessment"]["verdict"], state["assessment"]["advice"]


def record(plant, output):
    return plant.core.snapshot()["output_states"][output]


def test_a_stop_is_commanded_until_the_meters_show_it():
    plant = SharedPlant("deep-sea").run(5)
    assert record(plant, "air_valve")["state"] == "confirmed"
    assert record(plant, "vent_valve")["state"] == "unconfirmed", "a read-back confirms nothing"
    plant.command("emergency_stop")
    assert plant.core.snapshot()["mode_state"] == "unconfirmed"
    assert record(plant, "air_valve")["is_on"]
    assert plant.run(20).core.snapshot()["mode_state"] == "confirmed"
    assert not any(":" in alarm for alarm in plant.run(120).alarms)


def test_an_emergency_stop_in_local_is_not_shown_as_done():
    plant = SharedPlant("deep-sea", panel=True).run(5)
    plant.plc.inject("plc_local")
    plant.run(10).command("emergency_stop")
    limit, _, advice = said(plant.run(60))
    assert limit == "The stop is commanded, but the plant has not stopped."
    assert "by hand" in advice or "own switch" in advice
    assert {"not_stopped:air_valve:air_flow", "not_stopped:feeder_command:feeder_speed"} <= (
        plant.alarms
    )
    assert record(plant, "air_valve")["is_on"] and record(plant, "feeder_command")["is_on"]
    plant.command("reset")
    assert plant.run(30).mode == "running"
    assert plant.alarms == {"local_mode"}


def test_an_emergency_stop_with_a_seized_air_valve_names_the_valve():
    plant = SharedPlant("deep-sea").run(5)
    plant.plant.inject("seized:air_valve")
    plant.command("emergency_stop")
    for _ in range(9):
        assert "no air" not in said(plant.run(10))[0]
    assert plant.alarms == {"emergency_stop", "not_stopped:air_valve:air_flow"}
    assert said(plant)[2].startswith("Shut the air off by hand.")
    plant.command("reset")
    assert said(plant.run(5))[0] not in AT_REST
    plant.plant.clear_upsets()
    assert plant.run(60).alarms == {"solids_sinking"}


@pytest.mark.parametrize("heartbeat", [False, True])
def test_a_plc_in_stop_is_named_while_it_stands(heartbeat):
    plant = SharedPlant("deep-sea", panel=heartbeat).run(120)
    plant.plc.inject("plc_stop")
    _, verdict, advice = said(plant.run(60))
    assert "plc_stopped:topside" in plant.alarms
    assert (verdict, advice) == ("Solids are sinking", "Put the PLC back in RUN.")
    plant.plc.clear_upsets()
    assert said(plant.run(30))[2] != "Put the PLC back in RUN."
    plant.command("reset")
    assert not any(alarm.startswith("plc_stopped") for alarm in plant.run(2).alarms)


@pytest.mark.parametrize("command", ["flush", "stop"])
def test_a_seized_feeder_keeps_full_air_for_as_long_as_it_turns(command):
    bench = Bench(load_site(GRAVEL)).start()
    bench.run(300)
    air = bench.outputs["air_valve"]
    bench.plant.inject("seized:feeder_command")
    bench.core.command(command)
    log = bench.watch(900, every=5)
    assert log("air_valve").min() >= air - 0.02 and log("plugged").max() == 0
    assert "not_stopped:feeder_command:feeder_speed" in bench.raised
    assert not any(alarm.startswith("instrument_wrong") for alarm in bench.raised)
    state = bench.core.snapshot()
    assert state["estimates"]["solids_fed"]["value"] > 0.7 * bench.truth["solids_fed"]
    assert state["assessment"]["verdict"] not in SAFE
    assert state["assessment"]["advice"].startswith("Stop the feeder at its own switch.")
    bench.plant.clear_upsets()
    bench.run(30)
    bench.core.command("reset")
    bench.core.command("stop")
    bench.reach("stopped", 600)
    assert bench.truth["hold_up"] < 1
    assert not [alarm for alarm in bench.core.snapshot()["alarms"] if alarm["active"]]


def test_a_jammed_screw_stays_named_through_a_stop_and_a_restart_until_it_turns():
    alarm, bench = "no_response:feeder_command:feeder_speed", Bench(load_site(GRAVEL)).start()
    bench.run(200)
    bench.plant.inject("stopped:feeder_command")
    bench.run(40)
    assert bench.raised == [alarm]
    bench.core.command("stop")
    bench.reach("stopped", 600)
    bench.restart()
    bench.plant.clear_upsets()
    bench.run(60)
    assert [one["id"] for one in bench.core.snapshot()["alarms"] if one["active"]] == [alarm]
    bench.start().run(200)
    assert not [one for one in bench.core.snapshot()["alarms"] if one["active"]]


def test_the_air_valve_shut_by_hand_stops_the_feed_at_once():
    plant = SharedPlant("deep-sea").run(5)
    plant.command("manual", name="air_valve", value=0.0)
    assert plant.run(3).written["feeder_command"] == 0
    state = plant.run(30).core.snapshot()
    assert state["assessment"]["advice"] == "Return the air valve to automatic."
    assert state["estimates"]["margin"]["value"] is None


def test_a_seized_discharge_valve_is_named_and_trips_nothing():
    seized = {"at": 2400, "upset": "seized:discharge_valve"}  # while the flow is still falling
    run = run_scenario(example("deep-sea"), scenario_of(4000, seized), 1)
    assert "discharge_valve" in run.alarms()[0][1]
    assert (run.modes[-1], run.peaks["total_overflow"]) == ("running", 0)


def test_steps_that_a_trip_skips_are_journalled_as_skipped():
    bench = with_panel("hydrate-electric").start(6000)
    bench.plant.inject("runaway")
    bench.reach("safe", 600)
    bench.events.clear()
    bench.core.command("stop")
    bench.reach("stopped", 60)
    assert [event.new for event in bench.events if event.kind == "step"] == ["skipped"] * 3


def with_panel(name):
    bench = Bench(example(name))
    panel, readings = PlcLogic(bench.site), bench.plant.readings
    bench.plant.readings = lambda: readings() | panel.panel_readings(bench.plant.truth)
    return bench


def test_the_heaters_are_not_lowered_onto_a_seized_cock():
    bench = with_panel("hydrate-electric")
    bench.plant.inject("seized:well_cock")
    bench.core.command("start")
    bench.reach("safe", 3000)
    assert (bench.truth["winch"], bench.steps[-1]) == (0, "site:Open the cock")
    assert any("well_cock" in alarm for alarm in bench.raised)


def test_a_step_with_no_feedback_is_commanded_and_not_done():
    bench = with_panel("hydrate-electric")
    bench.core.command("start")
    bench.run_until(lambda: bench.steps[-1].startswith("site:Pump the well"), 3000)
    sequence = bench.core.snapshot()["sequence"]
    outcomes = dict(zip(sequence["steps"], sequence["outcomes"], strict=False))
    assert (outcomes["Lower the heaters"], outcomes["Open the gas line"]) == ("done", "commanded")


def test_a_seized_crusher_holds_its_stop_step():
    bench = Bench(example("deep-sea-collector")).start()
    bench.plant.inject("seized:first_crusher")
    bench.core.command("stop")
    bench.run(120)
    sequence = bench.core.snapshot()["sequence"]
    assert sequence["steps"][sequence["step"]] == "Stop the crushers and the hose pump"
    assert "not_stopped:first_crusher:first_crusher_runs" in bench.raised
    assert record(bench, "first_crusher")["is_on"]


@pytest.mark.parametrize(
    ("name", "upset", "at"), [("deep-sea", "air_leak", 6000), ("dredge", "cave_in", 700)]
)
def test_tonnes_that_an_upset_makes_wrong_are_marked_uncertain(name, upset, at):
    bench = Bench(load_site(find_site(name))).start()
    bench.run(at - bench.time)
    bench.plant.inject(upset)
    target, wrong = bench.site.setpoints.solids_target, []
    for _ in range(60):
        bench.run(10)
        shown = bench.core.snapshot()["estimates"]["solids_delivered"]
        if shown["value"] is not None and shown["quality"] == "good":
            error = abs(shown["value"] - bench.truth["solids_delivered"])
            wrong.append(error > max(3 * shown["sigma"], 0.25 * target))
    assert sum(wrong) <= 2, "only until the estimator's next step"


def claims(state):
    """The outputs that the snapshot says are off."""
    words = {state["plan"]["limit"], state["assessment"]["verdict"]}
    off = {n for n, r in state["output_states"].items() if r["is_on"] is False}
    off |= {
        n
        for n, r in state["output_states"].items()
        if r["state"] == "confirmed" and not r["commanded"]
    }
    if words & set(AT_REST) or (state["mode_state"] == "confirmed" and state["mode"] != "safe"):
        off |= {"air_valve", "feeder_command"}
    if words & set(SAFE) or state["mode_state"] == "confirmed":
        off.add("feeder_command" if "feeder_command" in state["outputs"] else "air_valve")
    if "no air goes" in state["plan"]["limit"]:
        off.add("air_valve")
    return off


@pytest.mark.parametrize("name", ["deep-sea", "geothermal"])
def test_nothing_is_said_to_be_off_that_truly_runs(name):
    """Seeded sequences of commands, seized actuators, the panel and restarts."""
    claimed = 0
    for seed in range(25):
        dice = random.Random(seed)
        plant = SharedPlant(name, panel=seed % 2 == 0).run(3)
        full = {"air_valve": ("air_flow", plant.site.plant.air.max_flow)}
        if feeder := plant.site.plant.feeder:
            full["feeder_command"] = "feeder_speed", feeder.max_speed
        for _ in range(6):
            act(plant, dice, list(full))
            for _ in range(dice.choice([2, 15, 70])):
                before = plant.plant.truth()
                state, truth = plant.run(1).core.snapshot(), plant.plant.truth()
                for output in claims(state) & full.keys():
                    signal, most = full[output]
                    claimed += 1
                    assert min(before[signal], truth[signal]) < 0.1 * most, (seed, output)
    assert claimed > 200


def act(plant, dice, outputs):
    what = dice.choice(["emergency_stop", "stop", "reset", "flush", "seize", "local", "dead", "up"])
    if what == "seize":
        plant.plant.inject(f"seized:{dice.choice(outputs)}")
    elif what == "local":
        plant.plc.local = not plant.plc.local
    elif what == "dead":  # a trip
        plant.fake = dict.fromkeys(("separator_level", "sump_level", "air_pressure"))
    elif what == "up":
        plant.save()
        plant.restart()
    else:
        try:
            plant.command(what)
        except CommandRefused:
            plant.fake = {}


def test_a_rough_shift_from_rest_to_rest_raises_nothing():
    scenario = scenario_of(2400, {"at": 1800, "command": "stop"})
    run = run_scenario(load_site(GRAVEL), scenario, 5, roughness=Roughness.draw(5, worst=False))
    assert (summarise(run).final_mode, run.last["mode_state"]) == ("stopped", "confirmed")
    assert [alarm for _, alarm in run.alarms() if ":" in alarm] == []

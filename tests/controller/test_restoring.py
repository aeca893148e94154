"""What a restart keeps, what damage to a checkpoint costs, and errors outside control."""

import random
from functools import cache
from pathlib import Path

import pytest

from airlift.simulated import simulated_plant
from controller import Controller, load_site
from controller.instruments.panel import NormalBands
from controller.pumping.fouling import FoulingWatch
from controller.solids.base import BaseControl
from model.simulation import Roughness
from model.simulation.upsets.kinds import Biased
from tests.support.bench import Bench, as_stored, edited_example, example
from tests.support.rewind import Mark

GRAVEL = Path(__file__).parents[1] / "sites" / "gravel-estimate.toml"
FAULTS = (
    *("air_leak", "frozen:slurry_flow", "seized:feeder_command", "stopped:feeder_command"),
    *("dead:concentration_lower", "overfull_feeder", "high:air_flow", "stopped:air_valve"),
)


@cache
def _producing():
    bench = Bench(load_site(GRAVEL))
    bench.plant = simulated_plant(bench.site, 2, Roughness.draw(2, ("noise", "damping")))
    bench.start().run(900)
    spare = Controller(bench.site)
    return bench, spare, Mark(bench, spare)


def producing():
    bench, spare, mark = _producing()
    mark.rewind()
    bench.plant.clear_upsets()
    return bench, spare


def active(core):
    return {alarm["id"] for alarm in core.snapshot()["alarms"] if alarm["active"]}


@pytest.mark.parametrize("seed", range(16))
def test_a_restart_at_any_scan_of_a_fault_changes_little(seed):
    dice, (bench, restarted) = random.Random(seed), producing()
    bench.plant.inject(FAULTS[seed % len(FAULTS)])
    bench.run(dice.randrange(3, 200))
    if dice.random() < 0.3:
        bench.core.command(dice.choice(["stop", "emergency_stop"]))
        bench.run(dice.randrange(1, 30))
    saved, moment = as_stored(bench.core.checkpoint()), Mark(bench)
    left_alone = [bench.scan() for _ in range(40)]
    mode, alarms = bench.mode, active(bench.core)

    moment.rewind()
    restarted.restore(saved, bench.outputs)
    bench.core = restarted
    for expected in left_alone:
        assert bench.scan() == pytest.approx(expected, abs=0.025)
    assert (bench.mode, active(bench.core)) == (mode, alarms)


def settled(core):
    """Everything that a checkpoint keeps, by the key that keeps it."""
    state = core.snapshot()
    return {
        "mode": state["mode"],
        "trip": state["trip"] and state["trip"]["cause"],
        "setpoints": state["setpoints"]["solids_target"]["value"],
        "alarms": [alarm["id"] for alarm in state["shelved"]],
        "verdicts": "no_response:feeder_command:feeder_speed" in active(core),
        "signals": state["signals"]["air_pressure"]["reason"],
        "parts": state["optimiser"],
    }


@pytest.mark.parametrize("rubbish", [None, "?", -1, [[]], float("nan")])
def test_damage_to_one_part_loses_that_part_alone(rubbish):
    bench, core = producing()
    bench.set("solids_target", 20.0)
    bench.core.command("shelve", alarm="scan_late", duration=3600, reason="Known")
    bench.core.command("optimiser", enabled=False)
    bench.plant.inject("stopped:feeder_command")
    bench.plant.inject("frozen:air_pressure")
    bench.run(400)
    bench.core.command("emergency_stop")
    bench.run(30)
    whole, saved, fresh = settled(bench.core), as_stored(bench.core.checkpoint()), Mark(core)
    assert whole["verdicts"] and whole["signals"] == "Frozen"
    for key in saved.keys() - {"version"}:
        fresh.rewind()
        core.restore(saved | {key: rubbish}, bench.outputs)
        assert core.scan(bench.time, bench.readings)["air_valve"] == 0
        state = core.snapshot()
        assert (state["mode"], "start" in state["commands"]) == ("emergency", False), key
        found = settled(core)
        assert {name for name in whole if found[name] != whole[name]} <= {key}, key
        if key in whole:
            assert "state_lost" in active(core), key
            assert key in [event.new for event in core.take_events()], key


def test_a_damaged_curve_is_dropped_alone_and_is_only_journalled():
    bench, core = producing()
    saved = as_stored(bench.core.checkpoint())
    saved["parts"]["air_valve_curve"] = "?"
    core.restore(saved, bench.outputs)
    core.scan(bench.time, bench.readings)
    assert [event.new for event in core.take_events()] == ["air_valve_curve"]
    assert core.snapshot()["estimates"]["solids_fed"]["value"] > 0
    assert core.checkpoint()["parts"]["trim"] == pytest.approx(saved["parts"]["trim"], abs=0.01)


def test_a_runback_that_may_have_stood_is_taken_to_stand():
    bench, core = producing()
    saved = as_stored(bench.core.checkpoint())
    saved["parts"]["cutback"] = 7
    core.restore(saved, bench.outputs)
    assert core.scan(bench.time, bench.readings)["feeder_command"] < 0.01
    assert core.snapshot()["runback"] and "state_lost" in active(core)


def test_after_a_recalibration_the_fill_is_not_corrected_twice(tmp_path):
    bench, _ = producing()
    bench.plant.inject("overfull_feeder")
    bench.run(1200)
    path = tmp_path / "site.toml"
    path.write_text(GRAVEL.read_text("utf-8") + "[calibration]\nfeeder_fill = 1.4\n", "utf-8")
    bench.site = load_site(path)
    bench.restart()
    bench.run(120)
    assert "estimator" in [event.new for event in bench.events if event.subject == "checkpoint"]
    assert bench.truth["solids_fed"] == pytest.approx(120 / 3.6, rel=0.08)
    assert bench.core.snapshot()["estimates"]["feeder_fill"]["value"] == pytest.approx(1.4, rel=0.1)


def test_a_setpoint_keeps_its_amount_when_its_unit_changes(tmp_path):
    old = Controller(example("hydrate-electric"))
    old.command("set", name="gas_flow", value=400.0)
    old.scan(0, {})
    saved = as_stored(old.checkpoint())
    unit = 'unit = "kg/h", range = [0, 3000]', 'unit = "t/h", range = [0, 3]'
    core = Controller(load_site(edited_example(tmp_path, "hydrate-electric", unit)))
    core.restore(saved, saved["outputs"])
    assert core.snapshot()["setpoints"]["gas_flow"]["value"] == pytest.approx(0.4)

    del saved["units"]  # as release 0.2 wrote it
    core.restore(saved, saved["outputs"])
    core.scan(1, {})
    assert "state_lost" in active(core)


def test_three_wrong_instruments_leave_a_checkpoint_that_is_read_back():
    bench, _ = producing()
    bench.set("solids_target", 60 / 3.6)
    for name, gain in (("air_pressure", 1.4), ("mixer_pressure", 0.7), ("feeder_speed", 1.4)):
        bench.plant.inject(Biased(name, gain))
    bench.run(600)
    bench.restart()
    bench.run(2)
    assert bench.core.snapshot()["setpoints"]["solids_target"]["value"] == 60 / 3.6
    assert "state_lost" not in active(bench.core)


def fail(*_):
    raise ZeroDivisionError


@pytest.mark.contains_errors
@pytest.mark.parametrize(
    ("owner", "method"),
    [(NormalBands, "describe"), (FoulingWatch, "observe"), (FoulingWatch, "save")],
)
def test_an_error_outside_control_is_an_alarm_and_moves_nothing(monkeypatch, owner, method):
    bench = Bench(example("tank")).start()
    bench.run(200)
    air = bench.outputs["air_valve"]
    with monkeypatch.context() as patch:
        patch.setattr(owner, method, fail)
        for _ in range(5):
            assert bench.core.snapshot()["mode"] == bench.core.checkpoint()["mode"] == "running"
            bench.scan()
    assert (bench.raised, bench.outputs["air_valve"]) == (
        ["part_failed"],
        pytest.approx(air, abs=0.02),
    )
    assert [e.new for e in bench.events if e.subject == "error"] == [
        f"{owner.__name__}: ZeroDivisionError"
    ]
    bench.run(70)
    assert active(bench.core) == set()


@pytest.mark.contains_errors
def test_an_error_in_base_control_is_raised_for_the_runtime_to_fail_safe(monkeypatch):
    bench, _ = producing()
    monkeypatch.setattr(BaseControl, "observe", fail)
    with pytest.raises(ZeroDivisionError):
        bench.scan()

"""Bypasses, alarm limits, the loop check, and what sets each output."""

import pytest

from airlift.simulated import simulated_plant
from controller import CommandRefused, Controller, SiteError, load_site
from drivers.plc.logic import PlcLogic
from model.simulation import Roughness
from tests.support.bench import Bench, edited_example, example
from tests.support.shared_plant import SharedPlant

LEVEL = 'unit = "m", label = "Tank level"'
POSITION = 'device = "topside", table = "input", address = 60, type = "float32", unit = "%"'


def active(core):
    return {alarm["id"] for alarm in core.snapshot()["alarms"] if alarm["active"]}


def bypass(plant, name, duration=3600):
    plant.command("bypass", name=name, duration=duration, reason="Cleaning the tapping")


def test_a_bypassed_gauge_holds_its_loop_and_trips_nothing_until_its_time_is_up():
    plant = SharedPlant("deep-sea").run(5)
    bypass(plant, "separator_level", 700)
    valve = plant.run(1).written["discharge_valve"]
    plant.fake["separator_level"] = 3.9  # flushed with a hose
    plant.run(30).fake["separator_level"] = None
    plant.save()
    plant.restart()
    plant.command("set", name="separator_pressure", value=155e3)
    state = plant.run(150).core.snapshot()
    assert (state["mode"], plant.written["discharge_valve"]) == ("running", valve)
    assert plant.plant.truth()["separator_pressure"] == pytest.approx(155e3, rel=0.01)
    assert plant.alarms == {"bypassed:separator_level", "bypass_ending:separator_level"}
    assert state["signals"]["separator_level"]["reason"] == "Bypassed"
    assert state["bypasses"][0]["remaining"] == pytest.approx(700 - 182, abs=5)
    assert plant.run(540).core.snapshot()["trip"]["cause"] == "separator_blind"
    assert "The bypass has expired" in [event.text for event in plant.events]


def test_a_bypass_leaves_the_other_protections_alone():
    plant = SharedPlant("deep-sea").run(5)
    bypass(plant, "separator_level")
    plant.fake["separator_pressure"] = None
    assert plant.run(15).core.snapshot()["trip"]["cause"] == "separator_blind"


def test_a_bypass_lets_a_trip_on_a_wrong_gauge_be_reset():
    plant = SharedPlant("deep-sea").run(5)
    plant.fake["separator_level"] = 3.9
    assert plant.run(8).written["air_valve"] == 0
    bypass(plant, "separator_level")
    plant.run(35).command("reset")
    assert plant.run(5).written["air_valve"] > 0
    plant.command("end_bypass", name="separator_level")
    assert plant.run(8).written["air_valve"] == 0


@pytest.mark.parametrize(
    ("name", "duration", "reason", "said"),
    [
        ("emergency_stop_pressed", 60, "Test", "cannot be bypassed"),
        ("air_flow", 13 * 3600, "Test", "up to 12 hours"),
        ("air_flow", float("nan"), "Test", "up to 12 hours"),
        ("air_flow", 60, " ", "Give a reason"),
        ("air_valve", 60, "Test", "no such signal"),
    ],
)
def test_a_bypass_that_is_not_allowed_is_refused(name, duration, reason, said):
    plant = SharedPlant("deep-sea", panel=True)
    with pytest.raises(CommandRefused, match=said):
        plant.command("bypass", name=name, duration=duration, reason=reason)
    assert plant.run(1).core.snapshot()["bypasses"] == []


def with_limits(folder, limits):
    return load_site(edited_example(folder, "tank", (LEVEL, f"{LEVEL}, {limits}")))


def test_alarm_limits_have_their_dead_band_delay_and_priority(tmp_path):
    high = 'high = { at = "440 cm", dead_band = "5 cm", delay = "3 s", priority = "low" }'
    core = Controller(with_limits(tmp_path, f'low_low = "3.6 m", low = "3.8 m", {high}'))
    times = iter(range(1000))

    def at(level, scans=1):
        for _ in range(scans):
            core.scan(next(times), {"sump_level": level, "air_flow": 0.0})
        return {alarm for alarm in active(core) if alarm.startswith(("low", "high"))}

    assert at(4.3) == at(4.41, 3) == set()
    assert at(4.41) == at(4.36) == at(None, 5) == {"high:sump_level"}
    assert at(4.34) == at(4.0) == set()
    assert at(3.7) == {"low:sump_level"}
    assert at(3.5) == {"low:sump_level", "low_low:sump_level"}
    defined = {alarm.id: alarm for alarm in core.alarm_definitions()}
    assert (defined["high:sump_level"].priority, defined["high:sump_level"].high) == ("low", 4.4)
    assert (defined["low_low:sump_level"].priority, defined["low:sump_level"].low) == ("high", 3.8)


@pytest.mark.parametrize(
    ("limits", "said"),
    [
        ('high = "4 kg"', "sump_level.high"),
        ('low = "4 m", high = "3 m"', "must be above low"),
        ('high = { at = "4 m", dead_band = "-1 cm" }', "cannot be negative"),
        ('high = { delay = "1 s" }', "at"),
    ],
)
def test_a_wrong_limit_is_refused_by_its_key(tmp_path, limits, said):
    with pytest.raises(SiteError, match=said):
        with_limits(tmp_path, limits)


def at_rest(site):
    bench = Bench(site)
    bench.run(2)
    return bench


def test_the_air_is_stroked_at_rest_for_a_limited_time():
    bench = at_rest(example("deep-sea"))
    bench.core.command("stroke", name="air_valve", value=0.2, duration=30)
    bench.run(25)
    assert bench.truth["air_flow"] == pytest.approx(1.2, rel=0.05)
    assert bench.core.snapshot()["output_states"]["air_valve"]["set_by"]["kind"] == "check"
    bench.run(20)
    assert (bench.truth["air_flow"], bench.mode, bench.raised) == (0, "stopped", [])


def test_a_stroke_is_under_the_protection():
    bench = at_rest(example("deep-sea"))
    bench.core.command("stroke", name="air_valve", value=0.2, duration=300)
    bench.fake["separator_pressure"] = 260e3
    bench.run(6)
    assert (bench.outputs["air_valve"], bench.cause) == (0, "separator_overpressure")
    assert bench.core.snapshot()["loop_check"]["output"] is None


def test_the_feeder_is_stroked_briefly_and_the_pipe_then_counts_as_loaded():
    bench = at_rest(example("deep-sea"))
    with pytest.raises(CommandRefused, match="outside its limits"):
        bench.core.command("stroke", name="feeder_command", value=0.1, duration=60)
    bench.core.command("stroke", name="feeder_command", value=0.1, duration=5)
    bench.run(4)
    assert bench.truth["feeder_speed"] == pytest.approx(0.1)
    bench.run(10)
    with pytest.raises(CommandRefused, match="Flush it first"):
        bench.core.command("stroke", name="vent_valve", value=0.5)


def test_nothing_is_stroked_in_production():
    with pytest.raises(CommandRefused, match="only while the plant is stopped"):
        SharedPlant("deep-sea").run(2).command("stroke", name="vent_valve", value=0.5)


@pytest.mark.parametrize(("valve", "stiction"), [("vent_valve", 0.025), ("air_valve", 0.012)])
def test_a_valves_stroke_time_and_dead_band_are_measured(tmp_path, valve, stiction):
    feedback = ("[signals]\n", f"[signals]\nvent_valve_position = {{ {POSITION} }}\n")
    bench = Bench(load_site(edited_example(tmp_path, "deep-sea", feedback)))
    bench.plant = plant = simulated_plant(bench.site, 0, Roughness(stiction={valve: stiction}))
    panel, readings = PlcLogic(bench.site), plant.readings
    plant.readings = lambda: readings() | panel.panel_readings(plant.truth)
    bench.run(2)
    with pytest.raises(CommandRefused, match="no feedback"):
        bench.core.command("stroke", name="discharge_valve")
    bench.core.command("stroke", name=valve)
    bench.run_until(lambda: not bench.core.snapshot()["loop_check"]["output"], 400)
    result = bench.core.snapshot()["loop_check"]["results"][valve]
    assert result["stroke_time"] == pytest.approx(10, abs=1.5)
    assert stiction <= result["dead_band"] <= 1.4 * stiction
    assert bench.raised == []


def setters(plant):
    states = plant.core.snapshot()["output_states"]
    return {name: state["set_by"]["kind"] for name, state in states.items()}


def test_each_output_names_what_sets_it():
    plant = SharedPlant("deep-sea").run(5)
    assert list(setters(plant).values()) == ["bound", "loop", "loop", "bound"]
    plant.command("manual", name="feeder_command", value=0.3)
    assert setters(plant.run(1))["feeder_command"] == "operator"
    plant.command("manual", name="air_valve", value=0.0)
    feeder = plant.run(3).core.snapshot()["output_states"]["feeder_command"]
    assert (feeder["set_by"]["kind"], feeder["overridden"]) == ("interlock", True)
    plant.command("flush")
    assert setters(plant.run(1))["air_valve"] == "step"
    returned = {event.subject for event in plant.events if event.new == "auto"}
    assert returned == {"feeder_command", "air_valve"}
    plant.command("emergency_stop")
    assert set(setters(plant.run(1)).values()) == {"safe_state"}

"""A loaded pipe whose air is cut, fails or returns."""

import pytest

from tests.support.shared_plant import SharedPlant

OVER_BOTH = {"separator_pressure": 260e3, "separator_level": 3.7}


@pytest.fixture
def it():
    return SharedPlant("deep-sea").run(3)


def peaks(it, seconds):
    truths = [it.run(2).plant.truth() for _ in range(seconds // 2)]
    return {name: max(truth[name] for truth in truths) for name in truths[0]}


def test_an_overpressure_holds_the_air_off_while_its_gauge_is_dead(it):
    it.fake = {"separator_pressure": 300e3}
    it.run(3).fake = {"separator_pressure": None}
    assert peaks(it.run(20), 140)["air_valve"] < 0.01
    it.fake = {}
    assert it.run(45).written["air_valve"] > 0


def test_a_level_over_its_limit_trips_though_every_second_reading_is_bad(it):
    for scan in range(8):
        it.fake = {"separator_level": 3.9 if scan % 2 else None}
        it.scan()
    assert (it.mode, it.written["air_valve"]) == ("safe", 0)
    assert "separator_overfill" in it.alarms


def test_a_reset_does_not_hide_a_sinking_load(it):
    it.command("emergency_stop")
    it.run(30).command("acknowledge")
    it.command("reset")
    assert "solids_sinking" in it.run(5).alarms
    it.command("flush")
    assert "solids_sinking" not in it.run(60).alarms
    assert (it.mode, it.written["feeder_command"]) == ("flushing", 0)


def test_a_valve_that_stays_open_with_no_air_does_not_hide_a_sinking_load():
    it = SharedPlant("deep-sea", panel=True).run(3)
    it.plc.local, it.plc.hand = True, {"air_valve": 0.5, "feeder_command": 0.0}
    it.run(7).command("emergency_stop")
    it.compressor_runs = False
    assert all("solids_sinking" in it.run(1).alarms for _ in range(30))


def test_a_surge_over_both_limits_is_one_cut(it):
    for expected in ("safe", "safe", "emergency"):
        it.fake = dict(OVER_BOTH)
        it.run(6).fake = {}
        assert it.run(45).mode == expected


def test_a_restart_during_a_cut_does_not_slow_the_return_of_the_air(it):
    usual = it.written["air_valve"]
    it.fake = {"separator_pressure": 260e3}
    it.run(3).fake = {}
    it.run(5).save()
    it.restart()
    assert it.run(35).written["air_valve"] > 0.8 * usual


@pytest.mark.parametrize(("cause", "seconds"), [("compressor", 600), ("stop", 60), ("stop", 1800)])
def test_the_air_comes_back_without_a_trip_or_a_plug(it, cause, seconds):
    if cause == "compressor":
        it.compressor_runs = False
        it.run(seconds).compressor_runs = True
    else:
        it.command("emergency_stop")
        it.run(seconds).command("reset")
        it.command("flush")
    worst = peaks(it, 1500)
    assert (it.core.snapshot()["trip"], worst["plugged"], it.mode) == (None, 0, "flushing")
    assert worst["separator_pressure"] < it.site.plant.separator.max_pressure
    assert it.plant.truth()["slurry_flow"] > 0.05


def test_position_feedback_shows_a_valve_that_its_register_hides():
    it = SharedPlant("deep-sea", panel=True).run(3)
    it.fake = {"air_valve_position": 0.0}
    assert it.run(15).written["feeder_command"] == 0
    assert {"interrupted", "solids_sinking"} <= it.alarms

"""The eight rules of who drives the plant, over random sequences. `make bench` runs many more."""

from pathlib import Path
from types import SimpleNamespace

import pytest

from controller.modes.authority import ControlAuthority
from controller.modes.machine import diagram
from controller.safety.protection import Rule
from tests.support import authority_rules, station_rules

SEQUENCES = 40
_test = Rule.test


@pytest.mark.parametrize("name", authority_rules.GAUGES)
def test_no_sequence_breaks_a_rule(name):
    authority_rules.run(name, SEQUENCES)


@pytest.mark.parametrize("name", station_rules.STATIONS)
def test_no_sequence_breaks_a_rule_of_a_station(name):
    authority_rules.run(name, SEQUENCES, rules=station_rules.WhoDrivesTheStation)


@pytest.mark.parametrize(
    ("owner", "method", "fault", "broken"),
    [
        (Rule, "test", lambda *arguments: bool(_test(*arguments)), "6"),
        (ControlAuthority, "_take_as_found", lambda *_: None, "[12458]"),
        (ControlAuthority, "_give_way", lambda *_: None, "[3458]"),
    ],
    ids=["a dead gauge releases a trip", "memory outranks the plant", "overrides are fought"],
)
def test_a_fault_that_is_put_back_is_found(monkeypatch, owner, method, fault, broken):
    monkeypatch.setattr(owner, method, fault)
    with pytest.raises(AssertionError, match=f"^{broken}[:,]"):
        authority_rules.run("deep-sea", 10 * SEQUENCES)


def in_production(name, panel=True):
    machine = type("Machine", (authority_rules.WhoDrivesThePlant,), {"name": name})()
    machine.in_production(panel)
    return machine


def picking(choice):
    return SimpleNamespace(draw=lambda _: choice)


def test_a_restart_in_local_does_not_let_go_of_an_overpressure():
    machine = in_production("deep-sea")
    machine.gauge_fails(picking("separator_pressure"), "over")
    machine.process_is_restarted("stopped", seconds=3, late=True)
    machine.panel_goes_to_local(air=0.05, feed=0.0)
    machine.operate("stop")
    machine.device_is_lost(picking("subsea"), scans=25)
    machine.process_is_restarted("killed", seconds=3, late=False)
    assert machine.it.written["air_valve"] == 0


def test_a_long_restart_in_local_keeps_a_trip_whose_gauge_is_dead():
    machine = in_production("deep-sea")
    machine.panel_goes_to_local(air=0.5, feed=0.3)
    machine.gauge_fails(picking("separator_level"), "over, then dead")
    machine.process_is_restarted("terminated", seconds=30, late=False)
    assert machine.it.core.snapshot()["trip"]["cause"] == "separator_overfill"
    assert machine.it.written["air_valve"] == 0


def test_a_reset_with_the_air_valve_out_of_reach_does_not_cut_the_air_later():
    machine = in_production("deep-sea", panel=False)
    machine.emergency_stop({}, scans=0)
    machine.panel_goes_to_local(air=0.5, feed=0.0)
    machine.device_is_lost(picking("topside"), scans=25)
    machine.operate("reset")
    machine.all_is_mended()
    assert machine.it.written["air_valve"] > 0


def test_air_that_was_held_on_through_an_emergency_stop_stays_on_after_the_reset():
    machine = in_production("deep-sea", panel=False)
    machine.emergency_stop({}, scans=0)
    machine.panel_goes_to_local(air=0.5, feed=0.0)
    machine.operate("reset")
    machine.plant_is_overridden("plc_stop")
    assert machine.it.written["air_valve"] > 0.4


def test_an_emergency_stop_that_a_restart_finds_in_force_outlasts_the_panel():
    machine = in_production("deep-sea", panel=False)
    machine.device_is_lost(picking("subsea"), scans=2)
    machine.emergency_stop({}, scans=2)
    machine.it.save()
    machine.it.restart()
    machine.panel_goes_to_local(air=0.5, feed=0.3)
    assert machine.it.mode == "emergency"


def test_a_reset_in_local_follows_the_air_that_the_panel_gives():
    machine = in_production("deep-sea")
    machine.process_is_paused(30)
    machine.emergency_stop({}, scans=0)
    machine.device_is_lost(picking("subsea"), scans=25)
    machine.panel_goes_to_local(air=0.5, feed=0.3)
    machine.process_is_paused(30)
    machine.operate("reset")
    assert machine.it.written["air_valve"] == 0.5


def test_the_manual_draws_the_table_of_modes():
    manual = Path(__file__).parents[3] / "docs" / "modes.md"
    assert diagram() in manual.read_text(encoding="utf-8")

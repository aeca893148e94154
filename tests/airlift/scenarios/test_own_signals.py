from pathlib import Path

import numpy as np
import pytest

from airlift.scenarios.loop import run_scenario
from airlift.scenarios.scenario import load_scenario, scenario_of
from airlift.simulated import simulated_plant
from controller import load_site
from model.errors import AirliftError

SITES = Path(__file__).parents[2] / "sites"
MORE_SIGNALS = """[signals]
bearing = { device = "plc", table = "input", address = 1, type = "int16", unit = "degC", range = [0, 150], label = "Bearing", high = "90 degC", high_high = "110 degC" }
oxygen = { device = "plc", table = "input", address = 2, type = "int16", unit = "mg/L", label = "Oxygen", low = "6 mg/L" }
xs_1 = { device = "plc", table = "discrete", address = 4, label = "Blower A running" }
blower_b_stopped = { device = "plc", table = "discrete", address = 5, label = "Idle" }
oil_ok = { device = "plc", table = "discrete", address = 6, label = "Oil" }
"""  # noqa: E501


@pytest.fixture
def site(tmp_path):
    text = (SITES / "own-signals.toml").read_text().replace("[signals]\n", MORE_SIGNALS)
    (tmp_path / "site.toml").write_text(text)
    return load_site(tmp_path / "site.toml")


def test_own_signals_are_healthy(site):
    readings = simulated_plant(site).readings()
    expected = {"float_low": 1, "float_high": 0, "blower_a_fault": 0, "oil_ok": 1}
    assert readings.items() >= (expected | {"bearing": 45, "oxygen": 9}).items()
    run = run_scenario(site, scenario_of(300))
    assert run.modes[-1] == "running"
    assert run.alarms() == []


def test_a_run_signal_follows_its_output_until_the_drive_stops(site):
    plant = simulated_plant(site)

    def after(**outputs):
        plant.advance(outputs, 1.0)
        return plant.readings()["xs_1"], plant.readings()["blower_b_stopped"]

    assert after() == (0, 1)
    assert after(blower_a=1.0, blower_b=1.0) == (1, 0)
    plant.inject("stopped:blower_a")
    assert after() == (0, 0)
    plant.clear_upsets()
    assert after(blower_b=0.0) == (1, 1)


def test_the_instructor_can_take_a_signal_past_its_limits(site):
    plant = simulated_plant(site)
    for upset in ("above:bearing", "below:oxygen", "off:float_low", "dead:oil_ok"):
        plant.inject(upset)
    readings = plant.readings()
    assert (readings["bearing"], readings["oxygen"], readings["float_low"]) == (130, 3, 0)
    assert np.isnan(readings["oil_ok"])
    plant.clear_upsets()
    assert plant.readings()["bearing"] == 45


def test_a_scenario_sets_own_signals_and_acknowledges(site):
    events = (
        {"at": 30, "signal": "bearing", "value": "203 degF"},
        {"at": 40, "command": "acknowledge", "name": "high:bearing"},
        {"at": 60, "signal": "float_low", "value": "off"},
    )
    run = run_scenario(site, scenario_of(90, *events))
    assert run["signals.bearing"][-1] == pytest.approx(95)
    assert run.alarms()[0] == (30, "high:bearing")
    assert [event.subject for _, event in run.events if event.new == "acknowledged"] == [
        "high:bearing"
    ]
    assert "low_float" in run.last["trip"]["cause"]


@pytest.mark.parametrize(
    ("event", "cause"),
    [
        ({"signal": "baering", "value": "5 degC"}, "bearing"),
        ({"signal": "bearing", "value": "5 m"}, "value for bearing is unusable"),
        ({"signal": "bearing", "value": [5]}, "expected an amount"),
        ({"signal": "float_low", "value": 0.5}, '"on" or "off"'),
        ({"signal": "sump_level", "value": "5 m"}, "simulated plant gives sump_level"),
        ({"command": "end_bypass", "name": "sump"}, "no signal named 'sump'"),
    ],
)
def test_a_wrong_event_is_refused_before_the_run(site, event, cause):
    with pytest.raises(AirliftError, match=cause):
        run_scenario(site, scenario_of(86400, {"at": 86000} | event))


def test_a_bypass_lets_the_plant_run_on_while_a_transmitter_is_isolated(tmp_path):
    bypass = """
[[events]]
at = "44.5 min"
command = "bypass"
name = "separator_level"
duration = "30 min"
reason = "Cleaning"
"""
    path = tmp_path / "scenario.toml"
    path.write_text((SITES / "instrument-maintenance.toml").read_text() + bypass)
    run = run_scenario(load_site(SITES / "pilot-1500.toml"), load_scenario(path))
    assert set(run.modes[-30:]) == {"running"}
    assert run.last["signals"]["separator_level"]["value"] is None

"""Site files with no lift, and the declared diagram."""

import pytest
from pytest import approx

from airlift.examples import EXAMPLES
from airlift.simulated import simulated_plant
from controller import SiteError, load_site
from model.errors import AirliftError
from tests.support.bench import edited_example
from tests.support.cli import invoke

MAIN = 'main_output = "sea_pump"'
STOP = 'stage = "stop"'


@pytest.mark.parametrize(
    ("old", "new", "told"),
    [
        (MAIN, 'main_output = "sea_pumb"', "Did you mean 'sea_pump'"),
        (MAIN, 'main_output = "return_valve"', "no step of the stage 'start' leaves"),
        (MAIN, "", "process.main_output: this is required"),
        ('product = "gas_flow"', 'product = "oil"', "no signal 'oil'"),
        ("[devices.plc]", '[mixer]\nsubmergence = "5 m"\n[devices.plc]', "mixer: this table is a"),
        (
            "[devices.plc]",
            '[safe_state]\nsea_pump = "0.5 %"\n[devices.plc]',
            "neither off nor clearly on",
        ),
        (STOP, 'stage = "after_air_off"', "are for a .process., and the others"),
        ('["30 %", "100 %"]', '["0 %", "100 %"]', "must be on for as long"),
        ('on_bad_signal = "hold"', "", "must be on for as long"),
        ('trip = "safe"', 'trip = "cut_air"', "has no air"),
        ('trip = "safe"', 'trip = "safe"\nalarm = false', "cannot trip"),
        ("force = { return_valve", "force = { sea_pump", "cannot be forced"),
        ('"15 m"', '"15 kg"', "process.simulation.pump_head"),
        ("column = 1, row = 4", "column = 1, row = 3", "'pump' stands in this place"),
        ('to = ["vessel"]', 'to = ["vesel"]', "Did you mean 'vessel'"),
        ('tags = ["gas_flow"]', 'tags = ["heartbeat"]', "no signal or output"),
        ('level = "vessel_level"', 'level = "level_high"', "no signal with a range"),
    ],
)
def test_a_mistake_is_named(tmp_path, old, new, told):
    with pytest.raises(SiteError, match=told) as refused:
        load_site(edited_example(tmp_path, "sulphide-degasser", (old, new)))
    assert "supply" not in str(refused.value)


def test_a_lift_still_needs_its_pipes_and_keeps_its_own_stages(tmp_path):
    (tmp_path / "bare.toml").write_text('version = 1\nname = "Bare"')
    with pytest.raises(SiteError, match=r"(?s)supply: this is required.*mixer.*riser"):
        load_site(tmp_path / "bare.toml")
    step = f'\n[[steps]]\n{STOP}\nlabel = "Wait"\nhold = "5 s"'
    with pytest.raises(SiteError, match="the others for a lift"):
        load_site(edited_example(tmp_path, "geothermal", more=step))


@pytest.mark.parametrize("command", ["solve", "curve", "calibrate"])
def test_a_command_that_needs_a_lift_says_so(tmp_path, command):
    (log := tmp_path / "log.csv").write_text("time,oil_flow\n0,1\n1,1\n")
    passed, said = invoke(command, EXAMPLES["plunger-well"], *[log] * (command == "calibrate"))
    assert not passed
    assert said.endswith("This needs an airlift, and 'Plunger oil well' is a [process] with none.")


def test_the_simulation_serves_a_signal_in_the_sites_unit(tmp_path):
    site = load_site(edited_example(tmp_path, "plunger-well", ('unit = "m"', 'unit = "ft"')))
    assert simulated_plant(site).readings()["oil_level"] == approx(100 / 0.3048, rel=0.01)
    site = load_site(edited_example(tmp_path, "plunger-well", ('"rpm"', '"kg"')))
    with pytest.raises(AirliftError, match=r"signals\.stroke_rate\.unit cannot be simulated"):
        simulated_plant(site)


def test_a_process_with_no_simulation_can_be_checked_but_not_simulated(tmp_path):
    text = EXAMPLES["plunger-well"].read_text(encoding="utf-8")
    table = text[text.index("[process.simulation]") : text.index("[devices.plc]")]
    path = edited_example(tmp_path, "plunger-well", (table, ""))
    assert invoke("check", path)[0]
    assert "it has no [process.simulation]" in invoke("simulate", path)[1]

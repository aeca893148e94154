import csv
import json

import pytest

from tests.support.cli import invoke

SCENARIO = """\
version = 1
duration = "30 min"
hidden = { friction = 1.1 }

[[events]]
at = "0 s"
command = "set"
name = "solids_target"
value = "18 t/h"

[[events]]
at = "28 min"
upset = { kind = "dead", signal = "slurry_flow" }
"""


@pytest.fixture(autouse=True)
def in_a_folder_of_its_own(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_a_named_scenario_gives_a_summary_and_a_plot(tmp_path):
    succeeded, said = invoke("simulate", "deep-sea", "--scenario", "normal", "--duration", "30 min")
    assert succeeded
    assert "simulated" in said
    assert "In production after" in said
    assert (tmp_path / "deep-sea-normal.png").read_bytes().startswith(b"\x89PNG")


def test_a_scenario_file_is_carried_out(tmp_path):
    (tmp_path / "mine.toml").write_text(SCENARIO)
    succeeded, said = invoke("simulate", "deep-sea", "--scenario", "mine.toml", "--json")
    report, _ = json.JSONDecoder().raw_decode(said)
    events = {event["subject"]: event for event in report["events"]}
    assert succeeded
    assert report["version"] == 1
    assert events["set"]["new"] == pytest.approx(5.0)
    assert events["instrument_failed:slurry_flow"]["time"] > 28 * 60
    _, said = invoke("simulate", "deep-sea", "--scenario", "mine.toml")
    assert "set solids_target 5 kg/s" in said


def test_the_list_has_the_upsets_of_this_plant_only():
    _, deep_sea = invoke("simulate", "deep-sea", "--list")
    _, well = invoke("simulate", "geothermal", "--list")
    assert "overfull_feeder" in deep_sea
    assert "frozen:slurry_flow" in deep_sea
    assert "feeder" not in well


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        (["--scenario", "lump"], "Did you mean 'lumps'?"),
        (["--duration", "4 kg"], "--duration"),
        (["--plot", "plot.txt"], ".png"),
        (["--plot", "absent/plot.png"], "no folder"),
    ],
)
def test_bad_arguments_are_refused_before_the_run(arguments, said):
    succeeded, message = invoke("simulate", "deep-sea", *arguments)
    assert not succeeded
    assert said in message


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ('at = "28 min"', 'at = "31 min"', "line 12: events[2].at"),
        ("friction", "fiction", "Did you mean 'friction'?"),
        ('kind = "dead"', 'kind = "gone"', "not an upset"),
        ('"slurry_flow"', '"slurry"', "no signal named 'slurry'"),
        ('"18 t/h"', '"18 m"', "solids_target"),
        ('command = "set"', 'command = "sit"', "no command named 'sit'"),
        ('"solids_target"', '"solid_target"', "Did you mean 'solids_target'?"),
        ("version = 1", "version = 2", "version"),
    ],
)
def test_a_bad_scenario_file_is_refused_with_the_cause(tmp_path, old, new, said):
    (tmp_path / "bad.toml").write_text(SCENARIO.replace(old, new))
    succeeded, message = invoke("simulate", "deep-sea", "--scenario", "bad.toml")
    assert not succeeded
    assert said in message


def test_the_run_is_written_as_a_log_of_what_the_instruments_read(tmp_path):
    dies = '{ at = "60 s", upset = "dead:discharge_flow" }'
    (tmp_path / "short.toml").write_text(f'version = 1\nduration = "90 s"\nevents = [{dies}]')
    command = "simulate", "dredge", "--scenario", "short.toml", "--rough", "--log", "run.csv"
    assert invoke(*command)[0]
    rows = list(csv.DictReader((tmp_path / "run.csv").read_text().splitlines()))
    assert [float(row["time [s]"]) for row in rows] == list(range(91))
    assert float(rows[50]["air_flow [kg/s]"]) > 0 < float(rows[50]["air_valve [1]"])
    assert rows[70]["discharge_flow [m^3/s]"] == "NaN"
    assert "exists already" in invoke(*command)[1]
    assert "Read 91 rows" in invoke("replay", "dredge", "run.csv")[1]

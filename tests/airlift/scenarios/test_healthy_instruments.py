"""The feed stops, or the site file is wrong. No instrument is at fault, and none is blamed."""

import gzip
from pathlib import Path

import pytest

from airlift.scenarios.loop import run_scenario
from airlift.scenarios.scenario import scenario_of
from airlift.scenarios.summary import summarise
from controller.solids.ratings import rate
from model.simulation import Roughness
from tests.support.cli import invoke
from tests.support.random_plants import NO_DRIFT, random_site

TESTS = Path(__file__).parents[2]


def gap(start, seconds):
    return {"at": start, "upset": "empty_hopper"}, {"at": start + seconds, "upset": "none"}


def test_a_hopper_that_bridges_gives_one_alarm_and_the_target_is_regained(deep_sea):
    overfull = {"at": 8100, "upset": "overfull_feeder"}, {"at": 8400, "upset": "none"}
    run = run_scenario(deep_sea, scenario_of(16500, *gap(7200, 900), *overfull))
    assert [alarm for _, alarm in run.alarms()] == ["no_feed"]
    (cleared,) = (at for at, event in run.events if event.new == "cleared")
    assert cleared < 8100 + 300
    assert run["true.solids_fed"][run["time"] > 9300] == pytest.approx(28 / 3.6, rel=0.04)
    assert summarise(run).final_solids_flow > 0.9 * 28 / 3.6, "two transits after the gap"
    assert run.last["plan"]["limit_id"] == "target"


@pytest.mark.parametrize("seed", [25, 27], ids=["70 m", "1210 m"])
def test_a_screw_that_runs_empty_again_and_again_on_a_rough_plant(seed):
    site = random_site(seed)
    first = 1500 + rate(site).transit
    scenario = scenario_of(first + 4800, *gap(first, 300), *gap(first + 2400, 300))
    run = run_scenario(site, scenario, seed, roughness=Roughness.draw(seed, NO_DRIFT))
    assert {alarm for _, alarm in run.alarms()} <= {"no_feed"}
    assert not summarise(run).plugged


@pytest.mark.parametrize(("friction", "drag", "fill"), [(1.5, 0.5, 1.5), (0.5, 0.5, 0.5)])
def test_a_site_file_that_is_50_percent_wrong(friction, drag, fill):
    site = random_site(6)
    scenario = scenario_of(4000, friction=friction, drag=drag, feeder_fill=fill)
    run = run_scenario(site, scenario, 6, roughness=Roughness.draw(6, NO_DRIFT))
    assert (run.modes[-1], run.alarms()) == ("running", [])
    late = run["true.solids_delivered"][run["time"] > 2000]
    assert late.mean() > 0.7 * site.setpoints.solids_target


def test_the_replay_of_a_healthy_rough_log_raises_no_alarm(tmp_path):
    log = tmp_path / "log.csv"
    log.write_bytes(gzip.decompress((TESTS / "logs" / "pilot-rough-log.csv.gz").read_bytes()))
    site = TESTS / "sites" / "pilot-1500.toml"
    succeeded, said = invoke("replay", site, log, "--plot", tmp_path / "replay.png")
    assert succeeded, said
    assert "There would have been no alarm." in said

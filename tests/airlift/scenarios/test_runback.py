"""A short lift with damped, noisy instruments suddenly loses air."""

import pytest

from airlift.scenarios.loop import run_scenario
from airlift.scenarios.scenario import scenario_of
from airlift.scenarios.summary import summarise
from controller.solids import overrides
from model.simulation import Roughness
from tests.support.random_plants import random_site

UPSET_AT = 900.0


def after(upset, seed, topside=False, seconds=500):
    scenario = scenario_of(UPSET_AT + seconds, {"at": UPSET_AT, "upset": upset})
    return run_scenario(random_site(seed, topside), scenario, seed, roughness=Roughness.draw(seed))


@pytest.mark.parametrize(
    ("upset", "seed", "topside"), [("air_leak", 35, False), ("air_leak", 36, True)]
)
def test_it_prevents_a_plug(monkeypatch, upset, seed, topside):
    run = after(upset, seed, topside)
    assert not summarise(run).plugged
    assert run.modes[-1] == "running"
    assert run["outputs.feeder_command"][-1] > 0.05

    monkeypatch.setattr(overrides, "QUICK_RISER", 0.0)
    assert summarise(after(upset, seed, topside, seconds=120)).plugged


def test_the_operator_is_told_why_the_feed_has_stopped():
    run = after("air_leak", 35, seconds=25)
    assert run["outputs.feeder_command"][-1] < 0.02
    assert run.last["plan"]["limit_id"] == "runback"

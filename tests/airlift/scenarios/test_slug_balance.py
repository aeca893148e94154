"""At a low target the air is slow, and a few lumps that pass the supply pipe stall in the riser."""

import numpy as np
from pytest import approx

from airlift.scenarios.loop import run_scenario
from airlift.scenarios.scenario import scenario_of
from controller.solids.overrides import SlugBalance
from tests.support.random_plants import random_site


def choked(until):
    """The alarms; and for the last half hour, three flows and the growth of the pipe's load."""
    site = random_site(7)
    target = f"{site.setpoints.solids_target / 4} kg/s"
    lumps = {"kind": "lumps", "diameter": 0.9 * site.plant.supply.diameter, "share": 0.13}
    low = {"at": 1, "command": "set", "name": "solids_target", "value": target}
    run = run_scenario(site, scenario_of(until, low, {"at": 2400, "upset": lumps}))
    late = run["time"] > until - 1800
    flows = (np.mean(run[f"true.solids_{at}"][late]) for at in ("fed", "before_slug", "after_slug"))
    held = run["true.hold_up"][late]
    return [alarm for _, alarm in run.alarms()], *flows, held[-1] / held[0] - 1


def test_the_law_holds_the_two_flows_equal():
    alarms, _, before, after, growth = choked(7200.0)
    assert after == approx(before, rel=0.03)
    assert after > 10  # kg/s, of a target of 11
    assert abs(growth) < 0.03
    assert alarms == []


def test_without_it_solids_gather_and_an_alarm_says_so(monkeypatch):
    monkeypatch.setattr(SlugBalance, "update", lambda *_: None)
    alarms, fed, _, after, growth = choked(5800.0)
    assert after < 0.9 * fed
    assert growth > 0.3
    assert alarms == ["solids_gathering"]

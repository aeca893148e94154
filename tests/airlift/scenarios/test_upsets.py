"""Upsets on random plants. `make bench` runs a hundred of them."""

import pytest

from airlift.scenarios.loop import run_scenario
from airlift.scenarios.scenario import scenario_of
from airlift.scenarios.summary import summarise
from tests.support.random_plants import random_site

SHALLOW = 7  # the seed of an 820 m plant, in which everything happens within minutes
DURATION, UPSET_AT = 4000.0, 2400.0


@pytest.fixture(scope="module")
def shallow():
    return random_site(SHALLOW)


@pytest.fixture(scope="module")
def healthy(shallow):
    return summarise(run_scenario(shallow, scenario_of(DURATION)))


def upset(site, name):
    run = run_scenario(site, scenario_of(DURATION, {"at": UPSET_AT, "upset": name}))
    return run, summarise(run), [alarm for _, alarm in run.alarms()]


@pytest.mark.parametrize(
    ("fault", "alarm"),
    [
        ("high:slurry_flow", "instrument_wrong"),
        ("frozen:slurry_flow", "instrument_failed"),
        ("low:discharge_flow", "instrument_wrong"),
        ("high:air_flow", "instrument_wrong"),
        ("low:concentration_lower", "instrument_wrong"),
        ("dead:concentration_upper", "instrument_failed"),
        ("low:mixer_pressure", "instrument_wrong"),
        ("low:feeder_speed", "instrument_wrong"),
    ],
)
def test_a_wrong_instrument_is_named_and_production_goes_on(shallow, healthy, fault, alarm):
    signal = fault.partition(":")[2]
    run, summary, alarms = upset(shallow, fault)
    assert alarms == [f"{alarm}:{signal}"]
    assert run.last["signals"][signal]["quality"] != "good"
    assert summary.solids_delivered == pytest.approx(healthy.solids_delivered, rel=0.03)
    assert summary.final_solids_flow > 0.97 * healthy.final_solids_flow


@pytest.mark.parametrize(
    ("name", "alarm"),
    [
        ("empty_hopper", "no_feed"),
        ("air_leak", "air_lost"),
        ("weak_air_source", "not_following:air_valve"),
    ],
)
def test_a_process_upset_is_named_and_no_instrument_is_blamed(shallow, name, alarm):
    _, summary, alarms = upset(shallow, name)
    assert not summary.plugged
    assert alarm in alarms
    assert len(alarms) <= 5
    assert not [each for each in alarms if each.startswith("instrument")]

import json
from dataclasses import replace

import numpy as np
import pytest

from airlift.engineering.running import Running
from airlift.scenarios.loop import run_scenario
from airlift.scenarios.scenario import scenario_of
from controller import load_site
from model import solids_capacity, solve_steady
from tests.support.bench import edited_example
from tests.support.cli import invoke

DEEP_SEA = ("deep-sea", "--solids", "28 t/h", "--depth", "6000 m", "--submergence", "1900 m")
MINE = ("mine", "--flow", "60 m3/h", "--submergence", "8 m", "--lift", "3 m", "--extra-head", "2 m")


LIFT = ("lift", "--flow", "30 m3/h", "--lift", "3 m", "--submergence", "3 m")


def designed(folder, *arguments):
    succeeded, said = invoke("design", *arguments, "--output", folder / "site.toml", "--json")
    assert succeeded, said
    return json.loads(said)["point"], load_site(folder / "site.toml")


def test_a_deep_sea_design_has_its_margin_on_no_more_air_than_the_published_one(tmp_path, deep_sea):
    sizes = ("--size", "20 mm=30 %", "--size", "50 mm=0.6", "--size", "100 mm")
    point, site = designed(tmp_path, *DEEP_SEA, *sizes)
    bores = [step.diameter for step in site.plant.riser]
    assert site.plant.solids == deep_sea.plant.solids
    assert site.plant.lift == pytest.approx(20)
    assert len(bores) > 2
    assert bores == sorted(bores)
    assert 1.14 < point["solids_capacity_low"] / (28 / 3.6) < 1.2
    assert point["solids_capacity"] > solids_capacity(deep_sea.plant, point["air_flow"], 150e3)


def test_a_deep_sea_lift_can_be_designed_for_mud(tmp_path):
    point, _ = designed(tmp_path, *DEEP_SEA, "--size", "0.05 mm")
    assert point["solids_capacity"] > 1.14 * 28 / 3.6


def test_a_deep_sea_design_runs_under_the_controller(tmp_path):
    _, site = designed(tmp_path, "deep-sea", "--solids", "15 t/h", "--depth", "900 m")
    run = run_scenario(site, scenario_of(3600))
    assert run.modes[-1] == "running"
    assert run["true.solids_after_slug"][-20:].mean() == pytest.approx(15 / 3.6, rel=0.08)
    assert run.peaks["separator_level"] < site.plant.separator.max_level


@pytest.mark.parametrize("source", ["blower", "jet"])
def test_a_mine_design_lifts_its_inflow_under_the_controller(tmp_path, source):
    point, site = designed(tmp_path, *MINE, "--source", source)
    assert point["liquid_flow"] == pytest.approx(0.98 * 60 / 3600, rel=0.01)
    assert 1 < 60 / 3600 / site.plant.supply.area < 1.5
    for each in Running(site.plant, None, point["separator_pressure"]).variants():
        assert each.solve(site.plant.air.max_flow).slurry_flow > 1.25 * 60 / 3600
    assert (site.plant.air.blower is None) == (source == "jet")
    run = run_scenario(site, scenario_of(900))  # the sump takes ten minutes to settle
    assert run.modes[-1] == "running"
    assert run.alarms() == []
    assert run["true.discharge_flow"][-60:].mean() == pytest.approx(60 / 3600, rel=0.1)
    assert run["outputs.dump_valve"][-1] < 0.03


def test_a_design_overwrites_nothing(tmp_path):
    (tmp_path / "site.toml").write_text("mine")
    assert "exists already" in invoke("design", *MINE, "-o", tmp_path / "site.toml")[1]
    assert (tmp_path / "site.toml").read_text() == "mine"


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ((*DEEP_SEA, "--submergence", "7 km"), "above a seabed"),
        ((*DEEP_SEA, "--submergence", "60 m"), "Sink the mixer"),
        ((*DEEP_SEA, "--density", "900 kg/m3"), "float"),
        ((*DEEP_SEA, "--size", "5 mm=70 %"), "100 %"),
        ((*DEEP_SEA, "--size", "0 mm"), "particles' diameter"),
        ((*MINE, "--plot", "plot.doc"), ".png"),
        ((*MINE, "--json", "--csv"), "not both"),
        ((*MINE, "--submergence", "40 m"), "radial blowers reach"),
        ((*MINE, "--source", "jet", "--working-pressure", "1 barg"), "needs working air"),
        ((*MINE, "--extra-head", "7 m"), "submergence ratio"),
    ],
)
def test_an_impossible_duty_is_refused_and_leaves_no_file(tmp_path, arguments, cause):
    succeeded, said = invoke("design", *arguments, "-o", tmp_path / "site.toml")
    assert not succeeded
    assert cause in said
    assert not list(tmp_path.iterdir())


def test_injection_ports_go_to_the_feet_of_the_slowest_steps(tmp_path):
    low = ('height = "1286 m"', 'height = "300 m"'), ('second_height = "1579 m"', "")
    source, target = edited_example(tmp_path, "deep-sea-injection", *low), tmp_path / "placed.toml"
    succeeded, said = invoke("design", "injection", source, "-o", target, "--json")
    assert succeeded, said
    assert load_site(target).plant.injection.ports == (1286, 1579)
    assert "# of settled solids" in target.read_text(encoding="utf-8")
    off, given, placed, as_air = json.loads(said)["cases"]
    assert as_air["power"] == pytest.approx(placed["power"] + placed["auxiliary_power"])
    assert placed["solids_capacity"] > as_air["solids_capacity"] > off["solids_capacity"]
    assert placed["slowest_rise"] > max(off["slowest_rise"], given["slowest_rise"])


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["deep-sea"], "no [injection] table"),
        (["deep-sea-injection", "--air", "1 kg/s"], "no ports"),
    ],
)
def test_ports_that_cannot_be_placed_are_refused(tmp_path, arguments, cause):
    succeeded, said = invoke("design", "injection", *arguments, "-o", tmp_path / "placed.toml")
    assert (succeeded, cause in said, [*tmp_path.iterdir()]) == (False, True, [])


def test_a_plain_lift_delivers_its_flow_under_the_controller(tmp_path):
    succeeded, said = invoke("design", *LIFT, "-o", tmp_path / "site.toml", "--json")
    assert succeeded, said
    found, site = json.loads(said), load_site(tmp_path / "site.toml")
    design, plant, flow = found["design"], site.plant, 30 / 3600
    assert found["point"]["liquid_flow"] == pytest.approx(flow, rel=0.01)
    assert design["air_flow_low"] < design["air_flow"] < design["air_flow_high"]
    assert 0.2 < design["efficiency_low"] < design["efficiency"] < design["efficiency_high"] < 0.6
    three_metres = 101325 + 3 * 9790
    assert design["air_pressure"] == pytest.approx(three_metres, rel=0.01)
    assert three_metres < design["rated_pressure"] < three_metres + 10e3
    assert plant.air.plain_blower
    assert found["air_source"]["liquid_flow_low"] == pytest.approx(1.25 * flow, rel=0.01)
    for factor in (0.7, 1.4):
        other = replace(
            plant, riser=(replace(plant.riser[0], diameter=factor * design["diameter"]),)
        )
        assert solve_steady(other, design["air_flow"]).liquid_flow < flow
    run = run_scenario(site, scenario_of(1800))
    delivered = run["true.total_discharged"]
    assert run.alarms() == []
    assert (delivered[-1] - delivered[-61]) / np.ptp(run["time"][-61:]) == pytest.approx(flow, 0.03)


def test_a_deep_plain_lift_keeps_its_given_bore_and_gets_a_compressor(tmp_path):
    duty = ("--flow", "10 m3/h", "--lift", "20 m", "--submergence", "40 m", "--bore", "3 in")
    point, site = designed(tmp_path, "lift", *duty)
    assert site.plant.riser[0].diameter == pytest.approx(0.0762)
    assert site.plant.air.plain_blower is None
    assert point["liquid_flow"] == pytest.approx(10 / 3600, rel=0.01)


@pytest.mark.parametrize(
    ("changed", "cause"),
    [
        (("--lift", "30 m"), "Sink the mixer deeper"),
        (("--bore", "30 mm"), "A bore of 30 mm cannot"),
        (("--flow", "0 L/s"), "The flow must be above zero"),
        (("--submergence", "3"), "--submergence"),
    ],
)
def test_an_impossible_plain_lift_is_refused(tmp_path, changed, cause):
    succeeded, said = invoke("design", *LIFT, *changed, "-o", tmp_path / "site.toml")
    assert not succeeded
    assert cause in said
    assert not (tmp_path / "site.toml").exists()

"""Checkpoints as earlier releases stored them. Never write these files anew: add to them."""

import json
from pathlib import Path

import pytest

from controller import Controller, load_site
from controller.solids.optimiser.estimation.priors import ERROR_OF
from controller.solids.optimiser.estimation.saved import load
from tests.support.bench import example

STORED = Path(__file__).parents[2] / "checkpoints"


def restored(site, file):
    saved = json.loads((STORED / file).read_text(encoding="utf-8"))
    core = Controller(site)
    core.restore(saved, saved["outputs"])
    snapshot = core.snapshot()
    assert (snapshot["mode"], snapshot["manual"]) == ("running", ["discharge_valve"])
    assert snapshot["outputs"] == saved["outputs"]
    assert [alarm["id"] for alarm in snapshot["alarms"]] == ["instrument_failed:air_pressure"]
    return core, saved


def test_version_1_of_a_solids_lift(deep_sea):
    core, _ = restored(deep_sea, "deep-sea-1.json")
    snapshot = core.snapshot()
    assert snapshot["setpoints"]["separator_level"]["value"] == 1.9
    assert snapshot["estimates"]["solids_holdup"]["value"] == pytest.approx(11629, rel=0.05)


def test_version_1_of_a_pumping_lift():
    core, saved = restored(example("mine-blower"), "mine-blower-1.json")
    assert core.snapshot()["setpoints"]["separator_level"]["value"] == 0.85
    assert core.checkpoint()["parts"].items() >= saved["parts"].items()


def test_an_estimate_of_format_2_keeps_the_gain_of_a_meter_that_reads_20_percent_low():
    saved = json.loads((STORED / "gravel-estimate-2.json").read_text(encoding="utf-8"))
    _, learned, _, _ = load(saved["parts"]["estimator"])
    assert learned.parameters[ERROR_OF["slurry_flow"]] == pytest.approx(-0.2, abs=0.01)
    core = Controller(load_site(STORED.with_name("sites") / "gravel-estimate.toml"))
    core.restore(saved, saved["outputs"])
    assert [alarm["id"] for alarm in core.snapshot()["alarms"]] == ["instrument_wrong:slurry_flow"]
    assert core.snapshot()["estimates"]["solids_delivered"]["value"] > 0

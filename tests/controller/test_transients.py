"""A controller that carries on from another's very last scan, as in a reload."""

import json
from itertools import pairwise
from pathlib import Path

import pytest

from airlift.simulated import simulated_plant
from controller import Controller, load_site
from controller.regulation.filters import Lag
from model.simulation import Roughness
from tests.support.bench import Bench, as_stored, example
from tests.support.rewind import Mark

GRAVEL = Path(__file__).parents[1] / "sites" / "gravel-estimate.toml"


@pytest.mark.parametrize("name", ["tank", "geothermal", "mine-jet", "dredge"])
def test_on_a_rough_plant_no_output_moves_by_more_than_its_usual_step(name):
    bench = Bench(example(name))
    bench.plant = simulated_plant(bench.site, roughness=Roughness.draw(1))
    bench.start().run(500 * bench.period)

    def largest_steps(scans):
        moves = [bench.outputs, *(bench.scan() for _ in range(scans))]
        return {n: max(abs(b[n] - a[n]) for a, b in pairwise(moves)) for n in moves[0]}

    before, moment = largest_steps(400), Mark(bench)
    saved, left_alone = as_stored(bench.core.checkpoint()), largest_steps(10)
    moment.rewind()
    bench.core = Controller(bench.site)
    bench.core.restore(saved, bench.outputs)
    for output, step in largest_steps(10).items():
        assert step <= 1.05 * max(before[output], left_alone[output]), output


@pytest.mark.parametrize(
    "name", ["gravel", "deep-sea-collector", "dredge", "mine-blower", "mine-jet", "vacuum-well"]
)
def test_every_filter_is_in_the_checkpoint(name):
    """If this fails, name the new filter in its class's `transient`."""
    core = Controller(load_site(GRAVEL) if name == "gravel" else example(name))
    lags = Mark(core).found(Lag)
    for n, lag in enumerate(lags):
        lag.value = 0.5 + (2 * n + 1) / 4096
    stored = json.dumps(core.checkpoint())
    assert len(lags) > 10
    assert [vars(lag) for lag in lags if repr(lag.value) not in stored] == []


@pytest.mark.parametrize(
    ("away", "moved", "damage", "is_kept"),
    [
        (0, 0.0, {}, True),
        (2, 0.0, {}, True),
        (8, 0.0, {}, False),
        (0, 0.2, {}, False),
        (0, 0.0, {"handed_over": True}, False),
        (0, 0.0, {"built_from": {"verdicts": "of another plant"}}, False),
        (0, 0.0, {"filters": {"time": 0.0, "values": "?"}}, False),
    ],
)
def test_filters_start_afresh_after_an_absence_a_change_or_damage(away, moved, damage, is_kept):
    bench = Bench(example("tank")).start()
    saved, core = as_stored(bench.core.checkpoint()), Controller(bench.site)
    saved["filters"]["values"][lag := "WaterFlow.level.value"] = 1000.0
    core.restore(saved | damage, bench.outputs | {"air_valve": bench.outputs["air_valve"] + moved})
    core.scan(bench.time + away * bench.period, bench.readings)
    assert (core.checkpoint()["filters"]["values"][lag] > 100) == is_kept
    assert "state_lost" not in [alarm["id"] for alarm in core.snapshot()["alarms"]]

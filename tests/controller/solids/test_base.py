"""Base control, with no optimiser or with a bad one."""

import math
import re
from pathlib import Path

import numpy as np
import pytest

from airlift.scenarios.loop import run_scenario
from airlift.scenarios.scenario import scenario_of
from airlift.scenarios.summary import summarise
from controller import load_site
from controller.records.snapshot import Limit
from controller.solids import overrides
from controller.solids.base import BaseControl, Trim
from controller.solids.overrides import Bound, select
from controller.solids.ratings import rate
from model.simulation import Roughness
from model.simulation.roughness import KINDS
from model.simulation.upsets.kinds import AirLeak, Biased, FeederFill
from tests.support.bench import Bench, example
from tests.support.hmi import PLANTS
from tests.support.sites import GRAVEL

OFF = {"at": 0, "command": "optimiser", "enabled": False}
TRUE_FILL = set(KINDS) - {"drift", "feed", "gaps", "solids"}


def test_the_selector_names_the_tightest_ceiling_and_a_later_bound_outranks_an_earlier():
    request = Bound(overrides.TARGET, 8.0)
    flow, density = Bound(overrides.FLOW, 6.0), Bound(overrides.DENSITY, 7.0)
    floor = Bound(overrides.SLUG_BALANCE, 6.5, is_floor=True)
    assert select(request, [Bound(overrides.FEEDER, 8.0)]) is request
    assert select(request, [flow, density]) is select(request, [density, flow]) is flow
    assert select(request, [flow, floor]) is floor
    assert select(request, [floor, flow]) is flow


def test_the_manual_lists_every_bound():
    manual = (Path(__file__).parents[3] / "docs" / "control.md").read_text(encoding="utf-8")
    table = manual.partition("## Bounds")[2].partition("\n## ")[0]
    listed = {name for row in re.findall(r"(?m)^\|[^|]*", table) for name in row.split("`")[1::2]}
    assert listed == {one.id for one in vars(overrides).values() if isinstance(one, Limit)}


@pytest.mark.parametrize("name", [name for name in PLANTS if example(name).is_fed])
def test_it_meets_the_target_of_each_rough_example_alone(name):
    site = example(name)
    scenario = scenario_of(4500 if site.feeder else 1800, OFF, friction=1.1)
    run = run_scenario(site, scenario, roughness=Roughness.draw(3, TRUE_FILL))
    fed = run["true.solids_fed"][run["time"] > scenario.duration - 600]
    assert fed.mean() == pytest.approx(site.setpoints.solids_target, rel=0.1)
    assert (run.modes[-1], run.last["optimiser"], run.alarms()) == ("running", "off", [])
    assert np.isnan(run["estimates.solids_delivered"]).all()
    assert not summarise(run).plugged


@pytest.fixture
def alone():
    bench = Bench(load_site(GRAVEL))
    bench.core.command("optimiser", enabled=False)
    bench.start().run(900)
    return bench


def base_of(bench):
    return next(part for part in bench.core._parts if isinstance(part, BaseControl))


def test_the_air_makes_up_for_a_leak_and_comes_down_when_it_is_mended(alone):
    alone.set("solids_target", 20.0)  # which leaves room for the air to rise
    alone.run(1500)
    air, flow = alone.outputs["air_valve"], alone.truth["slurry_flow"]
    alone.plant.inject(AirLeak(0.25))
    alone.run(1800)
    assert alone.outputs["air_valve"] == pytest.approx(air / 0.75, rel=0.08)
    assert alone.truth["slurry_flow"] == pytest.approx(flow, rel=0.05)
    assert alone.limit == "target"
    alone.plant.clear_upsets()
    alone.run(1800)
    assert alone.outputs["air_valve"] == pytest.approx(air, rel=0.08)


def test_a_curved_air_valve_gives_the_design_air():
    site = load_site(GRAVEL)
    curved = Roughness(curves={"air_valve": 0.2})
    linear, quick = (
        run_scenario(site, scenario_of(1200, OFF), roughness=one) for one in (Roughness(), curved)
    )
    assert quick["true.air_flow"][-1] == pytest.approx(linear["true.air_flow"][-1], rel=0.04)


def test_an_air_meter_that_fails_high_cannot_shut_the_valve(alone):
    before = alone.outputs["air_valve"]
    alone.plant.inject(Biased("air_flow", offset=0.9 * alone.site.plant.air.max_flow))
    valve = [alone.scan()["air_valve"] for _ in range(900)]
    assert min(valve) > 0.35 * before
    assert not alone.truth["plugged"]


def test_thick_slurry_cuts_the_feed_at_once_and_it_returns_slowly_over_a_restart(alone):
    whole = alone.outputs["feeder_command"]
    for scan in range(15):
        alone.fake["concentration_lower"] = 0.24 + 0.001 * (scan % 3)
        alone.scan()
    assert alone.limit == "density"
    assert alone.outputs["feeder_command"] < 0.4 * whole
    alone.fake.clear()
    alone.restart()
    alone.run(60)
    assert alone.limit == "density"
    assert alone.outputs["feeder_command"] < 0.5 * whole
    alone.run(600)
    assert (alone.limit, alone.outputs["feeder_command"]) == ("target", pytest.approx(whole))


def test_after_a_lower_target_a_long_pipe_keeps_its_air_until_the_load_has_left(production):
    core = production.taken_over()
    core.command("set", name="solids_target", value=3.0)
    outputs = production.scan(60)
    assert outputs["feeder_command"] < 0.5 * production.outputs["feeder_command"]
    assert outputs["air_valve"] > 0.95 * production.outputs["air_valve"]


def test_absurd_advice_acts_slowly_stays_in_its_range_and_expires(alone):
    base, whole = base_of(alone), alone.outputs["feeder_command"]
    feeder = [whole]
    for _ in range(900):
        base.advise(Trim(air=0.0, flow=0.0, capacity=1e9, fill=1e9), staying=0.0)
        feeder.append(alone.scan()["feeder_command"])
    assert np.abs(np.diff(feeder)).max() < 0.002 * whole
    assert feeder[-1] == pytest.approx(whole / 1.7)
    alone.run(900)
    assert base.trim == Trim()
    with pytest.raises(ValueError, match="not finite"):
        base.advise(Trim(air=math.nan), staying=0.0)


def test_a_target_beyond_the_capacity_names_what_limits_it(alone):
    alone.set("solids_target", 10 * rate(alone.site).capacity)
    alone.run(900)
    assert alone.limit in ("air_supply", "flow")
    assert alone.truth["peak_concentration"] < 0.2


def test_the_air_is_raised_at_once_for_a_feeder_in_manual(alone):
    ratings = rate(alone.site)
    alone.set("solids_target", 0.0)
    alone.run(900)
    alone.core.command(
        "manual", name="feeder_command", value=0.6 * ratings.feed / ratings.full_feed
    )
    alone.run(90)
    assert alone.truth["air_flow"] > 0.95 * ratings.design(0.6 * ratings.feed).air


def test_a_dredge_has_air_for_solids_while_its_mouth_is_lowered_in_manual_at_no_target():
    bench = Bench(example("dredge"))
    bench.set("solids_target", 0.0)
    bench.start().run(600)
    ratings = rate(bench.site)
    needed = ratings.design(ratings.design(math.inf).feed / 2).air
    assert bench.truth["air_flow"] < 0.8 * needed
    bench.core.command("manual", name="mouth_winch", value=0.1)
    bench.run(120)
    assert bench.truth["air_flow"] == pytest.approx(needed, rel=0.1)


def test_the_air_that_a_load_needed_is_still_there_after_a_gap_in_the_feed(alone):
    alone.set("solids_target", 20.0)
    alone.plant.inject(AirLeak(0.25))
    alone.run(1800)
    air = alone.outputs["air_valve"]
    alone.plant.inject(FeederFill(0.0))
    alone.run(1200)
    alone.plant.inject(FeederFill(1.0))
    alone.run(300)
    assert alone.outputs["air_valve"] > 0.92 * air

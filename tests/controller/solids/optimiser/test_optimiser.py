"""The optimiser is switched off, goes wrong, and comes back."""

import math
import random
from concurrent.futures import Future
from dataclasses import replace

import numpy as np
import pytest

from airlift.scenarios.loop import run_scenario
from airlift.scenarios.scenario import scenario_of
from airlift.simulated import simulated_plant
from controller import CommandRefused, Controller, load_site
from controller.solids.optimiser import optimiser, views
from controller.solids.optimiser.estimation.state_filter import StateFilter
from model.simulation import Roughness
from model.simulation.upsets.kinds import Biased, FeederFill
from tests.support.bench import Bench, as_stored
from tests.support.random_plants import random_site
from tests.support.sites import GRAVEL

PROBATION = 900


@pytest.fixture
def bench():
    """Its feeder is overfull, so that the advice matters."""
    bench = Bench(load_site(GRAVEL))
    bench.plant.inject(FeederFill(1.25))
    bench.start().run(1200)
    return bench


def state(bench):
    return bench.core.snapshot()["optimiser"]


def known(bench):
    estimates = bench.core.snapshot()["estimates"]
    return {name for name, estimate in estimates.items() if estimate["value"] is not None}


def largest_steps(bench, seconds):
    outputs = [bench.outputs, *(bench.scan() for _ in range(round(seconds / bench.period)))]
    return {name: np.abs(np.diff([one[name] for one in outputs])).max() for name in bench.outputs}


def fail(*_):
    raise ZeroDivisionError


def test_an_operator_switches_it_off_and_on_with_no_bump_and_no_alarm(bench):
    target = bench.site.setpoints.solids_target
    assert bench.truth["solids_fed"] == pytest.approx(target, rel=0.05)
    bench.core.command("optimiser", enabled=False)
    assert (state(bench), known(bench)) == ("off", {"air_power"})
    with pytest.raises(CommandRefused, match="needs the optimiser"):
        bench.core.what_if(target)
    assert max(largest_steps(bench, 400).values()) < 0.005
    assert bench.truth["solids_fed"] == pytest.approx(1.25 * target, rel=0.01)

    bench.restart()
    assert state(bench) == "off"
    bench.core.command("optimiser", enabled=True)
    assert max(largest_steps(bench, 1500).values()) < 0.005
    assert bench.truth["solids_fed"] == pytest.approx(target, rel=0.05)
    assert (state(bench), bench.raised) == ("on", [])


@pytest.mark.parametrize("enabled", [None, 1, "off"])
def test_the_switch_takes_only_true_or_false(deep_sea, enabled):
    with pytest.raises(CommandRefused, match="true or false"):
        Controller(deep_sea).command("optimiser", enabled=enabled)


def test_an_error_sheds_it_with_one_alarm_until_it_has_run_well(bench, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(StateFilter, "step", fail)
        bench.run(1200)
        bench.restart()
        bench.scan()
        assert (state(bench), known(bench), bench.mode) == ("shed", {"air_power"}, "running")
    bench.run(PROBATION - 60)
    assert (state(bench), known(bench)) == ("shed", {"air_power"})
    bench.run(90)
    assert state(bench) == "on"
    shown = bench.core.snapshot()["estimates"]["solids_delivered"]["value"]
    assert shown == pytest.approx(bench.truth["solids_delivered"], rel=0.08)
    assert bench.raised == ["optimiser_shed"]
    assert not [alarm for alarm in bench.core.snapshot()["alarms"] if alarm["active"]]


class Hung:
    submitted = 0

    def submit(self, job):
        self.submitted += 1
        return Future()


def test_a_plan_that_never_comes_sheds_it_and_no_more_are_queued():
    bench = Bench(load_site(GRAVEL)).start()
    bench.run(600)
    before, saved = bench.outputs, as_stored(bench.core.checkpoint())
    bench.core = Controller(bench.site, jobs := Hung())
    bench.core.restore(saved, before)
    bench.run(400)
    assert bench.raised == ["optimiser_shed"]
    assert bench.outputs["feeder_command"] == pytest.approx(before["feeder_command"], rel=0.03)
    bench.run(400)
    assert jobs.submitted == 1


@pytest.mark.parametrize("seed", range(3))
def test_no_error_and_no_nan_in_it_makes_an_output_jump(seed, monkeypatch):
    dice, site = random.Random(seed), load_site(GRAVEL)
    bench = Bench(site)
    bench.plant = simulated_plant(site, seed, Roughness.draw(seed, ["noise", "damping", "air"]))
    bench.plant.inject(FeederFill(dice.choice([0.8, 1.2])))
    bench.start().run(600)
    struck = []

    def sabotage(owner, name, spoil):
        original = getattr(owner, name)

        def spoilt(*arguments, **named):
            result = original(*arguments, **named)
            if not is_armed or dice.random() > 0.2:
                return result
            struck.append(name)
            if dice.random() < 0.4:
                raise dice.choice([ZeroDivisionError, KeyError, MemoryError, AssertionError])
            return spoil(result, arguments[0], dice.choice([math.nan, math.inf]))

        monkeypatch.setattr(owner, name, spoilt)

    def in_the_state(_, state_filter, bad):
        state_filter.state[dice.randrange(len(state_filter.state))] = bad

    def in_the_plan(plan, _, bad):
        field = dice.choice(["ample", "bare"])
        spoilt = getattr(plan, field)._replace(**{dice.choice(["air", "flow"]): bad})
        return replace(plan, **dice.choice([{field: spoilt}, {"capacity_sigma": bad}]))

    def in_the_estimates(estimates, _, bad):
        estimates[dice.choice(sorted(estimates))]["value"] = bad
        return estimates

    sabotage(StateFilter, "step", in_the_state)
    sabotage(optimiser, "make_plan", in_the_plan)
    sabotage(views, "_estimates", in_the_estimates)
    for is_armed in (True, False) * 3:
        for _ in range(20 if is_armed else 100):
            steps = largest_steps(bench, 10)
            assert steps["feeder_command"] < 0.002
            assert steps["air_valve"] < 0.015
            as_stored([bench.core.snapshot(), bench.core.checkpoint()])  # with no NaN
    assert len(struck) > 5
    assert (bench.mode, state(bench), set(bench.raised)) == ("running", "on", {"optimiser_shed"})


def test_two_instruments_that_go_wrong_together_accuse_the_model_and_not_each_other(bench):
    bench.plant.inject(Biased("slurry_flow", 1.3))
    bench.plant.inject(Biased("mixer_pressure", 0.85))
    bench.run(600)
    assert (bench.raised, state(bench)) == (["optimiser_shed"], "shed")


def test_a_verdict_outlasts_a_shedding_and_a_restart_and_ends_on_evidence(bench, monkeypatch):
    def quality():
        return bench.core.snapshot()["signals"]["slurry_flow"]["quality"]

    bench.plant.inject(Biased("slurry_flow", 1.3))
    bench.run(600)
    assert bench.raised == ["instrument_wrong:slurry_flow"]
    with monkeypatch.context() as patch:
        patch.setattr(StateFilter, "step", fail)
        bench.run(60)
    bench.restart()
    bench.run(PROBATION + 300)
    assert (state(bench), quality()) == ("on", "uncertain")
    bench.plant.clear_upsets()
    bench.run(1500)
    assert quality() == "good"


def test_a_verdict_does_not_switch_a_trip_off(bench):
    bench.plant.inject(Biased("concentration_lower", 0.7))
    bench.run_until(lambda: "instrument_wrong:concentration_lower" in bench.raised, within=1800)
    bench.plant.inject(Biased("concentration_lower", offset=0.27))
    bench.reach("recovering", within=30)
    assert "dense_slurry" in bench.raised


def test_a_damaged_estimate_costs_nothing_else(production):
    saved = as_stored(production.checkpoint)
    saved["parts"]["estimator"]["rows"] = "AAAA"
    saved["setpoints"]["solids_target"] = 7.0
    core = Controller(production.site)
    core.restore(saved, production.outputs)
    snapshot = core.snapshot()
    assert (snapshot["mode"], snapshot["optimiser"]) == ("running", "shed")
    assert snapshot["setpoints"]["solids_target"]["value"] == 7.0


def test_hours_from_before_a_restart_can_be_weighed(bench):
    bench.run(900)
    shown = 0.0
    for _ in range(90):
        bench.run(10)
        shown += 10 * bench.core.snapshot()["estimates"]["solids_delivered"]["value"]
    bench.restart()
    bench.run(60)
    with pytest.raises(CommandRefused, match="too far from the estimated"):
        bench.core.command("weighed", mass=1.7 * shown, duration=900, ago=60)
    bench.core.command("weighed", mass=1.5 * shown, duration=900, ago=60)


@pytest.mark.parametrize("seed", [2, 6])
def test_a_long_standby_blames_no_instrument_and_sheds_nothing(seed):
    """On a calm plant, since noise would hide the model's last traces of solids."""
    events = {"at": 1900, "command": "flush"}, {"at": 4400, "command": "start"}
    run = run_scenario(random_site(seed), scenario_of(5200, *events), seed)
    assert "standby" in run.modes
    assert (run.modes[-1], run.alarms()) == ("running", [])


@pytest.mark.parametrize("seed", [6, 8])
def test_a_spell_at_a_small_target_blames_no_instrument(seed):
    site = random_site(seed)
    usual = site.setpoints.solids_target
    events = (
        {"at": at, "command": "set", "name": "solids_target", "value": share * usual}
        for at, share in ((1900, 0.15), (4400, 2.0))
    )
    run = run_scenario(site, scenario_of(5600, *events), seed)
    assert (run.modes[-1], run.alarms()) == ("running", [])

"""Whatever is done to a plant, it goes on giving numbers that add up."""

import math
import random
from dataclasses import replace

import pytest
from pytest import approx

from model import AirliftError
from model.simulation import SimulatedPlant
from tests.support.by_hand.recipes import PLANTS
from tests.support.by_hand.run import example


def at_depth(depth):
    plant = example("deep-sea").plant

    def shortened(pipe):
        return replace(pipe, length=pipe.length * depth / 6000)

    return replace(
        plant,
        supply=shortened(plant.supply),
        mixer=replace(plant.mixer, submergence=plant.mixer.submergence * depth / 6000),
        riser=tuple(map(shortened, plant.riser)),
        air=replace(plant.air, line=shortened(plant.air.line)),
    )


CASES = {name: example(name).plant for name in PLANTS}
CASES |= {f"{depth} m": at_depth(depth) for depth in (1000, 2000, 4000)}


@pytest.mark.parametrize("seed", [0, 1])
@pytest.mark.parametrize("case", CASES)
def test_random_outputs_and_upsets(case, seed):
    plant, chance = SimulatedPlant(CASES[case]), random.Random(seed)
    upsets = [name for name in plant.upsets if ":" not in name]
    longest = max(CASES[case].riser_length / 3, 10)
    for _ in range(20):
        if chance.random() < 0.2:
            plant.inject(chance.choice(upsets))
        outputs = {name: chance.choice([0, 1, chance.random()]) for name in plant.outputs}
        plant.advance(outputs, chance.uniform(0, longest))
        assert all(map(math.isfinite, [*plant.truth().values(), *plant.readings().values()]))
        cells = plant.pipe.cells
        assert min(cells["air"].min(), cells["liquid"].min(), cells["solids"].min()) > -1e-9
        filled = cells["air"] / cells["air_density"] + cells["liquid"] + cells["solids"]
        assert filled.sum() == approx(cells["volume"].sum(), rel=0.02)


@pytest.mark.parametrize("case", CASES)
def test_a_plant_at_rest_stays_at_rest(case):
    plant = SimulatedPlant(replace(CASES[case], intake=None))
    plant.advance({}, 120)
    truth = plant.truth()
    assert abs(truth["slurry_flow"]) / CASES[case].supply.area < 0.02
    assert truth["total_discharged"] == 0


def test_the_result_hardly_depends_on_how_time_is_sliced():
    flows = []
    for slices in (1, 900, 9000):
        plant = SimulatedPlant(CASES["deep-sea"])
        for _ in range(slices):
            plant.advance({"air_valve": 0.64, "discharge_valve": 1}, 900 / slices)
        flows.append(plant.truth()["slurry_flow"])
    assert max(flows) / min(flows) < 1.03


def test_a_seed_repeats_its_readings():
    first, again, other = (SimulatedPlant(CASES["geothermal"], seed=seed) for seed in (1, 1, 2))
    assert first.readings() == again.readings() != other.readings()


def test_valves_travel_at_their_stroke_and_ignore_what_is_not_a_position():
    plant = SimulatedPlant(CASES["deep-sea"], valve_stroke=20)
    plant.advance({"discharge_valve": 7, "vent_valve": -math.inf, "no_such_valve": 1}, 5)
    plant.advance({"discharge_valve": math.nan}, 5)
    assert (plant.truth()["discharge_valve"], plant.truth()["vent_valve"]) == approx((0.5, 0.5))
    plant.advance({}, 20)
    assert (plant.truth()["discharge_valve"], plant.truth()["vent_valve"]) == (1, 0)


@pytest.mark.parametrize("seconds", [-1, math.nan, math.inf])
def test_time_must_go_forward(seconds):
    with pytest.raises(AirliftError, match="cannot advance"):
        SimulatedPlant(CASES["geothermal"]).advance({}, seconds)


def test_a_plant_without_air_says_so(lab_rig):
    with pytest.raises(AirliftError, match=r"no \[air\] table"):
        SimulatedPlant(lab_rig.plant)

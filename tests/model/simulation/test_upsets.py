import math
from dataclasses import asdict
from statistics import fmean

import pytest
from pytest import approx

from model import AirliftError
from model.simulation import SimulatedPlant
from model.simulation.upsets.kinds import Dead, Sticking, upset_from
from tests.support.by_hand.recipes import PLANTS, started
from tests.support.by_hand.run import Run, example

# The plant, the seconds that the upset needs, what it changes, and by what factor.
EFFECTS = {
    "coarser": ("deep-sea", 3600, "hold_up", (1.02, 1.2)),
    "lumps": ("deep-sea", 3600, "hold_up", (1.02, 1.3)),
    "overfull_feeder": ("deep-sea", 10, "solids_fed", (1.39, 1.41)),
    "empty_hopper": ("deep-sea", 10, "solids_fed", (0, 1e-9)),
    "weak_air_source": ("geothermal", 10, "air_flow", (0.54, 0.56)),
    "air_leak": ("geothermal", 1500, "mixer_air_flow", (0.5, 0.6)),
    "poor_yield": ("geothermal", 1000, "discharge_flow", (0.7, 0.95)),
    "no_inflow": ("geothermal", 1000, "discharge_flow", (0, 0.05)),
    "more_inflow": ("mine-jet", 1, "inflow", (1.29, 1.31)),
    "less_inflow": ("mine-jet", 1, "inflow", (0.69, 0.71)),
    "heavy_silt": ("mine-jet", 30, "concentration_lower", (2.8, 3.3)),
    "vessel_jam": ("deep-sea-injection", 3600, "wheel_speed", (0, 0.3)),
    "wet_bleed": ("deep-sea-bleed", 1800, "bleed_drain_valve", (1.9, 2.1)),
    "fouled_diffuser": ("tank", 60, "slurry_flow", (0.6, 0.9)),
    "cave_in": ("dredge", 10, "solids_fed", (1.5, 20)),
    "hard_bed": ("dredge", 2, "solids_fed", (0.1, 0.5)),
}


@pytest.fixture
def well():
    plant = SimulatedPlant(example("geothermal").plant, noise=0)
    plant.advance({"air_valve": 0.5}, 10)
    return plant


def test_every_upset_of_a_process_is_tried_here():
    offered = {upset for name in PLANTS for upset in Run(name).simulated.upsets}
    assert {upset for upset in offered if ":" not in upset} == set(EFFECTS)


@pytest.mark.parametrize("upset", EFFECTS)
def test_an_upset_has_its_effect(upset):
    name, seconds, value, (least, most) = EFFECTS[upset]
    usual, disturbed = started(name), started(name)
    disturbed.simulated.inject(upset)
    for run in (usual, disturbed):
        run.wait(seconds)
    assert least <= disturbed.now[value] / usual.now[value] <= most


def test_a_leak_is_hidden_from_the_flowmeter(well):
    well.inject("air_leak")
    well.advance({}, 10)
    assert well.readings()["air_flow"] == approx(0.1)


def test_solids_in_the_pipe_keep_their_size_when_the_feed_changes():
    run = started("deep-sea")
    run.wait(600)
    held = run.now["hold_up"]
    run.simulated.inject("coarser")
    run.simulated.clear_upsets()
    run.simulated.inject("lumps")
    assert run.simulated.truth()["hold_up"] == approx(held)
    assert (run.simulated.pipe.solids.sum(axis=0) > 0).tolist() == [True, True, True, False]


@pytest.mark.parametrize(
    ("fault", "reading"), [("frozen", 0.1), ("high", 0.24), ("low", 0.16), ("dead", math.nan)]
)
def test_a_faulty_instrument_misleads_until_it_is_mended(well, fault, reading):
    well.inject(f"{fault}:air_flow")
    well.readings()
    well.advance({"air_valve": 1}, 10)
    assert well.readings()["air_flow"] == approx(reading, nan_ok=True)
    assert well.truth()["air_flow"] == approx(0.2)
    well.clear_upsets()
    assert well.readings()["air_flow"] == approx(0.2)


@pytest.mark.parametrize(("fault", "path"), [("sticking", [0.5, 0.6]), ("seized", [0.5, 0.5])])
def test_a_faulty_valve_ignores_small_moves_or_all(well, fault, path):
    well.inject(f"{fault}:air_valve")
    positions = []
    for command in (0.55, 0.6):
        well.advance({"air_valve": command}, 10)
        positions.append(well.truth()["air_valve"])
    assert positions == approx(path)


def test_instruments_are_noisy_around_the_truth():
    plant = SimulatedPlant(example("geothermal").plant)
    plant.advance({"air_valve": 0.5}, 10)
    samples = [plant.readings()["air_flow"] for _ in range(2000)]
    assert fmean(samples) == approx(0.1, rel=1e-3)
    assert 0.03 < (max(samples) - min(samples)) / 0.1 < 0.1


def test_every_upset_can_travel_as_data():
    for name in PLANTS:
        for _, upset in Run(name).simulated.upsets.values():
            assert upset_from(asdict(upset)) == upset


@pytest.mark.parametrize(
    ("data", "cause"),
    [({"kind": "flood"}, "flood"), ({"kind": "air_leak", "loss": 2}, "loss"), ({}, "kind")],
)
def test_what_is_not_an_upset_is_refused(data, cause):
    with pytest.raises(AirliftError, match=cause):
        upset_from(data)


@pytest.mark.parametrize(
    ("upset", "name"),
    [("lumps", "lumps"), (Dead("wheel_speed"), "wheel_speed"), (Sticking("jet_cock"), "jet_cock")],
)
def test_an_upset_of_a_part_that_the_plant_lacks_is_refused(well, upset, name):
    with pytest.raises(AirliftError, match=f"has no .* '{name}'"):
        well.inject(upset)

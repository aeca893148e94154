import math
from dataclasses import replace

import pytest

from model import AirliftError, solids_capacity, solve_steady
from model.closures import air_density
from model.constants import ATMOSPHERE
from model.plant import Liquid, Mixer, Pipe, Plant, SizeClass, Solids
from model.steady.balance import Balance
from model.steady.intake import solve_with_intake
from model.steady.riser import SideStreams
from tests.support.by_hand.run import example


def test_the_reference_plant_holds_its_duty_and_folds_before_nine_kilograms(deep_sea):
    plant = deep_sea.plant
    capacity = solids_capacity(plant, 3.856)
    assert 7.78 < capacity < 9
    assert solve_steady(plant, 3.856, capacity).lifts
    beyond = solve_steady(plant, 3.856, 1.01 * capacity)
    assert beyond.liquid_flow == 0.0
    assert f"{capacity:.3g} kg/s" in beyond.reason


def test_of_two_flows_that_balance_the_stable_one_is_returned(deep_sea):
    flow = solve_steady(deep_sea.plant, 3.856, 7.78).liquid_flow
    balance = Balance(deep_sea.plant, 3.856, ATMOSPHERE)
    signs = [balance.trial(share * flow, 7.78).surplus > 0 for share in (0.4, 0.98, 1.02)]
    assert signs == [False, True, False]


def test_the_air_columns_weight_helps_the_compressor(deep_sea):
    point = solve_steady(deep_sea.plant, 2.0)
    assert point.air_pressure < 0.9 * point.mixer_pressure


def test_vacuum_helps_and_back_pressure_hinders(lab_rig):
    flows = [solve_steady(lab_rig.plant, 0.01, 0, p).liquid_flow for p in (9e4, 1.01e5, 1.04e5)]
    assert flows[0] > flows[1] > flows[2] > 0


def test_a_narrow_outlet_chokes_and_then_ignores_a_deeper_vacuum():
    plant = Plant(Pipe(1, 0.1), Mixer(300), (Pipe(320, 0.1),))
    deep, deeper = (solve_steady(plant, 2.0, 0, pressure) for pressure in (5e4, 2e4))
    assert deep.choked
    assert deeper.liquid_flow == pytest.approx(deep.liquid_flow, rel=0.01)
    assert not solve_steady(plant, 0.05).choked


def test_a_fifth_of_submergence_still_lifts():
    plant = Plant(Pipe(0.1, 0.025), Mixer(0.8), (Pipe(4, 0.025, 0.0),))
    assert solve_steady(plant, 0.004).lifts


def test_cutting_a_riser_into_steps_changes_nothing(lab_rig):
    whole = lab_rig.plant.riser[0]
    cut = replace(lab_rig.plant, riser=(replace(whole, length=whole.length / 4),) * 4)
    expected = solve_steady(lab_rig.plant, 0.01).liquid_flow
    assert solve_steady(cut, 0.01).liquid_flow == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize(
    ("air", "pressure", "cause"),
    [(0, ATMOSPHERE, "no air"), (1e-4, ATMOSPHERE, "too little air"), (0.01, 2e5, "separator")],
)
def test_it_says_why_nothing_lifts(lab_rig, air, pressure, cause):
    point = solve_steady(lab_rig.plant, air, separator_pressure=pressure)
    assert point.liquid_flow == 0.0
    assert cause in point.reason


@pytest.mark.parametrize(
    ("change", "duty", "cause"),
    [
        ({"mixer": Mixer(6)}, {}, "does not reach the surface"),
        ({"riser": ()}, {}, "no riser"),
        ({"riser": (Pipe(5, 0.05, core_diameter=0.06),)}, {}, "bore must be above zero"),
        ({"liquid": Liquid(density=math.nan)}, {}, "density"),
        ({"solids": Solids(900, (SizeClass(0.01, 1),))}, {}, "float"),
        ({"solids": Solids(2000, (SizeClass(0.1, 1),))}, {}, "do not fit"),
        ({}, {"air_flow": -1}, "air flow"),
        ({}, {"air_flow": math.inf}, "air flow"),
        ({}, {"solids_flow": 1}, r"\[solids\]"),
        ({}, {"separator_pressure": 1.5}, "boil"),
        ({}, {"side": SideStreams(bleed=1e-3)}, "no bleed"),
    ],
)
def test_the_impossible_is_refused_with_its_cause(lab_rig, change, duty, cause):
    with pytest.raises(AirliftError, match=cause):
        solve_steady(replace(lab_rig.plant, **change), **({"air_flow": 0.01} | duty))


def test_side_streams_go_round_their_stretch_of_the_riser():
    plant = replace(
        example("deep-sea-injection").plant, bleed=example("deep-sea-bleed").plant.bleed
    )
    point = solve_steady(plant, 4.5, 5.0, side=SideStreams(injection=0.01, bleed=1.0))
    height, profile = point.profile.height[2:], point.profile
    slurry = (profile.slurry_flux * profile.area)[2:]
    air = (profile.gas_flux * profile.area * profile.gas_density)[2:]
    assert slurry[height < plant.injection.height] == pytest.approx(point.slurry_flow - 0.01)
    between = (height > plant.injection.height) & (height < plant.injection.second_height)
    assert slurry[between] == pytest.approx(point.slurry_flow - 0.005)
    assert slurry[height > plant.injection.second_height] == pytest.approx(point.slurry_flow)
    assert air[height < plant.bleed.height] == pytest.approx(4.5)
    assert air[height > plant.bleed.height] == pytest.approx(3.5)


def test_a_jet_nozzle_adds_its_thrust():
    plant = example("vacuum-well").plant
    plain = replace(plant, mixer=replace(plant.mixer, jet=False))
    pushed, unpushed = (Balance(one, 0.012, ATMOSPHERE).trial(0.0017, 0) for one in (plant, plain))
    speed = 0.012 / (air_density(pushed.mixer_pressure, 293.15) * plant.mixer.nozzle_area)
    gain = pushed.surplus - unpushed.surplus
    assert gain == pytest.approx(0.012 * speed / plant.riser[0].area, rel=0.02)


def test_a_well_draws_down_until_it_yields_what_is_lifted():
    plant = example("geothermal").plant
    point = solve_with_intake(plant, 0.05)
    drawdown = plant.mixer.submergence - point.plant.mixer.submergence
    assert plant.intake.productivity * drawdown == pytest.approx(point.liquid_flow, rel=1e-3)


def test_a_sump_gives_its_silt():
    plant = example("mine-blower").plant
    point = solve_with_intake(plant, 0.4)
    assert point.delivered_fraction == pytest.approx(plant.intake.silt, rel=1e-3)

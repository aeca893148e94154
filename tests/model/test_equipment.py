"""Optional equipment, in the steady solver and in the simulated plant."""

import math
from dataclasses import replace

import pytest
from pytest import approx

from model import AirliftError, solids_capacity, solve_steady
from model.constants import ATMOSPHERE, GRAVITY
from model.equipment import Ejector
from model.machines import ejector_suction
from model.plant import AirSupply, Mixer, Pipe, Plant
from model.slug_zone import passages
from model.steady.riser import SideStreams
from tests.support.by_hand import recipes
from tests.support.by_hand.run import Run, example

AIR, SOLIDS, OUTLET = recipes.DESIGN_AIR, recipes.DESIGN_SOLIDS, 150e3


def settled(plant, seconds=40, **outputs):
    run = Run("vacuum-ejectors", plant)
    run.put(**outputs)
    run.wait(seconds)
    return run.mean(20)


def test_a_later_slug_onset_shortens_the_slug_zone_and_lifts_more(deep_sea):
    plants = [deep_sea.plant, replace(deep_sea.plant, mixer=Mixer(1900, 3.5e-4, slug_onset=0.35))]
    usual, fine = (solve_steady(plant, AIR, SOLIDS, OUTLET) for plant in plants)
    assert fine.slug_zone[0] > usual.slug_zone[0] + 500
    assert passages(fine)[0].fast_velocity > passages(usual)[0].fast_velocity + 0.1
    assert solids_capacity(plants[1], AIR) > 1.03 * solids_capacity(plants[0], AIR)

    run = Run("deep-sea", plants[1])
    recipes.start_deep(run)
    recipes.feed(run, SOLIDS)
    run.wait(3 * 3600)
    assert run.now["liquid_flow"] == approx(fine.liquid_flow, rel=0.01)
    assert fine.liquid_flow > 1.02 * usual.liquid_flow


def test_a_diffuser_saves_the_stated_share_of_a_sudden_steps_loss():
    def stepped(recovery):
        riser = (Pipe(4.0, 0.03), Pipe(2.0, 0.06, diffuser_recovery=recovery))
        return Plant(Pipe(0.5, 0.03), Mixer(5.0), riser, air=AirSupply(0.003))

    def regained(recovery):
        profile = solve_steady(stepped(recovery), 0.003).profile
        below, above = profile.pressure[profile.height == 4.0]
        return above - below

    # With areas of 1 to 4, a sudden step regains 3/16 of the momentum, and a perfect cone 15/32.
    assert regained(1.0) / regained(0.0) == approx(2.5, rel=0.2)
    steady = [solve_steady(stepped(recovery), 0.003).liquid_flow for recovery in (0, 0.8)]
    simulated = [settled(stepped(recovery), air_valve=1)["liquid_flow"] for recovery in (0, 0.8)]
    assert steady[1] > 1.03 * steady[0]
    assert simulated[1] / simulated[0] == approx(steady[1] / steady[0], abs=0.015)


def test_a_diffuser_over_the_supply_pipe_gives_back_its_velocity_head():
    def plant(recovery, deeper=0.0):
        riser = (Pipe(6.0, 0.06, diffuser_recovery=recovery),)
        return Plant(Pipe(0.5, 0.03), Mixer(5.0 + deeper), riser)

    flow = solve_steady(plant(1.0), 0.003).liquid_flow
    loss = (flow / plant(0).supply.area * (1 - 1 / 4)) ** 2 / (2 * GRAVITY)
    assert solve_steady(plant(0.0, loss), 0.003).liquid_flow == approx(flow, rel=1e-3)


def test_the_upper_mixer_needs_less_pressure_and_lifts_less():
    plant = example("deep-sea-two-mixers").plant
    lower, upper = (solve_steady(plant, 3.0, side=SideStreams(upper_mixer=air)) for air in (0, 3))
    assert upper.air_pressure < lower.air_pressure - 15e5
    assert upper.profile.void[upper.profile.height < 300].max() == 0
    # It is the plant whose only mixer is there, but for the bore of those 300 m.
    riser = (replace(plant.riser[0], length=986.0), *plant.riser[1:])
    supply = replace(plant.supply, length=4400.0)
    raised = replace(plant, mixer=Mixer(1600.0), riser=riser, supply=supply)
    assert upper.liquid_flow == approx(solve_steady(raised, 3.0).liquid_flow, rel=0.01)
    with pytest.raises(AirliftError, match="more air than there is"):
        solve_steady(plant, 3.0, side=SideStreams(upper_mixer=3.1))


def test_water_in_an_ejector_costs_it_its_vacuum():
    ejector = Ejector(300e3, 1e-3)

    def vacuum(working, water):
        slurry = (1000 * water, water)
        return ATMOSPHERE - ejector_suction(ejector, working, 0.0, slurry, ATMOSPHERE, 293.0)

    assert vacuum(0.02, 0) > vacuum(0.02, 3e-4) > 0 > vacuum(0.02, 1e-3)
    assert -vacuum(0, 1e-3) / (1000 * 1.0**2 / 2) == approx(0.42, abs=0.01), "velocity heads, idle"


@pytest.mark.parametrize("valve", [0, 1])
def test_the_simulated_outlet_ejector_settles_where_the_steady_one_does(valve):
    plant = replace(example("vacuum-ejectors").plant, intake=None)
    point = solve_steady(plant, 0.003, side=SideStreams(outlet_ejector=0.02 * valve))
    mean = settled(plant, air_valve=0.75, vacuum_valve=valve)
    assert mean["discharge_flow"] == approx(point.liquid_flow, rel=0.04)
    assert point.auxiliary_power == approx(valve * 0.02 * 287.05 * 293.15 * math.log(3 / 1.01325))
    assert mean["air_power"] == approx(point.power + point.auxiliary_power, rel=0.05)


def test_two_ports_share_the_flow_and_the_pumps_work_is_counted():
    plant, flow = example("deep-sea-injection").plant, 0.015
    point = solve_steady(plant, AIR, SOLIDS, OUTLET, side=SideStreams(injection=flow))
    profile = point.profile
    short = point.slurry_flow - profile.slurry_flux * profile.area
    at = [int((profile.height > height).argmax()) for height in (600, 1400, 1700)]
    assert short[at] == approx([flow, flow / 2, 0], abs=1e-9)
    lifting = profile.pressure[profile.height == 1579][0] + 1028 * GRAVITY * 1579
    friction = 0.018 * 1579 / 0.0977 * 1028 * 2.0**2 / 2
    assert point.auxiliary_power == approx(flow * (lifting + friction - point.mixer_pressure), 0.01)
    assert point.efficiency < 0.98 * replace(point, auxiliary_power=0.0).efficiency


@pytest.mark.parametrize("screw", [False, True])
def test_sticky_solids_jam_an_unscoured_wheel_but_not_a_screw(screw):
    plant = example("deep-sea-injection").plant
    plant = replace(plant, injection=replace(plant.injection, screw=screw))
    run = Run("deep-sea-injection", plant)
    assert ("jet_cock" in run.simulated.outputs) != screw
    recipes.start_deep(run)
    recipes.feed(run, SOLIDS)
    run.put(injection_pump=1)
    run.wait(3 * 3600)
    point = solve_steady(plant, AIR, SOLIDS, OUTLET, side=SideStreams(injection=0.015))
    assert run.now["pump_power"] == approx(point.auxiliary_power, rel=0.05)
    run.simulated.inject("vessel_jam")
    run.wait(1200)
    now = run.now
    assert (now["injection_flow"] > 0.0149) if screw else (now["injection_flow"] < 0.005)
    places = ("hold_up", "vessel_solids", "separator_solids", "total_delivered")
    assert sum(now[place] for place in places) == approx(now["total_fed"], rel=1e-6)

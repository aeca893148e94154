import math
from dataclasses import replace

import numpy as np
import pytest

from model import AirliftError
from model.machines import valve_opening, valve_travel
from model.plant import Pipe
from model.simulation import Roughness, SimulatedPlant
from model.simulation.roughness import KINDS
from tests.support.by_hand.run import example

WELL = example("geothermal").plant
_SEA = example("deep-sea").plant
SHALLOW = replace(
    _SEA,
    supply=Pipe(40.0, 0.25),
    riser=(Pipe(64.0, 0.25),),
    mixer=replace(_SEA.mixer, submergence=60.0),
    air=replace(_SEA.air, max_flow=0.4, line=None),
    separator=None,
)
RUNNING = {"air_valve": 0.6, "feeder_command": 0.2}


def record(plant, roughness, seconds, outputs=RUNNING, step=1.0, settle=60.0):
    """Readings and true values, each as arrays by name."""
    simulated = SimulatedPlant(plant, noise=0, cells=20, roughness=roughness)
    simulated.advance(outputs, settle)
    rows = []
    for _ in range(round(seconds / step)):
        simulated.advance(outputs, step)
        rows.append((simulated.readings(), simulated.truth()))
    return [
        {k: np.array([r[k] for r in side]) for k in side[0]} for side in zip(*rows, strict=True)
    ]


def test_a_kind_is_drawn_the_same_alone_as_with_the_others():
    every = Roughness.draw(3)
    assert Roughness.draw(3, ["noise"]) == Roughness(noise=every.noise)
    assert Roughness.draw(3, ["valves", "air"]) == Roughness(curves=every.curves)
    assert Roughness.draw(3, []) == Roughness()
    assert all(Roughness.draw(3, [kind]) != Roughness.draw(4, [kind]) for kind in KINDS)


def test_bad_roughness_is_refused():
    with pytest.raises(AirliftError, match=r"'waves' is not a kind.*heave"):
        Roughness.draw(0, ["waves"])
    with pytest.raises(ValueError, match="heave"):
        Roughness(heave=(0.5, 0.0))


def test_noise_wanders_with_its_size_and_duration():
    shown, true = record(WELL, Roughness(noise={"air_flow": (0.05, 5.0)}), 2000)
    error = shown["air_flow"] / true["air_flow"] - 1
    assert error.std() == pytest.approx(0.05, rel=0.15)
    assert np.corrcoef(error[5:], error[:-5])[0, 1] == pytest.approx(1 / math.e, abs=0.1)


def test_a_transmitter_lags_and_reads_in_steps_with_its_own_gain():
    rough = Roughness(
        damping={"air_flow": 20.0}, resolution={"sump_level": 0.01}, calibration={"air_flow": 0.05}
    )
    shown, true = record(WELL, rough, 200, settle=0)
    share = shown["air_flow"] / true["air_flow"]
    assert share[22] == pytest.approx(1.05 * (1 - 1 / math.e), abs=0.05)
    assert share[-1] == pytest.approx(1.05, rel=1e-3)
    assert len(set(shown["sump_level"])) < len(set(true["sump_level"])) / 10


def test_a_valve_sticks_but_shuts_and_follows_its_curve():
    rough = Roughness(stiction={"air_valve": 0.02}, curves={"air_valve": 49.0})
    plant, seen = SimulatedPlant(WELL, roughness=rough), []
    for command in (0.5, 0.515, 0.01, 0.0):
        plant.advance({"air_valve": command}, 20)
        plant.clear_upsets()
        seen.append(plant.truth())
    assert [truth["air_valve"] for truth in seen] == [0.5, 0.5, 0.01, 0.0]
    assert seen[0]["air_flow"] == pytest.approx(WELL.air.max_flow / 8)


@pytest.mark.parametrize("curve", [0.2, 1.0, 50.0])
def test_travel_is_the_inverse_of_opening(curve):
    for travel in (0.0, 0.3, 1.0):
        assert valve_travel(valve_opening(travel, curve), curve) == pytest.approx(travel)


def test_the_feed_varies_drifts_and_has_gaps():
    def fed(**rough):
        return record(SHALLOW, Roughness(**rough), 600)[1]["solids_fed"] / (
            0.2 * SHALLOW.feeder.max_flow
        )

    assert fed(feed=(0.2, 5.0)).std() == pytest.approx(0.2, rel=0.25)
    drifting = fed(drift=(0.3, 330.0))
    assert (drifting.max(), drifting[-1]) == pytest.approx((1.3, 1.0), abs=0.01)
    assert (fed(gaps=(30.0, 10.0)) == 0).mean() == pytest.approx(0.25, abs=0.1)


def test_in_a_heaving_pipe_the_water_stays_where_it_is():
    true = record(SHALLOW, Roughness(heave=(0.5, 10.0)), 40, {}, step=0.1, settle=0)[1]
    speed = np.gradient(true["heave"], 0.1)[200:]
    relative = true["slurry_flow"][200:] / SHALLOW.supply.area
    assert np.polyfit(speed, relative, 1)[0] == pytest.approx(-1, abs=0.15)


def test_the_density_meter_and_the_weigher_show_the_true_solids():
    shown, _ = record(SHALLOW, Roughness(solids=(1.0, 1.05)), 100, settle=300)
    solids, liquid = 1.05 * SHALLOW.solids.density, SHALLOW.liquid.density
    share = (shown["discharge_density"] - liquid) / (solids - liquid)
    fed = 1.05 * 0.2 * SHALLOW.feeder.max_flow
    assert shown["belt_weigher"].mean() == pytest.approx(fed, rel=0.02)
    assert (share * shown["discharge_flow"] * solids).mean() == pytest.approx(fed, rel=0.02)

from dataclasses import replace

import fluids
import numpy as np
import pytest

from model import closures, solids_capacity, solve_steady
from model.closure_set import ClosureSet
from model.constants import ATMOSPHERE
from model.plant import Calibration, Mixer, Pipe, Plant
from model.steady import alternatives
from model.steady.checks import validity_warnings
from model.steady.spread import Range, variants

AIR, WATER, TENSION, BORE = 2.4, 998.0, 0.072, 0.05


def rig(ratio=0.5, bore=0.0254, length=3.75):
    return Plant(Pipe(0.0, bore, 0.0), Mixer(ratio * length), (Pipe(length, bore, 0.0),))


@pytest.mark.parametrize(("gas", "liquid"), [(4.0, 0.5), (15.0, 0.2)])
def test_the_alternatives_are_the_published_laws(gas, liquid):
    mass_flux = AIR * gas + WATER * liquid
    quality, flow = AIR * gas / mass_flux, mass_flux * np.pi / 4 * BORE**2
    ours = [
        alternatives.nicklin_void(gas, liquid, BORE),
        alternatives.chisholm_void(gas, liquid, AIR, WATER, 0.25),
        alternatives.woldesemayat_ghajar_void(gas, liquid, AIR, WATER, TENSION, BORE, 2e5),
        alternatives.friedel_gradient(gas, liquid, AIR, WATER, 1e-3, TENSION, BORE, 0.0),
    ]
    published = [
        fluids.Nicklin_Wilkes_Davidson(quality, WATER, AIR, flow, BORE),
        fluids.Chisholm_voidage(quality, WATER, AIR),
        fluids.Woldesemayat_Ghajar(quality, WATER, AIR, TENSION, flow, BORE, 2e5, angle=90),
        fluids.Friedel(flow, quality, WATER, AIR, 1e-3, 1.8e-5, TENSION, BORE),
    ]
    assert ours[:3] == pytest.approx(published[:3], rel=1e-3)
    assert ours[3] == pytest.approx(published[3], rel=0.02)  # Haaland's factor, not Colebrook's


def test_dense_gas_raises_the_void_in_a_wide_column_and_room_air_does_not():
    def gain(density):
        column = (0.2, 0.0, density, WATER, TENSION, 0.3)
        return alternatives.dense_gas_void(*column) / closures.void_fraction(*column)

    assert gain(1.2) == pytest.approx(1)
    assert gain(12.0) == pytest.approx((0.24 + 3 * 0.163) / (0.24 + 1.53 * 0.163), rel=0.01)


def test_a_shallow_mixer_lifts_on_ample_air_and_no_set_lifts_on_a_breath():
    assert solve_steady(rig(0.2), 0.003).lifts
    assert not any(solve_steady(plant, 2e-5).lifts for plant in variants(rig(0.2)))


def test_capacity_lies_inside_its_range_which_closes_with_the_spreads(deep_sea):
    def capacities(flow_spread, solids_spread):
        calibration = Calibration(flow_spread=flow_spread, solids_spread=solids_spread)
        plants = variants(replace(deep_sea.plant, calibration=calibration))
        return [solids_capacity(plant, 3.856) for plant in plants]

    standard = solids_capacity(deep_sea.plant, 3.856)
    whole, half = Range.of(capacities(1, 1)), Range.of(capacities(0.5, 0.5))
    assert whole.low < half.low < standard < half.high < whole.high
    *of_flow, of_solids = capacities(0, 1)
    assert of_flow == pytest.approx([standard] * len(of_flow))
    assert of_solids > 1.1 * standard


def test_a_narrow_riser_keeps_its_long_bubbles(deep_sea):
    sand = replace(deep_sea.plant.solids, sizes=deep_sea.plant.solids.sizes[:1])
    plant = replace(rig(0.8, 0.08, 20.0), solids=sand)
    without = replace(plant, closures=ClosureSet.NO_LONG_BUBBLES)
    assert solids_capacity(without, 0.02) == solids_capacity(plant, 0.02) > 0


@pytest.mark.parametrize(
    ("plant", "pressure", "named"),
    [
        (rig(ratio=0.1), ATMOSPHERE, "submergence ratio 0.1 "),
        (rig(ratio=0.3), ATMOSPHERE + 6e3, "submergence ratio 0.137 "),
        (rig(bore=0.019), ATMOSPHERE, "bore 19 mm"),
        (rig(length=0.8), ATMOSPHERE, "riser length 0.8 m"),
        (rig(ratio=0.25), 90e3, "pressure 90 kPa abs"),
    ],
)
def test_only_what_is_outside_the_validated_range_is_named(plant, pressure, named):
    (warning,) = validity_warnings(plant, pressure)
    assert named in warning
    assert warning.count("(validated:") == 1
    assert validity_warnings(rig(), ATMOSPHERE) == []

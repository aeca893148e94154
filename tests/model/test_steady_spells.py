import math

import pytest

from model.calibration.spells import steady_spells, thinned


def flows(rows, plant):
    return [spell["slurry_flow"] for spell in steady_spells(rows, plant)]


def test_the_time_after_a_step_is_left_out(lab_rig):
    def flow(time):
        return 1.0 if time < 300 else 2 - math.exp((300 - time) / 15)

    found = flows(((t, {"slurry_flow": flow(t)}) for t in range(600)), lab_rig.plant)
    assert {round(each, 2) for each in found} == {1.0, 2.0}


def test_a_drift_is_never_steady(lab_rig):
    assert flows(((t, {"slurry_flow": 1.001**t}) for t in range(900)), lab_rig.plant) == []


def test_bad_readings_are_skipped_and_gaps_are_not_bridged(lab_rig):
    patchy = [(t, {"slurry_flow": math.nan if t % 3 else 1.0}) for t in range(100)]
    assert flows(patchy, lab_rig.plant) == [pytest.approx(1.0)]
    assert flows([(t, {"slurry_flow": 1.0}) for t in range(0, 9000, 300)], lab_rig.plant) == []


def test_thinning_keeps_an_even_spread():
    assert thinned(range(1000), 10) == list(range(0, 1000, 128))

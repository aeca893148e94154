import pytest


def test_deep_sea_is_read_in_si(deep_sea):
    plant = deep_sea.plant
    assert plant.feeder.max_speed == pytest.approx(1.0)
    assert plant.liquid.temperature == pytest.approx(280.15)
    assert plant.lift == pytest.approx(20)
    assert deep_sea.setpoints.solids_target == pytest.approx(28 / 3.6)


def test_lab_rig_takes_the_defaults(lab_rig):
    assert lab_rig.plant.separator is None
    assert lab_rig.plant.solids is None
    assert lab_rig.plant.liquid.viscosity == pytest.approx(1e-3, rel=0.01)

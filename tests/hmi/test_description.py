import pytest

from hmi.description import describe
from tests.support.hmi import PLANTS, AtRest


@pytest.mark.parametrize("example", PLANTS)
def test_each_setpoint_and_output_has_one_faceplate_and_each_value_a_unit(example):
    backend = AtRest(example)
    state, plant = backend.state(), describe(backend)
    movable = [f"{group}.{name}" for group in ("setpoints", "outputs") for name in state[group]]
    placed = [loop[part] for loop in plant["loops"] for part in ("setpoint", "output")]
    assert sorted(filter(None, placed)) == sorted(movable)
    loops = (loop for loop in plant["loops"] if loop["setpoint"])
    assert all(loop["measured"] or "of" in plant["tags"][loop["setpoint"]] for loop in loops)
    assert [
        name for name, tag in plant["tags"].items() if not (tag["quantity"] or tag["unit"])
    ] == []

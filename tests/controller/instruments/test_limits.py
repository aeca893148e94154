"""From the number in the device to the quality that the controller gives it."""

import numpy as np
import pytest

from controller.instruments.validation import SignalCheck, limits_of
from drivers.device import Sample
from drivers.tags import tags_by_device
from tests.support.field import modbus_device, wired

FLOW = 'device = "plc", table = "input", address = 0, type = "int16", unit = "kg/s", range = [0, 8]'


def quality_at_rest_on(tmp_path, keys, raw, seconds):
    site = wired(tmp_path, f"{modbus_device('plc', 502)}[signals]\nair_flow = {{ {FLOW}, {keys} }}")
    (tag,) = tags_by_device(site)["plc"]
    check = SignalCheck(limits_of(site, "air_flow"))
    for number in [*np.random.default_rng(1).integers(9000, 9100, 200).tolist(), *[raw] * seconds]:
        check.update(tag.judge(Sample(number)).reading, 1.0)
    return check.quality


@pytest.mark.parametrize("ends", [[0, 27648], [27648, 0]])
@pytest.mark.parametrize(
    ("current", "quality"),
    [(3.5, "bad"), (3.8, "good"), (12, "bad"), (20.45, "good"), (20.5, "good"), (21.1, "bad")],
)
def test_a_transmitter_may_rest_only_where_it_saturates(tmp_path, ends, current, quality):
    raw = round(27648 * (current - 4) / 16)
    assert quality_at_rest_on(tmp_path, f"raw = {ends}, ne43 = true", raw, 300) == quality


@pytest.mark.parametrize(
    ("key", "seconds", "quality"),
    [
        ('frozen_after = "10 min"', 590, "good"),
        ('frozen_after = "10 min"', 610, "bad"),
        ("frozen_check = false", 5000, "good"),
    ],
)
def test_the_frozen_check_can_be_set_or_turned_off(tmp_path, key, seconds, quality):
    assert quality_at_rest_on(tmp_path, f"raw = [0, 27648], {key}", 9050, seconds) == quality

import math

import pytest

from controller.site.wiring import Output, Signal
from drivers.device import Sample
from drivers.tags import Tag


def signal(name, **keys):
    return Tag(name, Signal(device="plc", table="input", address=0, **keys))


LOOP = signal("air_flow", type="int16", unit="kg/s", raw=(4000, 20000), range=(0, 8), ne43=True)


def test_scale_and_offset_come_before_the_unit():
    tag = signal("air_pressure", type="int16", scale=0.1, offset=-1.0, unit="bar gauge")
    assert tag.judge(Sample(35)).reading.value == pytest.approx(351325)
    assert tag.raw(351325) == 35


@pytest.mark.parametrize(
    ("microamps", "quality"),
    [
        (0, "bad"),
        (3600, "bad"),
        (3601, "uncertain"),
        (3799, "uncertain"),
        (3800, "good"),
        (12000, "good"),
        (20500, "good"),
        (20501, "uncertain"),
        (20999, "uncertain"),
        (21000, "bad"),
    ],
)
def test_ne43_levels(microamps, quality):
    reading = LOOP.judge(Sample(microamps)).reading
    assert reading.quality == quality
    assert reading.value == (None if quality == "bad" else pytest.approx((microamps - 4000) / 2000))


def test_ne43_holds_for_a_card_that_gives_zero_at_four_milliamps():
    tag = signal("air_flow", type="int16", unit="kg/s", raw=(0, 27648), range=(0, 8), ne43=True)
    qualities = [tag.judge(Sample(raw)).reading.quality for raw in (0, -300, -700, 32767)]
    assert qualities == ["good", "good", "bad", "bad"]


def test_ne43_goes_by_the_current_when_the_scale_is_reversed():
    tag = signal("air_flow", type="int16", unit="kg/s", raw=(20000, 4000), range=(0, 8), ne43=True)
    readings = [tag.judge(Sample(raw)).reading for raw in (3500, 4000, 20450, 21000)]
    assert [each.quality for each in readings] == ["bad", "good", "good", "bad"]
    assert readings[1].value == 8
    assert tag.transmitted(math.nan) == 3000


@pytest.mark.parametrize("raw", [math.nan, math.inf, -math.inf, -999.9000244140625])
def test_what_is_no_measurement_is_never_a_number(raw):
    tag = signal("air_flow", type="float32", unit="kg/s", invalid=(-999.9,))
    reading, problem = tag.judge(Sample(raw))
    assert (reading.value, reading.quality) == (None, "bad")
    assert problem


def test_a_transmitter_saturates_and_signals_its_failure():
    assert [LOOP.transmitted(value) for value in (-5, 4, 50)] == [3800, 12000, 20500]
    assert LOOP.judge(Sample(LOOP.transmitted(math.nan))).reading.quality == "bad"
    assert signal("hopper_level", type="uint16", unit="%").transmitted(math.nan) == 65535


def test_an_output_spans_its_range_and_may_be_reversed():
    point = Output(
        device="plc", table="holding", address=0, type="uint16", raw=(20000, 4000), range=(0, 100)
    )
    assert [Tag("vent_valve", point).raw(x) for x in (0, 0.25, 1)] == [20000, 16000, 4000]


def quality(raw, node_type=None, /, name="sump_level", **keys):
    tag = signal(name, **{"unit": "m"} | keys)
    return tag.judge(Sample(raw, data_type=node_type)).reading.quality


@pytest.mark.parametrize(
    ("data_type", "raw"),
    [
        ("uint8", 0xFF),
        ("int16", 0x7FFF),
        ("int16", -0x8000),
        ("uint16", 0xFFFF),
        ("int32", 0x7FFFFFFF),
        ("int32", -0x80000000),
        ("uint32", 0xFFFFFFFF),
        ("int64", -(2**63)),
        ("uint64", 2**64 - 1),
        ("float32", -3.4028234663852886e38),
        ("float64", 1e30),
    ],
)
def test_a_types_extreme_is_a_failure_unless_the_site_file_says_otherwise(data_type, raw):
    assert quality(raw, type=data_type, scale=0.01) == "bad"
    assert quality(raw, data_type, scale=0.01) == "bad"
    assert quality(raw, type=data_type, scale=0.01, invalid=(99,)) == "bad"
    assert quality(raw, type=data_type, scale=0.01, invalid=()) == "good"
    assert quality(raw // 2, type=data_type, scale=0.01) == (
        "bad" if "float" in data_type else "good"
    )


@pytest.mark.parametrize(
    ("raw", "keys", "expected"),
    [
        (65535, {"type": "uint16", "raw": (0, 65535), "range": (0, 7.77)}, "good"),
        (65535, {"type": "uint16", "scale": 0.0015259}, "good"),
        (32767, {"type": "int16", "scale": 10 / 32768}, "good"),
        (65535, {"type": "uint16", "unit": "", "name": "plc_heartbeat"}, "good"),
        (65535, {"type": "int32"}, "good"),
        (32767, {"type": "int16", "scale": 0.01, "range": (-50, 400)}, "bad"),
        (-32768, {"type": "int16", "raw": (0, 32767), "range": (0, 10)}, "bad"),
    ],
)
def test_the_end_of_a_scale_and_a_counter_are_no_failures(raw, keys, expected):
    assert quality(raw, **keys) == expected


@pytest.mark.parametrize(
    ("data_type", "code", "raw"),
    [
        ("int16", 0x8001, -32767),
        ("int16", "0xFFFF", -1),
        ("int16", "16#FFFE", -2),
        ("int32", "FFFFFFFFh", -1),
        ("int64", 2**64 - 1, -1),
        ("uint16", 0x8000, 32768),
        ("float32", 0xC61C3C00, -9999.0),
    ],
)
def test_a_code_may_be_given_by_its_bits(data_type, code, raw):
    assert quality(raw, type=data_type, invalid=(code,)) == "bad"
    assert quality(raw, data_type, invalid=(code,)) == "bad"
    assert quality(0, type=data_type, invalid=(code,)) == "good"
    dead = signal("sump_level", type=data_type, unit="m", invalid=(code,)).transmitted(math.nan)
    assert dead == (code if data_type == "float32" else raw)


def test_a_saturated_simulated_instrument_does_not_seem_dead():
    assert signal("sump_level", type="int16", unit="m", scale=0.01).transmitted(1e6) == 32766

import pytest
from hypothesis import given
from hypothesis import strategies as st

from controller.site.wiring import Signal
from drivers.modbus.client import merge
from drivers.modbus.codec import decode, encode
from drivers.tags import Tag


def point(data_type, address=0, table="input", **keys):
    return Signal(device="plc", table=table, address=address, type=data_type, **keys)


# Worked out from two's complement and IEEE 754: pi is 40490FDB and 400921FB54442D18.
@pytest.mark.parametrize(
    ("data_type", "number", "order", "registers"),
    [
        ("uint16", 0x1234, "ABCD", "1234"),
        ("uint16", 0x1234, "CDAB", "1234"),
        ("uint16", 0x1234, "BADC", "3412"),
        ("uint16", 65535, "DCBA", "FFFF"),
        ("int16", -2, "ABCD", "FFFE"),
        ("int16", -2, "DCBA", "FEFF"),
        ("uint8", 200, "ABCD", "00C8"),
        ("uint8", 200, "BADC", "C800"),
        ("int8", -2, "ABCD", "FFFE"),
        ("uint64", 0xF102030405060708, "ABCD", "F102 0304 0506 0708"),
        ("int64", -100000, "CDAB", "7960 FFFE FFFF FFFF"),
        ("uint32", 0xA1B2C3D4, "ABCD", "A1B2 C3D4"),
        ("uint32", 0xA1B2C3D4, "CDAB", "C3D4 A1B2"),
        ("uint32", 0xA1B2C3D4, "BADC", "B2A1 D4C3"),
        ("uint32", 0xA1B2C3D4, "DCBA", "D4C3 B2A1"),
        ("int32", -100000, "ABCD", "FFFE 7960"),
        ("int32", -100000, "CDAB", "7960 FFFE"),
        ("int32", -100000, "BADC", "FEFF 6079"),
        ("int32", -100000, "DCBA", "6079 FEFF"),
        ("float32", 3.1415927410125732, "ABCD", "4049 0FDB"),
        ("float32", 3.1415927410125732, "CDAB", "0FDB 4049"),
        ("float32", 3.1415927410125732, "BADC", "4940 DB0F"),
        ("float32", 3.1415927410125732, "DCBA", "DB0F 4940"),
        ("float64", 3.141592653589793, "ABCD", "4009 21FB 5444 2D18"),
        ("float64", 3.141592653589793, "CDAB", "2D18 5444 21FB 4009"),
        ("float64", 3.141592653589793, "BADC", "0940 FB21 4454 182D"),
        ("float64", 3.141592653589793, "DCBA", "182D 4454 FB21 0940"),
    ],
)
def test_against_known_bytes(data_type, number, order, registers):
    words = [int(word, 16) for word in registers.split()]
    assert decode(words, point(data_type, order=order)) == number
    assert encode(number, point(data_type, order=order)) == words


def test_bit_zero_is_the_least_significant():
    assert [bit for bit in range(16) if decode([0x8005], point(None, bit=bit))] == [0, 2, 15]


def test_a_byte_ignores_the_other_half_of_its_register():
    assert [decode([0x12FE], point("int8", order=o)) for o in ("ABCD", "BADC")] == [-2, 0x12]


def test_a_bit_of_a_double_word_leaves_the_others():
    sign = point("int32", bit=31, order="CDAB")
    assert encode(1, sign, [0x1234, 0x0001]) == [0x1234, 0x8001]
    assert decode([0x1234, 0x8001], sign) == 1


@given(
    layout=st.lists(
        st.tuples(st.integers(0, 6), st.sampled_from(["int16", "float32", "float64"])), max_size=40
    ),
    limit=st.integers(4, 30),
    gap=st.integers(0, 4),
)
def test_blocks_keep_their_limits_and_split_no_value(layout, limit, gap):
    tags, address = [], 0
    for skip, data_type in layout:
        tags.append(Tag(f"at_{address}", point(data_type, address + skip)))
        address = tags[-1].point.addresses[1]
    blocks = merge(reversed(tags), limit, 2000, gap)
    assert [tag for block in blocks for tag in block.tags] == tags
    for block in blocks:
        starts, ends = zip(*(tag.point.addresses for tag in block.tags), strict=True)
        assert (block.start, block.end) == (starts[0], ends[-1])
        assert block.count <= limit
        assert all(start - end <= gap for start, end in zip(starts[1:], ends, strict=False))


def test_tables_are_never_merged():
    tags = [Tag("a", point("int16", 0, "holding")), Tag("b", point("int16", 1, "input"))]
    assert len(merge(tags, 125, 2000, 10)) == 2

import pytest
from hypothesis import given
from hypothesis import strategies as st

from controller.site.units import conversion, parse_quantity, read_number


@pytest.mark.parametrize(
    ("text", "si_unit", "expected"),
    [
        ("0,2 m", "m", 0.2),
        ("0,200 m", "m", 0.2),
        ("200mm", "m", 0.2),
        (" 200\u00a0MM ", "m", 0.2),
        ("200 мм", "m", 0.2),
        ("8 in", "m", 0.2032),
        ('8"', "m", 0.2032),
        ("2 metres", "m", 2),
        ("600 slpm", "kg/s", 0.012923),
        ("36000 Nl/h", "kg/s", 0.012923),
        ("45 µm", "m", 45e-6),
        ("1 286 m", "m", 1286),
        ("1,286.5 m", "m", 1286.5),
        ("1.286,5 m", "m", 1286.5),
        ("1.286 m", "m", 1.286),
        ("2e-1 m", "m", 0.2),
        ("3.5 cm²", "m^2", 3.5e-4),
        ("36 m3/h", "m^3/s", 0.01),
        ("36 м³/ч", "m^3/s", 0.01),
        ("36 m**3 / h", "m^3/s", 0.01),
        ("100 gpm", "m^3/s", 0.3785411784 / 60),
        ("1028 kg/m³", "kg/m^3", 1028),
        ("1028 kg·m⁻³", "kg/m^3", 1028),
        ("7 °C", "K", 280.15),
        ("7ºC", "K", 280.15),
        ("7 ℃", "K", 280.15),
        ("7 deg C", "K", 280.15),
        ("−2 °С", "K", 271.15),
        ("50 °F", "K", 283.15),
        ("1.5 mPa·s", "Pa*s", 1.5e-3),
        ("1.5 cP", "Pa*s", 1.5e-3),
        ("72 mN/m", "N/m", 0.072),
        ("36 T/H", "kg/s", 10),
        ("36 mt/h", "kg/s", 10),
        ("3600 Nm3/h", "kg/s", 1.2923),
        ("3600 Sm³/h", "kg/s", 1.2250),
        ("60 RPM", "1/s", 1),
        ("60 rev/min", "1/s", 1),
        ("60 об/мин", "1/s", 1),
        ("6.2832 rad/s", "1/s", 1),
        ("1 rps", "1/s", 1),
        ("2 barg", "Pa", 301325),
        ("2 bar(g)", "Pa", 301325),
        ("2 BAR G", "Pa", 301325),
        ("-200 mbarg", "Pa", 81325),
        ("2 bara", "Pa", 2e5),
        ("2 mpa abs", "Pa", 2e6),
        ("200 kPaa", "Pa", 2e5),
        ("200 kPa (absolute)", "Pa", 2e5),
        ("1 кгс/см² изб.", "Pa", 199391.5),
        ("10 psig", "Pa", 170272.6),
        ("2 bar", "delta Pa", 2e5),
        ("5 %", "", 0.05),
        ("0,05", "", 0.05),
    ],
)
def test_quantities_as_people_write_them(text, si_unit, expected):
    assert parse_quantity(text, si_unit) == pytest.approx(expected, rel=5e-5)


@pytest.mark.parametrize(
    ("text", "si_unit", "complaint"),
    [
        ("1,286 m", "m", "decimals or thousands. Write 1.286 or 1286"),
        ("2 bar", "Pa", "absolute or gauge"),
        ("2 kPa", "Pa", "absolute or gauge"),
        ("760 mmHg", "Pa", "absolute or gauge"),
        ("2 kg", "Pa", "not a unit of a pressure"),
        ("90 deg", "", "not a unit of a fraction"),
        ("28 ton/h", "kg/s", "several sizes"),
        ("100 m3/h", "kg/s", "Nm3/h"),
        ("2 m,m", "m", "not a known unit"),
        ("2 m**9**9**9", "m", "not a known unit"),
        ("1 1/2 in", "m", "not a known unit"),
        ("200", "m", "needs a unit"),
        (200, "m", '"200 m"'),
        ("1e999 m", "m", "too large"),
        ("nan m", "m", "a number and its unit"),
        (True, "m", "a number and its unit"),
    ],
)
def test_doubtful_quantities_are_refused(text, si_unit, complaint):
    with pytest.raises(ValueError, match=complaint):
        parse_quantity(text, si_unit)


@given(st.floats(-1e9, 1e9), st.sampled_from(["", " ", "\u00a0", "'", "other"]), st.booleans())
def test_a_number_is_read_back_in_any_locale(value, group, comma):
    mark, other = ",." if comma else ".,"
    text = f"{value:_.4f}".replace(".", mark).replace("_", other if group == "other" else group)
    assert read_number(text, mark) == round(value, 4)


@given(st.text("mkgsPa°C/*^-13 ().²", max_size=12), st.sampled_from(["m", "Pa", "K", "kg/s"]))
def test_any_text_is_a_unit_or_is_refused(unit, si_unit):
    try:
        assert conversion(unit, si_unit).gain > 0
    except ValueError as error:
        assert "Use " in str(error) or "Write " in str(error)

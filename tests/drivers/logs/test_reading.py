import datetime
import math
from datetime import UTC

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from airlift.log_columns import wanted_columns
from controller.site.log import LogSection
from drivers.logs import LogError, read_log
from tests.support.field import modbus_device, wired

START = datetime.datetime(2026, 3, 14, 15, 0, tzinfo=UTC).timestamp()
CLEAN = """time,air_flow [kg/s],air_pressure [kPa gauge],slurry_flow [m3/h]
2026-03-14 15:00:00,3.85,14000.5,270
2026-03-14 15:00:01,3.9,14100.5,288
"""
HEADINGS, FIRST, SECOND = CLEAN.splitlines()
EXPECTED = [
    (START, {"air_flow": 3.85, "air_pressure": 14101825, "slurry_flow": 0.075}),
    (START + 1, {"air_flow": 3.9, "air_pressure": 14201825, "slurry_flow": 0.08}),
]
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")


def assert_same(rows, expected=EXPECTED):
    assert [time for time, _ in rows] == pytest.approx([time for time, _ in expected], abs=1e-3)
    for (_, values), (_, wanted) in zip(rows, expected, strict=True):
        assert values == pytest.approx(wanted, nan_ok=True)


def headed(headings, body=CLEAN):
    return "\n".join([headings, *body.splitlines()[1:]])


def timed(*times, heading="time"):
    return "\n".join([f"{heading};air_flow [kg/s]", *(f"{time};1" for time in times)])


FORMS = {
    "clean": CLEAN,
    "BOM and CRLF": CLEAN.replace("\n", "\r\n").encode("utf-8-sig"),
    "UTF-16 with tabs": CLEAN.replace(",", "\t").encode("utf-16"),
    "semicolons and decimal commas": EUROPEAN,
    "grouped thousands": EUROPEAN.replace("14000", "14.000").replace("14100", "14\u00a0100"),
    "quoted decimal commas": '"' + EUROPEAN.strip().replace(";", '","').replace("\n", '"\n"') + '"',
    "Windows-1252": EUROPEAN.replace("m3", "m³").encode("cp1252"),
    "Windows-1251": headed(
        "Время;air_flow, кг/с;air_pressure, кПа изб.;slurry_flow, м3/ч", EUROPEAN
    ).encode("cp1251"),
    "a title": f'sep=,\n"Trial" 4; air_flow\nExported,2026-03-15\n\n{CLEAN}',
    "capitals": CLEAN.upper(),
    "words": headed("Timestamp,Air flow (kg/s),Air Pressure (kPa(g)),Slurry flow in m³/h"),
    "units as suffixes": headed("time,air_flow_kg_s,air_pressure_kPag,slurry_flow_m3_h"),
    "a row of units": headed("time,air_flow,air_pressure,slurry_flow\n,kg/s,[kPa gauge],m3/h"),
    "full-width digits": CLEAN.replace("3.9", "\uff13\uff0e\uff19"),
    "units in cells": CLEAN.replace("3.9", "14.04 t/h"),
    "empty rows": f"{HEADINGS}\n\n{FIRST}\n,,,\n  \n{SECOND}\n\n\0\0",
    "totals and a footer": f"{CLEAN}Total,7.75,28101,558\nPrinted 2026-03-15 by PLC 1\n",
    "headings repeated": f"{HEADINGS}\n{FIRST}\n{HEADINGS}\n{SECOND}\n",
    "newest first": f"{HEADINGS}\n{SECOND}\n{FIRST}\n",
    "a row twice": f"{CLEAN}{FIRST}\n",
    "one time in two rows": f"{HEADINGS}\n{FIRST[:24]},,\n{FIRST.replace('3.85', '')}\n{SECOND}",
    "a last line cut short": f"{CLEAN}2026-03-14 15:00:02,3.9,141",
    "date and time apart": "date," + CLEAN.replace("2026-03-14 ", "14.03.2026,"),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_clean_result(read, form):
    assert_same(read(FORMS[form]))


@pytest.mark.parametrize(
    "spelling",
    [
        "2026-03-14T15:00:00Z",
        "2026-03-14T17:00:00.000+02:00",
        "2026-03-14 15:00:00 UTC",
        "2026/03/14 15:00",
        "14.03.2026 15:00:00,000",
        "14.03.26 15:00",
        "14/03/2026 15:00:00",
        "3/14/2026 3:00:00 PM",
        "3/14/2026 3:00:00 p. m.",
        "14-Mar-26 15:00:00",
        "Sat, March 14, 2026 3:00 pm",
        "14 марта 2026 15:00:00",
        "15:00:00 14.03.2026",
        "20260314150000",
        f"{START:.0f}",
        f"{START:.0f}000",
        f"{START:.0f}000000000",
    ],
)
def test_the_usual_spellings_of_a_date(read, spelling):
    assert read(timed(spelling))[0][0] == START


@pytest.mark.parametrize(
    ("log", "options", "expected"),
    [
        (timed("46095,625", "46095,62501157"), {}, [START, START + 1]),
        (timed("46095,5", "46095,6", heading="time [s]"), {}, [46095.5, 46095.6]),
        (timed(0, 2, heading="Time (min)"), {}, [0, 120]),
        (timed(0, 2, heading="t_min"), {"columns": {"time": "t_min"}}, [0, 120]),
        (timed("46095,625", heading="Time [d]"), {}, [START]),
        (timed(46095625000, heading="Time_ms"), {}, [START]),
        (timed(0, 1500, heading="Time_ms"), {}, [0, 1.5]),
        (timed("26-03-14 15:00"), {"dates": "ymd"}, [START]),
        (timed("14-03-26 15:00"), {"dates": "dmy"}, [START]),
        (timed("00:01", "01:00,5", heading="Time [mm:ss]"), {}, [1, 60.5]),
        (timed("14.03.2026 16:00 CET"), {"timezone": "Europe/Berlin"}, [START]),
        (timed("23:59:59", "00:00:01"), {}, [86399, 86401]),
        (timed("03/04/2026 15:00", "03/14/2026 15:00"), {}, [START - 864000, START]),
        (timed("04/03/2026 15:00"), {"dates": "dmy"}, [START - 864000]),
        (timed("14.03.2026 17:00"), {"timezone": "Europe/Kyiv"}, [START]),
        (
            timed("2025-10-26 02:59", "2025-10-26 02:00", "2025-10-26 02:01"),
            {"timezone": "Europe/Berlin"},
            [1761440340, 1761440400, 1761440460],
        ),
    ],
)
def test_times_that_need_their_context(read, log, options, expected):
    assert [time for time, _ in read(log, **options)] == pytest.approx(expected, abs=1e-3, rel=0)


@pytest.mark.parametrize("cell", ["Bad", "#N/A", "#DIV/0!", "I/O Timeout", "", "inf", "about 4"])
def test_a_cell_without_a_number_is_unknown(read, cell):
    rows = read(CLEAN.replace("3.85", cell))
    assert_same(rows, [(START, EXPECTED[0][1] | {"air_flow": math.nan}), EXPECTED[1]])
    assert cell in read.notes or cell == "inf"


@pytest.mark.parametrize(
    ("log", "complaint"),
    [
        ("", "empty"),
        (HEADINGS, "no rows of data"),
        ("time,air_flow\n1,Bad", "hold no numbers"),
        (headed("time,FT1,PT1,FT2"), "found 'time', 'FT1', 'PT1', 'FT2'. .*--column"),
        (timed("04/03/2026 15:00"), "line 2: '04/03/2026' may be day first or month first"),
        (timed("14/03/2026 15:00", "03/15/2026 15:00"), "line 3: .* is not a time"),
        ("time,air_flow\nTS,furlongs\n1,2", "'furlongs' is not a unit of a mass flow"),
        ("time,air_flow\n,blips\n1,2", "'blips' is not a known unit"),
        (timed("00:01.5"), "not a time"),
        (timed("1e30"), "no usual count"),
        (timed(1, 2, heading="Time [m]"), "'m' is not a unit of time"),
        (timed("Sat Mar 14 16:00:00 CET 2026"), "in 'CET', .*--format timezone="),
        ("time;air_flow\n1;3,850\n2;3,900", "line 2: '3,850' may have decimals or thousands"),
        ("time;air_flow\n1;3,85\n2;3.9", "line 3: '3.9' does not mark its decimals"),
        ("time,air_flow\n1,3,85", "line 2: the row has 3 cells"),
        (CLEAN.replace("kPa gauge", "kPa"), "absolute or gauge"),
        (CLEAN.replace("kg/s", "m3/h"), "not a unit of a mass flow"),
        (CLEAN.replace(" [m3/h]", ""), r"cannot be in m\^3/s. .*slurry_flow \[m\^3/h\]"),
        (headed(f"{HEADINGS}\n,t/h,,"), "two units"),
        ("time,air_flow,Air flow\n1,2,3", "two columns may be air_flow"),
        (CLEAN + FIRST.replace("3.85", "3.7"), "line 4: line 2 has the same time but another air"),
        (CLEAN + "time,slurry_flow [m3/h],air_flow [kg/s]\n" + FIRST, "headings change"),
        ('time,air_flow,note\n1,2,"a\n2,3,b\n3,4,c', "line 2: a quote is opened"),
        (b"\xd0\xcf\x11\xe0 old", r"old \.xls"),
        (b"PK\x03\x04 cut", "damaged"),
        (bytes(range(256)), "neither text nor a workbook"),
    ],
    ids=lambda value: str(value)[:25],
)
def test_what_is_doubtful_is_refused_with_its_cause(read, log, complaint):
    with pytest.raises(LogError, match=f"log.csv.*{complaint}"):
        read(log)


def test_an_oversized_log_is_refused_unread(path):
    with path.open("wb") as file:
        file.truncate(4_000_000_001)
    with pytest.raises(LogError, match="at most 4 GB"):
        read_log(path, {}, LogSection())


@pytest.mark.parametrize(("rule", "value"), [("first", 1), ("last", 6), ("mean", 3)])
def test_repeated_times_follow_the_chosen_rule(read, rule, value):
    assert read("time,air_flow\n0,1\n0,2\n0,6", repeats=rule) == [(0, {"air_flow": value})]


def test_a_sites_own_headings_are_mapped(read):
    columns = {
        "time": "Момент",
        "air_flow": "ft-101",  # the heading has its unit
        "air_pressure": "PT-7 [kPa gauge]",
        "slurry_flow": "Q",  # the site file's unit
    }
    assert_same(read(headed("Момент,FT-101 [kg/s],PT-7,Q").encode("cp1251"), columns=columns))
    assert "slurry_flow in m^3/h" in read.notes
    with pytest.raises(LogError, match=r"no column is headed 'FT-110'\. Did you mean 'FT-101'"):
        read(headed("time,FT-101,a,b"), columns={"air_flow": "FT-110"})


def test_a_row_that_lacks_a_cell_is_pointed_out(read):
    read(CLEAN.replace("3.85,", ""))
    assert "fewer cells than there are headings: 1, from line 2" in read.notes


def test_what_is_assumed_of_the_times_is_noted(read):
    read(timed("2026-03-14 15:00"))
    assert "read as UTC" in read.notes
    read(timed("08:00", "21:00"))
    assert "within 12 h" in read.notes
    read(timed("26.03.14 15:00"))
    assert "'26.03.14' was read as 2014-03-26" in read.notes
    read(timed(f"{START:.0f}000"))
    assert "milliseconds since 1970" in read.notes
    read(timed("2026-03-14 15:00Z"))
    assert not read.notes


def test_thousands_are_read_where_the_column_or_the_user_shows_them(read):
    log = "time;air_flow [kg/h]\n1;3.600\n2;"
    assert_same(read(f"{log}1.800,0"), [(1, {"air_flow": 1}), (2, {"air_flow": 0.5})])
    assert_same(read(f"{log}900,0", decimal=","), [(1, {"air_flow": 1}), (2, {"air_flow": 0.25})])


def test_a_unit_that_contradicts_the_log_is_pointed_out(read):
    assert read("time,FT [t/h]\n1,2", columns={"air_flow": "FT [kg/s]"}) == [(1, {"air_flow": 2})]
    assert "but the log says t/h" in read.notes


def test_a_name_that_hints_at_another_unit_than_the_sites_is_refused(read):
    with pytest.raises(LogError, match=r"'FT1_t_h' may or may not mean the unit t/h"):
        read("time,FT1_t_h\n1,3.6", columns={"air_flow": "FT1_t_h"})


def test_columns_may_be_in_the_units_of_a_sites_own_wiring(read, tmp_path):
    point = 'device = "plc", table = "holding", type = "uint16", address'
    site = wired(
        tmp_path,
        f"""{modbus_device("plc", 502)}
        [signals]
        oil = {{ {point} = 0, label = "Oil", unit = "degC" }}
        [outputs]
        air_valve = {{ {point} = 1, unit = "Hz", range = [10, 50] }}
        heartbeat = {{ {point} = 2 }}
        """,
    )
    expected = [(1, {"oil": 60, "air_valve": 0.75})]
    assert_same(read("time,oil [°F],air_valve [Hz],heartbeat\n1,140,40,512", site), expected)
    assert_same(read("time,oil,SC-1\n1,60,40", site, columns={"air_valve": "SC-1"}), expected)
    with pytest.raises(LogError, match="'bar' is not a unit of this signal"):
        read("time,oil [bar]\n1,2", site)


def test_a_consistometer_may_give_a_density_or_a_share_by_weight(read, deep_sea):
    liquid, solids = deep_sea.plant.liquid.density, deep_sea.plant.solids.density
    density = 0.9 * liquid + 0.1 * solids
    expected = [(1, {"concentration_lower": 0.1})]
    for unit, value in {
        "%": 10,
        "kg/m3": density,
        "SG": density / 1000,
        "% by weight": 10 * solids / density,
    }.items():
        assert_same(read(f"time,concentration_lower [{unit}]\n1,{value}"), expected)
        assert_same(read(f"tag,time,value,unit\nconcentration_lower,1,{value},{unit}"), expected)
    with pytest.raises(LogError, match="has no unit, and its values"):
        read("time,concentration_lower\n1,1.1")


def test_a_bare_percent_is_doubted_where_the_instrument_reads_by_weight(read, deep_sea):
    meter = deep_sea.signals["concentration_lower"].model_copy(update={"unit": "% by weight"})
    site = deep_sea.model_copy(update={"signals": {"concentration_lower": meter}})
    columns = {"concentration_lower": "DT1"}
    by_weight = read("time,DT1 [wt%]\n1,20", site, columns=columns)
    assert by_weight[0][1]["concentration_lower"] < 0.15
    assert read("time,DT1\n1,20", site, columns=columns) == by_weight
    with pytest.raises(LogError, match="a bare % is by volume"):
        read("time,DT1 [%]\n1,20", site, columns=columns)


def test_test_points_without_times_keep_their_order(read):
    rows = read("run,air_flow [kg/s]\na,2\nb,1\nTotal,3")
    assert rows == [(0, {"air_flow": 2}), (1, {"air_flow": 1})]


def test_a_workbook_gives_the_clean_result(read):
    book = openpyxl.Workbook()
    book.active.append(["Notes on the trial"])
    sheet = book.create_sheet("Data")
    sheet.append(["Trial 4"])
    sheet.append([*HEADINGS.split(","), "air_valve [%]"])
    sheet.append([datetime.datetime(2026, 3, 14, 15), 3.85, "14000,5", 270, 0.45])
    sheet.append([datetime.datetime(2026, 3, 14, 15, 0, 1), 3.9, 14100.5, 288, 45])
    sheet["E3"].number_format = "0%"
    expected = [(time, values | {"air_valve": 0.45}) for time, values in EXPECTED]
    assert_same(read(book), expected)
    book.copy_worksheet(sheet)
    with pytest.raises(LogError, match="several sheets hold a log: Data, Data Copy"):
        read(book)
    assert_same(read(book, sheet="data"), expected)


@given(
    st.dictionaries(st.integers(0, 10**6), st.none() | st.floats(0, 1e5), min_size=1),
    st.sampled_from([(",", "."), (";", ","), (";", "."), ("\t", ","), ("|", ".")]),
    st.sampled_from(["%Y-%m-%dT%H:%M:%S", "%d.%m.%Y %H:%M:%S", "%d %b %Y %I:%M:%S %p"]),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
)
def test_any_log_is_read_back_in_order(read, samples, marks, spelling, encoding):
    samples[-1] = 1.5
    lines = ["Relevé", f"Air flow [kg/s]{marks[0]}TIME"]
    for offset, value in samples.items():
        when = datetime.datetime.fromtimestamp(START + offset, UTC).strftime(spelling)
        lines.append(
            f"{'Bad' if value is None else value}".replace(".", marks[1]) + marks[0] + when
        )
    expected = [
        (START + offset, {"air_flow": math.nan if value is None else value})
        for offset, value in sorted(samples.items())
    ]
    assert_same(read("\r\n".join(lines).encode(encoding)), expected)


@given(st.integers(0, len(CLEAN)), st.integers(0, 9), st.binary(max_size=4))
def test_any_damage_is_read_or_explained(read, start, removed, inserted):
    try:
        rows = read(CLEAN.encode()[:start] + inserted + CLEAN.encode()[start + removed :])
    except LogError as error:
        assert "log.csv" in str(error)
    else:
        assert 1 <= len(rows) <= 2


def test_a_long_unordered_log_is_sorted_and_reports_progress(path, deep_sea):
    path.write_text(timed(*range(10_000, 0, -1)))
    shares = []
    with read_log(path, wanted_columns(deep_sea, {}), LogSection(), shares.append) as log:
        assert [time for time, _ in log] == list(range(1, 10_001))
    assert shares == sorted(shares)
    assert 0 < shares[0] < shares[-1] == 1


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("time;air_flow [kg/h]\n1;3,85\n2;3.900", "'3.900' on line 3 was read as thousands"),
        ("time;air_flow [kg/h]\n1;3.85\n2;3,900 kg/h", "'3,900' on line 3 was read as thousands"),
        ("time;air_flow\n1.000;3,85\n2.000;3,9", "'1.000' on line 2 was read as thousands"),
    ],
)
def test_a_guess_that_release_0_1_made_in_silence_has_a_note(read, text, warning):
    read(text)
    assert warning in read.notes

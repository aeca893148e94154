"""Long logs, quality columns and signals with their own times. The samples are made up."""

import math
import re
from datetime import UTC, datetime

import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from drivers.logs import LogError

START = datetime(2026, 3, 14, 10, tzinfo=UTC).timestamp()
NAN = math.nan
TAGS = {"air_flow": "FT101 [kg/s]", "separator_level": "LT103 [m]"}
# Minute, tag, value, and whether it is good.
SAMPLES = [
    (0, "FT101", 3.5, True),
    (0, "TT9", 61.5, True),
    (0, "LT103", 2.25, True),
    (1, "FT101", 0.0, False),
    (1, "LT103", 2.5, True),
    (2, "FT101", 3.75, True),
    (2, "LT103", 2.75, True),
]
ISO = "2026-03-14T10:0{m}:00"
INFLUX = """#group,false,false,true,true,false,false,true,true
#datatype,string,long,dateTime:RFC3339,dateTime:RFC3339,dateTime:RFC3339,double,string,string
#default,_result,,,,,,,
,result,table,_start,_stop,_time,_value,_field,_measurement"""
# Headings, a row, and what stands for {q} in a good row and in a bad one. {v} is the value.
EXPORTS = {
    "WinCC": (
        '"VarName";"TimeString";"VarValue";"Validity";"Time_ms"',
        '"{t}";"14.03.2026 10:0{m}:00";{v};{q};{wincc:.4f}',
        "1",
        "0",
    ),
    "WinCC archive": (
        "ValueName;Timestamp;RealValue;Quality;Flags",
        "Archive\\{t};2026-03-14 10:0{m}:00.000;{v};{q};8392705",
        "128",
        "76",
    ),
    "PI": ("Tag,Timestamp,Value", "{t},14-Mar-26 10:0{m}:00,{q}", "{v}", "I/O Timeout"),
    "PI status": ("tag,time,value,status", "{t},3/14/2026 10:0{m}:00 AM,{v},{q}", "0", "-246"),
    "PI flags": (
        "Name,Timestamp,Value,Good,Questionable",
        f"\\\\server\\{{t}},{ISO}Z,{{v}},True,{{q}}",
        "False",
        "True",
    ),
    "Grafana": ('sep=;\n"Series";"Time";"Value"', f'"{{t}}";"{ISO}+00:00";{{q}}', "{v}", "null"),
    "Home Assistant": (
        "entity_id,state,last_changed",
        f"sensor.{{t}},{{q}},{ISO}.000Z",
        "{v}",
        "unavailable",
    ),
    "InfluxDB": (
        INFLUX,
        f",,0,2026-03-01T00:00:00Z,2026-04-01T00:00:00Z,{ISO}.000000000Z,{{q}},{{t}},plant",
        "{v}",
        "",
    ),
    "two qualities": (
        "DateTime,TagName,Value,Quality,OPCQuality",
        f"{ISO},{{t}},{{v}},{{q}}",
        "0,192",
        "1,24",
    ),
    "OPC UA": ("NodeId,Time,Value,StatusCode", f"{{t}},{ISO},{{v}},{{q}}", "0x0400", "0x808C0000"),
    "words": ("Tag,Time,Value,State", f"{{t}},{ISO},{{v}},{{q}}", "Good", "Scan Off"),
    "unknown headings": ("Messstelle,Zeit,Wert,Güte", f"{{t}},{ISO},{{v}},{{q}}", "Good", "Bad"),
    "resaved": ("Tag,Time,Value,Validity", f"{{t}} ,{ISO},{{v}},{{q}}", "1.0", "0.0"),
    "spaced headings": ("Var Name,Time String,Var Value", f"{{t}},{ISO},{{q}}", "{v}", "Bad"),
    "date apart": ("Date,Time,Tag,Value", "14.03.2026,10:0{m}:00,{t},{q}", "{v}", "Bad"),
}


def export(system, samples=SAMPLES):
    headings, row, good, bad = EXPORTS[system]
    rows = [
        row.replace("{q}", good if is_good else bad).format(
            t=tag, m=minute, v=value, wincc=(46095 + (600 + minute) / 1440) * 1e6
        )
        for minute, tag, value, is_good in samples
    ]
    return "\n".join([headings, *rows, ""])


def column(rows, name="air_flow"):
    return pytest.approx([values[name] for _, values in rows], nan_ok=True)


def times(rows):
    return [time for time, _ in rows]


def assert_samples(rows):
    assert times(rows) == [START, START + 60, START + 120]
    assert column(rows) == [3.5, NAN, 3.75]
    assert column(rows, "separator_level") == [2.25, 2.5, 2.75]


@pytest.mark.parametrize("by_tag", [False, True])
@pytest.mark.parametrize("system", EXPORTS)
def test_every_historians_export_gives_the_same_log(read, system, by_tag):
    samples = sorted(SAMPLES, key=lambda each: each[1]) if by_tag else SAMPLES
    assert_samples(read(export(system, samples), columns=TAGS))
    assert re.search("Tags not used: .*TT9", read.summary)


@pytest.mark.parametrize("system", EXPORTS)
def test_several_tags_never_become_one_signal(read, system):
    value = re.search(r"(?i)(var ?|real)?value\b|Wert|state", export(system))[0]
    with pytest.raises(LogError, match=r"3 tags may be air_flow: .*FT101.*TT9.*LT103"):
        read(export(system), columns={"air_flow": value})


def test_influxdbs_tables_may_differ_in_their_columns(read):
    log = f"""{INFLUX}
,,0,,,2026-03-14T10:00:00Z,3.5,air_flow,lift

#group,false,false,true,true,false,false,true
#datatype,string,long,string,string,double,dateTime:RFC3339,string
#default,_result,,,,,,
,result,table,_field,_measurement,_value,_time,host
,,1,level,lift,2.5,2026-03-14T10:00:00Z,north
,,2,level,lift,1.5,2026-03-14T10:00:00Z,south
"""
    with pytest.raises(LogError, match=r"2 tags .* 'level \| lift \| north', 'level \| lift \| s"):
        read(log, columns={"separator_level": "level"})
    rows = read(log, columns={"separator_level": "level | lift | south"})
    assert rows == [(START, {"air_flow": 3.5, "separator_level": 1.5})]


def test_a_long_log_in_a_workbook_with_numbered_tags(read):
    book = openpyxl.Workbook()
    book.active.append(["Nr", "Time", "Value", "Quality"])
    for minute, tag, value, good in SAMPLES:
        number = ["FT101", "LT103", "TT9"].index(tag)
        book.active.append([number, datetime(2026, 3, 14, 10, minute), value, 192 * good])
    assert_samples(read(book, columns={"air_flow": "0 [kg/s]", "separator_level": "1 [m]"}))


def test_wincc_stopping_makes_every_tag_bad(read):
    stop = '"$RT_OFF$";"14.03.2026 10:03:00";0;2;46095418750\n"$RT_COUNT$";9;;;;\n'
    rows = read(export("WinCC") + stop, columns=TAGS)
    assert_samples(rows[:3])
    assert rows[3] == (START + 180, pytest.approx(dict.fromkeys(TAGS, NAN), nan_ok=True))


def test_a_column_of_units_gives_each_tag_its_own(read):
    log = "Tag,Time,Value,UOM\nair_flow,0,3.6,t/h\nLT1,0,250,cm\n"
    expected = pytest.approx({"air_flow": 1, "separator_level": 2.5})
    assert read(log, columns={"separator_level": "LT1"}) == [(0, expected)]
    with pytest.raises(LogError, match="'air_flow' has several units, 'kg/s', 't/h'"):
        read(f"{log}air_flow,1,1,kg/s")
    with pytest.raises(LogError, match="'blips' is not a known unit"):
        read(log.replace("t/h", "blips"))


def test_any_headings_can_be_named(read):
    log = "A,B,C,D\nx,0,1,7\ny,0,5,7\nx,1,2,8\n"
    columns = {"tag": "A", "time": "B", "value": "C", "quality": "D", "air_flow": "x"}
    assert column(read(log, columns=columns, good="7")) == [1, NAN]


@pytest.mark.parametrize(
    ("log", "columns", "complaint"),
    [
        (export("PI"), {}, "no tag is a signal's name: found 'FT101', 'TT9', 'LT103'"),
        (export("PI"), {"air_flow": "FT110"}, "no tag is named 'FT110'. Did you mean 'FT101'"),
        (export("PI"), TAGS | {"quality": "Q"}, "no column is headed 'Q'"),
        ("Tag,Time,Avg\na,0,1\nb,1,2", {"air_flow": "Avg"}, "2 tags may be air_flow"),
        ("Tag,Time,Value\nair_flow,0,1\nair_flow,0,2", {}, "same time but another air_flow"),
        ("Tag,Time,Value,Status\nair_flow,0,1,0\nair_flow,1,2,1", {}, "'0', '1'. .*good=0,1"),
        ("Tag,Time,Value,OPCQuality\nair_flow,0,1,0", {}, "no numbers of good quality"),
        ("Tag,Time,Value,Validity\nair_flow,0,1,0", {}, "no numbers of good quality"),
        (f"{INFLUX}\n,,0,,,2026-03-14T10:00:00Z,3,5,air_flow,lift", {}, "line 5: the row has"),
    ],
    ids=lambda value: str(value)[-25:],
)
def test_what_is_doubtful_is_refused(read, log, columns, complaint):
    with pytest.raises(LogError, match=complaint):
        read(log, columns=columns)


def test_tags_that_differ_only_in_punctuation_are_told_apart(read):
    log = "Tag,Time,Value\nFT1.01,0,1\nFT10.1,0,2"
    assert column(read(log, columns={"air_flow": "FT10.1"})) == [2]


def test_a_wide_log_of_several_devices_is_pointed_out(read):
    read("time,device,air_flow\n0,north,1\n1,south,2")
    assert "'device' has 'north', 'south', but all rows were read as one plant's" in read.notes
    read("time,device,air_flow\n0,north,1\n1,north,2")
    assert "one plant's" not in read.notes


def test_each_tag_passes_midnight_by_itself(read):
    clocks = ["08:00", "16:00", "00:00"]
    rows = [f"{tag},{clock},1" for tag in ("air_flow", "separator_level") for clock in clocks]
    assert times(read("\n".join(["Tag,Time,Value", *rows]))) == [28800, 57600, 86400]


@pytest.mark.parametrize(
    ("headings", "good", "bad", "level"),
    [
        ("air_flow,separator_level,Quality", "1,2,192", "1,2,0", NAN),
        ("air_flow,separator_level,Zustand", "1,2,Good", "1,2,Uncertain", NAN),
        ("air_flow,separator_level,air_flow_status", "1,2,OK", "1,2,Comm", 2),
        ("air_flow,separator_level,Quality air_flow", "1,2,", "1,2,Bad", 2),
        ("air_flow_kg_s,separator_level,air_flow_status", "1,2,OK", "1,2,Bad", 2),
        ("air_flow [kg/s],air_flow.Valid,separator_level", "1,1,2", "1,0,2", 2),
        ("air_flow,Quality,separator_level,Quality", "1,Good,2,Good", "1,Bad,2,Good", 2),
        ("air_flow,Status,separator_level,Status.1", "1,Good,2,Good", "1,Bad,2,Good", 2),
        ("Status,air_flow,Status,separator_level", "Good,1,Good,2", "Bad,1,Good,2", 2),
        ("air_flow,Sts_00,separator_level,Sts_01", "1, ,2, ", "0,E,2, ", 2),
        ("air_flow,quality.air_flow,separator_level", "1,0.0,2", "1,1.0,2", 2),
        ("air_flow,air_flow Fault,separator_level", "1,0,2", "1,1,2", 2),
        ("air_flow,air_flow Error,separator_level", "1,0.5,2", "-9999,0.25,2", 2),
        ("air_flow,,separator_level,Mode,Shift", "1,Good,2,a,b", "1,Bad,2,a,b", 2),
        ("air_flow,separator_level,Quality", "1,2,192", "1,2,500", NAN),
    ],
)
def test_a_wide_logs_qualities_apply_to_their_own_values(read, headings, good, bad, level):
    rows = read(f"time,{headings}\n0,{good}\n1,{bad}\n2,{good}")
    assert column(rows) == [1, NAN, 1]
    assert column(rows, "separator_level") == [2, level, 2]


def test_a_dead_signals_only_code_is_read_as_its_neighbours_are(read):
    rows = read("time,air_flow,Quality,separator_level,Quality\n0,1,0,2,192\n1,1,0,2,192")
    assert (column(rows), column(rows, "separator_level")) == ([NAN, NAN], [2, 2])


def test_a_wide_logs_unclear_status_is_refused_and_can_be_settled(read):
    log = "time,air_flow,Status\n0,1,0\n1,2,1"
    with pytest.raises(LogError, match=r"'Status' has '0', '1'.*good=0,1.*quality=none"):
        read(log)
    assert column(read(log, good="0")) == [1, NAN]
    assert column(read("time,air_flow,Status\n0,1,Fault", columns={"quality": "none"})) == [1]


@pytest.mark.parametrize(
    "headings",
    [
        "Time,FT101,Time,LT103",
        "Timestamp,FT101,Timestamp.1,LT103",
        "FT101 Time,FT101 ValueY,LT103 Time,LT103 ValueY",
        "Time_FT101,FT101,Time_LT103,LT103",
    ],
)
def test_each_column_may_have_its_own_times(read, headings):
    rows = read(f"{headings}\n0,1,5,2\n10,2,15,3\n,,25,4", columns=TAGS)
    assert times(rows) == [0, 5, 10, 15, 25]
    assert column(rows) == [1, 1.5, 2, 2, 2]
    assert column(rows, "separator_level") == [2, 2, 2.5, 3, 4]


def test_signals_are_interpolated_outputs_held_and_bad_readings_kept(read):
    log = "time,air_flow,air_valve\n0,1,\n5,,0.2\n10,2,\n15,,0.4\n20,Bad,\n25,,0.6\n30,4,"
    rows = read(log)
    assert column(rows) == [1, 1.5, 2, 2, NAN, NAN, 4]
    assert column(rows, "air_valve") == [0.2, 0.2, 0.2, 0.4, 0.4, 0.6, 0.6]


def test_a_blank_in_a_log_of_full_rows_stays_a_bad_reading(read):
    rows = [f"{n},{'' if n in (3, 6) else 1},2" for n in range(9)]
    flows = column(read("\n".join(["time,air_flow,separator_level", *rows])))
    assert flows == [1, 1, 1, NAN, 1, 1, NAN, 1, 1]


def test_a_tag_that_falls_silent_is_unknown_unless_the_log_is_of_changes(read):
    rows = [f"air_flow,{n},{1 + (n > 30)}" for n in [*range(10), 59]]
    rows += [f"separator_level,{n},2" for n in range(60)]
    log = "\n".join(["Tag,Time,Value", *rows])
    assert column(read(log)) == [1] * 15 + [NAN] * 44 + [2]
    assert "air_flow has no value for more than 5 s" in read.notes
    assert column(read(log, hold="1 min")) == [1] * 59 + [2]
    assert column(read(log.replace("Time", "last_changed"))) == [1] * 59 + [2]


def test_a_tag_that_begins_late_is_unknown_until_then(read):
    rows = [f"air_flow,{n},1" for n in (4, 5)] + [f"separator_level,{n},2" for n in range(6)]
    assert column(read("\n".join(["Tag,Time,Value", *rows]))) == [NAN] * 4 + [1, 1]


def test_interpolation_holds_across_a_log_of_many_blocks(read):
    rows = [f"air_flow,{n},{n / 4000}" for n in range(0, 10_001, 5000)]
    rows += [f"separator_level,{n},2" for n in range(10_001)]
    flows = [values["air_flow"] for _, values in read("\n".join(["Tag,Time,Value", *rows]))]
    assert np.allclose(flows, np.arange(10_001) / 4000)


@given(
    st.dictionaries(
        st.tuples(st.sampled_from(list(TAGS)), st.integers(0, 5000)),
        st.none() | st.integers(1, 200),
    )
)
def test_every_sample_of_a_long_log_keeps_its_time_and_value(read, samples):
    samples |= {(name, 7): 1 for name in TAGS}
    lines = [
        f"{name},{time},{(value or 0) / 100},{192 if value else 0}"
        for (name, time), value in samples.items()
    ]
    rows = dict(read("\n".join(["Tag,Time,Value,Quality", *lines])))
    assert list(rows) == sorted({time for _, time in samples})
    for (name, time), value in samples.items():
        assert rows[time][name] == pytest.approx(value / 100 if value else NAN, nan_ok=True)

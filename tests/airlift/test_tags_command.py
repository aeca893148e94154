import csv
import tomllib
from pathlib import Path

import openpyxl
import pytest

from controller import load_site
from tests.support.cli import invoke
from tests.support.sites import DEEP_SEA

TESTS = Path(__file__).parents[1]
DREDGE, IO_LIST = TESTS / "sites" / "dredge-35m.toml", TESTS / "logs" / "io-list.csv"
HEADINGS = "Tag,IO,Address,Type,Min,Max,Raw min,Raw max,Unit,High alarm\n"
GOOD = "TT-1,AI,30101,INT,0,150,0,27648,degC,90\n"


@pytest.fixture
def add(tmp_path):
    """Gives the points that a list adds to a site file, and what the command said."""

    def run(tag_list, *flags, site=DREDGE, device="plc"):
        if isinstance(tag_list, str | bytes):
            data = tag_list.encode() if isinstance(tag_list, str) else tag_list
            (tag_list := tmp_path / "list.csv").write_bytes(data)
        (new := tmp_path / "new.toml").unlink(missing_ok=True)
        succeeded, said = invoke("tags", site, tag_list, "--device", device, "-o", new, *flags)
        assert succeeded == new.exists(), said
        before, after = (
            tomllib.loads(path.read_text("utf-8")) for path in (site, new if succeeded else site)
        )
        added = {
            f"{group}.{name}": {key: value for key, value in keys.items() if key != "device"}
            for group in ("signals", "outputs")
            for name, keys in after.get(group, {}).items()
            if name not in before.get(group, {})
        }
        return added, said

    return run


def test_an_io_list_is_added_and_every_line_of_the_site_file_stays(add, tmp_path):
    added, said = add(IO_LIST)
    assert len(added) == 53
    site = load_site(tmp_path / "new.toml")
    for n in range(20):
        probe = site.signals[f"tt_{201 + n}"]
        assert (probe.table, probe.address, probe.type) == ("input", 100 + n, "int16")
        assert (probe.range, probe.raw, probe.high.at) == ((0, 150), None, "90 degC")
    assert added["signals.xs_325"] == {
        "table": "discrete",
        "address": 24,
        "label": "Motor 25 running",
    }
    assert added["outputs.xv_401"] == {"table": "coil", "address": 0, "label": "Valve 1"}
    assert "and 17 more: The list gives no raw span" in said
    assert "The controller writes these" in said
    lines = (tmp_path / "new.toml").read_text().splitlines()
    assert [line for line in lines if "label =" not in line] == DREDGE.read_text().splitlines()


def test_the_list_reads_the_same_as_spreadsheets_save_it(add, tmp_path):
    expected, rows = add(IO_LIST)[0], list(csv.reader(IO_LIST.read_text().splitlines()))
    text = "I/O list;rev. B\r\n\r\n" + "\r\n".join(";".join(row) + ";" for row in rows)
    assert add(text.encode("utf-16"))[0] == expected
    book = openpyxl.Workbook()
    book.active.append(["Cover sheet"])
    for kind in ("AI", "DI", "DO"):
        sheet = book.create_sheet(kind)
        for row in [["Pit 3"], rows[0], *(row for row in rows if row[2] == kind)]:
            sheet.append([int(cell) if cell.isdigit() else cell or None for cell in row])
    book.save(tmp_path / "list.xlsx")
    added, said = add(tmp_path / "list.xlsx")
    assert added == expected
    assert "Sheets without a list: 'Sheet'" in said


@pytest.mark.parametrize(
    ("address", "data_type", "keys"),
    [
        ("40101", "WORD", {"table": "holding", "address": 100, "type": "uint16"}),
        ("400101", "DINT", {"table": "holding", "address": 100, "type": "int32"}),
        ("3x0101", "REAL", {"table": "input", "address": 100, "type": "float32"}),
        ('"30,101"', "LREAL", {"table": "input", "address": 100, "type": "float64"}),
        ("30101.0", "UINT", {"table": "input", "address": 100, "type": "uint16"}),
        ("30101.0", "BOOL", {"table": "input", "address": 100, "type": "bool", "bit": 0}),
        ("40101.12", "BOOL", {"table": "holding", "address": 100, "type": "bool", "bit": 12}),
        ("3.0101E+04", "INT", {"table": "input", "address": 100, "type": "int16"}),
        ("00017", "BOOL", {"table": "coil", "address": 16}),
    ],
)
def test_manuals_numbers_and_iec_types(add, address, data_type, keys):
    added, _ = add(f"Tag,Address,Data type\nA-1,{address},{data_type}\n")
    assert added == {"signals.a_1": keys | {"label": "A-1"}}


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("X,AI,%IW64,INT,,,,,,", "not a Modbus address"),
        ("X,AI,3.01E+04,INT,,,,,,", "not a Modbus address"),
        ("X,AI,30000,INT,,,,,,", "count from 1"),
        ("X,AI,17,INT,,,,,,", "--first-address"),
        ("X,AI,30110,STRING,,,,,,", "not a known type"),
        ("X,AI,30110,,,,,,,", "type is missing"),
        ("X,AI,30002,INT,,,,,,", "overlaps signals.air_flow"),
        ("X,AI,40001,INT,,,,,,", "overlaps outputs.air_valve"),
        ("X,AI,30101,INT,,,,,,", "overlaps signals.tt_1"),
        ("TT 1,AI,30110,INT,,,,,,", "taken already, by line 2"),
        ("air_flow,AI,30110,INT,,,,,kg/s,", "taken already, in the site file"),
        ("X,AO,30110,INT,,,,,,", "cannot be written"),
        ("X,DI,30110,BOOL,,,,,,", "needs its bit"),
        ("X,PI,30110,INT,,,,,,", "not a known direction"),
        ("X,AI,30110,INT,0,,,,bar,", "only one of min and max"),
        ("X,AI,30110,INT,0,10 psi,,,bar,", "range is in psi"),
        ("X,AI,30110,INT,0,10,0,27.648,bar,", "the device's own numbers"),
        ("X,AI,30110,INT,0,10,,,bar,TBD", "'TBD' is not a number"),
        ("X,AI,30110,INT,0,10,,,degC,5 m", "not a unit of this signal"),
        ("X,AI,30110,INT,0,1,5,0,100,bar,1", "more cells than there are headings"),
        ("mixer_pressure,AI,30110,REAL,,,,,bar,", "absolute or gauge"),
        ("Spare,AI,30110,INT,,,,,,", "a spare"),
        (",AI,30110,INT,,,,,,", "no tag"),
    ],
)
def test_a_row_that_cannot_be_used_is_listed_and_the_rest_are_added(add, tmp_path, row, cause):
    added, said = add(HEADINGS + GOOD + row)
    assert list(added) == ["signals.tt_1"]
    assert any("line 3" in line and cause in line for line in said.splitlines()), said
    load_site(tmp_path / "new.toml")


def test_plain_addresses_need_to_be_told_where_they_begin(add):
    text = "Tag,Table,Address,Type\nA,Holding register,20,INT\n"
    added, said = add(text)
    assert not added
    assert "--first-address" in said
    assert add(text, "--first-address", "1")[0]["signals.a"]["address"] == 19
    added, said = add(text + "B,Coil,0,BOOL\n")
    assert added["signals.a"]["address"] == 20
    assert "counted from 0" in said


def test_headings_on_two_rows_with_decimal_commas_and_cyrillic(add):
    text = (
        "Тег;Описание;Type;Адрес;Data type;Ед. изм.;Range;;Raw;;Alarm;\n"
        ";;;;;;Low;High;Min;Max;Low;High\n"
        'ДТ-1;"Насос ""А""";AI;30101;INT;бар;-0,5;2,5;0;27 648;0,25;2\n'
    )
    keys = add(text.encode("cp1251"))[0]["signals.dt_1"]
    assert (keys["label"], keys["range"], keys["raw"]) == ('Насос "А"', [-0.5, 2.5], [0, 27648])
    assert (keys["low"], keys["high"]) == ("0.25 бар", "2 бар")


def test_low_and_high_are_limits_beside_a_range(add):
    keys = add("Tag,Address,Type,Range,Low,High\nA,30101,REAL,-20-80 °C,5,60\n")[0]["signals.a"]
    assert (keys["range"], keys["low"], keys["high"]) == ([-20, 80], "5 °C", "60 °C")


def test_a_workbooks_percentages_and_its_numbers_with_a_bit(add, tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Tag", "Address", "Type", "Unit", "High alarm"])
    book.active.append(["A", 30101, "REAL", "%", 0.9])
    book.active.append(["B", 40101.10, "BOOL"])
    book.active["E2"].number_format = "0%"
    book.save(tmp_path / "list.xlsx")
    added, said = add(tmp_path / "list.xlsx")
    assert [keys["high"] for keys in added.values()] == ["90 %"]
    assert "bit 1 or bit 10" in said


def test_standard_names_complete_a_site_file_that_had_no_points(add, tmp_path):
    (site := tmp_path / "bare.toml").write_text(DEEP_SEA.read_text().partition("[signals]")[0])
    text = (
        "Tag,Airlift name,PLC,IO,Node,Type,Unit\n"
        "FT-2,slurry_flow,subsea,AI,ns=2;s=Supply.Flow,REAL,m3/h\n"
        "FT-1,air_flow,topside,AI,30001,REAL,kg/s\n"
    )
    added, said = add(text, site=site, device="subsea")
    node = {"node": "ns=2;s=Supply.Flow", "type": "float32", "unit": "m3/h"}
    assert added == {"signals.slurry_flow": node}
    assert "it is on the device 'topside'" in said


@pytest.mark.parametrize(
    ("text", "device", "cause"),
    [
        ("Loop,Where\nA,30101\n", "plc", "--column tag=HEADING"),
        ("Tag,Address,Address\nA,30101,30102\n", "plc", "2 columns are headed"),
        ("Tag;Address;Type;Min;Max\nA;30101;INT;0;1,500\n", "plc", "--format decimal"),
        ("Tag,Address,Offset,Type\nA,30101,100,INT\n", "plc", "repeats its address"),
        (HEADINGS + GOOD, "pcl", "no device 'pcl'"),
    ],
)
def test_a_list_that_cannot_be_read_writes_nothing(add, text, device, cause):
    added, said = add(text, device=device)
    assert not added
    assert cause in said


def test_columns_can_be_named_and_no_file_is_overwritten(add):
    flags = "--column", "tag=Loop", "--column", "address=Where"
    assert list(add("Loop,Where,Type\nA,30101,INT\n", *flags)[0]) == ["signals.a"]
    assert "exists already" in invoke("tags", DREDGE, IO_LIST, "-o", DREDGE)[1]

import csv

import pytest

from controller.records.scan import Event
from drivers.history import Historian
from tests.support.cli import invoke
from tests.support.history import EPOCH, record, scan, site_with
from tests.support.processes import airlift


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("export")
    values = {
        "estimates.slurry_flow": -0.5,
        "outputs.air_valve": 0.25,
        "setpoints.solids_target": 7.5,
        "signals.air_pressure": 101325.1,
        "signals.slurry_flow": None,
    }
    with Historian(site_with(), folder) as historian:
        historian.journal(EPOCH, Event("command", "plug", "shelve", -1.0, "=1+1,\nbecause", "@ann"))
        record(historian, [scan(n)._replace(values=values) for n in range(120)])
    return folder


def export(folder, file, *flags):
    return invoke("export", "--data-dir", folder, "-o", file, *flags)


def table(folder, file, *flags):
    assert export(folder, file, *flags)[0]
    with file.open(newline="", encoding="utf-8") as text:
        return list(csv.reader(text))


def test_the_command_writes_scans_with_units_and_empty_cells_for_the_unknown(folder):
    lines = airlift("export", "--data-dir", folder).stdout.splitlines()
    assert len(lines) == 121
    assert lines[:2] == [
        "time,air_pressure [Pa abs],slurry_flow [m^3/s],air_valve [1],"
        "setpoints.solids_target [kg/s],estimates.slurry_flow [m^3/s],mode",
        "2023-11-14T22:20:00.000000Z,101325.1,,0.25,7.5,-0.5,running",
    ]


def test_times_and_columns_can_be_chosen(folder, tmp_path):
    span = "--from=2023-11-14 22:20:30", "--to=2023-11-15T01:21+03:00"
    columns = "--column=estimates", "--column=air_valve"
    header, *rows = table(folder, tmp_path / "out.csv", *span, *columns)
    assert header == ["time", "estimates.slurry_flow [m^3/s]", "air_valve [1]", "mode"]
    assert len(rows) == 31


def test_what_users_typed_stays_text_in_the_journal(folder, tmp_path):
    _, row = table(folder, tmp_path / "out.csv", "--events")
    assert row[1:] == ["command", "plug", "shelve", "-1.0", "'=1+1,\nbecause", "'@ann"]


@pytest.mark.parametrize("separator", [",", ";", "\t"])
def test_no_note_is_a_formula_or_an_escape_code_with_any_separator(tmp_path, separator):
    notes = ["ok;=1+1;", 'a;"=1+1', "a\t@SUM(1)", "a\n+1", "a\r=1", " -1", "\x1b[2Jgone\x9b"]
    with Historian(site_with(), tmp_path) as historian:
        for note in notes:
            historian.journal(EPOCH, Event("note", "note", note, user="ann"))
    assert export(tmp_path, tmp_path / "out.csv", "--events")[0]
    text = (tmp_path / "out.csv").read_text(encoding="utf-8")
    cells = [c for row in csv.reader(text.splitlines(True), delimiter=separator) for c in row]
    assert [cell for cell in cells if cell.lstrip().startswith(("=", "+", "-", "@"))] == []
    assert r"\x1b[2Jgone\x9b" in text


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--from=yesterday"], "is not a time"),
        (["--from=2030-01-01"], "holds nothing from that time"),
        (["--column=air_presure"], "Did you mean 'air_pressure'"),
        (["--column=air_valve", "--events"], "fixed columns"),
    ],
)
def test_a_mistake_is_named_and_leaves_the_output_alone(folder, tmp_path, flags, cause):
    (file := tmp_path / "out.csv").write_text("earlier")
    succeeded, said = export(folder, file, *flags)
    assert not succeeded
    assert cause in said
    assert file.read_text() == "earlier"


def test_the_history_is_neither_invented_nor_overwritten(folder, tmp_path):
    assert "There is no history" in export(tmp_path, tmp_path / "out.csv")[1]
    assert list(tmp_path.iterdir()) == []
    assert "is the history itself" in export(folder, folder / "history.sqlite")[1]

"""Made-up exports of historians and data loggers, through the commands."""

import csv
import json
import shlex
from pathlib import Path

import pytest

from tests.support.cli import invoke

LOGS = Path(__file__).parent.parent / "logs"
SITE = LOGS / "tank.toml"
NM3_H = 1.2923 / 3600  # kg/s
TAGS = (
    "--column 'air_flow=FT101 [Nm3/h]' --column 'discharge_flow=FT102 [m3/h]' "
    "--column 'sump_level=LT103 [m]'"
)
NO_ALARM = "There would have been no alarm."


@pytest.fixture(autouse=True)
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("airlift.replay.session.draw", lambda *_: None)
    return tmp_path


def replay(log, flags="", site=SITE):
    passed, said = invoke("replay", site, LOGS / log, "--csv", "out.csv", *shlex.split(flags))
    assert passed, said
    return said, list(csv.DictReader(Path("out.csv").read_text().splitlines()))


def values(rows, heading):
    return [float(row[heading]) for row in rows if row[heading]]


def test_winccs_time_ms_is_not_milliseconds():
    said, _ = replay("wincc-one-tag.csv", "--column 'air_flow=VarValue [Nm3/h]'")
    assert "Replayed 30 min, from 2026-03-14 10:00:00Z." in said
    assert "from 2026-03-14 10:00:00 UTC to 2026-03-14 10:30:00 UTC. The step is 1 min." in said


def test_the_values_of_several_tags_are_refused_as_one_signal():
    passed, said = invoke(
        "replay", SITE, LOGS / "pi-long.csv", "--column", "air_flow=Value [Nm3/h]"
    )
    assert not passed
    assert "'FT101', 'FT102', 'LT103'" in said


@pytest.mark.parametrize("log", ["pi-long.csv", "wincc-long.csv"])
def test_a_long_log_is_picked_by_tag(log):
    _, rows = replay(log, TAGS)
    for heading, usual in {
        "air_flow [kg/s]": 12 * NM3_H,
        "discharge_flow [m^3/s]": 25 / 3600,
        "sump_level [m]": 4.2,
    }.items():
        found = values(rows, heading)
        assert len(found) >= 8
        assert found == pytest.approx([usual] * len(found), rel=0.02)


@pytest.mark.parametrize("time", ["--column time=TimeString", ""])
def test_invalid_rows_are_bad_readings(time):
    _, rows = replay("wincc-validity.csv", f"{time} --column 'sump_level=VarValue [m]'")
    bad = [row["time"][11:16] for row in rows if not row["sump_level [m]"]]
    assert bad == ["10:04", "10:05", "10:06", "10:07"]
    assert min(values(rows, "sump_level [m]")) > 4


def test_a_staggered_log_does_as_well_as_full_rows(here):
    said, rows = replay("wide-staggered.csv")
    assert NO_ALARM in said
    assert len(values(rows, "sump_level [m]")) == len(rows) == 180

    headings, *lines = csv.reader((LOGS / "wide-staggered.csv").read_text().splitlines())
    full = [
        [lines[at][0], lines[at][1], lines[at + 1][2], lines[at + 2][3]]
        for at in range(0, len(lines), 3)
    ]
    (here / "full.csv").write_text("\n".join(map(",".join, [headings, *full])))
    reports = []
    for log in (LOGS / "wide-staggered.csv", here / "full.csv"):
        said = invoke("calibrate", SITE, log, "--json", "-o", f"{log.stem}.toml")[1]
        reports.append(json.JSONDecoder().raw_decode(said[said.index("{") :])[0])
    staggered, whole = reports
    assert staggered["data"]["operating_points"] == whole["data"]["operating_points"] == 1
    assert staggered["held_out"][0]["before"] == pytest.approx(
        whole["held_out"][0]["before"], abs=0.01
    )


def test_a_data_loggers_unit_is_converted_or_refused_by_name(here):
    flag = "discharge_flow=Flow_Avg"
    _, rows = replay("toa5-unknown-unit.dat", f"--column {flag}")
    assert values(rows, "discharge_flow [m^3/s]") == pytest.approx([25.485 / 3600] * 4, rel=1e-4)
    log = here / "log.dat"
    log.write_text((LOGS / "toa5-unknown-unit.dat").read_text().replace("CFS", "AFD"))
    passed, said = invoke("replay", SITE, log, "--column", flag)
    assert not passed
    assert "'AFD' is not a known unit" in said


def test_each_of_labviews_channels_has_its_own_times():
    said, rows = replay("two-x-columns.lvm", "--column time=X_Value --column air_flow=Air")
    assert "Replayed 2 s, from 0 s." in said
    assert values(rows, "time [s]") == [0, 1, 2]


def test_slow_tags_a_moment_apart_are_not_taken_for_gaps(here):
    tags = ("air_flow,0.004", "sump_level,4.2", "discharge_flow,0.007")
    rows = [f"{900 * n + lag},{tag}" for n in range(3) for lag, tag in enumerate(tags)]
    (here / "log.csv").write_text("\n".join(["Time,Tag,Value", *rows]))
    said, _ = replay(here / "log.csv")
    assert "Rows are 15 min apart" in said
    assert "restarted" not in said


def test_the_site_file_can_hold_the_settings(here):
    settings = '[log]\nhold = "8 h"\ngood = "0"\n[log.columns]\nsump_level = "LT [cm]"\n'
    (here / "site.toml").write_text(f"{SITE.read_text()}\n{settings}")
    (here / "log.csv").write_text("Time,Tag,Value,Status\n0,LT,420,0\n60,LT,0,1\n")
    _, rows = replay(here / "log.csv", site="site.toml")
    assert values(rows, "sump_level [m]") == [4.2]


def test_a_quoted_version_is_told_to_drop_its_quotes(here):
    (here / "scenario.toml").write_text('version = "1"\nduration = "1 h"\n')
    passed, said = invoke("simulate", SITE, "--scenario", "scenario.toml")
    assert not passed
    assert "line 1: version: this must be a number. Drop the quotes: write 1." in said

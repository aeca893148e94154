import csv
import re
from datetime import UTC, datetime

import numpy as np
import pytest

from airlift.replay.plot import Traces
from airlift.runtime.calls import RecordedController
from controller.records.signals import Reading
from controller.site.published import series_of
from drivers.history import Scan
from model.simulation import SimulatedPlant
from tests.support.cli import invoke
from tests.support.history import EPOCH, recorded
from tests.support.sites import DEEP_SEA, LAB_RIG

SCANS, FAULT = 3600, 3000
DEAD = "discharge_flow"


@pytest.fixture(scope="module")
def trial(deep_sea, tmp_path_factory):
    """A start-up in which an instrument dies: its data folder, its scans and the truth."""
    plant, controller = SimulatedPlant(deep_sea.plant), RecordedController(deep_sea)
    controller.call("command", command="start", arguments={})
    scans, truths = [], []
    for n in range(SCANS):
        if n == FAULT:
            plant.inject(f"dead:{DEAD}")
        controller.finish_ready_jobs()
        readings = {name: Reading(value) for name, value in plant.readings().items()}
        calls, outputs = controller.take_calls(), controller.core.scan(n, readings)
        snapshot = controller.core.snapshot()
        values = series_of(snapshot, outputs)
        scans.append(Scan(EPOCH + n, n, n, snapshot["mode"], values, readings, calls))
        truths.append(plant.truth())
        plant.advance(outputs, 1.0)
    folder = tmp_path_factory.mktemp("trial")
    recorded(folder, scans)
    return folder, scans, truths


@pytest.fixture(autouse=True)
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path


def replay(log, *flags, site=DEEP_SEA):
    passed, said = invoke("replay", site, log, "--csv", "out.csv", *flags)
    assert passed, said
    with open("out.csv") as file:  # noqa: PTH123
        return said, list(csv.DictReader(file))


def write_log(path, scans, without=()):
    """As a plant's historian would: signals only, and dotted dates."""
    names = [name for name in scans[0].readings if name not in without]
    lines = [";".join(["Time", *names])]
    for scan in scans:
        cells = (f"{scan.readings[name].value:.6f}".replace("nan", "Bad") for name in names)
        stamp = f"{datetime.fromtimestamp(scan.clock, UTC):%d.%m.%Y %H:%M:%S}"
        lines.append(f"{stamp};{';'.join(cells).replace('.', ',')}")
    path.write_text("\n".join(lines))
    return path


def test_our_own_history_replays_to_the_same_outputs(trial, here):
    folder, scans, _ = trial
    said, rows = replay(folder)
    assert f"the same as the recorded ones in {SCANS} scans" in said
    assert [float(row["air_valve [1]"]) for row in rows] == [
        scan.values["outputs.air_valve"] for scan in scans
    ]
    assert (here / f"{folder.name}-replay.png").read_bytes().startswith(b"\x89PNG")


def test_another_site_file_is_seen_to_give_other_outputs(trial, here):
    (here / "other.toml").write_text(DEEP_SEA.read_text().replace('"6 kg/s"', '"7 kg/s"'))
    said, _ = replay(trial[0] / "history.sqlite", "--to", EPOCH + 599, site="other.toml")
    assert re.search(r"differ from the recorded ones in \d+ of 600 scans, first air_valve", said)


def test_a_run_joined_midway_is_followed(trial):
    said, rows = replay(trial[0], "--from", "2023-11-14T23:15")
    assert "300 scans lack the earlier part of their run" in said
    assert len(rows) == 300


@pytest.mark.parametrize("every", [1, 60])
def test_a_foreign_log_gives_the_true_solids_and_the_alarm(trial, here, every):
    _, scans, truths = trial
    log = write_log(here / "log.csv", scans[::every], without=["concentration_upper"])
    said, rows = replay(log, "--plot", "plot.svg")
    assert len(rows) == SCANS // every
    held = float(rows[-1]["estimates.solids_holdup [kg]"])
    assert held == pytest.approx(truths[-every]["hold_up"], rel=0.1)
    failed = {alarm for row in rows for alarm in row["alarms"].split() if "failed" in alarm}
    assert failed == {f"instrument_failed:{DEAD}"}
    assert re.search(rf"2023-11-14 23:1[01]:\d\dZ +1 +\S+ min .*{DEAD}", said)
    assert "Not in the log, and so unknown: concentration_upper." in said
    assert ("were interpolated" in said) == (every > 1)
    assert "solids_before_slug (estimate)" in (here / "plot.svg").read_text()


def test_an_export_is_a_log_and_a_gap_in_it_is_not_bridged(trial, here):
    assert invoke("export", "--data-dir", trial[0], "-o", "all.csv")[0]
    lines = (here / "all.csv").read_text().splitlines()
    (here / "log.csv").write_text("\n".join(lines[:101] + lines[-100:]))
    said, rows = replay("log.csv")
    assert "restarted after each gap in the log: 1, the first from 2023-11-14 22:21:39Z" in said
    assert len(rows) == 200
    assert float(rows[-1]["air_valve [1]"]) == trial[1][-1].values["outputs.air_valve"]


@pytest.mark.parametrize(
    ("site", "log", "flags", "complaint"),
    [
        (DEEP_SEA, "air_flow\n1\n2", [], "needs the log's time column"),
        (DEEP_SEA, "time,air_flow\n1,1\n2,2", ["--from", "2"], "needs two rows"),
        (LAB_RIG, "time,air_flow\n1,0.01\n2,0.01", [], "none of the signals of 'Laboratory"),
        (DEEP_SEA, "", ["--csv", "log.csv"], "log.csv is being read"),
        (DEEP_SEA, "", ["--csv", "log-replay.png"], "name the same file"),
        (DEEP_SEA, "", ["--plot", "plot.doc"], "must end in one of"),
        (DEEP_SEA, "", ["--plot", "absent/plot.png"], "no folder absent"),
        (DEEP_SEA, "", ["--to", "noon"], "'noon' is not a time"),
    ],
)
def test_what_cannot_be_replayed_is_explained(here, site, log, flags, complaint):
    (here / "log.csv").write_text(log)
    passed, said = invoke("replay", site, "log.csv", *flags)
    assert not passed
    assert complaint in said
    assert [path.name for path in here.iterdir()] == ["log.csv"]


def test_thinning_keeps_a_single_peak_and_leaves_gaps_open():
    traces = Traces(["x", "never"], (0, 30_000))
    for clock in [*range(10_000), *range(20_000, 30_000)]:
        traces.add(clock, {"x": 9.0 if clock == 777 else 1.0}, continues=clock != 20_000)
    trace = traces.get("x")
    assert len(trace.clock) < 1500
    assert np.nanmax(trace.high) == 9
    assert np.isnan(trace.mean).sum() == 1
    assert traces.get("never") is None

"""`airlift demo`, end to end: from rest to production over Modbus TCP and OPC UA."""

import itertools
import json
import socket
import statistics

import psutil
import pytest

from airlift.runtime.playback import Playback
from drivers.history import database_in, read_scans
from tests.support.cli import invoke
from tests.support.processes import Served, airlift
from tests.support.sites import DEEP_SEA, LAB_RIG

TARGET = 28_000 / 3600
QUARTER_HOUR = 900
LONGEST_START = 3.5 * 3600  # the pipe takes about three hours to reach its full load


def at_target(state):
    assert state["time"] < LONGEST_START, state
    return (state["estimates"]["solids_after_slug"]["value"] or 0) > 0.98 * TARGET


@pytest.mark.timeout(900)
def test_from_rest_to_28_tonnes_an_hour(tmp_path, deep_sea):
    log, folder = tmp_path / "truth.jsonl", tmp_path / "data"
    flags = "--no-browser", "--speed", 10_000, "--data-dir", folder, "--truth-log", log
    with Served("demo", DEEP_SEA, "--calm", *flags) as demo:
        children = psutil.Process(demo.process.pid).children(recursive=True)
        reached = round(demo.reaches(at_target, "production", timeout=800)["time"])
        state = demo.scans(QUARTER_HOUR)
        demo.http.post("/api/upsets", json={"name": "dead:air_pressure"}).raise_for_status()
        demo.reaches(lambda now: now["signals"]["air_pressure"]["quality"] == "bad")
        assert demo.get("/healthz") == {"status": "ok"}
        assert demo.stop() == 0
    assert children
    assert not any(child.is_running() for child in children)
    assert "Traceback" not in demo.output
    assert (state["mode"], state["alarms"]) == ("running", [])

    assert "a demo's simulated history" in airlift("run", DEEP_SEA, "--data-dir", folder).stderr

    truth = [json.loads(line) for line in log.read_text().splitlines()]
    recording = list(read_scans(database_in(folder)))
    assert truth[0]["air_flow"] == truth[0]["solids_fed"] == 0
    assert 0 <= truth[-1]["time"] - recording[-1].time <= 2  # the two clocks kept in step

    window = truth[reached : reached + QUARTER_HOUR]
    before = statistics.fmean(row["solids_before_slug"] for row in window)
    after = statistics.fmean(row["solids_after_slug"] for row in window)
    print(f"From {reached} s: {before:.2f} kg/s before the slug zone, {after:.2f} after")
    assert before == pytest.approx(after, rel=0.03)
    fed = statistics.fmean(row["solids_fed"] for row in window)
    assert fed == pytest.approx(TARGET, rel=0.03)
    assert after == pytest.approx(TARGET, rel=0.05)  # the riser is still shedding its first load
    assert max(abs(row["separator_pressure"] / 150e3 - 1) for row in window) < 0.02

    playback = Playback(deep_sea)  # the plans were made in another thread, as in real control
    for scan in itertools.islice(recording, 2000):
        outputs = playback.scan(scan)
        assert outputs == {name: scan.values[f"outputs.{name}"] for name in outputs}
    assert outputs["feeder_command"] > 0


def test_a_busy_port_is_one_sentence():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        done = airlift("demo", "--port", port)
    assert done.returncode == 1
    assert done.stderr == f"Port {port} is already in use: choose another with --port.\n"


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (("demo", "absent.toml"), "absent.toml"),
        (("demo", "--speed", "nan"), "speed"),
        (("demo", LAB_RIG), "calculations"),
        (("run", LAB_RIG), "outputs.air_valve"),
        (("run", "absent.toml"), "absent.toml"),
    ],
)
def test_a_mistake_is_one_sentence(arguments, cause):
    succeeded, said = invoke(*arguments)
    assert not succeeded
    assert cause in said
    assert "\n" not in said

"""`airlift backup` and `airlift restore`."""

import shutil
import time
import zipfile
from contextlib import closing

import pytest

from airlift import backup
from airlift.runtime.checkpoints import CheckpointFile, StoredCheckpoint
from airlift.runtime.folder import claimed
from controller import Controller, load_site
from drivers.history import Historian, read_events, read_scans
from hmi.access.accounts import Accounts
from tests.support.cli import invoke
from tests.support.field import COMMANDS, WORKING
from tests.support.history import record, scan, site_with
from tests.support.hmi import PASSWORD
from tests.support.processes import ROOT

AT_REST = dict.fromkeys(COMMANDS, 0.0)


def leave(folder, core):
    with closing(CheckpointFile(folder)) as file:
        state = core.checkpoint()
        file.save(StoredCheckpoint(core.site.name, time.time(), state["time"], state))


def restarted(folder, site, outputs):
    with closing(CheckpointFile(folder)) as file:
        saved = file.load(site.name)
    core = Controller(site)
    core.restore(saved.controller, outputs)
    core.scan(saved.time + time.time() - saved.clock, WORKING)
    return core.snapshot()


def contents(folder):
    return {p.name: p.read_bytes() for p in folder.iterdir() if p.is_file() and p.suffix != ".lock"}


@pytest.fixture
def made(tmp_path, deep_sea):
    """The folder of a plant in production, a backup made while it recorded, and the controller."""
    folder, file = tmp_path / "data", tmp_path / "plant.zip"
    Accounts(folder).add("ann", "engineer", PASSWORD)
    core = Controller(deep_sea)
    core.restore(None, COMMANDS)
    core.scan(5000.0, WORKING)
    core.command("set", name="solids_target", value=4.0)
    core.command("remove_from_service", alarm="scan_late", reason="A slow computer")
    core.command("shelve", alarm="history_forward", duration=3600, reason="Moving")
    core.command("bypass", name="air_pressure", duration=3600, reason="Calibration")
    core.command("optimiser", enabled=False)
    assert core.snapshot()["mode"] == "running"
    leave(folder, core)
    with claimed(folder), Historian(site_with(), folder) as historian:
        record(historian, map(scan, range(300)))
        assert invoke("backup", file, "--data-dir", folder)[0]
        record(historian, [scan(300)])
    return folder, file, core


def assert_has_the_settings(snapshot):
    assert snapshot["setpoints"]["solids_target"]["value"] == 4.0
    assert [each["id"] for each in snapshot["out_of_service"]] == ["scan_late"]
    assert 3000 < snapshot["shelved"][0]["remaining"] <= 3600
    assert 3000 < snapshot["bypasses"][0]["remaining"] <= 3600
    assert snapshot["optimiser"] == "off"


@pytest.mark.parametrize(("outputs", "mode"), [(AT_REST, "stopped"), (COMMANDS, "running")])
def test_a_new_computer_gets_all_but_the_mode(made, tmp_path, deep_sea, outputs, mode):
    _, file, _ = made
    done, said = invoke("restore", file, "--data-dir", new := tmp_path / "new")
    assert done and "solids_target = 4" in said and "scan_late is out of service" in said
    assert list(read_scans(new / "history.sqlite")) == list(map(scan, range(300)))
    assert "scan_late is out of service" in [e.new for _, e in read_events(new / "history.sqlite")]
    assert list(Accounts(new).read()) == ["ann"]
    assert {path.stat().st_mode & 0o077 for path in (file, new / "users.json")} == {0}
    snapshot = restarted(new, deep_sea, outputs)
    assert_has_the_settings(snapshot)
    assert snapshot["mode"] == mode
    assert {alarm["id"] for alarm in snapshot["alarms"]} <= {
        "solids_sinking",
        "bypassed:air_pressure",
    }


def test_a_later_emergency_stop_stands_and_what_was_there_is_kept(made, deep_sea):
    folder, file, core = made
    core.scan(9000.0, WORKING)
    core.command("set", name="solids_target", value=6.0)
    core.command("emergency_stop")
    leave(folder, core)
    before = contents(folder)
    assert invoke("restore", file, "--data-dir", folder)[0]
    (kept,) = folder.glob("before-restore-*")
    assert contents(kept) == before
    snapshot = restarted(folder, deep_sea, AT_REST)
    assert_has_the_settings(snapshot)
    assert snapshot["mode"] == "emergency"


def later_release(file):
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr(backup.MANIFEST, '{"version": 2}')


def flipped(file):
    data = bytearray(file.read_bytes())
    data[len(data) // 2] ^= 1
    file.write_bytes(data)


@pytest.mark.parametrize(
    ("harm", "cause"),
    [
        (lambda file: file.write_bytes(file.read_bytes()[:-50]), "damaged"),
        (lambda file: file.write_text("version = 1"), "not a backup"),
        (flipped, "damaged"),
        (later_release, "later release"),
    ],
)
def test_a_bad_backup_changes_nothing(made, harm, cause):
    folder, file, _ = made
    before = contents(folder)
    harm(file)
    done, said = invoke("restore", file, "--data-dir", folder)
    assert not done and cause in said
    assert contents(folder) == before
    assert not [path for path in folder.iterdir() if path.is_dir()]


def test_mistakes_are_refused(made, tmp_path):
    folder, file, _ = made
    with claimed(folder):
        assert "Another controller" in invoke("restore", file, "--data-dir", folder)[1]
    assert "not a data folder" in invoke("backup", file, "--data-dir", tmp_path / "typo")[1]
    assert "name another" in invoke("backup", folder / "users.json", "--data-dir", folder)[1]
    assert invoke("backup", file, "--data-dir", folder)[0]


@pytest.mark.parametrize("release", ["0.1.0", "0.2.0", "0.3.0"])
def test_a_released_folder_goes_there_and_back(tmp_path, release):
    source = ROOT / "tests" / "released" / release
    old, new = shutil.copytree(source / "data", tmp_path / "old"), tmp_path / "new"
    assert "settings of" in invoke("backup", tmp_path / "file", "--data-dir", old)[1]
    assert invoke("restore", tmp_path / "file", "--data-dir", new)[0]
    assert list(read_scans(new / "history.sqlite")) == list(read_scans(old / "history.sqlite"))
    assert Accounts(new).read() == Accounts(old).read()
    site = load_site(source / "site.toml")
    was, now = (restarted(folder, site, AT_REST)["setpoints"] for folder in (old, new))
    assert now == was

"""What a release stored opens whole, and runs on. released/write_folder.py made the folders."""

import csv
import io
import json
import shutil
import signal
from contextlib import closing
from pathlib import Path
from types import SimpleNamespace

import pytest

from airlift.runtime.checkpoints import CheckpointFile
from controller import Controller, load_site
from drivers.history import database_in, read_scans
from hmi.access.accounts import Accounts, Identity
from hmi.access.sessions import Sessions
from tests.support.cli import invoke
from tests.support.field import StillPlant, site_from
from tests.support.processes import Served, airlift
from tests.support.production import in_real_time
from tests.support.programs import free_port

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("released/*/data"))

pytestmark = pytest.mark.timeout(600)


@pytest.fixture(params=RELEASES, ids=lambda path: path.name)
def old(request, tmp_path):
    home = shutil.copytree(request.param, tmp_path / "old")
    logins = json.loads((home / "logins.json").read_text())
    return SimpleNamespace(home=home, data=home / "data", site=home / "site.toml", **logins)


def succeeds(*arguments):
    succeeded, said = invoke(*arguments)
    assert succeeded, said
    return said


def assert_exports_begin_as_they_did(old):
    for name, flags in (("scans.csv", ()), ("journal.csv", ("--events",))):
        then = list(csv.DictReader(io.StringIO((old.home / name).read_text())))
        now = csv.DictReader(io.StringIO(succeeds("export", "--data-dir", old.data, *flags)))
        assert len(then) > 3
        for before in then:
            assert before.items() <= next(now).items()


def outputs_of(values):
    return {key.removeprefix("outputs."): values[key] for key in values if "outputs." in key}


def test_there_is_a_folder_for_each_release():
    listed = {path.stem for path in Path(__file__).parent.glob("released/*.txt")}
    assert {path.name for path in RELEASES} == listed


def test_a_browser_that_was_logged_in_stays_so(old):
    sessions = Sessions(Accounts(old.data), clock=lambda: old.time)
    assert sessions.identify(old.cookie) == Identity("ann", "operator")


def test_its_checkpoint_still_knows_the_solids_in_the_pipe(old):
    *_, last = read_scans(database_in(old.data))
    site = load_site(old.site)
    with closing(CheckpointFile(old.data)) as file:
        saved = file.load(site.name)
    core = Controller(site)
    core.restore(saved.controller, outputs_of(last.values))
    core.scan(saved.time + 1, {name: last.values[f"signals.{name}"] for name in site.signals})
    held = core.snapshot()["estimates"]["solids_holdup"]["value"]
    assert held == pytest.approx(last.values["estimates.solids_holdup"], rel=0.05)
    assert held > 100


def test_its_history_replays(old):
    succeeds(
        "replay", old.site, old.data, "--plot", old.home / "a.png", "--csv", old.home / "a.csv"
    )
    rows = (old.home / "a.csv").read_text().splitlines()[1:]
    assert len(rows) == len(list(read_scans(database_in(old.data))))


def test_its_scenario_runs(old):
    flags = "--scenario", old.home / "scenario.toml", "--plot", old.home / "a.png", "--json"
    events = json.loads(airlift("simulate", old.site, *flags).stdout)["events"]
    (change,) = (event for event in events if event["text"] == "solids_target")
    assert (change["time"], change["new"]) == pytest.approx((60, 5), abs=1)


def test_the_controller_runs_on_and_keeps_everything(old):
    assert_exports_begin_as_they_did(old)
    scans = list(read_scans(database_in(old.data)))
    last = scans[-1].values
    text = old.site.read_text().replace("port = 5020", f"port = {free_port()}")
    site = site_from(old.home, text.replace(":4840/", f":{free_port()}/"))
    plant = StillPlant({name: last[f"signals.{name}"] for name in site.signals})
    plant.outputs = outputs_of(last) | {"feeder_command": 0.0, "vent_valve": 1.0}  # as it left them

    with in_real_time(site, plant), Served("run", old.site, "--data-dir", old.data) as run:
        state = run.scans(3)
        assert state["setpoints"]["separator_level"]["value"] == 2.01
        assert not {"checkpoint", "history_store"} & run.alarms()

        change = {"command": "set", "name": "separator_level", "value": 2.02}
        bearer = {"Authorization": f"Bearer {old.token}"}
        run.http.post("/api/commands", json=change, headers=bearer).raise_for_status()
        login = {"name": "vic", "password": old.password}
        run.http.post("/api/login", json=login).raise_for_status()
        assert run.command(**change).status_code == 403
        assert run.stop(signal.SIGTERM) == 0

    assert not list(old.data.glob("*damaged*"))
    assert len(list(read_scans(database_in(old.data)))) >= len(scans) + 3
    assert_exports_begin_as_they_did(old)

"""`airlift run` through its own troubles: crashes, a bad disk, signals, and too many browsers."""

import resource
import shutil
import signal
import socket
import sys
from contextlib import ExitStack

import psutil
import pytest

from drivers.history import read_events
from hmi.access.accounts import Accounts
from tests.support.field import StillPlant, site_from
from tests.support.hmi import PASSWORD
from tests.support.processes import Running, Served
from tests.support.production import in_real_time
from tests.support.programs import free_port
from tests.support.sites import COOLER
from tests.support.waiting import wait_for

pytestmark = pytest.mark.timeout(600)

CONTROL = '\n[control]\nscan_period = "0.2 s"\nresume_after_restart = true\n'
QUICK = """
import drivers.fault_status, controller.modes.authority, airlift.runtime.checkpoints
airlift.runtime.checkpoints.PERIOD = 1.0
drivers.fault_status.STALLED_AFTER = controller.modes.authority.RESUME_AFTER = 1.0
"""
# While the file `fault` exists, the data disk stalls, or takes no write at all.
STALLS = """
import os, time
def fsync(_, real=os.fsync):
    while os.path.exists("fault"): time.sleep(0.1)
os.fsync = fsync
"""
READ_ONLY = """
import errno, os, pathlib
def guarded(real):
    def call(path, *arguments, **options):
        if os.path.exists("fault") and path.name.startswith("checkpoint"):
            raise OSError(errno.EROFS, "Read-only file system")
        return real(path, *arguments, **options)
    return call
pathlib.Path.open, pathlib.Path.touch = guarded(pathlib.Path.open), guarded(pathlib.Path.touch)
"""


class Cooler:
    """A process with its pump running, which resumes by itself after a restart."""

    def __init__(self, home):
        self.home, self.plant = home, StillPlant({"oil": 60.0, "air_pressure": 2e5})
        text = COOLER.read_text().replace("5020", str(free_port())) + CONTROL
        self.site = site_from(home, text.replace('"float32",', '"float32", frozen_check = false,'))
        self.plant.outputs = {"pump": 1.0, "fan": 0.5}
        accounts = Accounts(home / "airlift-data")
        accounts.add("ann", "engineer", PASSWORD)
        self._token = accounts.issue_token("ann")

    def run(self, patch="", kind=Served):
        program = sys.executable, "-c", f"{QUICK}{patch}\nfrom airlift.cli import main\nmain()"
        port = () if kind is Served else ("--port", 0)
        running = kind("run", "site.toml", *port, program=program, cwd=self.home)
        if kind is Served:
            running.http.headers["authorization"] = f"Bearer {self._token}"
        return running

    def pump_reaches(self, value):
        wait_for(lambda: self.plant.outputs["pump"] == value, f"the pump at {value}")

    def journal(self, subject):
        events = read_events(self.home / "airlift-data" / "history.sqlite")
        return [e for _, e in events if e.kind == "system" and e.subject.startswith(subject)]


@pytest.fixture
def cooler(tmp_path):
    cooler = Cooler(tmp_path)
    with in_real_time(cooler.site, cooler.plant):
        yield cooler


def test_a_loop_of_crashes_ends_in_the_safe_state_with_the_pages_served(cooler):
    crash = "import controller, os\ncontroller.Controller.scan = lambda *_: os.abort()\n"
    no_core = "import resource\nresource.setrlimit(resource.RLIMIT_CORE, (0, 0))\n"
    for _ in range(3):
        with cooler.run(no_core + crash, Running) as doomed:
            assert doomed.process.wait(280) == -signal.SIGABRT
    assert cooler.plant.outputs["pump"] == 1
    with cooler.run(crash) as run:
        cooler.pump_reaches(0)
        assert (run.scans(3)["mode"], run.alarms()) == ("safe", {"control_down"})
        assert run.stop() == 0
    assert cooler.journal("crash")[-1].new == "Fatal Python error: Aborted"
    with cooler.run() as run:
        assert run.command("start").status_code == 200
        cooler.pump_reaches(1)


@pytest.mark.parametrize("disk", [STALLS, READ_ONLY], ids=["stalls", "read-only"])
def test_an_emergency_stop_that_the_disk_lost_is_not_followed_by_a_start(cooler, disk):
    with cooler.run(disk) as run:
        wait_for((cooler.home / "airlift-data" / "checkpoint.json").exists)
        (cooler.home / "fault").touch()
        run.wait_for(lambda: "checkpoint" in run.alarms())
        assert run.http.post("/api/login", json={"name": "ann", "password": PASSWORD}).is_success
        run.command("emergency_stop").raise_for_status()
        cooler.pump_reaches(0)
        run.scans(25)
        assert run.stop(signal.SIGTERM) == 0
    (cooler.home / "fault").unlink()
    with cooler.run() as run:
        assert (run.scans(20)["mode"], run.alarms()) == ("stopped", {"interrupted"})
    assert cooler.plant.outputs["pump"] == 0
    assert any("may miss an emergency stop" in e.text for e in cooler.journal("checkpoint"))


def test_with_a_sound_disk_it_resumes_and_journals_what_has_changed(cooler):
    with cooler.run() as run:
        run.scans(5)
        assert run.stop(signal.SIGTERM) == 0
    cooler.pump_reaches(0)
    file = cooler.home / "site.toml"
    file.write_text(file.read_text().replace('"20 K"', '"25 K"'))
    with cooler.run() as run:
        run.reaches(lambda state: state["mode"] == "running")
        file.write_text(file.read_text().replace('"25 K"', '"30 K"'))
        run.command("reload").raise_for_status()
        assert run.scans(2)["mode"] == "running"
        assert run.stop() == 0
    with cooler.run() as run:
        run.stop()
    assert [(e.subject, e.old, e.new, e.user) for e in cooler.journal("site:")] == [
        ("site:loops.cooling.band", "20 K", "25 K", None),
        ("site:loops.cooling.band", "25 K", "30 K", "ann"),
    ]
    assert len(cooler.journal("release")) == 3 and not cooler.journal("crash")


@pytest.mark.parametrize(
    "moment", ["controller.site.loading.decode_site_file", "controller.Controller.__init__"]
)
def test_sigterm_during_the_start_leaves_the_safe_state(cooler, moment):
    patch = f"""
import controller.site.loading, os, signal, time
def signalled(*arguments, real={moment}, **options):
    os.kill(os.getpid(), signal.SIGTERM)
    time.sleep({3600 * moment.endswith("__init__")})
    return real(*arguments, **options)
{moment} = signalled
"""
    with cooler.run(patch, Running) as run:
        assert run.process.wait(280) == 0
    cooler.pump_reaches(0)
    assert len(cooler.journal("shutdown")) == 1


def test_a_later_controller_stands_back_but_can_give_the_emergency_stop(cooler, tmp_path):
    elsewhere = "import sys\nsys.argv += ['--data-dir', 'other']\n"
    shutil.copytree(tmp_path / "airlift-data", tmp_path / "other")
    with cooler.run() as first:
        with cooler.run(elsewhere) as later:
            later.wait_for(lambda: "second_writer" in later.alarms())
            assert later.stop() == 0
        assert (first.scans(3)["mode"], cooler.plant.outputs["pump"]) == ("running", 1)
        with cooler.run(elsewhere) as later:
            later.wait_for(lambda: "second_writer" in later.alarms())
            assert "stands back" in later.command("stop").text
            later.command("emergency_stop").raise_for_status()
            first.reaches(lambda state: state["mode"] == "stopped")
            cooler.pump_reaches(0)
            first.stop()
            later.reaches(lambda state: not state["shadow"])
            assert later.scans(20)["outputs"]["pump"] == 0


def test_browsers_leave_descriptors_for_the_field_link(cooler):
    few = "import resource\nresource.setrlimit(resource.RLIMIT_NOFILE, (64, 64))\n"
    with cooler.run(few) as run, ExitStack() as stack:
        process = psutil.Process(run.process.pid)
        assert process.rlimit(resource.RLIMIT_NOFILE) == (64, 64)
        for _ in range(100):
            stack.enter_context(socket.create_connection(("127.0.0.1", run.http.base_url.port)))
        run.http.headers["connection"] = "close"
        assert run.scans(30)["mode"] == "running"
        assert process.num_fds() < 50
        assert not run.alarms() - {"scan_late"}
        assert "Too many open files" not in run.output

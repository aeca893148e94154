import json
import os
import re
import shlex
import shutil
import subprocess
import sys
import zipfile

import pytest
import yaml

from controller import Controller
from controller.records.events import Event
from controller.site.published import series_of
from drivers.history import Scan
from drivers.history.lines import event_lines, scan_lines
from model.simulation import SimulatedPlant
from tests.support.cli import invoke
from tests.support.history import EPOCH
from tests.support.influx import Influxd
from tests.support.processes import ROOT
from tests.support.programs import need

DEPLOY = ROOT / "deploy"
UNIT = (DEPLOY / "airlift.service").read_text()
PROGRAM = "/opt/airlift/current/bin/airlift"


def analyse(tmp_path, *arguments):
    unit = tmp_path / "airlift.service"
    unit.write_text(UNIT.replace(PROGRAM, sys.executable))  # it must exist to be verified
    command = [need("systemd-analyze"), *arguments, unit]
    return subprocess.run(command, capture_output=True, text=True, timeout=120)


def test_systemd_finds_nothing_wrong_with_the_unit(tmp_path):
    result = analyse(tmp_path, "verify")
    assert result.returncode == 0
    assert "airlift.service" not in result.stderr  # a misspelt key is only a warning


def test_the_unit_is_hardened(tmp_path):
    result = analyse(tmp_path, "security", "--offline=true", "--threshold=20")  # 2.0 of 10
    assert result.returncode == 0, result.stdout


@pytest.mark.parametrize(
    ("file", "pattern"),
    [
        ("airlift.service", rf"ExecStart={PROGRAM} (.*) \$"),
        ("compose.yaml", r"command: (.*) \$"),
        ("Dockerfile", r"CMD \[(.*)\]"),
    ],
)
def test_each_starts_a_command_that_exists(file, pattern, tmp_path):
    line = re.search(pattern, (DEPLOY / file).read_text())[1]
    arguments = shlex.split(line.replace(",", "").replace("/etc/airlift", str(tmp_path)))
    assert "site.toml: the site file cannot be read" in invoke(*arguments)[1]


@pytest.fixture(scope="module")
def values(deep_sea):
    """What is recorded of a plant in production."""
    plant, core = SimulatedPlant(deep_sea.plant), Controller(deep_sea)
    core.command("start")
    for time in range(2400):
        plant.advance(outputs := core.scan(time, plant.readings()), 1.0)
    return series_of(core.snapshot(), outputs) | {"signals.sump_level": 7.0}


def test_every_query_of_the_dashboard_finds_each_site_of_a_fleet(values, tmp_path):
    dashboard = json.loads((DEPLOY / "grafana/dashboards/airlift.json").read_text())
    lines = []
    for site in ("North pit", "South pit", "Unchosen"):
        lines += scan_lines(site, Scan(EPOCH, 0.0, 0, "running", values, {}))
        lines += event_lines(site, (EPOCH, Event("command", "start", "Started", user="olga")))
    macros = {
        "${site:regex}": "(North pit|South pit)",
        "$timeFilter": f"time >= {EPOCH:.0f}s AND time < {EPOCH + 60:.0f}s",
        "$__interval": "1m",
    }
    with Influxd(tmp_path / "influx") as server:
        server.query("CREATE DATABASE airlift")
        server.http.post("/write?db=airlift", content="\n".join(lines)).raise_for_status()
        assert len(server.query(dashboard["templating"]["list"][0]["query"])) == 3
        for query in (each["query"] for panel in dashboard["panels"] for each in panel["targets"]):
            columns = query.partition(" FROM ")[0].count(",") + 2  # with the time
            for macro, text in macros.items():
                query = query.replace(macro, text)
            assert [len(row) for row in server.query(query)] == [columns, columns], query


def test_the_container_gets_every_variable_but_the_other_services_passwords():
    compose = yaml.safe_load((DEPLOY / "compose.yaml").read_text())
    controller = compose["services"]["controller"]
    assert controller["env_file"] == [".env"]
    passwords = set(re.findall(r"\$\{(\w+_PASSWORD)", str(compose)))
    withheld = {name for name, value in controller["environment"].items() if value == ""}
    assert passwords - withheld == {"INFLUXDB_WRITE_PASSWORD"}


def test_the_unit_loads_the_usb_serial_drivers_before_it_starts():
    for setting in ("Wants", "After"):
        named = " ".join(re.findall(rf"^{setting}=(.*)", UNIT, re.MULTILINE)).split()
        assert {"modprobe@usbserial.service", "modprobe@cdc_acm.service"} <= set(named)


def test_install_refuses_a_package_that_is_not_the_locked_one(tmp_path):
    """The release needs one package, and its lock also holds a test tool that is not on offer."""
    (tmp_path / "deploy").mkdir()
    shutil.copy(DEPLOY / "install", tmp_path / "deploy")
    project = '[build-system]\nrequires = []\n[project]\ndependencies = ["one_part"]'
    (tmp_path / "pyproject.toml").write_text(project)
    entry = "{}==1.0 \\\n    --hash=sha256:" + "0" * 64 + "\n"
    (tmp_path / "requirements.lock").write_text(entry.format("a-tool") + entry.format("one-part"))
    with zipfile.ZipFile(tmp_path / "one_part-1.0-py3-none-any.whl", "w") as wheel:
        about = "Metadata-Version: 2.1\nName: One_Part\nVersion: 1.0\n"
        wheel.writestr("one_part-1.0.dist-info/METADATA", about)
        wheel.writestr("one_part-1.0.dist-info/WHEEL", "Wheel-Version: 1.0\n")
    offline = {"PIP_NO_INDEX": "1", "PIP_FIND_LINKS": str(tmp_path), "PYTHON": sys.executable}
    command = [tmp_path / "deploy" / "install", tmp_path / "target"]
    done = subprocess.run(command, env=os.environ | offline, capture_output=True, text=True)
    assert done.returncode != 0
    assert "DO NOT MATCH THE HASHES" in done.stderr

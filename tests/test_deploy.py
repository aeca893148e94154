import json
import os
import re
import shlex
import shutil
import subprocess
import sys
import zipfile
from itertools import product

import pytest
import yaml

from controller import Controller, load_site
from controller.records.scan import Event
from controller.site.published import published, series_of
from drivers.history import Scan
from drivers.history.lines import event_lines, scan_lines, unit_lines
from model.simulation import SimulatedPlant
from tests.support.cli import invoke
from tests.support.history import EPOCH
from tests.support.influx import Influxd
from tests.support.processes import ROOT
from tests.support.programs import need
from tests.support.sites import COOLER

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


def recording(site, seconds, readings):
    """The lines that InfluxDB gets of a plant's last scan, of its units, and of two commands."""
    core, outputs = Controller(site), {}
    core.command("start")
    for time in range(seconds):
        outputs = core.scan(time, readings(outputs))
    values = series_of(core.snapshot(), outputs)
    values |= {"signals.sump_level": 7.0} if site.lift else {}
    return [
        *scan_lines(site.name, Scan(EPOCH, 0.0, 0, "running", values, {})),
        *unit_lines(site.name, published(site).values(), EPOCH),
        *event_lines(site.name, (EPOCH, Event("command", "target", "set", 1.0, 2.0, "olga"))),
        *event_lines(site.name, (EPOCH + 1, Event("mode", "mode", "", "stopped", "starting"))),
    ]


def test_every_panel_shows_each_plant_that_its_dashboard_offers(deep_sea, tmp_path):
    plant = SimulatedPlant(deep_sea.plant)

    def simulated(outputs):
        if outputs:
            plant.advance(outputs, 1.0)
        return plant.readings()

    lines = recording(deep_sea.model_copy(update={"name": "Pit"}), 2400, simulated)
    lines += recording(load_site(COOLER), 2, lambda _: {"oil": 61.0})
    with Influxd(tmp_path / "influx") as server:
        server.query("CREATE DATABASE airlift")
        server.http.post("/write?db=airlift", content="\n".join(lines)).raise_for_status()

        def shown(target, site):
            period = f"time >= {EPOCH:.0f}s AND time < {EPOCH + 60:.0f}s"
            query = target["query"].replace("${site:regex}", site).replace("$timeFilter", period)
            return server.query(query.replace("$__interval", "1m"))

        seen = {}
        for name, sites in {"airlift": ["Oil cooler", "Pit"], "lifts": ["Pit"]}.items():
            dashboard = json.loads((DEPLOY / f"grafana/dashboards/{name}.json").read_text())
            offered = server.query(dashboard["templating"]["list"][0]["query"])
            assert [row["value"] for row in offered] == sites
            for panel, site in product(dashboard["panels"], sites):
                for target in panel["targets"]:
                    seen[panel["title"], site] = rows = shown(target, site)
                    columns = target["query"].partition(" FROM ")[0].count(",") + 2  # and the time
                    assert len({key for row in rows for key in row}) >= columns, target
                    assert shown(target, "Unchosen") == []
    assert ("Oil", "degC") in [(row["label"], row["unit"]) for row in seen["Units", "Oil cooler"]]
    mode, change = seen["Journal", "Oil cooler"]
    assert (mode["old_text"], mode["new_text"]) == ("stopped", "starting")
    assert (change["old_value"], change["new_value"]) == (1, 2)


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

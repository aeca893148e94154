"""Kernels are compiled before the first scan, and not by the process that scans."""

import os
import subprocess
import sys

from tests.support.processes import FIRST_START, ROOT

LATE_KERNELS = """
from numba.core import event
from controller import Controller, load_site
from model.simulation import SimulatedPlant
from tests.support.sites import DEEP_SEA

site = load_site(DEEP_SEA)
core, plant = Controller(site), SimulatedPlant(site.plant)
plant.advance(core.scan(0.0, plant.readings()), 1.0)
core.command("start")
with event.install_recorder("numba:compiler_lock") as compiled:
    while (core.snapshot()["estimates"]["solids_fed"]["value"] or 0) < 1:
        for _ in range(100):
            plant.advance(core.scan(plant.time, plant.readings()), 1.0)
    core.what_if(3.0)()
assert not compiled.buffer, "a kernel was first needed after the controller had been made"
"""

EMPTY_CACHE = """
import asyncio
from numba.core import event
from airlift.examples import EXAMPLES
from airlift.runtime.compiling import build_controller
from controller import load_site

site = load_site(EXAMPLES["geothermal"])
with event.install_recorder("numba:run_pass") as compiled:
    asyncio.run(build_controller(site, None))
assert not compiled.buffer, "a kernel was compiled in this process"
"""


def run(script, **environment):
    place = {"cwd": ROOT, "env": os.environ | environment}
    subprocess.run([sys.executable, "-c", script], check=True, timeout=FIRST_START, **place)


def test_no_kernel_is_left_to_be_compiled_in_a_scan():
    run(LATE_KERNELS)


def test_a_child_process_fills_an_empty_cache(tmp_path):
    run(EMPTY_CACHE, NUMBA_CACHE_DIR=str(tmp_path))
    assert list(tmp_path.rglob("*.nbc"))

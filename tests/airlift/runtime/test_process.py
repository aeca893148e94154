"""What could hold up a scan, and must not."""

import asyncio
import subprocess
import sys
import threading

import pytest

from airlift.runtime.workers import Worker
from model.errors import AirliftError
from tests.support.processes import ROOT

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

CHATTER = """
from airlift.runtime.console import printing, say
with printing():
    for _ in range(5000):
        say("x" * 1000)
"""


def test_no_kernel_is_left_to_be_compiled_in_a_scan():
    subprocess.run([sys.executable, "-c", LATE_KERNELS], cwd=ROOT, check=True, timeout=280)


def test_a_pipe_that_no_one_reads_holds_nothing_up():
    with subprocess.Popen([sys.executable, "-c", CHATTER], stdout=subprocess.PIPE) as child:
        try:
            assert child.wait(60) == 0
        finally:
            child.kill()


async def test_requests_beyond_a_workers_bound_are_refused():
    worker, go = Worker("test", bound=2, lull=lambda: asyncio.sleep(0)), threading.Event()
    waiting = [asyncio.create_task(worker.run(go.wait)) for _ in range(2)]
    await asyncio.sleep(0)
    with pytest.raises(AirliftError, match="Too many"):
        await worker.run(go.wait)
    go.set()
    assert await asyncio.gather(*waiting) == [True, True]
    assert await worker.run(lambda: 7) == 7
    worker.close()

"""The reference plant some minutes into production."""

import asyncio
import gc
import json
import threading
import time
from contextlib import closing, contextmanager
from functools import cache
from itertools import pairwise

from airlift.runtime.checkpoints import CheckpointFile, StoredCheckpoint
from controller import Controller, load_site
from drivers.plc import SimulatedPlc
from model.simulation import SimulatedPlant
from tests.support.history import EPOCH
from tests.support.sites import DEEP_SEA

FEEDING_FOR = 400  # scans
PLC_CYCLE = 0.1


@cache
def _start_up():
    site = load_site(DEEP_SEA)
    plant, core, moves = SimulatedPlant(site.plant), Controller(site), []
    core.scan(0.0, plant.readings())
    core.command("start")
    fed = 0
    while fed < FEEDING_FOR:
        assert plant.time < 7200, core.snapshot()
        moves.append(core.scan(plant.time + 1, plant.readings()))
        plant.advance(moves[-1], 1.0)
        fed += moves[-1]["feeder_command"] > 0
    return site, moves, json.dumps(core.checkpoint())


class ProducingPlant:
    """Remembers every set of outputs that reaches it."""

    def __init__(self):
        site, moves, _ = _start_up()
        self._plant = SimulatedPlant(site.plant)
        for outputs in moves:
            self._plant.readings()
            self._plant.advance(outputs, 1.0)
        self.received = [moves[-1]]
        self.readings, self.inject = self._plant.readings, self._plant.inject
        self.clear_upsets = self._plant.clear_upsets

    @property
    def outputs(self):
        return self.received[-1]

    def advance(self, outputs, seconds):
        self.received.append(outputs)
        self._plant.advance(outputs, seconds)

    def forget(self):
        del self.received[:-1]

    def largest_step(self, output):
        """Between two cycles. In real time, how far a ramp has come depends on the computer."""
        return max(abs(b[output] - a[output]) for a, b in pairwise(self.received[:]))

    def largest_move(self, output):
        return max(abs(each[output] - self.received[0][output]) for each in self.received)


def leave_checkpoint(folder, clock=EPOCH, **changes):
    """As the controller that started the plant would have."""
    site, moves, state = _start_up()
    with closing(CheckpointFile(folder)) as checkpoints:
        checkpoints.save(
            StoredCheckpoint(site.name, clock, len(moves), json.loads(state) | changes)
        )


@contextmanager
def in_real_time(site, plant):
    ready, stopping = threading.Event(), threading.Event()

    async def serve():
        async with SimulatedPlc(site, plant, resting=plant.outputs) as plc:
            gc.freeze()
            ready.set()
            moved_at = time.monotonic()
            while not stopping.is_set():
                await asyncio.sleep(PLC_CYCLE)
                before, moved_at = moved_at, time.monotonic()
                await plc.cycle(moved_at - before, moved_at)

    thread = threading.Thread(target=lambda: asyncio.run(serve()), daemon=True)
    thread.start()
    try:
        assert ready.wait(120)
        yield
    finally:
        stopping.set()
        thread.join(60)

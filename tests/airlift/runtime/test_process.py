"""What could hold up a scan, and must not."""

import asyncio
import subprocess
import sys
import threading

import pytest

from airlift.runtime.workers import Worker
from model.errors import AirliftError

CHATTER = """
from airlift.runtime.console import printing, say
with printing():
    for _ in range(5000):
        say("x" * 1000)
"""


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

"""What could hold up a scan, and must not."""

import asyncio
import socket
import subprocess
import sys
import threading

import pytest

from airlift.runtime import workers
from airlift.runtime.workers import ThreadPerCall, Worker
from model.errors import AirliftError
from tests.support.field import until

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


async def test_work_that_hangs_is_given_up_and_reported(monkeypatch):
    monkeypatch.setattr(workers, "LONGEST_REQUEST", 0.2)
    stalls, go = [], threading.Event()
    worker = Worker("disk", 5, lambda: asyncio.sleep(0), lambda name, _: stalls.append(name))
    for _ in range(2):
        with pytest.raises(AirliftError, match="too long"):
            await worker.run(go.wait)
    assert stalls == ["disk", "disk"]
    monkeypatch.undo()
    go.set()
    await until(lambda: not worker.stalled)
    assert await worker.run(lambda: 7) == 7
    worker.close()


async def test_a_dead_name_server_holds_one_thread_and_nothing_else(monkeypatch):
    asked, go = [], threading.Event()
    monkeypatch.setattr(socket, "getaddrinfo", lambda host, *_: (asked.append(host), go.wait()))
    loop = asyncio.get_running_loop()
    loop.set_default_executor(ThreadPerCall())
    look_ups = [asyncio.create_task(loop.getaddrinfo("plc.test", 502)) for _ in range(100)]
    await until(lambda: asked)
    assert await asyncio.to_thread(lambda: 7) == 7
    go.set()
    await asyncio.gather(*look_ups)
    assert asked == ["plc.test"]
    await loop.getaddrinfo("plc.test", 502)
    assert len(asked) == 2

"""The life of the process: its slow start, and the signals that end it."""

import asyncio
import os
import signal
import sys
import threading
from collections.abc import Coroutine, Iterator
from concurrent.futures import Executor, Future
from contextlib import contextmanager, suppress
from typing import Any

from airlift.runtime.calls import RecordedController
from airlift.runtime.console import printing, say
from controller import Site

_SLOW_START = 5.0  # seconds after which the wait is explained
_COMPILER = "compiler"
_STOP_SIGNALS = [getattr(signal, n) for n in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, n)]
# How long another thread may keep the scan waiting for the interpreter. Python's own is 5 ms.
_SWITCH_INTERVAL = 0.0005


def run_until_stopped(main: Coroutine[Any, Any, None]) -> None:
    """The first stop signal cancels `main`. Later ones leave its clean-up alone."""
    sys.setswitchinterval(_SWITCH_INTERVAL)
    with printing():
        asyncio.run(_stoppable(main))
    if any(thread.name == _COMPILER for thread in threading.enumerate()):
        os._exit(0)  # all else is tidied, and LLVM can be neither interrupted nor unloaded


async def _stoppable(main: Coroutine[Any, Any, None]) -> None:
    task, loop = asyncio.create_task(main), asyncio.get_running_loop()
    stopping = False

    def stop(*_: object) -> None:
        nonlocal stopping
        if not stopping:
            stopping = True
            loop.call_soon_threadsafe(task.cancel)

    for number in _STOP_SIGNALS:
        if number.name != "SIGHUP" or signal.getsignal(number) != signal.SIG_IGN:  # under nohup
            signal.signal(number, stop)
    try:
        with suppress(asyncio.CancelledError):
            await task
    finally:
        stopping = True


async def build_controller(site: Site, pool: Executor) -> RecordedController:
    """The controller compiles its kernels as it is made, so that no scan ever has to."""
    made: Future[RecordedController] = Future()
    made.set_running_or_notify_cancel()

    def build() -> None:
        try:
            made.set_result(RecordedController(site, pool))
        except Exception as error:
            made.set_exception(error)

    threading.Thread(target=build, name=_COMPILER, daemon=True).start()
    return await asyncio.wrap_future(made)


@contextmanager
def slow_start_explained() -> Iterator[None]:
    notice = "Loading the model. The first start compiles it, which takes a minute or two."
    timer = asyncio.get_running_loop().call_later(_SLOW_START, say, notice)
    try:
        yield
    finally:
        timer.cancel()

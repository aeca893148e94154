"""Running the process until a signal ends it."""

import asyncio
import os
import signal
import sys
import threading
from collections.abc import Coroutine
from contextlib import suppress
from typing import Any

from airlift.runtime.console import printing

COMPILER_THREAD = "compiler"
_STOP_SIGNALS = [getattr(signal, n) for n in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, n)]
# How long another thread may keep the scan waiting for the interpreter. Python's own is 5 ms.
_SWITCH_INTERVAL = 0.0005


def run_until_stopped(main: Coroutine[Any, Any, None]) -> None:
    """The first stop signal cancels `main`. Later ones leave its clean-up alone."""
    sys.setswitchinterval(_SWITCH_INTERVAL)
    with printing():
        asyncio.run(_stoppable(main))
    if any(thread.name == COMPILER_THREAD for thread in threading.enumerate()):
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

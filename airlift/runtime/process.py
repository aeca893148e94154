"""The process's signals and exit, and what it tells systemd."""

import asyncio
import os
import signal
import socket
import sys
import threading
import time
from collections.abc import Callable, Coroutine, Iterator
from contextlib import contextmanager, suppress
from typing import Any

from airlift.runtime.console import printing

COMPILER_THREAD = "compiler"
LONGEST_EXIT = 25.0  # seconds from a stop signal; systemd kills the service after 30
_STOP_SIGNALS = [getattr(signal, n) for n in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, n)]
# How long another thread may keep the scan waiting for the interpreter. Python's own is 5 ms.
_SWITCH_INTERVAL = 0.0005


@contextmanager
def stop_deferred() -> Iterator[threading.Event]:
    """A stop signal only sets the event, since the process cannot yet leave the plant safe."""
    asked = threading.Event()
    earlier = {number: signal.getsignal(number) for number in _STOP_SIGNALS}
    _on_stop_signal(asked.set)
    try:
        yield asked
    finally:
        if not asked.is_set():  # or a second signal could cut the exit short
            for number, handler in earlier.items():
                signal.signal(number, handler)


def run_until_stopped(
    main: Coroutine[Any, Any, None], asked: threading.Event | None = None
) -> None:
    """The first stop signal cancels `main`. Later ones leave its clean-up alone.

    If `asked` is set already, `main` is cancelled where it first waits.
    """
    sys.setswitchinterval(_SWITCH_INTERVAL)
    deadline = threading.Timer(LONGEST_EXIT, os._exit, (1,))
    deadline.daemon = True
    try:
        with printing():
            asyncio.run(_stoppable(main, asked or threading.Event(), deadline))
    finally:
        deadline.cancel()
    if any(thread.name == COMPILER_THREAD for thread in threading.enumerate()):
        os._exit(0)  # all else is tidied, and LLVM can be neither interrupted nor unloaded


async def _stoppable(
    main: Coroutine[Any, Any, None], asked: threading.Event, deadline: threading.Timer
) -> None:
    from airlift.runtime.workers import ThreadPerCall

    task, loop = asyncio.create_task(main), asyncio.get_running_loop()
    loop.set_default_executor(ThreadPerCall())
    stopping = False

    def stop() -> None:
        nonlocal stopping
        if not stopping:
            stopping = True
            asked.set()
            deadline.start()
            loop.call_soon_threadsafe(task.cancel)

    _on_stop_signal(stop)
    if asked.is_set():
        stop()
    try:
        with suppress(asyncio.CancelledError):
            await task
    finally:
        stopping = True


def _on_stop_signal(act: Callable[[], None]) -> None:
    for number in _STOP_SIGNALS:
        if number.name != "SIGHUP" or signal.getsignal(number) != signal.SIG_IGN:  # under nohup
            signal.signal(number, lambda *_: act())


_FEEDS_PER_TIMEOUT = 4


class ServiceManager:
    """Does nothing unless NOTIFY_SOCKET is set."""

    def __init__(self) -> None:
        address = os.environ.get("NOTIFY_SOCKET", "")
        self._address = f"\0{address[1:]}" if address.startswith("@") else address
        timeout = os.environ.get("WATCHDOG_USEC", "")
        self._feed_period = int(timeout) / 1e6 / _FEEDS_PER_TIMEOUT if timeout.isdigit() else 1.0
        self._next_feed = 0.0

    def notify(self, message: str) -> None:
        if self._address:
            # A message that cannot be sent at once is dropped: the scan must not wait.
            with suppress(OSError), socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as channel:
                channel.sendto(message.encode(), socket.MSG_DONTWAIT, self._address)

    def feed_watchdog(self, status: str) -> None:
        if time.monotonic() >= self._next_feed:
            self._next_feed = time.monotonic() + self._feed_period
            self.notify(f"WATCHDOG=1\nSTATUS={status}")

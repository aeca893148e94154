"""Making the controller, whose kernels a first start has to compile."""

import asyncio
import pickle
import sys
from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from contextlib import contextmanager, suppress

from numba.core import event

from airlift.runtime.calls import RecordedController
from airlift.runtime.console import say
from airlift.runtime.process import COMPILER_THREAD
from airlift.runtime.workers import in_thread
from controller import Site

_SLOW_START = 5.0  # seconds after which the wait is explained
_LONGEST_COMPILATION = 600.0
_CHILD = "import pickle, sys, controller; controller.Controller(pickle.load(sys.stdin.buffer))"


class _NotCached(Exception):
    pass


class _CacheOnly(event.Listener):  # type: ignore[misc]
    """Stops numba from compiling a kernel that another process could leave in the cache."""

    def on_start(self, compilation: event.Event) -> None:
        if compilation.data["dispatcher"].stats.cache_path:
            raise _NotCached

    def on_end(self, compilation: event.Event) -> None:
        pass


async def build_controller(site: Site, pool: Executor) -> RecordedController:
    """A controller loads all its kernels as it is made, so that no scan ever has to.

    Compiling takes over 100 MB that a process never gives back, so it is left to a child.
    """

    def from_cache() -> RecordedController:
        with event.install_listener("numba:compile", _CacheOnly()):
            return RecordedController(site, pool)

    with suppress(_NotCached):
        return await _in_thread(from_cache)
    await _compile_in_child(site)
    return await _in_thread(lambda: RecordedController(site, pool))


@contextmanager
def slow_start_explained() -> Iterator[None]:
    notice = "Loading the model. The first start compiles it, which takes a minute or two."
    timer = asyncio.get_running_loop().call_later(_SLOW_START, say, notice)
    try:
        yield
    finally:
        timer.cancel()


async def _compile_in_child(site: Site) -> None:
    """If the child fails, this process compiles what is left, and meets any error itself."""
    child = await asyncio.create_subprocess_exec(
        *(sys.executable, "-P", "-c", _CHILD),
        stdin=asyncio.subprocess.PIPE,
        stderr=asyncio.subprocess.DEVNULL,
    )
    try:
        with suppress(TimeoutError):
            await asyncio.wait_for(child.communicate(pickle.dumps(site)), _LONGEST_COMPILATION)
    finally:
        with suppress(ProcessLookupError):
            child.kill()
        await child.wait()


async def _in_thread(build: Callable[[], RecordedController]) -> RecordedController:
    return await asyncio.wrap_future(in_thread(build, COMPILER_THREAD))

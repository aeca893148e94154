"""Threads for work that may hang. All are daemons, so that none can hold up the exit."""

import asyncio
import queue
import socket
import threading
from collections.abc import Awaitable, Callable
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from functools import partial
from typing import Any, TypeVar

from controller.records.phrases import phrase
from model.errors import AirliftError

Result = TypeVar("Result")
LONGEST_REQUEST = 25.0  # seconds; the pages give up after 30


def in_thread(function: Callable[[], Result], name: str) -> Future[Result]:
    """Run it in a thread of its own."""
    future: Future[Result] = Future()
    future.set_running_or_notify_cancel()
    threading.Thread(target=_settle, args=(future, function), name=name, daemon=True).start()
    return future


def _settle(future: Future[Result], function: Callable[[], Result]) -> None:
    try:
        future.set_result(function())
    except Exception as error:
        future.set_exception(error)


class ThreadPerCall(ThreadPoolExecutor):
    """The event loop's executor, in which a call that hangs makes no other wait.

    Look-ups of one name share a thread, so a dead DNS server holds one for each device at most.
    """

    def __init__(self) -> None:
        super().__init__(1)
        self._look_ups: dict[tuple[Any, ...], Future[Any]] = {}

    def submit(self, fn: Callable[..., Result], /, *args: Any, **kwargs: Any) -> Future[Result]:
        call = partial(fn, *args, **kwargs)
        if fn != socket.getaddrinfo:
            return in_thread(call, "call")
        if args not in self._look_ups or self._look_ups[args].done():
            self._look_ups[args] = in_thread(call, "name look-up")
        return self._look_ups[args]


class WorkerThread(Executor):
    """One thread that runs its calls in order. Its users bound how many they submit."""

    def __init__(self, name: str) -> None:
        self._calls: queue.SimpleQueue[tuple[Future[Any], Callable[[], Any]] | None]
        self._calls = queue.SimpleQueue()
        threading.Thread(target=self._serve, name=name, daemon=True).start()

    def submit(self, fn: Callable[..., Result], /, *args: Any, **kwargs: Any) -> Future[Result]:
        future: Future[Result] = Future()
        self._calls.put((future, partial(fn, *args, **kwargs)))
        return future

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        """The thread ends after the calls that it has. This never waits for it."""
        self._calls.put(None)

    def _serve(self) -> None:
        while call := self._calls.get():
            if call[0].set_running_or_notify_cancel():
                _settle(*call)


class Worker:
    """For what browsers ask: a bounded queue, and a bounded wait.

    `lull` is awaited before each piece of work, and `on_stall` is told of each that is given up.
    """

    def __init__(
        self,
        name: str,
        bound: int,
        lull: Callable[[], Awaitable[None]],
        on_stall: Callable[[str, Exception], None] = lambda *_: None,
    ) -> None:
        self._name, self._on_stall = name, on_stall
        self._thread = WorkerThread(name)
        self._room = bound
        self._lull = lull
        self._turn = asyncio.Lock()
        self._given_up: Future[Any] | None = None

    @property
    def stalled(self) -> bool:
        """Whether the thread is still busy with work that was given up."""
        return self._given_up is not None and not self._given_up.done()

    async def run(self, function: Callable[[], Result]) -> Result:
        if not self._room:
            raise AirliftError(phrase("Too many requests are waiting. Try again in a moment."))
        self._room -= 1
        try:
            async with self._turn:
                if not self.stalled:
                    await self._lull()
                    work = self._thread.submit(function)
                    try:
                        return await asyncio.wait_for(asyncio.wrap_future(work), LONGEST_REQUEST)
                    except TimeoutError:
                        self._given_up = work
                self._on_stall(self._name, TimeoutError(f"no answer in {LONGEST_REQUEST:g} s"))
                raise AirliftError(phrase("The answer takes too long. Try again later."))
        finally:
            self._room += 1

    def close(self) -> None:
        self._thread.shutdown()

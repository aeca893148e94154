"""The one way to act on the controller between scans, so that a run can be played again."""

import asyncio
from collections import deque
from collections.abc import Callable
from concurrent.futures import Executor, Future
from typing import Any, NamedTuple, TypeVar

from airlift.runtime.fallback import Fallback
from controller import Controller, Site
from drivers.history import Call

Result = TypeVar("Result")


class RecordedController:
    """The names and arguments of these calls are part of the history's format."""

    def __init__(
        self, site: Site, pool: Executor | None = None, fallback: Fallback | None = None
    ) -> None:
        self.site = site
        self.jobs = BackgroundJobs(pool)
        self.core: Controller | Fallback = fallback or Controller(site, jobs=self.jobs)
        self.reported: dict[str, bool] = {}  # which a successor must be told again
        self._epoch: float | None = None
        self._calls: list[Call] = []
        self._actions: dict[str, Callable[..., object]] = {
            "restore": lambda checkpoint, outputs: self.core.restore(checkpoint, outputs),
            "track": lambda outputs: self.core.track(outputs),
            "read_back": lambda outputs: self.core.read_back(outputs),
            "report": self._report,
            "set_epoch": self._set_epoch,
            "command": lambda command, arguments: self.core.command(command, **arguments),
            "finish_job": self.jobs.finish,
        }

    def call(self, action: str, /, **arguments: Any) -> None:
        """A call that raises has changed nothing, and is not recorded. Nor is one that returns
        False, as the usual read-back does."""
        if self._actions[action](**arguments) is not False:
            self._calls.append((action, arguments))

    def finish_ready_jobs(self) -> None:
        while self.jobs.ready():
            self.call("finish_job")

    def take_calls(self) -> list[Call]:
        calls, self._calls = self._calls, []
        return calls

    def _set_epoch(self, epoch: float) -> bool:
        if isinstance(self.core, Controller):
            self.core.set_epoch(epoch)
        is_news, self._epoch = epoch != self._epoch, epoch
        return is_news

    def _report(self, alarm: str, active: bool) -> None:
        self.core.report(alarm, active)
        self.reported[alarm] = active


class _Job(NamedTuple):
    promised: Future[Any]  # what the controller holds
    result: Callable[[], Any]
    running: Future[Any] | None


class BackgroundJobs:
    """The controller sees a job as done only after `finish`. With no pool, that is when it runs."""

    def __init__(self, pool: Executor | None = None) -> None:
        self._pool = pool
        self._jobs: deque[_Job] = deque()

    def submit(self, function: Callable[[], Result], /) -> Future[Result]:
        running = self._pool.submit(function) if self._pool else None
        self._jobs.append(_Job(Future(), running.result if running else function, running))
        return self._jobs[-1].promised

    def ready(self) -> bool:
        """Whether the oldest job can be finished without waiting for the pool."""
        return bool(self._jobs) and (self._jobs[0].running is None or self._jobs[0].running.done())

    async def wait(self) -> None:
        for job in list(self._jobs):
            if job.running:
                await asyncio.gather(asyncio.wrap_future(job.running), return_exceptions=True)

    def finish(self) -> None:
        job = self._jobs.popleft()
        if job.promised.set_running_or_notify_cancel():
            try:
                job.promised.set_result(job.result())
            except Exception as error:
                job.promised.set_exception(error)

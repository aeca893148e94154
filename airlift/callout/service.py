"""The call-out beside a running controller. A scan only hands it the snapshot."""

import asyncio
import logging
from collections.abc import AsyncIterator, Coroutine, Iterator
from contextlib import asynccontextmanager, closing
from typing import Any
from zoneinfo import ZoneInfo

from airlift.callout.channels import CalloutChannel
from airlift.callout.escalation import Escalation
from airlift.callout.outbox import Call, Outbox, Schedule
from airlift.callout.recipient import Outcomes, Recipient
from airlift.callout.wording import Wording
from airlift.runtime.backend import LiveBackend
from airlift.runtime.scan import Scanner
from controller.records.phrases import phrase
from controller.records.scan import Event
from controller.records.snapshot import Snapshot
from controller.site.services import CalloutSection, ReportSpan
from hmi.backend import Backend, RecipientView
from hmi.reports import shift_report
from hmi.shifts import Period, periods_in
from hmi.tags import describe_tags
from model.errors import AirliftError

REPORT_DELAY = 30.0  # seconds after a period's end, for its last scans to reach the history
REPORT_POLL = 10.0
CATCH_UP = 3 * 86400.0  # seconds of missed reports: more would only say that it was down
CLOCK_SLIP = 3600.0  # seconds: a clock that goes back by less passes the same change of shift
# Seconds for a restarted controller to see a condition again, and the most of an alarm's own
# delay that is waited out as well, before its recipients hear that it has cleared.
SETTLING, LONGEST_DELAY = 5.0, 60.0
LAST_CALL = 10.0  # seconds at shutdown for an answer that is on its way
ALARM = "callout_failed"

_log = logging.getLogger(__name__)


class Callout:
    """Reads every URL when made, before the plant is touched. Raises AirliftError for a bad one."""

    def __init__(self, scanner: Scanner) -> None:
        self._scanner, self._site = scanner, scanner.site
        site, journal = scanner.site, scanner.journal.add
        self._outbox = outbox = Outbox(scanner.historian.path.parent, journal)
        self._recipients: list[tuple[CalloutSection, Recipient]] = []
        for number, table in enumerate(site.callout, 1):
            channel = CalloutChannel(f"[[callout]] {number}", table)
            outcomes = Outcomes(table.name or f"{channel.service} {number}", journal)
            wording = self._wording(table, channel)
            recipient = Recipient(channel, wording, outcomes, outbox, lambda: scanner.clock)
            self._recipients.append((table, recipient))
        self._escalations: list[tuple[Escalation, Recipient]] = []
        self._ping = CalloutChannel("[ping]", site.ping, plain=True) if site.ping else None
        self._pings = Outcomes(phrase("Ping"), journal)
        self._pinged: float | None = None
        self._failing: bool | None = None
        self._broken = False

    def recipients(self) -> list[RecipientView]:
        views = [
            _view(each.outcomes, table.priority, table.after, each.waiting, each.account.delivered)
            for table, each in self._recipients
        ]
        if self._site.ping:
            views.append(_view(self._pings, None, self._site.ping.every, 0, self._pinged))
        return views

    def test(self, user: str) -> None:
        self._scanner.journal.add(Event("command", "test_callout", "test_callout", user=user))
        for _, recipient in self._recipients:
            recipient.send(recipient.wording.test(user, self._scanner.clock))

    @asynccontextmanager
    async def running(self) -> AsyncIterator[None]:
        """Enter it once the first scan is done, and once any earlier one has been left."""
        await self._resume()
        with closing(LiveBackend(self._scanner, None)) as backend:
            saving = self._start(self._outbox.save_for_ever())
            tasks = [
                *(self._start(each.deliver_for_ever()) for _, each in self._recipients),
                *(self._start(self._report_for_ever(backend, by)) for by in self._outbox.schedules),
                self._start(self._ping_for_ever(backend)),
            ]
            self._scanner.listeners.append(self._observe)
            try:
                yield
            finally:
                for task in tasks:
                    task.cancel()
                try:
                    await asyncio.wait(tasks)
                    await asyncio.gather(*(r.channel.idle(LAST_CALL) for _, r in self._recipients))
                finally:
                    self._scanner.listeners.remove(self._observe)
                    await self._outbox.saved()
                    saving.cancel()
                    await asyncio.wait([saving])

    async def _resume(self) -> None:
        outbox, core = self._outbox, self._scanner.controller.core
        await outbox.load()
        spans = {by for table in self._site.callout for by in table.reports}
        outbox.schedules = {
            by: outbox.schedules.get(by) or Schedule(done=self._scanner.clock) for by in spans
        }
        outbox.changed()
        delays = {alarm.id: alarm.on_delay for alarm in core.alarm_definitions()}
        for table, recipient in self._recipients:
            told = recipient.account.told
            settling = {name: SETTLING + min(delays.get(name, 0.0), LONGEST_DELAY) for name in told}
            escalation = Escalation(table.priority, table.after, told, settling)
            self._escalations.append((escalation, recipient))

    def _wording(self, table: CalloutSection, channel: CalloutChannel) -> Wording:
        tags = describe_tags(self._site, self._scanner.controller.core.snapshot())
        labels = {tag.partition(".")[2]: tags[tag]["label"] for tag in reversed(tags)}
        return Wording(self._site, table, labels, channel.part_size)

    def _start(self, job: Coroutine[Any, Any, None]) -> asyncio.Task[None]:
        task = asyncio.create_task(job, name="call-out")
        task.add_done_callback(self._ended)
        return task

    def _ended(self, task: asyncio.Task[None]) -> None:
        """A fault here must not stop control, nor pass unnoticed."""
        if not task.cancelled() and (error := task.exception()):
            _log.error("The call-out has failed.", exc_info=error)
            self._broken = True

    def _observe(self, snapshot: Snapshot) -> None:
        clock = self._scanner.clock
        if self._site is not self._scanner.site:  # a reload may change labels, but no recipient
            self._site = self._scanner.site
            for table, recipient in self._recipients:
                recipient.wording = self._wording(table, recipient.channel)
        for escalation, recipient in self._escalations:
            for news in escalation.news(snapshot, clock):
                recipient.tell(news)
        for schedule in self._outbox.schedules.values():
            if clock < schedule.done:  # the clock was set back
                schedule.done = clock
                schedule.sent = [end for end in schedule.sent if end - clock < CLOCK_SLIP]
                self._outbox.changed()
        failing = self._broken or any(view["error"] for view in self.recipients())
        if failing != self._failing:
            self._scanner.controller.call("report", alarm=ALARM, active=failing)
            self._failing = failing

    async def _ping_for_ever(self, backend: Backend) -> None:
        """Only while scans complete, since it is the silence that tells the monitor."""
        while self._ping and self._site.ping:
            if backend.healthy():
                alive = Call(title=self._site.name, body="The controller is running.")
                if failure := await self._ping.deliver(alive):
                    self._pings.failed(None, failure)
                else:
                    if self._pings.error:
                        self._pings.delivered(None)
                    self._pinged, self._pings.error = self._scanner.clock, None
            await asyncio.sleep(self._site.ping.every)

    async def _report_for_ever(self, backend: Backend, by: ReportSpan) -> None:
        schedule = self._outbox.schedules[by]
        while True:
            await asyncio.sleep(REPORT_POLL)
            for period in self._unreported(by, schedule):
                try:
                    totals = await shift_report(backend, period)
                except AirliftError:  # the history has its own alarm; try again later
                    break
                for table, recipient in self._recipients:
                    if by in table.reports:
                        recipient.send(recipient.wording.report(by, totals))
                schedule.done = period.end
                schedule.sent = [end for end in schedule.sent if period.end - end < CLOCK_SLIP]
                schedule.sent.append(period.end)
                self._outbox.changed()

    def _unreported(self, by: ReportSpan, schedule: Schedule) -> Iterator[Period]:
        """The period in which the reports broke off, and the recent ones."""
        shifts, end = self._site.shifts, self._scanner.clock - REPORT_DELAY
        zone = ZoneInfo(shifts.timezone or "UTC")
        for span in (Period(schedule.done, schedule.done + 1), Period(end - CATCH_UP, end)):
            for period in periods_in(span, by, shifts.starts, zone):
                if schedule.done < period.end <= end and period.end not in schedule.sent:
                    yield period


def _view(
    outcomes: Outcomes, priority: str | None, after: float, waiting: int, delivered: float | None
) -> RecipientView:
    return RecipientView(
        name=outcomes.name,
        priority=priority,
        after=after,
        waiting=waiting,
        delivered=delivered,
        error=outcomes.error,
    )

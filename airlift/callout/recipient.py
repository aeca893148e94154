"""One recipient's calls, kept in the outbox until each of its addresses has them."""

import asyncio
from collections.abc import Callable
from contextlib import suppress

from airlift.callout.channels import CalloutChannel, Failure
from airlift.callout.outbox import Account, Call, News, Outbox
from airlift.callout.wording import Wording
from controller.records.phrases import phrase
from controller.records.scan import Event

GATHER = 3.0  # seconds for the rest of a burst to join the first alarm's message
GAP = 20.0  # the least between two messages of alarms, so that a flood is not one of messages
FIRST_RETRY, SLOWEST_RETRY = 5.0, 30.0
MOST_CALLS = 100  # that wait; a month's reports, at three shifts a day
MOST_REPEATS = 10  # of one change to one alarm, that wait while it chatters
REFUSED_FOR = 86400.0  # seconds for which a call is offered to a server that refuses it


class Outcomes:
    """How deliveries to one URL go. A failure is journalled once, until all is well again."""

    def __init__(self, name: str, journal: Callable[[Event], None]) -> None:
        self.name, self._journal = name, journal
        self.error: str | None = None

    def failed(self, title: str | None, failure: Failure) -> None:
        if not self.error:
            self._journal(Event("callout", self.name, phrase("Call failed"), title, failure.text))
        self.error = failure.text

    def delivered(self, title: str | None) -> None:
        self._journal(Event("callout", self.name, phrase("Call delivered"), new=title))

    def given_up(self, title: str, reason: str) -> None:
        self._journal(Event("callout", self.name, phrase("Call given up"), title, reason))


class Recipient:
    def __init__(
        self,
        channel: CalloutChannel,
        wording: Wording,
        outcomes: Outcomes,
        outbox: Outbox,
        now: Callable[[], float],
    ) -> None:
        self.channel, self.wording, self.outcomes = channel, wording, outcomes
        self.account = Account(name=outcomes.name, address=channel.address)
        outbox.accounts.append(self.account)
        self._outbox, self._now = outbox, now
        self._due = asyncio.Event()

    @property
    def waiting(self) -> int:
        return bool(self.account.news) + len(self.account.calls)

    def tell(self, news: News) -> None:
        waiting, key = self.account.news, (news.alarm.id, news.change)
        repeats = [each for each in waiting if (each.alarm.id, each.change) == key]
        if len(repeats) >= MOST_REPEATS:
            waiting.remove(repeats[1])  # the first says when the trouble began
        waiting.append(news)
        self._changed()

    def send(self, call: Call) -> None:
        calls = self.account.calls
        if any((call.title, call.body) == (each.title, each.body) for each in calls):
            return
        call.made = self._now()
        calls.append(call)
        if len(calls) > MOST_CALLS:
            least = min(calls, key=lambda each: (not each.is_refused, each.urgent))
            self._give_up(least, phrase("Too many calls are waiting."))
        self._changed()

    async def deliver_for_ever(self) -> None:
        loop, retry = asyncio.get_running_loop(), FIRST_RETRY
        quiet_until = retry_at = 0.0
        news_at: float | None = None
        while True:
            self._due.clear()
            # While the server is away, the news gathers for one message.
            is_open = all(call.is_refused for call in self.account.calls)
            if news_at is None and self.account.news:
                news_at = max(loop.time() + GATHER, quiet_until)
            if is_open and news_at is not None and loop.time() >= news_at:
                news, self.account.news, news_at = self.account.news, [], None
                self.send(self.wording.alarms(news))
                quiet_until, retry_at = loop.time() + GAP, 0.0
            if self.account.calls and loop.time() >= retry_at:
                is_done = await self._deliver_calls()
                retry_at = 0.0 if is_done else loop.time() + retry
                retry = FIRST_RETRY if is_done else min(2 * retry, SLOWEST_RETRY)
                continue
            times = [retry_at] if self.account.calls else []
            times += [news_at] if is_open and news_at is not None else []
            with suppress(TimeoutError):
                async with asyncio.timeout_at(min(times, default=None)):
                    await self._due.wait()

    async def _deliver_calls(self) -> bool:
        """One round, oldest first. A call that is refused does not hold up those behind it."""
        has_failed = False
        for call in list(self.account.calls):
            if has_failed and call.is_refused and call.taken:
                continue  # it waits for the same address as the one that has just failed
            await self._outbox.saved()  # or a restart would make this call anew
            if failure := await self.channel.deliver(call, self._outbox.changed):
                self.outcomes.failed(call.title, failure)
                has_failed = True
                was_refused, call.is_refused = call.is_refused, failure.is_refusal
                if call.is_refused != was_refused:
                    self._outbox.changed()
                if not call.is_refused:
                    break
            else:
                self.account.delivered = self._now()
                self._remove(call)
                self.outcomes.delivered(call.title)
        self._give_up_on_the_refused()
        is_done = not (has_failed and self.account.calls)
        if is_done:
            self.outcomes.error = None
        return is_done

    def _give_up_on_the_refused(self) -> None:
        """Only where the URL as a whole works. A wrong password loses nothing, however long."""
        delivered = self.account.delivered or 0.0
        for call in self.account.calls:
            is_old = self._now() - call.made > REFUSED_FOR
            if is_old and call.is_refused and (call.taken or delivered > call.made):
                self._give_up(call, phrase("It has been refused for a day."))

    def _give_up(self, call: Call, reason: str) -> None:
        self._remove(call)
        self.outcomes.given_up(call.title, reason)

    def _remove(self, call: Call) -> None:
        self.account.calls = [each for each in self.account.calls if each is not call]
        self._outbox.changed()

    def _changed(self) -> None:
        self._outbox.changed()
        self._due.set()

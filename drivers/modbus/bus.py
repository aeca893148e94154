"""One connection or serial line, with one request on it at a time."""

import asyncio
import time
from contextlib import suppress

from pymodbus.pdu import ModbusPDU
from pymodbus.pdu.diag_message import ReturnQueryDataRequest
from pymodbus.pdu.register_message import ReadHoldingRegistersRequest

from drivers.device import LinkError
from drivers.modbus.line import Connection, Line, NoConnection, Pacer, connect, framer
from drivers.modbus.replies import READS, ReplyFinder

_LONGEST_DEFERRAL = 2.0  # seconds that a silent id waits for a lull
_WARM_UP = 3.0  # seconds for which a device may ignore a new connection
_REPEAT_WAIT = 0.02  # seconds, beyond the usual, for a reply to follow a repeat of the last one
_BUSY = 6
GATEWAY_EXCEPTIONS = (10, 11)


class NoReply(LinkError):
    """Nothing that answers the request came in time."""


class HungUp(NoConnection):
    """The device took the connection, and closed it."""


class Bus:
    """`lull` is pulsed as each scan ends, when a request that will time out is least in the way."""

    def __init__(self, line: Line, lull: asyncio.Event | None = None) -> None:
        self._line = line
        self._lull = lull
        self._connection: Connection | None = None
        self._replies = ReplyFinder(framer(line))
        self._pacer = Pacer(line)
        self._reply_time = 0.0  # the slowest of late
        self._turn = asyncio.Lock()
        self._deferred = asyncio.Lock()
        self._answering: dict[int, bool] = {}  # by id, as of its last request
        self._served: set[int] = set()  # ids that also carried out their last request
        self._in_step: set[int] = set()  # ids that owe no reply
        self._diagnosable: set[int] = set()  # ids that have ever answered function 8

    @property
    def is_open(self) -> bool:
        return self._connection is not None and self._connection.is_open

    @property
    def _is_answering(self) -> bool:
        return any(self._answering.values())

    async def ask(self, request: ModbusPDU, patience: float) -> ModbusPDU:
        """The reply to this very request, which may be an exception reply. Raises LinkError."""
        device_id = request.dev_id
        if self._replies.echo is None:  # only a read tells the line's echo from a reply
            read = ReadHoldingRegistersRequest(address=request.address, count=1, dev_id=device_id)
            await self._exchange(request if request.function_code in READS else read, patience)
        if self._replies.numbers_replies is False and device_id not in self._in_step:
            await self._get_in_step(device_id, patience)
        self._in_step.discard(device_id)
        reply = await self._exchange(request, patience)
        self._in_step.add(device_id)
        return reply

    def close(self) -> None:
        if self._connection:
            self._connection.close()
        self._connection = None

    async def _get_in_step(self, device_id: int, patience: float) -> None:
        """Without transaction ids, a late reply could pass for the next request's.

        A device answers in order. Once it has answered a function that carries no data, be it
        only to refuse it, nothing older is on its way. For one that ignores the function, the
        wait at least lets the line fall quiet.
        """
        if device_id not in self._diagnosable:
            self._served.discard(device_id)  # its silence would be no sign of haste
        try:
            await self._exchange(
                ReturnQueryDataRequest(message=b"\0\0", dev_id=device_id), patience
            )
        except LinkError:
            if device_id in self._diagnosable:
                raise
        else:
            self._diagnosable.add(device_id)

    async def _exchange(self, request: ModbusPDU, patience: float) -> ModbusPDU:
        await self._give_way(request.dev_id)
        async with self._turn:
            try:
                reply = await self._execute(request, patience)
            except LinkError as error:
                self._note(request.dev_id, answered=False, served=False)
                if not (isinstance(error, NoReply) and self._is_worth_keeping()):
                    self.close()
                raise
            code = reply.exception_code if reply.isError() else 0
            answered = code not in GATEWAY_EXCEPTIONS
            self._note(request.dev_id, answered=answered, served=answered and code != _BUSY)
        return reply

    def _note(self, device_id: int, *, answered: bool, served: bool) -> None:
        self._answering[device_id] = answered
        if served:
            self._served.add(device_id)
            self._pacer.served()
        elif device_id in self._served:
            self._served.remove(device_id)
            self._pacer.lost()

    def _is_worth_keeping(self) -> bool:
        """A silent connection may be half open, unless it is new or another id answers on it."""
        if (connection := self._connection) is None or connection.has_answered:
            return self._is_answering
        return time.monotonic() - connection.opened_at < _WARM_UP

    async def _give_way(self, device_id: int) -> None:
        """A silent id is tried between scans, one to a lull, so that it holds up no other."""
        if self._lull and self._answering.get(device_id) is False and self._is_answering:
            with suppress(TimeoutError):
                async with self._deferred, asyncio.timeout(_LONGEST_DEFERRAL):
                    await self._lull.wait()

    async def _execute(self, request: ModbusPDU, patience: float) -> ModbusPDU:
        await self._pacer.wait(is_silent=self._answering.get(request.dev_id) is False)
        if (used := self._connection) and used.is_open:
            try:
                return await self._transact(used, request, patience)
            except HungUp:  # some devices hang up after each reply, or when idle
                if not used.has_answered or self._connection is None:
                    raise
        self.close()
        self._connection = connection = await connect(self._line, patience)
        await asyncio.sleep(self._line.connect_delay or 0.0)
        return await self._transact(connection, request, patience)

    async def _transact(
        self, connection: Connection, request: ModbusPDU, patience: float
    ) -> ModbusPDU:
        replies, sent_at = self._replies, time.monotonic()
        if not connection.is_open:
            raise HungUp("it closed the connection at once")
        connection.send(replies.frame(request))
        while True:
            frame, waited = replies.find(connection.received), time.monotonic() - sent_at
            due = patience if frame is None else 0.0
            if frame and replies.may_be_a_repeat(frame):
                due = min(1.5 * self._reply_time + _REPEAT_WAIT, patience)
            if waited >= due or not connection.is_open:
                break
            await connection.wait(due - waited)
        if frame is None:
            if not connection.is_open:
                raise HungUp("it closed the connection without a reply")
            seen = replies.describe(connection.received)
            raise NoReply(f"no reply within {patience:g} s{f': {seen}' if seen else ''}")
        if not due:
            self._reply_time = max(waited, 0.9 * self._reply_time)
        connection.has_answered = True
        return replies.accept(frame, connection.received)

"""One connection or serial line, with one request on it at a time."""

import asyncio
from contextlib import suppress

from pymodbus import ModbusException
from pymodbus.pdu import ModbusPDU
from pymodbus.pdu.diag_message import ReturnQueryDataRequest

from drivers.device import LinkError
from drivers.modbus.line import Client, Line, connect, frame_gap

_LONGEST_DEFERRAL = 2.0  # seconds that a silent id waits for a lull


class Bus:
    """`lull` is pulsed as each scan ends, when a request that will time out is least in the way."""

    def __init__(self, line: Line, lull: asyncio.Event | None = None) -> None:
        self._line = line
        self._lull = lull
        self._client: Client | None = None
        self._turn = asyncio.Lock()
        self._deferred = asyncio.Lock()
        self._answering: dict[int, bool] = {}  # by id, as of its last request
        self._in_step: set[int] = set()  # ids that owe no reply
        self._echoing: set[int] = set()  # ids that have ever answered the echo request

    async def ask(self, request: ModbusPDU, patience: float) -> ModbusPDU:
        """The reply to this very request, which may be an exception reply."""
        device_id = request.dev_id
        if self._line.is_rtu and device_id not in self._in_step:
            await self._get_in_step(device_id, patience)
        self.distrust(device_id)
        reply = await self._exchange(request, patience)
        self._in_step.add(device_id)
        return reply

    def distrust(self, device_id: int) -> None:
        """The id may still owe a reply to an earlier request."""
        self._in_step.discard(device_id)

    def close(self) -> None:
        if self._client:
            self._client.close()
        self._client = None

    async def _get_in_step(self, device_id: int, patience: float) -> None:
        """RTU has no transaction id, so a late reply could pass for the next request's.

        A device answers in order. Once it has answered a function that carries no data, be it
        only to refuse it, nothing older is on its way. For one that ignores the function, the
        wait at least lets the line fall quiet.
        """
        echo = ReturnQueryDataRequest(message=b"\0\0", dev_id=device_id)
        try:
            await self._exchange(echo, patience)
        except LinkError:
            if device_id in self._echoing:
                raise
        else:
            self._echoing.add(device_id)

    async def _exchange(self, request: ModbusPDU, patience: float) -> ModbusPDU:
        await self._give_way(request.dev_id)
        async with self._turn:
            try:
                reply = await self._execute(request, patience)
            except LinkError:
                self._answering[request.dev_id] = False
                self.close()  # it may be half open, or hold part of a frame
                raise
        self._answering[request.dev_id] = True
        return reply

    async def _give_way(self, device_id: int) -> None:
        """A silent id is tried between scans, one to a lull, so that it holds up no other."""
        is_silent = self._answering.get(device_id) is False
        if self._lull and is_silent and any(self._answering.values()):
            with suppress(TimeoutError):
                async with self._deferred, asyncio.timeout(_LONGEST_DEFERRAL):
                    await self._lull.wait()

    async def _execute(self, request: ModbusPDU, patience: float) -> ModbusPDU:
        if gap := frame_gap(self._line):
            await asyncio.sleep(gap)
        if not (self._client and self._client.connected):
            self.close()
            self._client = await connect(self._line, patience)
        self._client.ctx.comm_params.timeout_connect = patience  # also its reply timeout
        try:
            reply: ModbusPDU = await self._client.execute(False, request)
        except ModbusException:
            raise LinkError(f"no reply within {patience:g} s") from None
        return reply

"""One connection or serial line, with one request on it at a time."""

import asyncio
import os

from pymodbus import FramerType, ModbusException
from pymodbus.client import AsyncModbusSerialClient, AsyncModbusTcpClient
from pymodbus.pdu import ModbusPDU
from pymodbus.pdu.diag_message import ReturnQueryDataRequest

from controller.site.wiring import ModbusNetworkDevice, ModbusSerialDevice
from drivers.device import LinkError

Line = ModbusNetworkDevice | ModbusSerialDevice
Client = AsyncModbusSerialClient | AsyncModbusTcpClient


class Bus:
    def __init__(self, line: Line) -> None:
        self._line = line
        self._client: Client | None = None
        self._turn = asyncio.Lock()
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
        async with self._turn:
            try:
                client = await self._connected(patience)
                client.ctx.comm_params.timeout_connect = patience  # also its reply timeout
                reply: ModbusPDU = await client.execute(False, request)
            except ModbusException:
                self.close()  # it may be half open, or hold part of a frame
                raise LinkError(f"no reply within {patience:g} s") from None
        return reply

    async def _connected(self, patience: float) -> Client:
        if self._client and self._client.connected:
            return self._client
        self.close()
        try:
            self._client = client = _client(self._line, patience)
            if await client.connect():
                return client
        except Exception as error:  # a serial port that refuses its settings, in many ways
            raise LinkError(f"cannot open {self._line.link}: {error}") from None
        if isinstance(self._line, ModbusSerialDevice):
            raise LinkError(f"cannot open {self._line.link}: {why_shut(self._line.port)}")
        raise LinkError(f"cannot connect to {self._line.link}")


def why_shut(serial_port: str) -> str:
    if not os.access(serial_port, os.F_OK):
        return "there is no such port"
    if not os.access(serial_port, os.R_OK | os.W_OK):
        return "this user may not use it"
    return "it is in use, or is not a serial port"


def framer(line: Line) -> FramerType:
    return FramerType.RTU if line.is_rtu else FramerType.SOCKET


def _client(line: Line, timeout: float) -> Client:
    # No retries, which would repeat writes, and none of pymodbus's own slow reconnecting.
    if isinstance(line, ModbusSerialDevice):
        return AsyncModbusSerialClient(
            line.port,
            baudrate=line.baudrate,
            parity=line.parity,
            stopbits=line.stop_bits,
            timeout=timeout,
            retries=0,
            reconnect_delay=0,
        )
    return AsyncModbusTcpClient(
        line.host,
        port=line.port,
        framer=framer(line),
        timeout=timeout,
        retries=0,
        reconnect_delay=0,
    )

"""A serial line or a socket, and the pace of the requests on it."""

import asyncio
import logging
import math
import os
import time
from contextlib import suppress

from pymodbus import FramerType
from pymodbus.transport.serialtransport import create_serial_connection

from controller.site.wiring import ModbusNetworkDevice, ModbusSerialDevice
from drivers.device import LinkError

Line = ModbusNetworkDevice | ModbusSerialDevice

_GAP_BITS = 3.5 * 11  # three and a half characters
_SHORTEST_GAP = 0.00175  # seconds; the standard's fixed gap above 19200 baud
_MOST_KEPT = 2048  # bytes: the longest ASCII request, its echo and its reply, with room to spare


class NoConnection(LinkError):
    """The other end refused the connection, or closed it."""


class Connection(asyncio.Protocol):
    """Keeps the raw bytes, since pymodbus's clients drop those that tell one fault from another."""

    def __init__(self) -> None:
        self.received = b""  # since the last `send`
        self.is_open = True
        self.has_answered = False
        self.opened_at = time.monotonic()
        self.transport: asyncio.Transport
        self._news = asyncio.Event()

    def data_received(self, data: bytes) -> None:
        self.received = (self.received + data)[-_MOST_KEPT:]
        self._news.set()

    def connection_lost(self, exc: Exception | None) -> None:
        self.is_open = False
        self._news.set()

    def send(self, frame: bytes) -> None:
        self.received = b""
        self.transport.write(frame)

    async def wait(self, seconds: float) -> None:
        """Until more arrives or the connection closes."""
        self._news.clear()
        with suppress(TimeoutError):
            async with asyncio.timeout(seconds):
                await self._news.wait()

    def close(self) -> None:
        self.transport.close()
        self.connection_lost(None)


def framer(line: Line) -> FramerType:
    if "ascii" in line.protocol:
        return FramerType.ASCII
    return FramerType.RTU if line.is_rtu else FramerType.SOCKET


def frame_gap(line: Line) -> float:
    """The seconds of silence by which devices on a serial line tell one frame from the next."""
    if isinstance(line, ModbusSerialDevice):
        return max(_GAP_BITS / line.baudrate, _SHORTEST_GAP)
    return 0.0


def why_unusable(serial_port: str) -> str:
    if not os.access(serial_port, os.F_OK):
        return "there is no such port"
    if not os.access(serial_port, os.R_OK | os.W_OK):
        return "this user may not use it"
    return "it is in use, or is not a serial port"


async def connect(line: Line, patience: float) -> Connection:
    """Raises LinkError."""
    loop = asyncio.get_running_loop()
    connection = Connection()
    if isinstance(line, ModbusSerialDevice):
        settings = line.baudrate, line.data_bits, line.parity, line.stop_bits
        try:
            port, _ = await create_serial_connection(loop, lambda: connection, line.port, *settings)
        except OSError:
            raise LinkError(f"cannot open {line.link}: {why_unusable(line.port)}") from None
        except Exception as error:  # a serial port that refuses its settings, in many ways
            raise LinkError(f"cannot open {line.link}: {error}") from None
        connection.transport = port
        await asyncio.sleep(0)  # the transport begins to read in the loop's next turn
        return connection
    try:
        async with asyncio.timeout(patience):
            socket, _ = await loop.create_connection(lambda: connection, line.host, line.port)
    except ConnectionError:
        raise NoConnection(f"cannot connect to {line.link}: the connection is refused") from None
    except (OSError, UnicodeError):
        raise LinkError(f"cannot connect to {line.link}") from None
    connection.transport = socket
    return connection


log = logging.getLogger(__name__)

_FIRST_PAUSE, _LONGEST_PAUSE = 0.05, 0.4  # seconds, as learnt; `request_gap` may be longer
_AFTER_SILENCE = 0.1  # seconds, in case haste is all that silences the device
_JITTER = 0.005  # seconds by which two pauses may differ and count as the same


class Pacer:
    """Lengthens the pause when two prompt requests are lost, and only slower ones get through."""

    def __init__(self, line: Line) -> None:
        self._line = line
        self._pause = self._least = line.request_gap or 0.0
        self._answered_at = -math.inf
        self._gap = math.inf  # before the request that is now out
        self._lost_after: float | None = None  # the gap before the last request that was lost
        self._was_served = False

    async def wait(self, is_silent: bool) -> None:
        pause = max(self._pause, _AFTER_SILENCE * is_silent)
        if rest := max(self._answered_at + pause - time.monotonic(), frame_gap(self._line)):
            await asyncio.sleep(rest)
        self._gap = time.monotonic() - self._answered_at

    def served(self) -> None:
        self._answered_at, self._was_served = time.monotonic(), True
        if self._lost_after is not None and self._gap <= self._lost_after + _JITTER:
            self._lost_after = None

    def lost(self) -> None:
        was_served, self._was_served = self._was_served, False
        if not was_served or self._gap > 1.5 * _LONGEST_PAUSE:
            return
        if self._lost_after is None:
            self._lost_after = self._gap
            return
        self._lost_after = None
        if self._pause >= _LONGEST_PAUSE:  # so haste was not the cause
            self._pause = self._least
        else:
            self._pause = max(min(2 * self._gap, _LONGEST_PAUSE), _FIRST_PAUSE, self._least)
            log.info("Requests to %s now wait %.0f ms.", self._line.link, 1000 * self._pause)

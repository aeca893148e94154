"""Opening a connection or a serial line."""

import os

from pymodbus import FramerType
from pymodbus.client import AsyncModbusSerialClient, AsyncModbusTcpClient

from controller.site.wiring import ModbusNetworkDevice, ModbusSerialDevice
from drivers.device import LinkError

Line = ModbusNetworkDevice | ModbusSerialDevice
Client = AsyncModbusSerialClient | AsyncModbusTcpClient

_GAP_BITS = 3.5 * 11  # three and a half characters
_SHORTEST_GAP = 0.00175  # seconds; the standard's fixed gap above 19200 baud


def framer(line: Line) -> FramerType:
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


async def connect(line: Line, timeout: float) -> Client:  # noqa: ASYNC109
    try:
        client = _client(line, timeout)
        _report_malformed_replies(client)
        if await client.connect():
            return client
    except Exception as error:  # a serial port that refuses its settings, in many ways
        raise LinkError(f"cannot open {line.link}: {error}") from None
    if isinstance(line, ModbusSerialDevice):
        raise LinkError(f"cannot open {line.link}: {why_unusable(line.port)}")
    raise LinkError(f"cannot connect to {line.link}")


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


def _report_malformed_replies(client: Client) -> None:
    """pymodbus raises these into the event loop, which logs a traceback for each."""
    exchange, decode = client.ctx, client.ctx.callback_data

    def decode_or_fail(data: bytes, addr: tuple[object, ...] | None = None) -> int:
        try:
            return decode(data, addr)
        except Exception:
            if not exchange.response_future.done():
                exchange.response_future.set_exception(LinkError("its reply is malformed"))
            return len(data)

    exchange.callback_data = decode_or_fail  # type: ignore[method-assign]

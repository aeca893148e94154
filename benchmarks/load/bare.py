"""The yardstick: the reference site's reads and writes, with the two libraries and nothing else."""

import asyncio
import gc
import time

from asyncua import Client, ua
from pymodbus.client import AsyncModbusTcpClient

_SIGNALS = ("Mixer.Pressure", "Supply.Flow", "Supply.Concentration", "Feeder.Speed")


def bare_scans(port: int, url: str, period: float, seconds: float) -> list[float]:
    """How long each scan took. The outputs are written as they were found."""
    return asyncio.run(_scan(port, url, period, seconds))


async def _scan(port: int, url: str, period: float, seconds: float) -> list[float]:
    async with AsyncModbusTcpClient("127.0.0.1", port=port) as modbus, Client(url) as opcua:
        signals = [opcua.get_node(f"ns=2;s={name}") for name in _SIGNALS]
        feeder = opcua.get_node("ns=2;s=Feeder.Command")
        valves = (await modbus.read_holding_registers(0, count=3)).registers
        speed = ua.DataValue(ua.Variant(await feeder.read_value(), ua.VariantType.Float))
        gc.freeze()
        durations, first = [], time.monotonic()
        for n in range(round(seconds / period)):
            await asyncio.sleep(first + n * period - time.monotonic())
            began = time.perf_counter()
            await modbus.read_input_registers(0, count=11)
            await opcua.read_attributes(signals)
            await modbus.write_registers(0, valves)
            await feeder.write_value(speed)
            durations.append(time.perf_counter() - began)
    return durations

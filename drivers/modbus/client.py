"""The Modbus client, and the trials with which it finds a device's habits."""

import asyncio
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from pymodbus.pdu import ModbusPDU, bit_message, register_message

from controller.site.wiring import ModbusNetworkDevice
from controller.site.wiring.points import BIT_TABLES
from drivers.device import LinkError, Sample
from drivers.modbus.bus import GATEWAY_EXCEPTIONS
from drivers.modbus.codec import decode, encode
from drivers.modbus.gateway import Gateway
from drivers.modbus.line import Line
from drivers.tags import Tag, with_factors

_READS: dict[str, type[ModbusPDU]] = {
    "coil": bit_message.ReadCoilsRequest,
    "discrete": bit_message.ReadDiscreteInputsRequest,
    "holding": register_message.ReadHoldingRegistersRequest,
    "input": register_message.ReadInputRegistersRequest,
}
_EXCEPTIONS = {
    1: "illegal function",
    2: "illegal address",
    3: "illegal value",
    4: "device failure",
    5: "still working on it",
    6: "busy",
    10: "the gateway has no path to the device",
    11: "the device does not answer the gateway",
}
_MOST_WRITTEN = (123, 1968)  # registers and coils, by the standard


class RefusedError(Exception):
    """The device answered with an exception."""


@dataclass
class Block:
    table: str
    start: int
    end: int  # the address after the last
    tags: list[Tag]

    @property
    def count(self) -> int:
        return self.end - self.start


def merge(tags: Iterable[Tag], max_registers: int, max_bits: int, max_gap: int) -> list[Block]:
    """No value is ever split, and at most `max_gap` unmapped addresses in a row are spanned."""
    blocks: list[Block] = []
    for tag in sorted(tags, key=lambda tag: (tag.point.table, tag.point.addresses)):
        table = tag.point.table or ""
        start, end = tag.point.addresses
        limit = max_bits if table in BIT_TABLES else max_registers
        last = blocks[-1] if blocks and blocks[-1].table == table else None
        if last and start - last.end <= max_gap and end - last.start <= limit:
            last.end = max(last.end, end)
            last.tags.append(tag)
        else:
            blocks.append(Block(table, start, end, [tag]))
    return blocks


class ModbusDriver:
    def __init__(self, device: Line, tags: Sequence[Tag], gateway: Gateway) -> None:
        self._device = device
        self._gateway = gateway
        self._tags = {tag.name: tag for tag in tags}
        readable = (tag for tag in tags if tag.is_readable)
        limits = device.max_registers, device.max_bits, device.max_gap
        self._blocks = merge(readable, *limits)
        apart = {
            tag.scaled_by[1]
            for block in self._blocks
            for tag in block.tags
            if tag.scaled_by and self._tags[tag.scaled_by[1]] not in block.tags
        }
        self._factors_apart = merge((self._tags[name] for name in apart), *limits)
        self._written: dict[int, int] = {}  # by address, for words of bits that cannot be read

    async def read(self) -> dict[str, Sample]:
        if not self._blocks:
            await self._check_presence()
        # A factor that changed between two requests would make its value ten times off.
        before = await self._read(self._factors_apart)
        samples = await self._read(self._blocks)
        for name, after in (await self._read(self._factors_apart)).items():
            if after.raw is None or not before[name] == samples[name] == after:
                samples[name] = Sample(None, after.problem or "it changed while it was being read")
        return with_factors(self._tags, samples)

    async def _read(self, blocks: Sequence[Block]) -> dict[str, Sample]:
        samples: dict[str, Sample] = {}
        for block in blocks:
            try:
                words = await self.fetch(block.table, block.start, block.count)
            except RefusedError as refusal:
                samples |= {tag.name: Sample(None, str(refusal)) for tag in block.tags}
                continue
            for tag in block.tags:
                start, end = (address - block.start for address in tag.point.addresses)
                samples[tag.name] = Sample(decode(words[start:end], tag.point))
        return samples

    async def fetch(self, table: str, start: int, count: int) -> Sequence[int]:
        request = _READS[table](address=start, count=count, dev_id=self._device.device_id)
        reply = await self._ask(request)
        return reply.bits[:count] if table in BIT_TABLES else reply.registers

    async def write(self, raws: Mapping[str, float]) -> dict[str, str]:
        device = self._device
        registers, bits = (1, 1) if device.single_writes else _MOST_WRITTEN
        limits = min(registers, device.max_registers), min(bits, device.max_bits)
        refused: dict[str, str] = {}
        # No gaps: what lies between two outputs is not ours to write.
        for block in merge((self._tags[name] for name in raws), *limits, max_gap=0):
            try:
                await self._ask(self._write_request(block, await self._words(block, raws)))
            except RefusedError as refusal:
                refused |= {tag.name: str(refusal) for tag in block.tags}
        return refused

    async def close(self) -> None:
        self._gateway.close()

    async def _check_presence(self) -> None:
        """Even a device with nothing to read must show that it is there. A refusal will do."""
        point = next(iter(self._tags.values())).point
        with suppress(RefusedError):
            await self.fetch(point.table or "", point.addresses[0], 1)

    async def _words(self, block: Block, raws: Mapping[str, float]) -> list[int]:
        """A word of bits is read just before it is written, so that its other bits stay."""
        words: dict[int, int] = {}
        for tag in block.tags:
            span = range(*tag.point.addresses)
            if tag.point.bit is None or span.start in words:
                held: Sequence[int] = [words.get(at, 0) for at in span]
            elif any(
                each.is_readable
                and each.point.table == block.table
                and each.point.address == span.start
                for each in self._tags.values()
            ):
                held = await self.fetch(block.table, span.start, len(span))
            else:
                held = [self._written.get(at, 0) for at in span]
            words.update(zip(span, encode(raws[tag.name], tag.point, held), strict=True))
        if block.table not in BIT_TABLES:
            self._written |= words
        return list(words.values())

    def _write_request(self, block: Block, words: list[int]) -> ModbusPDU:
        device_id, single = self._device.device_id, self._device.single_writes
        kind: type[ModbusPDU]
        if block.table == "coil":
            kind = bit_message.WriteMultipleCoilsRequest
            if single:
                kind = bit_message.WriteSingleCoilRequest
            return kind(address=block.start, bits=list(map(bool, words)), dev_id=device_id)
        kind = register_message.WriteMultipleRegistersRequest
        if single:
            kind = register_message.WriteSingleRegisterRequest
        return kind(address=block.start, registers=words, dev_id=device_id)

    async def _ask(self, request: ModbusPDU) -> ModbusPDU:
        reply = await self._gateway.ask(request, self._device.timeout)
        if not reply.isError():
            return reply
        code = reply.exception_code
        if code in GATEWAY_EXCEPTIONS:
            raise LinkError(_EXCEPTIONS[code])
        refusal = f"Modbus exception {code} ({_EXCEPTIONS.get(code, 'unknown')})"
        if code == 1 and request.function_code in (15, 16):
            refusal += "; try single_writes = true"
        raise RefusedError(refusal)


Settings = dict[str, Any]

_DURATIONS = ("timeout", "request_gap", "connect_delay")
_LONG = 3.0  # seconds
_REST = 0.1  # seconds for a gateway to free the last connection


async def advice_for(device: Line, tags: Sequence[Tag]) -> str:
    """A clause that names the keys to add, or says what else was tried."""
    for settings in _trials(device):
        trial = device.model_copy(update=settings)
        driver = ModbusDriver(trial, tags, Gateway([trial]))
        await asyncio.sleep(_REST)
        try:
            with suppress(LinkError):
                await driver.read()
                return f"it answers with {' and '.join(map(_written, settings.items()))}"
        finally:
            await driver.close()
    if isinstance(device, ModbusNetworkDevice):
        return "other framings and longer waits did not help: check device_id"
    standard = ' (the standard\'s is parity = "E")' * (device.parity != "E")
    return f"other settings did not help: check device_id, baudrate, parity{standard} and wiring"


def _trials(device: Line) -> Iterator[Settings]:
    trials: list[Settings]
    if isinstance(device, ModbusNetworkDevice):
        framings = ("modbus-tcp", "modbus-rtu-over-tcp", "modbus-ascii-over-tcp")
        trials = [{"timeout": _LONG}, *({"protocol": each} for each in framings)]
        trials += [{"device_id": 255}] if device.protocol == "modbus-tcp" else []
    else:
        trials = [{"parity": parity} for parity in "ENO"]
        trials += [{"baudrate": 9600}, {"baudrate": 9600, "parity": "E"}, {"timeout": _LONG}]
        trials += [{"protocol": "modbus-rtu", "data_bits": 8}, {"protocol": "modbus-ascii"}]
        trials += [{"protocol": "modbus-ascii", "data_bits": 7, "parity": "E"}]
    trials += [{"request_gap": 1.0}, {"connect_delay": _LONG}]
    for trial in trials:
        if changes := {key: value for key, value in trial.items() if _is_new(device, key, value)}:
            yield changes


def _is_new(device: Line, key: str, value: Any) -> bool:
    present = getattr(device, key)
    return bool((present or 0) < value if key in _DURATIONS else present != value)


def _written(setting: tuple[str, str | float]) -> str:
    key, value = setting
    if key in _DURATIONS:
        return f'{key} = "{value:g} s"'
    return f'{key} = "{value}"' if isinstance(value, str) else f"{key} = {value}"

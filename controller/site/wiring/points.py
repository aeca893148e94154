"""The entries of [signals] and [outputs]: where a value lives and how it is scaled."""

import re
from collections.abc import Mapping
from typing import Annotated, Literal, Self, get_args

from pydantic import BeforeValidator, Field, StrictFloat, field_validator, model_validator

from controller.records.signals import SIGNALS, Kind
from controller.site import units as q
from controller.site.automation.values import Amount, Modes, Words
from controller.site.concentration import CONSISTOMETERS, Densities, concentration_conversion
from controller.site.problems import Refusal, Section
from controller.site.units import UNCHANGED, Conversion, conversion
from controller.site.wiring.devices import Device, ModbusDevice

Table = Literal["coil", "discrete", "input", "holding"]
DataType = Literal[
    "bool",
    "int8",
    "uint8",
    "int16",
    "uint16",
    "int32",
    "uint32",
    "int64",
    "uint64",
    "float32",
    "float64",
]
ByteOrder = Literal["ABCD", "CDAB", "BADC", "DCBA"]
Ends = Annotated[tuple[StrictFloat, ...], Field(min_length=2, max_length=2)]

BIT_TABLES = ("coil", "discrete")
BITS = {name: int(name.lstrip("uintfloa")) for name in get_args(DataType) if name != "bool"}
INTEGER_LIMITS: dict[str, tuple[int, int]] = {
    "bool": (0, 1),
    **{f"int{bits}": (-(2 ** (bits - 1)), 2 ** (bits - 1) - 1) for bits in (8, 16, 32, 64)},
    **{f"uint{bits}": (0, 2**bits - 1) for bits in (8, 16, 32, 64)},
}
# NAMUR NE 43, in mA: a measurement lies within the first pair, a failure beyond the second.
NE43_MEASURING = (3.8, 20.5)
NE43_FAILED = (3.6, 21.0)

# The first digit by which manuals name each table, as in 40001 or 400001 for holding 0.
_MANUAL_DIGITS: dict[int, Table] = {1: "discrete", 3: "input", 4: "holding"}
_HEX = re.compile(r"(?i)(?:0x|16#)([\da-f]{1,16})|([\da-f]{1,16})h")
_FACTOR_KEYS = ("exponent", "decimals", "multiplier")

_NODE = re.compile(
    r"(?:ns=(\d{1,5});|nsu=[^;]+;)?"
    r"(?:i=(\d{1,10})|s=.+|b=[\w+/=]+|g=[\da-fA-F]{8}(?:-[\da-fA-F]{4}){3}-[\da-fA-F]{12})"
)


def is_heartbeat(name: str) -> bool:
    """Heartbeats are listed among the outputs, but they are the field link's and move nothing."""
    return name == "heartbeat" or name.startswith("heartbeat_")


def _manual_number(number: int) -> tuple[Table, int] | None:
    """The table and the address that a manual means by a number such as 40001, if it is one."""
    digit, ordinal = divmod(number, 10_000 if number < 100_000 else 100_000)
    is_one = digit in _MANUAL_DIGITS and 1 <= ordinal <= 65536
    return (_MANUAL_DIGITS[digit], ordinal - 1) if is_one else None


def wrapped(number: int, data_type: str) -> int:
    """The integer of that type which has the same lowest bits."""
    low, high = INTEGER_LIMITS[data_type]
    return (number - low) % (high - low + 1) + low


def _from_hex(code: object) -> object:
    digits = _HEX.fullmatch(code.strip()) if isinstance(code, str) else None
    return int(digits[1] or digits[2], 16) if digits else code


Code = Annotated[StrictFloat, BeforeValidator(_from_hex, json_schema_input_type=float | str)]


class Point(Section):
    """The keys that signals and outputs share."""

    device: str = Field(description="A name from [devices].")
    label: str | None = Field(None, min_length=1, max_length=80, description="Shown in the HMI.")
    unit: str = Field("", max_length=40, description="Of the scaled value.")

    table: Table | None = Field(None, description="The Modbus table.")
    address: int | None = Field(None, ge=0, le=65535, strict=True, description="Counted from 0.")
    order: ByteOrder = Field("ABCD", description="Modbus byte order. ABCD is big-endian.")
    node: str | None = Field(None, description='The OPC UA node, such as "ns=2;s=Name".')
    index: int | None = Field(None, ge=0, le=65535, strict=True, description="An array's element.")
    type: DataType | None = Field(None, description="The number's type in the device.")
    bit: int | None = Field(None, ge=0, le=63, strict=True, description="0 is the lowest.")

    scale: StrictFloat = Field(1.0, description="value = raw × scale + offset.")
    offset: StrictFloat = Field(0.0, description="In `unit`.")
    raw: Ends | None = Field(None, description="The device's numbers at the ends of `range`.")
    range: Ends | None = Field(None, description="The values at 0 and 100 %, in `unit`.")

    @field_validator("address", mode="before")
    @classmethod
    def _is_no_manuals_number(cls, address: object) -> object:
        if isinstance(address, int) and address > 65535 and (meant := _manual_number(address)):
            advice = 'It means table = "{}", address = {}.'.format(*meant)
            raise Refusal(f"{address} is a manual's number, not an address", advice=advice)
        return address

    @field_validator("node")
    @classmethod
    def _is_node_id(cls, node: str | None) -> str | None:
        if node is None:
            return None
        if not (parts := _NODE.fullmatch(node)):
            raise ValueError('expected a node id such as "ns=2;s=Name" or "nsu=urn:plc;i=17"')
        if int(parts[1] or 0) >= 2**16 or int(parts[2] or 0) >= 2**32:
            raise ValueError("ns goes up to 65535, and i up to 4294967295")
        return node

    @model_validator(mode="after")
    def _scaling_is_one_line(self) -> Self:
        if self.scale == 0:
            raise ValueError("scale cannot be 0")
        if self.range and self.range[0] >= self.range[1]:
            raise ValueError("range goes from low to high; to reverse it, swap the ends of raw")
        if self.raw and not self.range:
            raise ValueError("raw needs range: the values that its two ends stand for")
        if self.raw and self.raw[0] == self.raw[1]:
            raise ValueError("the two ends of raw must differ")
        if self.raw and self.model_fields_set & {"scale", "offset"}:
            raise ValueError("give either raw and range, or scale and offset")
        return self

    @property
    def data_type(self) -> DataType | None:
        return "bool" if self.table in BIT_TABLES or self.bit is not None else self.type

    @property
    def stored_type(self) -> DataType | None:
        """The type of what the device holds. For a `bit`, that is the word around it."""
        if self.bit is None or self.table in BIT_TABLES:
            return self.data_type
        if self.type not in (None, "bool"):
            return self.type
        return "uint64" if self.node and self.bit >= 16 else "uint16"  # a node knows its own width

    @property
    def addresses(self) -> tuple[int, int]:
        """The first Modbus address taken, and the one after the last."""
        start = self.address or 0
        return start, start + max(BITS.get(self.stored_type or "", 16) // 16, 1)

    @property
    def scaling(self) -> Conversion:
        """From the number in the device to `unit`."""
        if self.raw and self.range:
            gain = (self.range[1] - self.range[0]) / (self.raw[1] - self.raw[0])
            return Conversion(gain, self.range[0] - gain * self.raw[0])
        return Conversion(self.scale, self.offset)

    def meant_address(self, device: Device | None) -> tuple[Table, int] | None:
        """Where the point is, if its address seems to be a manual's number."""
        meant = _manual_number(self.address or 0)
        if not (meant and isinstance(device, ModbusDevice)) or device.high_addresses:
            return None
        return meant if (meant[0] in BIT_TABLES) == (self.table in BIT_TABLES) else None

    def kind(self, name: str, standard: Mapping[str, Kind]) -> Kind:
        """The label, and the unit in which the controller holds the value."""
        label, unit = standard.get(name, Kind(name, self.unit))
        return Kind(self.label or label, unit)


class AlarmLimit(Section):
    """A signal's `low`, `high` and so on. An amount alone stands for a table with only `at`."""

    at: Amount = Field(description="The value beyond which the alarm is raised.")
    dead_band: Amount | None = Field(
        None, description="How far back it must come. Left out: 1 % of the range, or of `at`."
    )
    delay: Annotated[float, Field(ge=0), q.in_unit("s")] = Field(
        0.0, description="For how long it must be beyond first."
    )
    priority: Literal["high", "medium", "low"] | None = Field(
        None, description="Left out: high for the outer limits, else medium."
    )
    modes: Modes | None = Field(None, description="When it is armed. Left out: always.")
    advice: Words | None = Field(None, description="What the alarm tells the operator to do.")


LIMITS = ("low_low", "low", "high", "high_high")
_Limit = Annotated[
    AlarmLimit,
    BeforeValidator(
        lambda given: given if isinstance(given, dict | AlarmLimit) else {"at": given},
        json_schema_input_type=AlarmLimit | str | float,
    ),
]


class Signal(Point):
    """A value that the controller reads."""

    ne43: bool = Field(False, description="The ends of `raw` are 4 and 20 mA.")
    invalid: tuple[Code, ...] = Field(
        (),
        description='Raw numbers that mean "failed", besides the extremes of the type. [] is none.',
    )
    exponent: str | None = Field(None, description="A signal N: raw is multiplied by 10^N.")
    decimals: str | None = Field(None, description="A signal N: raw is divided by 10^N.")
    multiplier: str | None = Field(None, description="A signal by which raw is multiplied.")
    frozen_check: bool = Field(True, description="Whether a value that stops changing is bad.")
    frozen_after: q.Duration = Field(30.0, description="The least time before that check acts.")
    low_low: _Limit | None = Field(None, description="An alarm limit, below `low`.")
    low: _Limit | None = Field(None, description="An alarm limit: an amount, or a table.")
    high: _Limit | None = Field(None, description="An alarm limit: an amount, or a table.")
    high_high: _Limit | None = Field(None, description="An alarm limit, above `high`.")

    @model_validator(mode="after")
    def _has_a_current_scale(self) -> Self:
        if self.ne43 and not self.raw:
            raise ValueError("ne43 needs raw: the numbers that 4 mA and 20 mA give")
        return self

    @model_validator(mode="after")
    def _failure_codes_can_occur(self) -> Self:
        """A code may be given by its bits, so -32768 and 0x8000 are the same in an int16."""
        if self.data_type in INTEGER_LIMITS:
            low, high = INTEGER_LIMITS[self.data_type]
            for code in self.invalid:
                if code % 1 or not low <= code <= float(high - low):
                    raise ValueError(f"a {self.data_type} never holds the invalid code {code:.15g}")
        return self

    @model_validator(mode="after")
    def _has_one_factor(self) -> Self:
        given = [key for key in _FACTOR_KEYS if getattr(self, key) is not None]
        if len(given) > 1:
            raise ValueError(f"give either {given[0]} or {given[1]}")
        if given and (self.raw or self.data_type == "bool"):
            raise ValueError(f"{given[0]} does not go with {'raw' if self.raw else 'a single bit'}")
        return self

    @property
    def scaled_by(self) -> tuple[str, str] | None:
        """The key that names the signal with this one's scale factor, and that signal."""
        named = ((key, getattr(self, key)) for key in _FACTOR_KEYS)
        return next((pair for pair in named if pair[1] is not None), None)

    def raw_at(self, current: float) -> float:
        """The number in the device at a loop current in mA."""
        low, high = sorted(self.raw or (4.0, 20.0))
        return low + (high - low) * (current - 4) / 16

    def conversion(self, name: str, densities: Densities | None = None) -> Conversion:
        """From `unit` to SI. A signal of the site's own stays as it is.

        A consistometer that gives a density or a share by weight needs the site's `densities`.
        """
        if name in CONSISTOMETERS:
            return concentration_conversion(self.unit, densities)
        return conversion(self.unit, SIGNALS[name].unit) if name in SIGNALS else UNCHANGED

    def span(self, name: str, densities: Densities | None = None) -> tuple[float, float] | None:
        """The instrument's range as the controller sees it, if the site file gives one."""
        if self.range is None:
            return None
        low, high = map(self.conversion(name, densities).to_si, self.range)
        return low, high


class Output(Point):
    """A value that the controller writes."""

    readback: bool = Field(True, description="Whether the output can be read.")
    write_on_change: bool = Field(False, description="For a register that is kept in EEPROM.")
    tolerance: StrictFloat = Field(0.01, gt=0, lt=1, description="Of the read-back, 0 to 1.")
    timeout: q.Duration | None = Field(None, description="A heartbeat's, in the simulated PLC.")

    def conversion(self, name: str) -> Conversion:
        """From `unit` to 0..1."""
        if self.range:
            low, high = self.range
            return Conversion(1 / (high - low), -low / (high - low))
        return UNCHANGED if is_heartbeat(name) else conversion(self.unit, "")

    def kind(self, name: str, standard: Mapping[str, Kind]) -> Kind:
        return Kind(super().kind(name, standard).label, "")

"""The tables that map signals and outputs to field devices."""

from typing import Literal

from controller.site.section import Section


class Device(Section):
    protocol: Literal["modbus-tcp", "opcua"]
    host: str | None = None
    port: int = 502
    device_id: int = 1
    url: str | None = None


class Point(Section):
    device: str
    unit: str = ""
    table: Literal["input", "holding"] | None = None
    address: int | None = None
    node: str | None = None
    type: str | None = None
    order: Literal["ABCD", "CDAB", "BADC", "DCBA"] = "ABCD"
    scale: float = 1.0

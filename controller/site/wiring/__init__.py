"""The tables that map signals and outputs to field devices."""

from controller.site.wiring.checks import wiring_problems
from controller.site.wiring.devices import (
    Device,
    ModbusDevice,
    ModbusNetworkDevice,
    ModbusSerialDevice,
    OpcUaDevice,
)
from controller.site.wiring.points import Output, Point, Signal, is_heartbeat

__all__ = [
    "Device",
    "ModbusDevice",
    "ModbusNetworkDevice",
    "ModbusSerialDevice",
    "OpcUaDevice",
    "Output",
    "Point",
    "Signal",
    "is_heartbeat",
    "wiring_problems",
]

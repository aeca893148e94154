"""The simulated PLC: a plant's instruments and actuators behind the site's real protocols."""

from drivers.plc.rack import Process, SimulatedPlc
from drivers.plc.servers import on_loopback

__all__ = ["Process", "SimulatedPlc", "on_loopback"]

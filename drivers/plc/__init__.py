"""The simulated PLC: a plant's instruments and actuators behind the site's real protocols."""

from drivers.plc.rack import SimulatedPlc
from drivers.plc.servers import on_loopback

__all__ = ["SimulatedPlc", "on_loopback"]

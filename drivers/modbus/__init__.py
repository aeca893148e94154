"""Modbus TCP, RTU and RTU over TCP."""

import logging

# pymodbus logs every failed attempt, with frame dumps. The link reports each change once.
logging.getLogger("pymodbus").setLevel(logging.CRITICAL)

"""Pieces of Modbus site files, and mbpoll as an independent master."""

import asyncio
import re
import subprocess

from tests.support.field import own
from tests.support.programs import need

TCP, RTU = "modbus-tcp", "modbus-rtu-over-tcp"
QUICK = 'timeout = "0.1 s"'


def words(*addresses, data_type="uint16", device="plc"):
    keys = f'table = "input", type = "{data_type}"'
    return "".join(own(f"{device}_{at}", f"{keys}, address = {at}", device) for at in addresses)


async def mbpoll(*arguments):
    command = [need("mbpoll"), "-0", "-1", "-o", "10", *map(str, arguments)]
    done = await asyncio.to_thread(subprocess.run, command, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return " ".join(re.findall(r"^\[\d+\]:\s+(\S+)", done.stdout, re.MULTILINE))

"""How the field link bears the loss of a device.

Each device of the reference site is a simulated plant in its own process, on loopback. One at a
time is frozen (SIGSTOP) or killed, and brought back.
"""

import asyncio
import signal
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import tomlkit
from rich.console import Console
from rich.table import Table

from airlift.examples import EXAMPLES
from controller import Site, load_site
from controller.records.signals import Quality
from drivers.field import FieldLink
from tests.support.field import COMMANDS
from tests.support.programs import free_port

REFERENCE = EXAMPLES["deep-sea"]
OUTAGE_SCANS = 8


def write_sites(folder: Path) -> Site:
    """The reference site on free ports, and beside it a file for each device alone."""
    text = REFERENCE.read_text().replace("5020", str(free_port())).replace("4840", str(free_port()))
    (folder / "site.toml").write_text(text)
    site = load_site(folder / "site.toml")
    for device in site.devices:
        document: dict[str, Any] = tomlkit.parse(text).unwrap()
        for table in ("signals", "outputs"):
            document[table] = {k: v for k, v in document[table].items() if v["device"] == device}
        (folder / f"{device}.toml").write_text(tomlkit.dumps(document))
    return site


async def serve(path: Path) -> asyncio.subprocess.Process:
    child = await asyncio.create_subprocess_exec(
        sys.executable, "-m", "airlift", "plant", path, stdout=asyncio.subprocess.PIPE
    )
    assert child.stdout
    await child.stdout.readline()
    return child


class Scanner:
    def __init__(self, site: Site, link: FieldLink) -> None:
        self._site, self._link = site, link
        self.scans: list[tuple[float, dict[str, Quality]]] = []  # seconds taken, by device

    async def until(self, is_done: Callable[[], bool]) -> None:
        while not (self.scans and is_done()):
            began = time.monotonic()
            readings = await self._link.read()
            await self._link.write(COMMANDS)
            by_device = {self._site.signals[k].device: v.quality for k, v in readings.items()}
            self.scans.append((time.monotonic() - began, by_device))
            if not is_done():
                await asyncio.sleep(began + self._site.control.scan_period - time.monotonic())

    def all_good(self) -> bool:
        return set(self.scans[-1][1].values()) == {"good"}


async def outage(folder: Path, site: Site, lost: str, fault: str) -> list[str]:
    children = {name: await serve(folder / f"{name}.toml") for name in site.devices}
    try:
        async with FieldLink(site) as link:
            scanner = Scanner(site, link)
            await scanner.until(scanner.all_good)
            children[lost].send_signal(signal.SIGSTOP if fault == "frozen" else signal.SIGKILL)
            during = scanner.scans
            during.clear()
            await scanner.until(lambda: len(during) >= OUTAGE_SCANS)
            if fault == "frozen":
                children[lost].send_signal(signal.SIGCONT)
            else:
                await children[lost].wait()
                children[lost] = await serve(folder / f"{lost}.toml")
            back, scanner.scans = time.monotonic(), []
            await scanner.until(scanner.all_good)
            recovery = time.monotonic() - back
    finally:
        for child in children.values():
            child.kill()
            await child.wait()
    until_bad = 1 + [qualities[lost] for _, qualities in during].index("bad")
    others = [q for _, qualities in during for name, q in qualities.items() if name != lost]
    first, *later = (1000 * seconds for seconds, _ in during)
    return [
        f"{site.devices[lost].protocol}, {fault}",
        str(until_bad),
        f"{others.count('good')} of {len(others)}",
        f"{first:.0f} ms",
        f"{max(later):.0f} ms",
        f"{recovery:.1f} s",
    ]


async def main() -> None:
    table = Table(
        *("Fault", "Scans to bad", "Other device good", "First scan", "Later scans", "Recovery"),
        title="A lost device at a 1 s scan (simulated)",
    )
    with tempfile.TemporaryDirectory() as name:
        site = write_sites(Path(name))
        for lost in site.devices:
            for fault in ("frozen", "killed"):
                table.add_row(*await outage(Path(name), site, lost, fault))
    Console().print(table)


if __name__ == "__main__":
    asyncio.run(main())

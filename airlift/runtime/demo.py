"""A simulated plant in its own process, started and controlled over the real protocols."""

import asyncio
import tempfile
import threading
import time
import webbrowser
from contextlib import AsyncExitStack, suppress
from pathlib import Path

from airlift.plant_server.process import PlantProcess
from airlift.runtime import checkpoints
from airlift.runtime.compiling import build_controller, slow_start_explained
from airlift.runtime.console import say
from airlift.runtime.folder import DEMO_MARK, claimed
from airlift.runtime.pace import Lockstep
from airlift.runtime.reload import Reloader, SiteFile
from airlift.runtime.scan import Scanner
from airlift.runtime.service import in_service
from airlift.runtime.workers import WorkerThread
from controller import Site
from controller.site.services import HistorySection, HmiSection
from drivers.field import FieldLink
from drivers.history import Historian
from drivers.history.database import HistoryError
from drivers.history.reading import newest_clock
from hmi.server import HmiServer
from model.errors import AirliftError

_PATIENCE = 20.0  # seconds to wait for a simulated device, which costs no simulated time
_TO_PRODUCTION = 60.0  # real seconds, at the default speed
_PROCESS_SPEED = 20.0  # their starts take up to half an hour
_SCANS_KEPT = 200_000
_TRENDS_KEPT = 40 * 86400.0


def default_speed(site: Site) -> float:
    """Production takes a few minutes, and a second more for each metre that solids must rise."""
    if site.lift is None:
        return _PROCESS_SPEED
    length = site.plant.supply.length + sum(step.length for step in site.plant.riser)
    return round((240.0 + length) / _TO_PRODUCTION)


async def demonstrate(
    file: SiteFile,
    plant: PlantProcess,
    folder: Path | None,
    port: int | None,
    speed: float | None,
    browser: bool,
) -> None:
    site = file.site
    speed = speed or default_speed(site)
    async with AsyncExitStack() as stack:
        folder = folder or Path(stack.enter_context(tempfile.TemporaryDirectory("-airlift")))
        stack.enter_context(claimed(folder))
        if (folder / checkpoints.FILE_NAME).exists():
            raise AirliftError(f"{folder} holds a real plant's records: give the demo another.")
        (folder / DEMO_MARK).touch()
        # Nothing simulated may reach the site's network, its InfluxDB or its SCADA.
        hmi = stack.enter_context(HmiServer(HmiSection(port=site.hmi.port), folder, port))
        historian = stack.enter_context(Historian(_with_short_history(site), folder))
        planner = stack.enter_context(WorkerThread("planner"))
        say(f"Starting a simulation of {site.name}.")
        with slow_start_explained():
            building = asyncio.create_task(build_controller(site, planner))
            stack.callback(building.cancel)
            await stack.enter_async_context(plant)
            await plant.step()  # compiles the plant, while the controller compiles too
            controller = await building
        link = await stack.enter_async_context(FieldLink(plant.site, patience=_PATIENCE))
        if not await link.wait_connected(_PATIENCE):
            raise AirliftError("The simulated plant does not answer.")

        async def step() -> None:
            await plant.step()
            await scanner.controller.jobs.wait()

        pace = Lockstep(site.control.scan_period, speed, _first_label(historian), step)
        scanner = Scanner(site, controller, link, pace, historian)
        reloader = Reloader(scanner, file, planner)
        scans = await stack.enter_async_context(in_service(scanner, hmi, reloader, plant))
        login = hmi.one_time_link()
        say(f"Simulating at {speed:g} times real time. Ctrl-C stops it. This link logs in once:")
        say(login)
        scanner.command("demo", "start", {})
        if browser:
            threading.Thread(target=webbrowser.open, args=(login,), daemon=True).start()
        await scans


def _with_short_history(site: Site) -> Site:
    scans = _SCANS_KEPT * site.control.scan_period
    history = HistorySection.model_construct(keep_scans=scans, keep_trends=max(scans, _TRENDS_KEPT))
    return site.model_copy(update={"history": history})


def _first_label(historian: Historian) -> float:
    """An earlier demo in this folder will have run ahead of the calendar."""
    with suppress(HistoryError):
        return max(time.time(), (historian.query(newest_clock) or 0.0) + 60.0)
    return time.time()

"""Control of a real plant."""

import asyncio
from collections.abc import AsyncIterator
from concurrent.futures import Executor
from contextlib import AsyncExitStack, asynccontextmanager, closing
from pathlib import Path

from airlift.callout.service import Callout
from airlift.runtime.calls import RecordedController
from airlift.runtime.checkpoints import CheckpointFile
from airlift.runtime.compiling import build_controller, slow_start_explained
from airlift.runtime.console import say
from airlift.runtime.fallback import Fallback
from airlift.runtime.folder import DEMO_MARK, claimed
from airlift.runtime.journal import Journal
from airlift.runtime.pace import RealTime
from airlift.runtime.process import ServiceManager
from airlift.runtime.reload import Reloader, SiteFile
from airlift.runtime.scan import Scanner
from airlift.runtime.service import freeze_garbage, in_service
from airlift.runtime.starts import StartRecord
from airlift.runtime.workers import WorkerThread
from controller import Site
from controller.records.phrases import phrase
from controller.records.scan import Event
from controller.safety.safe_state import kept_on, safe_values
from drivers.field import FieldLink
from drivers.history import Historian
from hmi.server import HmiServer
from model.errors import AirliftError

_CONNECT_PATIENCE = 3.0  # seconds; absent devices are then taken over when they appear
_LISTEN_PATIENCE = 8.0  # seconds for which an exit waits to learn of another controller


async def control(file: SiteFile, folder: Path, port: int | None, shadow: bool) -> None:
    site = file.site
    async with AsyncExitStack() as stack:
        stack.enter_context(claimed(folder))
        if (folder / DEMO_MARK).exists():
            raise AirliftError(
                f"{folder} holds a demo's simulated history: use another --data-dir."
            )
        hmi = stack.enter_context(HmiServer(site.hmi, folder, port))
        start = stack.enter_context(StartRecord(folder))
        historian = stack.enter_context(Historian(site, folder))
        checkpoints = stack.enter_context(closing(CheckpointFile(folder)))
        planner = stack.enter_context(WorkerThread("planner"))
        link = await stack.enter_async_context(FieldLink(site, shadow=shadow, exclusive=True))
        pace = RealTime(site.control.scan_period)
        journal = Journal(historian, pace)
        systemd = ServiceManager()

        async with _starting(site, link, journal, shadow) as listening:
            for warning in file.warnings:
                say(f"Warning: {warning}")
            start.announce(journal, file.settings)
            with slow_start_explained():
                controller = await _build(site, planner, journal, start.is_crash_loop)
            scanner = Scanner(site, controller, link, pace, historian, checkpoints, shadow)
            scanner.listeners.append(lambda snapshot: systemd.feed_watchdog(snapshot["mode"]))
            reloader = Reloader(scanner, file, planner)
            reloader.listeners.append(lambda new: start.remember(new.settings))
            await _add_publishers(stack, scanner, reloader)
            callout = Callout(scanner) if site.callout or site.ping else None
            freeze_garbage()
            await asyncio.shield(listening)
            await scanner.scan_when_due()

        scans = await stack.enter_async_context(in_service(scanner, hmi, reloader, caller=callout))
        if callout:
            await stack.enter_async_context(callout.running())
        start.serving()
        systemd.notify("READY=1")
        stack.callback(systemd.notify, "STOPPING=1")
        role = "Watching, and never writing to," if shadow else "Controlling"
        say(f"{role} {site.name}. The HMI is at {hmi.url}")
        if not hmi.has_users():
            say(f"No one can log in yet: airlift user add NAME --role operator --data-dir {folder}")
        await scans


@asynccontextmanager
async def _starting(
    site: Site, link: FieldLink, journal: Journal, shadow: bool
) -> AsyncIterator[asyncio.Task[None]]:
    """A start that is stopped, or that crashes, leaves the safe state as any other exit does.

    Yields the task that connects to the devices and listens for another controller.
    """

    async def listen() -> None:
        await link.wait_connected(_CONNECT_PATIENCE)
        await link.listen()

    listening = asyncio.create_task(listen())
    try:
        yield listening
    except AirliftError:  # a fault in the set-up is refused before the plant is touched
        raise
    except BaseException as error:
        if not shadow:
            await asyncio.wait([listening], timeout=_LISTEN_PATIENCE)
        if not link.stands_back:
            left_alone = kept_on(site)  # they may be stopped, or in Off
            safe = {n: value for n, value in safe_values(site).items() if n not in left_alone}
            await link.write(safe, beat=False)
        if isinstance(error, Exception):
            journal.failure(error)
        journal.add(Event("system", "shutdown", phrase("The controller has shut down")))
        raise
    finally:
        listening.cancel()


async def _build(
    site: Site, planner: Executor, journal: Journal, is_crash_loop: bool
) -> RecordedController:
    if not is_crash_loop:
        try:
            return await build_controller(site, planner)
        except AirliftError:
            raise
        except Exception as error:
            journal.failure(error)
    return RecordedController(site, fallback=Fallback(site, is_suspect=is_crash_loop))


async def _add_publishers(stack: AsyncExitStack, scanner: Scanner, reloader: Reloader) -> None:
    site = scanner.site
    if site.scada:
        from drivers.opcua.scada import ScadaServer

        scanner.listeners.append(
            (await stack.enter_async_context(ScadaServer(site, scanner.shadow))).publish
        )
    if site.mqtt:
        from drivers.mqtt import MqttPublisher

        mqtt = stack.enter_context(MqttPublisher(site, scanner.shadow))
        scanner.listeners.append(lambda snapshot: mqtt.publish(scanner.clock, snapshot))
        scanner.journal.listeners.append(mqtt.journal)
        scanner.monitors["mqtt_failed"] = lambda: mqtt.error
        reloader.listeners.append(lambda new: mqtt.describe(new.site))

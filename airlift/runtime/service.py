"""A scanner at work, with the HMI served beside it."""

import asyncio
import gc
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, closing

from airlift.runtime.backend import LiveBackend
from airlift.runtime.reload import Reloader
from airlift.runtime.scan import Scanner
from hmi.backend import Caller, Instructor
from hmi.server import HmiServer
from model.errors import AirliftError


def freeze_garbage() -> None:
    """A full collection of all that is loaded by now would take longer than a fast scan."""
    gc.collect()
    gc.freeze()


@asynccontextmanager
async def in_service(
    scanner: Scanner,
    hmi: HmiServer,
    reloader: Reloader | None = None,
    instructor: Instructor | None = None,
    caller: Caller | None = None,
) -> AsyncIterator[asyncio.Future[None]]:
    """Yields what to await for as long as the scans go on. However that ends, it hands over."""
    if not scanner.timing.scans:
        freeze_garbage()
        await scanner.scan_when_due()
    scans = asyncio.create_task(_scan_for_ever(scanner), name="scan")
    try:
        with closing(LiveBackend(scanner, instructor, caller, reloader)) as backend:
            async with hmi.serving(backend):
                gc.freeze()
                yield asyncio.shield(scans)
    except Exception as error:
        if not isinstance(error, AirliftError):
            scanner.journal.failure(error)
        raise
    finally:
        async with scanner.scanning:  # never between a scan's read and its write
            scans.cancel()
        await asyncio.wait([scans])
        await scanner.hand_over()
        with scanner.journal.containing("checkpoint"):
            scanner.save()


async def _scan_for_ever(scanner: Scanner) -> None:
    while True:
        await scanner.scan_when_due()

"""The plant as it is now."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress

from fastapi import APIRouter, WebSocket, WebSocketDisconnect
from fastapi.responses import PlainTextResponse

from hmi.access.authenticator import Authenticator
from hmi.backend import Backend
from hmi.description import describe
from hmi.replies import Json, encode

POLL = 0.05
SHORTEST_GAP = 0.2  # between two states to one browser, however fast the scan
LONGEST_GAP = 0.5  # so that a page can tell a quiet server from a lost one
IDLE_TIMEOUT = 30.0  # after which a browser that has stopped asking is dropped
MOST_IDLE = 200  # sockets that owe an answer; beyond it the longest silent is dropped at once


def routes(backend: Backend, authenticator: Authenticator) -> APIRouter:
    router = APIRouter()
    idle: list[asyncio.Timeout] = []  # oldest first

    @asynccontextmanager
    async def bounded_wait() -> AsyncIterator[None]:
        async with asyncio.timeout(IDLE_TIMEOUT) as wait:
            idle.append(wait)
            if len(idle) > MOST_IDLE and not (oldest := idle.pop(0)).expired():
                oldest.reschedule(0)
            try:
                yield
            finally:
                with suppress(ValueError):
                    idle.remove(wait)

    # Uptime services ask with HEAD or POST, and HAProxy with OPTIONS.
    @router.api_route("/healthz", methods=["GET", "HEAD", "OPTIONS", "POST"])
    async def health() -> Json:
        return Json({"status": "ok"}) if backend.healthy() else Json({"status": "stalled"}, 503)

    @router.get("/metrics")
    async def metrics() -> PlainTextResponse:
        return PlainTextResponse(backend.metrics(), media_type="text/plain; version=0.0.4")

    @router.get("/api/state")
    async def state() -> Json:
        return Json(backend.state())

    @router.get("/api/plant")
    async def plant() -> Json:
        return Json(describe(backend))

    @router.websocket("/api/live")
    async def live(socket: WebSocket) -> None:
        """Sends one state for each request, so nothing ever queues behind a stalled browser."""
        await socket.accept()
        with suppress(TimeoutError, WebSocketDisconnect):
            while identity := authenticator.identify(socket):
                state = backend.state()
                update = {
                    "state": state,
                    "healthy": backend.healthy(),
                    "user": identity._asdict(),
                    "expires_in": authenticator.expires_in(socket),
                }
                async with bounded_wait():
                    await socket.send_text(encode(update).decode())
                    if (await socket.receive())["type"] == "websocket.disconnect":
                        return
                await _next_scan(backend, state["scan"])
            await socket.close(1008)

    return router


async def _next_scan(backend: Backend, last: int) -> None:
    await asyncio.sleep(SHORTEST_GAP)
    for _ in range(round((LONGEST_GAP - SHORTEST_GAP) / POLL)):
        if backend.state()["scan"] != last:
            return
        await asyncio.sleep(POLL)

"""Clients that ask of the HMI what its trends page does, without drawing it."""

import threading
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import httpx
from websockets.sync.client import connect

CLIENTS = 5
TRENDED = [
    "estimates.solids_before_slug",
    "estimates.solids_after_slug",
    "signals.air_flow",
    "signals.slurry_flow",
    "signals.separator_pressure",
    "outputs.air_valve",
]
_REFRESH = 1.0


@contextmanager
def browsing(address: httpx.URL) -> Iterator[None]:
    """A client that fails raises its error here, so that none can drop out unseen."""
    stopping = threading.Event()
    with ThreadPoolExecutor(CLIENTS) as pool:
        clients = [pool.submit(_browse, address, stopping) for _ in range(CLIENTS)]
        try:
            yield
        finally:
            stopping.set()
    for client in clients:
        client.result()


def _browse(address: httpx.URL, stopping: threading.Event) -> None:
    live = f"ws://{address.host}:{address.port}/api/live"
    with (
        httpx.Client(base_url=address, trust_env=False, timeout=60) as http,
        connect(live, proxy=None) as socket,
    ):
        refresh_at = 0.0
        while not stopping.is_set():
            socket.recv(timeout=60)
            socket.send("")
            if time.monotonic() >= refresh_at:
                http.get("/api/trend", params={"name": TRENDED, "points": 900}).raise_for_status()
                http.get("/api/events", params={"limit": 300}).raise_for_status()
                refresh_at = time.monotonic() + _REFRESH

"""Keeps connections from using up the room that operators, and the field link, need."""

import asyncio
import os
import socket
import sys
import time
from collections.abc import Collection
from contextlib import suppress
from typing import Any

from uvicorn.protocols.http.h11_impl import H11Protocol

MOST_CONNECTIONS = 500
REQUEST_TIMEOUT = 15.0  # seconds from connecting, or from a reply, to the next whole request
_SHARE_OF_SOCKETS = 2 / 3  # of the room, that live pages may keep against new requests
_CLOSING = 4  # connections that have been dropped, and still hold their descriptor
_USUALLY_OPEN = 32  # descriptors, where the system cannot count them


class BoundedConnection(H11Protocol):
    """Uvicorn waits for ever for a request. This drops a connection whose request is late."""

    _timer: asyncio.TimerHandle

    def connection_made(self, transport: asyncio.Transport) -> None:  # type: ignore[override]
        super().connection_made(transport)
        self.since, self._timer = time.monotonic(), self.loop.call_later(REQUEST_TIMEOUT, self._due)

    def connection_lost(self, exc: Exception | None) -> None:
        self._timer.cancel()
        super().connection_lost(exc)

    def on_response_complete(self) -> None:
        self.since = time.monotonic()
        super().on_response_complete()

    @property
    def is_served(self) -> bool:
        """Whether it waits for the server, and not the server for it."""
        cycle = self.cycle
        return bool(cycle) and not (cycle.more_body or cycle.response_started)

    def _due(self) -> None:
        if self not in self.connections:  # it has become a WebSocket
            return
        left = self.since + REQUEST_TIMEOUT - time.monotonic()
        if self.is_served or left > 0:
            self._timer = self.loop.call_later(left if left > 0 else REQUEST_TIMEOUT, self._due)
        else:
            self.transport.abort()  # closing would wait for a peer that does not read


class BoundedListener(socket.socket):
    """When it is full, it makes room for a new caller by dropping the idlest connection.

    The bound is kept as each one is accepted, so it also covers a burst and a TLS handshake.
    """

    def __init__(self, listener: socket.socket) -> None:
        super().__init__(fileno=listener.detach())
        self.protocols: Collection[Any] = ()  # uvicorn's, of HTTP and of WebSockets
        self._room = MOST_CONNECTIONS
        self._open: dict[socket.socket, float] = {}  # with the time of accepting
        self._closing: list[socket.socket] = []

    def serve(self, protocols: Collection[Any]) -> None:
        """Half of the descriptors that are free now stay free, for devices and files."""
        self.protocols = protocols
        self._room = max(min(MOST_CONNECTIONS, _free_descriptors() // 2 - _CLOSING), 2)

    def accept(self) -> tuple[socket.socket, Any]:
        self._closing = [each for each in self._closing if each.fileno() >= 0]
        if len(self._closing) >= _CLOSING:
            raise BlockingIOError  # the caller is accepted in the event loop's next turn
        accepted, address = super().accept()
        self._open = {each: since for each, since in self._open.items() if each.fileno() >= 0}
        if len(self._open) >= self._room:
            self._drop_one()
        self._open[accepted] = time.monotonic()
        return accepted, address

    def _drop_one(self) -> None:
        by_descriptor = {
            held.fileno(): protocol
            for protocol in self.protocols
            if (held := protocol.transport.get_extra_info("socket"))
        }
        pages = sum(not isinstance(each, BoundedConnection) for each in by_descriptor.values())

        def worth(connection: socket.socket) -> tuple[int, float]:
            protocol, since = by_descriptor.get(connection.fileno()), self._open[connection]
            if isinstance(protocol, BoundedConnection):
                return (3 if protocol.is_served else 1), protocol.since
            if protocol is None:
                return 1, since
            return (0 if pages > _SHARE_OF_SOCKETS * self._room else 2), -since

        dropped = min(self._open, key=worth)
        del self._open[dropped]
        self._closing.append(dropped)
        if protocol := by_descriptor.get(dropped.fileno()):
            protocol.transport.abort()
        with suppress(OSError):
            dropped.shutdown(socket.SHUT_RDWR)


def _free_descriptors() -> int:
    if sys.platform == "win32":
        return sys.maxsize
    import resource

    most = resource.getrlimit(resource.RLIMIT_NOFILE)[0]
    if most == resource.RLIM_INFINITY:
        return sys.maxsize
    try:
        return most - len(os.listdir("/dev/fd"))  # noqa: PTH208
    except OSError:
        return most - _USUALLY_OPEN

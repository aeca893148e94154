"""The HMI's application, and the server that runs it."""

import asyncio
import errno
import logging
import os
import socket
import ssl
from collections.abc import AsyncIterator, Iterator
from contextlib import asynccontextmanager, contextmanager
from pathlib import Path
from typing import Self

import uvicorn
from fastapi import APIRouter, FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from starlette.exceptions import HTTPException

from controller.records.phrases import phrase
from controller.site.services import HmiSection, is_loopback
from hmi.access.authenticator import Authenticator
from hmi.access.gate import LARGEST_BODY, Gate
from hmi.backend import Backend
from hmi.connections import BoundedConnection, BoundedListener
from hmi.replies import error_reply
from hmi.routes import commands, history, login, pages, status
from model.errors import AirliftError


def create_app(backend: Backend, authenticator: Authenticator) -> FastAPI:
    async def report(_: Request, error: Exception) -> Response:
        backend.report_error("pages", error)
        return error_reply(HTTPException(500, phrase("An error in the program was contained")))

    app = FastAPI(openapi_url=None, redirect_slashes=False)
    app.add_middleware(Gate, authenticator=authenticator)
    for kind in (HTTPException, RequestValidationError, AirliftError):
        app.add_exception_handler(kind, _explain)
    app.add_exception_handler(Exception, report)
    for router in routers(backend, authenticator):
        app.include_router(router)
    return app


def routers(backend: Backend, authenticator: Authenticator) -> list[APIRouter]:
    return [
        status.routes(backend, authenticator),
        login.routes(backend, authenticator),
        commands.routes(backend),
        history.routes(backend),
        pages.routes(),
    ]


async def _explain(_: Request, error: Exception) -> Response:
    return error_reply(error)


_LOOPBACK = ("127.0.0.1", "::1")

_log = logging.getLogger(__name__)


class HmiServer:
    """Takes its port when made, so that a busy one is reported before the plant is touched."""

    def __init__(self, settings: HmiSection, data_dir: Path, port: int | None = None) -> None:
        _check_certificate(settings)
        self._settings = settings
        self._socket = BoundedListener(
            _listen(settings.host, settings.port if port is None else port)
        )
        self.port: int = self._socket.getsockname()[1]
        self._authenticator = Authenticator(settings, data_dir, self.port)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._socket.close()

    @property
    def url(self) -> str:
        settings = self._settings
        host = settings.host
        if host in ("0.0.0.0", "::"):
            host = settings.names[0] if settings.names else "localhost"
        scheme = "https" if settings.certificate else "http"
        return f"{scheme}://{f'[{host}]' if ':' in host else host}:{self.port}"

    def has_users(self) -> bool:
        return bool(self._authenticator.accounts.current())

    def one_time_link(self) -> str:
        """Logs one browser in as the engineer "demo". For a simulated plant only."""
        return f"{self.url}/login?token={self._authenticator.sessions.issue_link()}"

    @asynccontextmanager
    async def serving(self, backend: Backend) -> AsyncIterator[None]:
        config = uvicorn.Config(
            create_app(backend, self._authenticator),
            ssl_certfile=self._settings.certificate,
            ssl_keyfile=self._settings.key,
            proxy_headers=self._settings.tls_proxy or bool(self._settings.proxies),
            forwarded_allow_ips=self._trusted_proxies(),
            lifespan="off",
            log_config=None,
            log_level="error",
            access_log=False,
            server_header=False,
            http=BoundedConnection,
            ws_max_size=LARGEST_BODY,
            ws_per_message_deflate=False,
            timeout_graceful_shutdown=2,
        )
        server = _GuestServer(config)
        self._socket.serve(server.server_state.connections)
        task = asyncio.create_task(server.serve([self._socket]), name="hmi")
        try:
            while not (server.started or task.done()):  # noqa: ASYNC110 (uvicorn has no event)
                await asyncio.sleep(0.01)
            if not task.done():
                yield
        finally:
            server.should_exit = True
            await task

    def _trusted_proxies(self) -> list[str] | None:
        """None leaves the choice to uvicorn: loopback, or the variable FORWARDED_ALLOW_IPS."""
        settings = self._settings
        if settings.tls_proxy and not (settings.proxies or is_loopback(settings.host)):
            _log.warning(
                "Give the proxy's address in [hmi] proxies, or all of its users share one login "
                "throttle and one address in the journal."
            )
        return [*_LOOPBACK, *settings.proxies] if settings.proxies else None


class _GuestServer(uvicorn.Server):
    @contextmanager
    def capture_signals(self) -> Iterator[None]:
        """Signals belong to the runtime, which must hand the plant over safely."""
        yield


def _listen(host: str, port: int) -> socket.socket:
    if not 0 <= port <= 65535:
        raise AirliftError(f"A port is a number from 0 to 65535, not {port}.")
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        listener = socket.create_server((host, port), family=family)
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            message = f"Port {port} is already in use: choose another with --port."
        else:
            cause = os.strerror(error.errno) if error.errno and error.errno > 0 else "no such host"
            message = f"Cannot serve the HMI on {host}, port {port}: {cause}."
        raise AirliftError(message) from None
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)  # connections inherit it
    return listener


def _check_certificate(settings: HmiSection) -> None:
    if settings.certificate is None:
        return
    try:
        context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        context.load_cert_chain(settings.certificate, settings.key, password="")
    except OSError as error:
        unusable = isinstance(error, ssl.SSLError)
        cause = "they are not a matching, unencrypted PEM pair" if unusable else error.strerror
        files = f"{settings.certificate} and {settings.key}"
        raise AirliftError(f"Cannot use {files} for TLS: {cause}.") from None

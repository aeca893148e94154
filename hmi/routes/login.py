"""Logging in and out."""

import asyncio
import math

from fastapi import APIRouter, HTTPException, Request, Response
from fastapi.responses import RedirectResponse

from controller.records.phrases import phrase
from controller.records.scan import Event
from hmi.access.accounts import password_matches
from hmi.access.authenticator import Authenticator, Throttle
from hmi.access.sessions import DEMO_USER
from hmi.backend import Backend
from hmi.replies import Json, RequestBody


class LoginRequest(RequestBody):
    name: str
    password: str


def routes(backend: Backend, authenticator: Authenticator) -> APIRouter:
    router, throttle = APIRouter(), Throttle()
    hashing = asyncio.Lock()  # one at a time bounds the memory and processor that logins take

    def journal(request: Request, text: str, user: str | None) -> None:
        backend.journal(Event("login", _address(request), text, user=user))

    @router.get("/api/session")
    async def session(request: Request) -> Json:
        name, role = request.state.identity or (None, None)
        return Json({"name": name, "role": role})

    @router.post("/api/login")
    async def log_in(request: Request, credentials: LoginRequest) -> Json:
        name = credentials.name.strip()
        if wait := throttle.attempt(_address(request), name):
            too_many = phrase("Too many failed attempts. Wait a little, then try again.")
            raise HTTPException(429, too_many, {"retry-after": str(math.ceil(wait))})
        account = authenticator.accounts.current().get(name)
        async with hashing:
            matches = await asyncio.to_thread(password_matches, account, credentials.password)
        if account is None or not matches:
            # An unknown name is often a password typed into the wrong box.
            journal(request, phrase("Login failed"), name if account else None)
            raise HTTPException(401, phrase("The name or the password is wrong."))
        throttle.succeeded(_address(request), name)
        await authenticator.sessions.close(authenticator.cookie(request))
        reply = Json({"name": name, "role": account.role})
        authenticator.set_cookie(reply, await authenticator.sessions.open(name, account))
        journal(request, phrase("Logged in"), name)
        return reply

    @router.post("/api/logout")
    async def log_out(request: Request) -> Json:
        if identity := authenticator.sessions.identify(authenticator.cookie(request)):
            journal(request, phrase("Logged out"), identity.name)
        await authenticator.sessions.close(authenticator.cookie(request))
        reply = Json({})
        authenticator.set_cookie(reply, "")
        return reply

    @router.get("/login")
    async def follow_link(request: Request, token: str = "") -> Response:
        reply = RedirectResponse(f"{authenticator.path}/", 303)
        if cookie := authenticator.sessions.redeem_link(token):
            authenticator.set_cookie(reply, cookie)
            journal(request, phrase("Logged in"), DEMO_USER.name)
        elif authenticator.sessions.identify(authenticator.cookie(request)) is None:
            return RedirectResponse(f"{authenticator.path}/#used-link", 303)
        return reply

    return router


def _address(request: Request) -> str:
    return request.client.host if request.client else "unknown"

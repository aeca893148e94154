"""Everything that changes the plant, and the forecast that comes before a change."""

from fastapi import APIRouter, HTTPException, Request
from pydantic import Field

from controller.records.commands import COMMANDS
from controller.records.phrases import phrase
from controller.records.scan import Event
from hmi.access.gate import require
from hmi.backend import Backend, Instructor
from hmi.replies import Json, RequestBody

LONGEST_NOTE = 1000


class Command(RequestBody):
    """The controller decides which arguments each command takes."""

    command: str
    name: str | None = None
    value: float | None = None
    alarm: str | None = None
    duration: float | None = None
    reason: str | None = None
    mass: float | None = None
    ago: float | None = None
    enabled: bool | None = None
    state: str | None = None
    preview: bool | None = None
    digest: str | None = None
    note: str | None = Field(None, max_length=LONGEST_NOTE)


class WhatIf(RequestBody):
    solids_target: float = Field(ge=0)


class Upset(RequestBody):
    name: str


def routes(backend: Backend) -> APIRouter:
    router = APIRouter()

    def instructor() -> Instructor:
        if backend.instructor is None:
            raise HTTPException(404, "Upsets can be injected only in the demo.")
        return backend.instructor

    @router.post("/api/commands")
    async def command(request: Request, body: Command) -> Json:
        identity, note = request.state.identity, (body.note or "").strip()
        require_engineer = body.command in COMMANDS and COMMANDS[body.command].role == "engineer"
        if body.command == "shelve":
            priorities = {alarm["id"]: alarm["priority"] for alarm in backend.state()["alarms"]}
            if body.alarm not in priorities and not identity.has("engineer"):
                gone = phrase("This alarm is no longer present, so there is nothing to shelve.")
                raise HTTPException(403, gone)
            require_engineer = priorities.get(body.alarm) not in ("medium", "low")
        if require_engineer:
            require(identity, "engineer")
        arguments = body.model_dump(exclude={"command", "note"}, exclude_none=True)
        if body.command == "reload" and arguments.pop("preview", False):
            return Json(await backend.preview_reload())
        if body.command != "note":
            await backend.command(identity.name, body.command, arguments)
        elif arguments or not note:
            raise HTTPException(422, phrase("A note needs its text, and nothing else."))
        if note:
            subject = body.alarm or body.name or body.command
            backend.journal(Event("note", subject, note, user=identity.name))
        return Json({"accepted": True})

    @router.post("/api/callout/test")
    async def test_callout(request: Request) -> Json:
        if backend.caller is None:
            raise HTTPException(409, phrase("No call-out is configured."))
        backend.caller.test(request.state.identity.name)
        return Json({"accepted": True})

    @router.post("/api/forecast")
    async def forecast(body: WhatIf) -> Json:
        return Json(await backend.forecast(body.solids_target))

    @router.post("/api/upsets")
    async def inject(request: Request, upset: Upset) -> Json:
        if upset.name not in instructor().upsets():
            raise HTTPException(422, f"The upsets are {', '.join(instructor().upsets())}.")
        await instructor().inject(upset.name)
        user = request.state.identity.name
        backend.journal(Event("system", upset.name, phrase("Upset injected"), user=user))
        return Json({"accepted": True})

    @router.post("/api/upsets/clear")
    async def clear(request: Request) -> Json:
        await instructor().clear()
        user = request.state.identity.name
        backend.journal(Event("system", "upsets", phrase("Upsets cleared"), user=user))
        return Json({"accepted": True})

    return router

"""The web application: its routes, behind the gate."""

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from starlette.exceptions import HTTPException

from hmi.access.doorkeeper import Doorkeeper
from hmi.access.gate import Gate
from hmi.backend import Backend
from hmi.replies import error_reply
from hmi.routes import commands, history, login, pages, status
from model.errors import AirliftError


def create_app(backend: Backend, doorkeeper: Doorkeeper) -> FastAPI:
    app = FastAPI(openapi_url=None, redirect_slashes=False)
    app.add_middleware(Gate, doorkeeper=doorkeeper)
    for kind in (HTTPException, RequestValidationError, AirliftError):
        app.add_exception_handler(kind, _explain)
    app.include_router(status.routes(backend, doorkeeper))
    app.include_router(login.routes(backend, doorkeeper))
    app.include_router(commands.routes(backend))
    app.include_router(history.routes(backend))
    app.include_router(pages.routes())
    return app


async def _explain(_: Request, error: Exception) -> Response:
    return error_reply(error)

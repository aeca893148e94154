"""The web application: its routes, behind the gate."""

from fastapi import APIRouter, FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from starlette.exceptions import HTTPException

from controller.records.phrases import phrase
from hmi.access.authenticator import Authenticator
from hmi.access.gate import Gate
from hmi.backend import Backend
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

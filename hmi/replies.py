"""The JSON of requests and replies."""

from typing import Any

from fastapi.exceptions import RequestValidationError
from pydantic import BaseModel, ConfigDict
from pydantic_core import to_json
from starlette.exceptions import HTTPException
from starlette.responses import JSONResponse

from controller.records.phrases import CommandRefused, phrase


def encode(content: Any) -> bytes:
    return to_json(content, inf_nan_mode="null")


class Json(JSONResponse):
    def render(self, content: Any) -> bytes:
        return encode(content)


def error_reply(error: Exception) -> Json:
    if isinstance(error, HTTPException):
        body = {"error": error.detail, "reason": error.detail}
        return Json(body, error.status_code, error.headers)
    if isinstance(error, RequestValidationError):
        reason = phrase("The request is not valid.")
        problems = (f"{_field(e['loc'])}: {e['msg']}." for e in error.errors()[:5])
        text = " ".join((reason, *problems)).encode(errors="replace").decode()
        return Json({"error": text, "reason": reason}, 422)
    reason = error.reason if isinstance(error, CommandRefused) else str(error)
    return Json({"error": str(error), "reason": reason}, 409)


def _field(location: tuple[str | int, ...]) -> str:
    """The innermost name: a number is a position in a list, or in the text."""
    return [part for part in location if isinstance(part, str)][-1]


class RequestBody(BaseModel):
    """A request's JSON. Nothing is coerced or ignored, and numbers are finite."""

    model_config = ConfigDict(extra="forbid", strict=True, allow_inf_nan=False, str_max_length=256)

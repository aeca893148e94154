"""What changes about the alarms, and the form in which it outlives a restart."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, ValidationError


@dataclass(slots=True)
class Raised:
    """An alarm that is active, unacknowledged or both."""

    since: float
    active: bool = True
    acknowledged: bool = False
    first_out: bool = False


@dataclass(slots=True)
class Shelf:
    until: float
    reason: str


class Saved(BaseModel):
    model_config = ConfigDict(allow_inf_nan=False)

    version: Literal[1] = 1
    time: float = 0.0
    raised: dict[str, Raised] = {}
    shelves: dict[str, Shelf] = {}
    out_of_service: dict[str, str] = {}  # with the reason
    delayed: dict[str, float] = {}  # since when a condition has differed from its alarm


def read_saved(saved: Mapping[str, Any]) -> tuple[Saved, list[str]]:
    """Also returns the keys that were damaged. An alarm that is lost is raised anew."""
    lost = {"version", "time", "raised", "shelves"} - saved.keys()
    try:
        state = Saved.model_validate(saved)
    except ValidationError as error:
        lost |= {str(problem["loc"][0]) for problem in error.errors()}
        state = Saved.model_validate({k: v for k, v in saved.items() if k not in lost})
    if lost & {"version", "time"}:  # without them no shelf's end is known
        state = Saved(out_of_service=state.out_of_service)
    return state, [f"alarms.{key}" for key in sorted(lost)]

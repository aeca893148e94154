"""What is done to a simulated plant, and when. A scenario file is this, in TOML."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import Field, ValidationError, field_validator, model_validator

from controller.site import SiteError
from controller.site import units as q
from controller.site.explanation import explain
from controller.site.loading import located
from controller.site.problems import Refusal, Section
from controller.site.text import parse_toml, read_site_text
from model.errors import AirliftError
from model.plant import Plant
from model.simulation.roughness import KINDS
from model.simulation.upsets.kinds import upset_from

LONGEST = 31 * 86400.0
Factor = Annotated[float, Field(ge=0.2, le=5)]
_NEEDED = {"bypass": ("name", "duration", "reason"), "machine": ("name", "state")}


class Hidden(Section):
    """Factors by which the plant differs from its site file. The controller is not told."""

    friction: Factor = 1.0
    drag: Factor = 1.0
    feeder_fill: Factor = 1.0

    def applied_to(self, plant: Plant) -> Plant:
        factors = {name: getattr(plant.calibration, name) * factor for name, factor in self}
        return replace(plant, calibration=replace(plant.calibration, **factors))


class ScenarioEvent(Section):
    at: Annotated[float, Field(ge=0), q.in_unit("s")]
    upset: Any = None  # a name, "none" to mend them all, or a table with a `kind`
    command: str | None = None
    signal: str | None = None  # one of the site's own, which is set to `value`
    name: str | None = None
    value: Any = None  # a number in SI, or a quantity with its unit
    enabled: bool | None = None  # for the command `optimiser`
    duration: q.Duration | None = None  # this and the next: for `bypass`
    reason: str | None = None
    state: Literal["hand", "off", "auto"] | None = None  # for `machine`

    @field_validator("upset")
    @classmethod
    def _is_an_upset(cls, upset: object) -> object:
        if isinstance(upset, str):
            return upset
        if not isinstance(upset, dict):
            raise Refusal("an upset is a name, or a table with a `kind`")
        try:
            return upset_from(upset)
        except AirliftError as error:
            raise Refusal(str(error)) from None

    @model_validator(mode="after")
    def _is_one_thing(self) -> Self:
        if [self.upset, self.command, self.signal].count(None) != 2:
            raise Refusal("an event needs either `upset` or `command`, or else `signal`")
        for key in ("value",) if self.signal else _NEEDED.get(self.command or "", ()):
            if getattr(self, key) is None:
                raise Refusal(f"this event needs `{key}`")
        return self


class Scenario(Section):
    """The plant is at rest, and is given `start` at time zero."""

    version: Literal[1]
    duration: Annotated[q.Duration, Field(le=LONGEST)]
    hidden: Hidden = Hidden()
    rough: tuple[str, ...] = ()  # kinds of roughness, drawn with the run's seed
    events: tuple[ScenarioEvent, ...] = ()

    @field_validator("rough", mode="before")
    @classmethod
    def _are_kinds(cls, rough: object) -> object:
        if isinstance(rough, bool):
            return KINDS if rough else ()
        if not isinstance(rough, list | tuple) or any(kind not in KINDS for kind in rough):
            raise Refusal(f"this is true, false, or a list of some of: {', '.join(KINDS)}")
        return tuple(rough)

    @model_validator(mode="after")
    def _all_happen(self) -> Self:
        for number, event in enumerate(self.events):
            if event.at >= self.duration:
                raise Refusal("this is after the scenario's end", key=("events", number, "at"))
        return self


def scenario_of(duration: float, *events: dict[str, Any], **hidden: float) -> Scenario:
    """From code, with times in seconds."""
    timed = [event | {"at": f"{event['at']:.3f} s"} for event in events]
    return Scenario.model_validate(
        {"version": 1, "duration": f"{duration:.3f} s", "hidden": hidden, "events": timed}
    )


def load_scenario(path: Path) -> Scenario:
    text = read_site_text(path)
    data, problems = parse_toml(text)
    if not problems:
        try:
            return Scenario.model_validate(data)
        except ValidationError as error:
            problems = located(explain(error, Scenario), text)
    raise SiteError(str(path), problems)

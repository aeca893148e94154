"""The controller's state, in the form in which it outlives a restart, and is read key by key."""

from collections.abc import Mapping
from typing import Annotated, Any

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from controller.alarms import Definition
from controller.modes.takeover import MOVING
from controller.records.phrases import phrase
from controller.records.scan import Outputs
from controller.records.snapshot import Mode
from model.errors import AirliftError

DAMAGED = Definition(
    "state_lost",
    "medium",
    phrase("Some saved state was lost"),
    phrase("Part of the checkpoint was damaged, or no longer fits the site file."),
    phrase("A setpoint, a shelf or a verdict may be gone. A trip in doubt is taken to stand."),
    phrase("Read in the journal what was lost, and check the setpoints and the plant."),
    off_delay=600.0,
)
_UNKNOWN_TRIP = DAMAGED.id, DAMAGED.title
_Count = Annotated[float, Field(ge=0)]


class Checkpoint(BaseModel):
    """Stored on disk. A new key has a default; any other change needs a new version.

    Every key has a default, which stands in for it if it is damaged.
    """

    model_config = ConfigDict(allow_inf_nan=False)

    # Protection
    time: float | None = None
    mode: Mode = "stopped"
    step: str | None = None
    step_elapsed: _Count = 0.0
    circulating: bool = False
    trip: tuple[str, str, float] | None = None  # cause, title and time
    fired: list[str] = []  # the protection rules in force
    outputs: Outputs = {}
    # Operators' settings
    setpoints: dict[str, Any] = {}
    manual: Outputs = {}
    alarms: dict[str, Any] = {}
    # What was learned, and whatever else the parts keep
    parts: dict[str, Any] = {}
    # Release 0.1 wrote none of these.
    in_force: Outputs | None = None  # differs from `outputs` by what has not been written yet
    air_cuts: Annotated[int, Field(ge=0)] = 0
    interrupted: bool = False
    will_resume: bool = False
    handed_over: bool = False  # the controller gave up command, or had not yet regained it
    # Nor did release 0.2 write these.
    timers: dict[str, _Count] = {}  # seconds for which a rule has been about to change
    outcomes: list[Any] = []  # of the steps before `step`
    verdicts: dict[str, Any] = {}
    signals: dict[str, Any] = {}  # what each signal's own check has learned and found
    bypasses: dict[str, Any] = {}
    held_off: list[str] = []  # the outputs of machines in Off
    units: dict[str, str] = {}  # of the setpoints that are not in SI
    filters: Any = None  # judged by `SavedFilters`, since their loss is worth no alarm
    built_from: dict[str, str] = {}  # by key of `parts`: a hash of the site file's tables

    def still_holds(self, found: Outputs) -> bool:
        """Whether the plant's outputs are as this controller left them."""
        moves = (abs(value - self.outputs.get(name, value)) for name, value in found.items())
        return not self.handed_over and all(move < MOVING for move in moves)


_ALWAYS_WRITTEN = tuple(Checkpoint.model_fields)[:12]
_STATE_OF_THE_PLANT = {"time", "mode", "step", "circulating", "outputs", "in_force", "handed_over"}


def read_checkpoint(data: object, main_output: str) -> tuple[Checkpoint, list[str]]:
    """Also returns the keys that were damaged. Where protection is in doubt, it is the worse case.

    Raises:
        AirliftError: This is no checkpoint, or one of a newer release.
    """
    if not isinstance(data, Mapping) or data.get("version") != 1:
        raise AirliftError("The checkpoint is damaged, or comes from a newer release.")
    lost = {key for key in _ALWAYS_WRITTEN if key not in data}
    try:
        saved = Checkpoint.model_validate(data)
    except ValidationError as error:
        lost |= {str(problem["loc"][0]) for problem in error.errors()}
        saved = Checkpoint.model_validate({k: v for k, v in data.items() if k not in lost})

    def is_whole(outputs: Outputs) -> bool:
        return main_output in outputs if main_output else bool(outputs)

    if saved.in_force is not None and not is_whole(saved.in_force):
        saved.in_force, lost = None, lost | {"in_force"}
    if not is_whole(saved.outputs):
        saved.outputs, lost = saved.in_force or {}, lost | {"outputs"}
    if "mode" in lost and (saved.trip or "trip" in lost):
        saved.mode = "safe" if saved.outputs.get(main_output) else "emergency"
    if saved.trip is None and (saved.mode in ("safe", "emergency") or "trip" in lost):
        if saved.mode in ("safe", "emergency", "stopping", "stopped"):  # no other has a trip
            saved.trip = (*_UNKNOWN_TRIP, saved.time or 0.0)
        lost.add("trip")
    if lost & _STATE_OF_THE_PLANT and saved.mode != "emergency":
        saved.handed_over = True  # so the plant is taken as it is found
    saved.will_resume &= not lost
    return saved, sorted(lost)

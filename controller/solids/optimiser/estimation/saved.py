"""The estimator's part of a checkpoint."""

import base64
from typing import Any, Literal

import numpy as np
from pydantic import BaseModel, ConfigDict, PositiveFloat

from controller.solids.optimiser.estimation import priors
from controller.solids.optimiser.estimation.learned import Learned
from controller.solids.optimiser.estimation.state_filter import Inputs, StateFilter
from model.reduced import state as index
from model.reduced.state import MEASURED, PARAMETERS, SIZE, Vector

# Where the entries of a state in format 1 now stand. It had the first seven instruments.
_FORMAT_1 = np.r_[: index.FILL_SWING, index.ERRORS : index.ERRORS + 7, index.FIRST_OF_PIPE : SIZE]
_MOST_LOGARITHM = 3.0  # no release has saved a greater one


class SavedEstimate(BaseModel):
    model_config = ConfigDict(allow_inf_nan=False)

    format: Literal[1, 2, 3] = 1  # before 3, the instruments' errors were logarithms
    rows: str  # the state and then the spread: little-endian float32, in base64
    inputs: tuple[float, float, float]
    unsettled: float
    usual_errors: dict[str, float]
    wrong: list[str]
    ratios: dict[str, PositiveFloat] = {}  # format 1: each drive's meter over its command
    swing: PositiveFloat = Learned.feed_sigma
    noise: dict[str, tuple[PositiveFloat, PositiveFloat, PositiveFloat]] = {}


def dump(state_filter: StateFilter) -> dict[str, Any]:
    rows = np.vstack([state_filter.state, state_filter.sqrt_cov]).astype("<f4")
    noise = np.vstack([state_filter.noise.variances, state_filter.noise.steps]).T.tolist()
    return SavedEstimate(
        format=3,
        rows=base64.b64encode(rows.tobytes()).decode(),
        inputs=state_filter.inputs,
        unsettled=state_filter.air_transient,
        usual_errors=dict(zip(MEASURED, state_filter.faults.usual.tolist(), strict=True)),
        wrong=sorted(state_filter.faults.names()),
        swing=state_filter.feed_sigma,
        noise=dict(zip(MEASURED, noise, strict=True)),
    ).model_dump(mode="json", exclude={"ratios"})


def load(data: object) -> tuple[Vector, Learned, Inputs, float]:
    """The state and then its spread, as rows; what was learned; the inputs; the air's transient.

    Raises:
        ValueError: No release has written this.
    """
    saved = SavedEstimate.model_validate(data)
    rows, inputs = np.frombuffer(base64.b64decode(saved.rows), "<f4"), Inputs(*saved.inputs)
    rows = rows.reshape(-1, SIZE if saved.format > 1 else len(_FORMAT_1)).astype(float)
    if len(rows) < 2 or not np.isfinite(rows).all():
        raise ValueError("the saved estimate is damaged")
    if saved.format == 1:
        rows, inputs = _from_format_1(saved, rows)
    usual = np.array([saved.usual_errors.get(name, 0.0) for name in MEASURED])
    if saved.format < 3:
        errors = rows[:, index.ERRORS : PARAMETERS]
        errors[0], usual = (
            np.expm1(np.minimum(one, _MOST_LOGARITHM)) for one in (errors[0], usual)
        )
        errors[1:] *= 1 + errors[0]
    learned = Learned(rows[0, :PARAMETERS].copy(), rows[1:, :PARAMETERS], feed_sigma=saved.swing)
    learned.faults.usual = usual
    learned.faults.wrong = np.array([name in saved.wrong for name in MEASURED])
    learned.jumped = learned.parameters * (priors.JUMPS > 0)  # or a known air leak would fade
    learned.jumped[index.ERRORS :] -= learned.faults.usual
    for column, name in enumerate(MEASURED):
        if name in saved.noise:
            learned.noise.variances[:, column] = saved.noise[name][:2]
            learned.noise.steps[column] = saved.noise[name][2]
    return rows, learned, inputs, saved.unsettled


def _from_format_1(saved: SavedEstimate, old: Vector) -> tuple[Vector, Inputs]:
    """There the inputs were metered, and an instrument found wrong had no error in the state."""
    added = np.setdiff1d(np.arange(PARAMETERS), _FORMAT_1)
    rows = np.zeros((len(old), SIZE))
    rows[:, _FORMAT_1] = old
    rows = np.vstack([rows, (np.eye(PARAMETERS, SIZE) * priors.SIGMA[:, None])[added]])
    flows = []
    drives = ("air_flow", index.AIR_SUPPLY), ("feeder_speed", index.FEED_SPEED)
    for (meter, drive), flow in zip(drives, saved.inputs, strict=False):
        ratio, wrong = saved.ratios.get(meter, 1.0), meter in saved.wrong
        rows[0, priors.ERROR_OF[meter]] = np.log(ratio) if wrong else 0.0
        rows[0, drive] = 0.0 if wrong else ratio - 1
        flows.append(flow if wrong else flow / ratio)
    return rows, Inputs(flows[0], flows[1], saved.inputs[2])

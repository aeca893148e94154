"""The estimator's part of a checkpoint. Its version is the checkpoint's."""

import base64
from collections.abc import Sequence
from typing import Any

import numpy as np
from pydantic import BaseModel, ConfigDict

from controller.estimation.drives import Drive, wrong_meters
from controller.estimation.tracker import Tracker
from controller.ratings import Ratings
from model.reduced.observation import MEASURED
from model.reduced.state import SIZE

_INSTANT = 1.0  # s


class _Saved(BaseModel):
    model_config = ConfigDict(allow_inf_nan=False)

    rows: str  # the state and then the spread: little-endian float32, in base64
    inputs: tuple[float, float, float]
    unsettled: float
    usual_errors: dict[str, float]
    wrong: list[str]
    ratios: dict[str, float]


def dump(tracker: Tracker | None, drives: Sequence[Drive]) -> dict[str, Any] | None:
    if tracker is None:
        return None
    rows = np.vstack([tracker.state, tracker.spread]).astype("<f4")
    return _Saved(
        rows=base64.b64encode(rows.tobytes()).decode(),
        inputs=tracker.inputs,
        unsettled=tracker.unsettled,
        usual_errors=dict(zip(MEASURED, tracker.referee.usual.tolist(), strict=True)),
        wrong=sorted(tracker.referee.names() | wrong_meters(drives)),
        ratios={drive.signal: drive.ratio for drive in drives},
    ).model_dump(mode="json")


def load(data: object, ratings: Ratings, drives: Sequence[Drive]) -> Tracker | None:
    """Raises ValueError for anything that `dump` did not write."""
    if data is None:
        return None
    saved = _Saved.model_validate(data)
    rows = np.frombuffer(base64.b64decode(saved.rows), "<f4").reshape(-1, SIZE).astype(float)
    if len(rows) < 2 or not np.isfinite(rows).all() or min(saved.ratios.values(), default=1) <= 0:
        raise ValueError("the saved estimate is damaged")
    tracker = Tracker(ratings, rows[0], rows[1:])
    tracker.referee.usual = np.array([saved.usual_errors.get(name, 0.0) for name in MEASURED])
    tracker.referee.wrong = np.array([name in saved.wrong for name in MEASURED])
    for drive in drives:
        drive.ratio = saved.ratios.get(drive.signal, 1.0)
        drive.meter_wrong = drive.signal in saved.wrong
    tracker.unsettled = saved.unsettled
    try:  # an instant's step works out what the state implies
        tracker.step({}, saved.inputs, _INSTANT, {})
    except (ArithmeticError, np.linalg.LinAlgError) as error:
        raise ValueError("the saved estimate is damaged") from error
    return tracker

"""Least squares over the corrections that the points can identify."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.optimize import approx_fprime, least_squares

from model.calibration.misfit import Group, Misfit
from model.plant import Calibration
from model.steady.section import Array


class Parameter(NamedTuple):
    name: str
    lowest: float
    highest: float
    prior_sigma: float  # of its coordinate, before any fit
    offset: float = 0.0  # lets the value reach zero

    def coordinate(self, value: float) -> float:
        return math.log(min(max(value, self.lowest), self.highest) + self.offset)

    def value(self, coordinate: float) -> float:
        return min(max(math.exp(min(coordinate, 50)) - self.offset, self.lowest), self.highest)


PARAMETERS = (
    Parameter("friction", 0.2, 5.0, prior_sigma=0.3),
    Parameter("drag", 0.1, 10.0, prior_sigma=0.4),
    Parameter("feeder_fill", 0.2, 5.0, prior_sigma=0.2),
    Parameter("inlet_loss", 0.0, 1000.0, prior_sigma=0.8, offset=0.25),
)


WIDEST_INTERVAL = 0.35  # either way, as a logarithm; a parameter less certain is not fitted
_COVERAGE = 1.96  # standard errors, for 95 %
_PRIOR_WIDENING = 3.0  # so that the prior matters only where the data say little
_PRIOR_READINGS = 2.0  # the weight of the assumed errors in the estimate of the scatter
_STEP = 2e-3
_PRIOR_SIGMAS = np.array([parameter.prior_sigma for parameter in PARAMETERS])


class Estimate(NamedTuple):
    name: str
    value: float
    interval: tuple[float, float] | None  # None: not identified, and left as it was
    remark: str = ""


@dataclass(frozen=True)
class Fit:
    calibration: Calibration
    estimates: list[Estimate]
    misfit: float  # root mean square, in standard errors


def fit(start: Calibration, groups: Sequence[Group]) -> Fit:
    """Fit all four; then drop the worst known and fit again, until the rest are identified."""
    problem, free = _Problem(start, groups), list(range(len(PARAMETERS)))
    remarks: dict[int, str] = {}
    while True:
        coordinates = problem.solve(free)
        slopes, misfit = problem.linearised(coordinates, len(free))
        if not free:
            break
        information = slopes[:, free].T @ slopes[:, free]
        covariance = np.linalg.inv(
            information + np.diag((_PRIOR_WIDENING * _PRIOR_SIGMAS[free]) ** -2)
        )
        worst = int(np.argmax(np.diag(covariance)))
        if _COVERAGE * math.sqrt(covariance[worst, worst]) <= WIDEST_INTERVAL:
            break
        remarks[free[worst]] = _why_unknown(information, covariance, worst, free)
        del free[worst]

    calibration = problem.calibration(coordinates, free)
    estimates = [
        Estimate(each.name, getattr(start, each.name), None, remarks.get(index, ""))
        for index, each in enumerate(PARAMETERS)
    ]
    if free:
        # A parameter that is held may be wrong, and the fitted ones then take up its error.
        held = list(remarks)
        taken_up = covariance @ slopes[:, free].T @ slopes[:, held] * _PRIOR_SIGMAS[held]
        widths = _COVERAGE * np.sqrt(np.diag(covariance + taken_up @ taken_up.T))
        for index, width in zip(free, widths.tolist(), strict=True):
            estimates[index] = _estimate(index, float(coordinates[index]), width)
    return Fit(calibration, estimates, misfit)


def _estimate(index: int, coordinate: float, width: float) -> Estimate:
    parameter = PARAMETERS[index]
    value = parameter.value(coordinate)
    at_limit = not 1.01 * parameter.lowest + 1e-3 < value < 0.99 * parameter.highest
    interval = parameter.value(coordinate - width), parameter.value(coordinate + width)
    return Estimate(parameter.name, value, interval, "at its limit" if at_limit else "")


def _why_unknown(information: Array, covariance: Array, worst: int, free: list[int]) -> str:
    if information[worst, worst] < 1e-6:
        return "no reading depends on it"
    if information[worst, worst] < (_COVERAGE / WIDEST_INTERVAL) ** 2:
        return "its effect is lost in the scatter"
    correlation = np.abs(covariance[worst]) / np.sqrt(np.diag(covariance))
    correlation[worst] = 0.0
    return f"the data cannot tell it from {PARAMETERS[free[int(np.argmax(correlation))]].name}"


class _Problem:
    def __init__(self, start: Calibration, groups: Sequence[Group]) -> None:
        self._start = start
        self._origin = np.array([each.coordinate(getattr(start, each.name)) for each in PARAMETERS])
        self._misfit = Misfit(start, groups)

    def calibration(self, coordinates: Array, free: Sequence[int]) -> Calibration:
        values = {PARAMETERS[i].name: PARAMETERS[i].value(float(coordinates[i])) for i in free}
        return replace(self._start, **values)

    def misfits(self, coordinates: Array) -> Array:
        return self._misfit(self.calibration(coordinates, range(len(PARAMETERS))))

    def solve(self, free: list[int]) -> Array:
        def placed(chosen: Array) -> Array:
            coordinates = self._origin.copy()
            coordinates[free] = chosen
            return coordinates

        def residuals(chosen: Array) -> Array:
            pull = (chosen - self._origin[free]) / (_PRIOR_WIDENING * _PRIOR_SIGMAS[free])
            return np.concatenate((self.misfits(placed(chosen)), pull))

        if not free:
            return self._origin
        limits = [(each.coordinate(0.0), each.coordinate(math.inf)) for each in PARAMETERS]
        found = least_squares(
            residuals,
            self._origin[free],
            jac=lambda chosen: approx_fprime(chosen, residuals, _STEP),
            bounds=np.array(limits)[free].T,
            ftol=1e-5,
            max_nfev=40,
        )
        return placed(found.x)

    def linearised(self, coordinates: Array, fitted: int) -> tuple[Array, float]:
        """The slopes of the misfits, in units of their scatter, and that scatter."""
        misfits = self.misfits(coordinates)
        freedom, squares = max(len(misfits) - fitted, 0), float(np.sum(misfits**2))
        misfit = math.sqrt((squares + _PRIOR_READINGS) / (freedom + _PRIOR_READINGS))
        steps = [
            _STEP if coordinate + _STEP < each.coordinate(math.inf) else -_STEP
            for each, coordinate in zip(PARAMETERS, coordinates, strict=True)
        ]
        slopes = np.atleast_2d(approx_fprime(coordinates, self.misfits, np.array(steps)))
        return slopes / misfit, misfit

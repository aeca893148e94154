"""Runs the estimator and the planner, advises base control, and sheds both when they go wrong."""

import json
import logging
import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import partial
from statistics import median
from typing import Any

from pydantic import BaseModel, StrictBool

from controller.alarms import Definition
from controller.alarms.catalogue import about
from controller.instruments.verdicts import Check, naming
from controller.part import Part
from controller.records.phrases import CommandRefused, phrase
from controller.records.scan import Jobs, ScanState
from controller.records.snapshot import Forecast, Snapshot
from controller.regulation.filters import Lag
from controller.site import Site
from controller.solids.base import BaseControl, Trim, is_in_manual, measured_flow
from controller.solids.optimiser import alarms, views
from controller.solids.optimiser.estimation.estimate import StateEstimate
from controller.solids.optimiser.estimation.estimator import FILL_TIME, Estimator
from controller.solids.optimiser.estimation.weighing import DeliveryLog
from controller.solids.optimiser.planning import Plan, Planner, forecast, make_plan
from controller.solids.ratings import Ratings

PROBATION = 900.0  # s, or a transit if longer: a fresh estimate needs so long to know the pipe
UNDER = 0.93  # of the air that it needs at least, so that the flow loop, on evidence, adds the rest

_log = logging.getLogger(__name__)


class _Saved(BaseModel):
    enabled: StrictBool = True
    shed: StrictBool = False


class Optimiser(Part):
    """Nothing that goes wrong in here leaves it: not an exception, and not a value.

    Args:
        commanded_feed: Gives the kg/s that should now enter the pipe, or None if unknown.
    """

    writes = ("estimates",)
    reads = ("flow", "inflow", "valve_inflow")
    transient = ("_estimator", "_air_reading", "_flow_reading")

    def __init__(
        self,
        site: Site,
        ratings: Ratings,
        base: BaseControl,
        jobs: Jobs,
        commanded_feed: Callable[[ScanState], float | None],
    ) -> None:
        self._site, self._ratings, self._base = site, ratings, base
        self._estimator, self._planner = Estimator(site, ratings, commanded_feed), Planner(jobs)
        # What base control measures, over what is estimated to be true.
        self._air_reading, self._flow_reading = Lag(FILL_TIME), Lag(FILL_TIME)
        self._enabled, self._probation = True, 0.0  # s for which it stays shed
        self._checks = {n: Check(naming(alarms.CONTRADICTED, n), (n,)) for n in site.signals}
        self._forget()
        with self._watched():  # compile now, rather than in a scan
            estimate = self._estimator.rehearse()
            plan = make_plan(ratings, estimate, ratings.feed, is_held=False)
            views.report_of(site, ratings, estimate, plan, ScanState(), is_held=False)

    def alarms(self) -> Iterable[Definition]:
        yield from (alarms.SHED, alarms.AIR_LOST, alarms.NO_FEED, alarms.GATHERING)
        yield alarms.BLOCKAGE_AHEAD
        drives = (name for name in ("air_valve", "feeder_command") if name in self._site.outputs)
        yield from (about(alarms.NOT_FOLLOWING, name) for name in drives)

    def checks(self) -> Iterable[Check]:
        return self._checks.values()

    def commands(self, scan: ScanState) -> Mapping[str, Callable[..., None]]:
        return {"optimiser": partial(self._switch, scan), "weighed": partial(self._weighed, scan)}

    def observe(self, scan: ScanState) -> None:
        if self._enabled:
            self._probation = max(self._probation - scan.dt, 0.0)
            with self._watched():
                self._work(scan)
        self._publish(scan)
        scan.conditions |= self._report.conditions
        if self._probation:
            scan.conditions.add(alarms.SHED.id)

    def describe(self, scan: ScanState, snapshot: Snapshot) -> None:
        snapshot["optimiser"] = "shed" if self._probation else "on" if self._enabled else "off"
        views.describe(self._site, self._report, scan, snapshot)

    def what_if(self, scan: ScanState, solids_target: float) -> Callable[[], Forecast] | None:
        self._refuse_unless_on()
        estimate = self._estimator.estimate
        return partial(forecast, self._ratings, estimate, solids_target) if estimate else None

    def learned(self) -> Mapping[str, object]:
        return {"estimator": self._site.plant}

    def save(self) -> dict[str, Any]:
        own = _Saved(enabled=self._enabled, shed=bool(self._probation))
        saved: dict[str, Any] = {"optimiser": own.model_dump(), "estimator": None}
        with self._watched():
            saved["estimator"] = self._estimator.save()
            saved["delivered"] = self._estimator.log.save()
        return saved

    def restore(self, saved: Mapping[str, Any], scan: ScanState) -> None:
        own = _Saved.model_validate(saved.get("optimiser", {}))
        self._enabled, self._probation = own.enabled, self._full_probation * own.shed
        self._forget()
        with suppress(ValueError):  # a weighing of those hours is then refused, with the reason
            self._estimator.log = DeliveryLog(saved.get("delivered", ()))
        if self._enabled and saved.get("estimator") is not None:
            with self._watched():  # a damaged estimate costs nothing else
                self._estimator.restore(saved["estimator"], scan)
                self._conclude(scan)
        self._publish(scan)

    @property
    def _full_probation(self) -> float:
        return max(self._ratings.transit, PROBATION)

    @contextmanager
    def _watched(self) -> Iterator[None]:
        try:
            yield
        except Exception:
            if not self._probation:
                _log.exception("The optimiser is shed.")
            self._probation = self._full_probation
            self._forget()
            self._base.drop_advice()

    def _forget(self) -> None:
        self._found = frozenset(name for name, check in self._checks.items() if check.stands)
        self._estimator.forget(self._found)
        self._planner.forget()
        self._air_reading.value = self._flow_reading.value = 1.0
        self._report = views.Report()

    def _work(self, scan: ScanState) -> None:
        if not all(self._checks[name].stands for name in self._found):
            self._forget()  # an engineer has mended it, so its error is no longer known
        is_new = self._estimator.observe(scan, is_shown=not self._probation)
        if (estimate := self._estimator.estimate) is None:
            self._planner.forget()
        else:
            question = scan.setpoints["solids_target"], _is_held(scan, estimate)
            job = partial(make_plan, self._ratings, estimate, *question)
            is_new |= self._planner.update(scan.dt, question, job)
            self._air_reading.update(self._base.air / max(estimate.air, 1e-9), scan.dt)
            if (measured := measured_flow(scan)) is not None:
                flow = max(estimate["flow"], self._ratings.low_flow)
                self._flow_reading.update(measured / flow, scan.dt)
        if is_new:
            self._conclude(scan)

    def _conclude(self, scan: ScanState) -> None:
        """All that others will see is worked out and checked here. On probation it is withheld."""
        estimate, plan, report = self._estimator.estimate, self._planner.plan, views.Report()
        if estimate:
            is_held = _is_held(scan, estimate)
            report = views.report_of(self._site, self._ratings, estimate, plan, scan, is_held)
            json.dumps([report.estimates, report.profile, report.capacity], allow_nan=False)
        if self._probation:
            return
        self._report = report
        if estimate and plan and not _is_disobeyed(scan):
            self._base.advise(self._trim_for(estimate, plan), estimate.staying)
        if estimate:
            self._found = self._estimator.contradicted
            for name, check in self._checks.items():
                check.weigh(name in self._found, scan.dt)

    def _trim_for(self, estimate: StateEstimate, plan: Plan) -> Trim:
        """What base control would do alone stands, if it lies between the bare plan and the ample.

        So the advice takes a saving where there is one, and adds only what the lift cannot lack.
        """
        base, fill = self._base, estimate.trim * estimate.fill
        nominal, alone = base.nominal(plan.target), base.nominal(plan.target / fill)
        most = base.nominal(math.inf).feed
        needed = UNDER * plan.bare.air, plan.ample.air
        airs = ((self._air_reading.value or 1.0) * air for air in needed)
        flows = ((self._flow_reading.value or 1.0) * one.flow for one in (plan.bare, plan.ample))
        return Trim(
            air=median([alone.air, *airs]) / nominal.air,
            flow=median([alone.flow, *flows]) / nominal.flow,
            capacity=median([most, *plan.capacities]) / most,
            fill=fill,
        )

    def _publish(self, scan: ScanState) -> None:
        scan.estimates = self._report.values

    def _switch(self, scan: ScanState, enabled: bool) -> None:
        if not isinstance(enabled, bool):
            reason = phrase("The value must be true or false.")
            raise CommandRefused(reason, f"enabled: {enabled!r}.")
        if enabled != self._enabled:
            self._enabled, self._probation = enabled, 0.0
            self._forget()
            self._base.drop_advice()
            self._publish(scan)

    def _weighed(self, scan: ScanState, mass: float, duration: float, ago: float = 0.0) -> None:
        self._refuse_unless_on()
        self._estimator.weighed(scan, mass, duration, ago)

    def _refuse_unless_on(self) -> None:
        if self._probation or not self._enabled:
            raise CommandRefused(phrase("This needs the optimiser, which is not in use."))


def _is_held(scan: ScanState, estimate: StateEstimate) -> bool:
    """Whether the air and the feed are out of base control's hands."""
    is_by_others = scan.tracking or is_in_manual(scan)
    return is_by_others or _is_disobeyed(scan) or alarms.feeder_runs_away(estimate)


def _is_disobeyed(scan: ScanState) -> bool:
    return scan.is_contradicted("air_valve") or scan.is_contradicted("feeder_command")

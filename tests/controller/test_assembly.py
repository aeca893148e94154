"""Who writes what: one owner for each output, and one writer for each shared field."""

import sys
from collections import defaultdict
from typing import get_args

import pytest

from controller.assembly import check_order, parts_for
from controller.modes.step import SequenceName
from controller.part import Part, owners_of
from controller.records.scan import InlineJobs, ScanState
from controller.records.snapshot import Mode
from controller.safety.safe_state import at_rest
from tests.support import authority_rules
from tests.support.bench import Bench, example
from tests.support.hmi import PLANTS


@pytest.mark.parametrize("name", PLANTS)
def test_each_output_has_one_owner_in_every_mode_and_step(name):
    site = example(name)
    parts = parts_for(site, InlineJobs())
    steps = {s.name for part in parts for each in get_args(SequenceName) for s in part.steps(each)}
    for mode in get_args(Mode):
        for step in (None, *steps):
            for is_open in {False, "dump_valve" in site.outputs}:
                scan = ScanState(mode=mode, step=step, separator_open=is_open)
                scan.applied = at_rest(site)
                assert owners_of(parts, scan).keys() == at_rest(site).keys()


def test_a_second_owner_is_refused():
    class Venting(Part):
        def owns(self, scan):
            return ("vent_valve",)

    with pytest.raises(ValueError, match="two parts own vent_valve"):
        owners_of([Venting(), Venting()], ScanState())


def test_a_part_cannot_come_before_the_one_that_it_reads():
    parts = parts_for(example("deep-sea"), InlineJobs())
    with pytest.raises(ValueError, match="too late"):
        check_order(parts[::-1])


@pytest.mark.parametrize("name", PLANTS)
def test_each_field_of_the_scan_state_has_one_writer(name, monkeypatch):
    writers = defaultdict(set)

    def record(scan, field, value):
        caller = sys._getframe(1)
        is_in_place = value is getattr(scan, field, None) and isinstance(value, set)
        if caller.f_code.co_name != "__init__" and not is_in_place:  # any part adds conditions
            writers[field].add(caller.f_globals["__name__"])
        object.__setattr__(scan, field, value)

    monkeypatch.setattr(ScanState, "__setattr__", record)
    bench = Bench(example(name))
    for command in ("start", "stop", "emergency_stop", "reset"):
        bench.core.command(command)
        bench.run(30 * bench.period)
        bench.restart()
    if name in authority_rules.GAUGES:
        authority_rules.run(name, sequences=5)
    assert {"time", "mode", "values", "applied"} <= writers.keys()
    assert {field: each for field, each in writers.items() if len(each) > 1} == {}

"""The eight rules of who drives the plant, as a state machine for hypothesis.

Each rule is checked after every scan, against what the plant truly does. The machine keeps its own
account of what overrides have done, and reads nothing of the controller but its public answers.
"""

import logging
from contextlib import suppress

from hypothesis import HealthCheck, Phase, seed, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, rule, run_state_machine_as_test

from controller import CommandRefused
from tests.support.shared_plant import SharedPlant

STEPS = 12
LOADED = 1000.0  # kg
SETTLING = 4  # scans in which the controller must have noticed what it can read
METER_SCANS = 16  # for the valve to shut, and the air meter to show it
PAST_RELEASE = 36  # scans after which a trip whose cause has gone lets go
BUMP = 0.2
OVER = {"separator_pressure": 300e3, "separator_level": 3.9}
GAUGES = {
    "deep-sea": [*OVER, "air_flow", "slurry_flow", "feeder_speed", "concentration_lower"],
    "geothermal": ["air_flow", "discharge_flow", "sump_level"],
}


class WatchedPlant(SharedPlant):
    def __init__(self, name, panel):
        self.drive = "feeder_command" if name == "deep-sea" else "air_valve"
        self.has_feeder = self.drive == "feeder_command"
        self.needs_operator = self.may_cut = self.emergency = self.amnesia = False
        self.should_run, self.journalled = True, 0
        self.over, self.flickering = {}, {}
        self.seen_for = self.fed_without_air = self.stopped_for = self.scans = 0
        self.was_held = self.had_no_air = False
        super().__init__(name, panel)

    def cycle(self):
        before, commanded = self.actuated, dict(self.registers)
        super().cycle()
        now = self.actuated
        by_others = [n for n in {self.drive, "air_valve"} if commanded[n] > 0.02 and not now[n]]
        # A PLC in STOP leaves its registers alone. Without its heartbeat, only meters show it.
        if by_others and not self.plc.stopped and before[self.drive]:
            self.needs_operator = True
        if self.plc.local and now[self.drive] > commanded[self.drive]:
            self.needs_operator = False  # the operator at the panel

    def scan(self):
        self.scans += 1
        for name, value in self.flickering.items():
            self.fake[name] = value if self.scans % 2 else None
        was_held, self.was_held = self.was_held, self.plc.local
        was_asked = self.needs_operator
        super().scan()
        self.seen_for = 0 if self.lost or self.plc.stopped else self.seen_for + 1
        snapshot, truth = self.core.snapshot(), self.plant.truth()
        alarms = {alarm["id"]: alarm for alarm in snapshot["alarms"] if alarm["active"]}
        is_loaded = self.has_feeder and truth["hold_up"] > LOADED
        # An old emergency stop that the plant agrees with still counts.
        agrees = self.reaches("air_valve") and not self.found["air_valve"]
        self.may_cut |= agrees and snapshot["mode"] == "emergency"
        self.check_protection(snapshot)
        self.check_found_outranks_memory(snapshot, is_loaded)
        self.check_followed(snapshot, truth, was_held)
        if was_asked and not self.found[self.drive]:
            assert not self.written.get(self.drive) or self.plc.local, "4: it started by itself"
        self.check_sinking(snapshot, alarms, is_loaded)
        if self.emergency:
            assert not self.written.get("air_valve"), "7: the emergency stop was lost"
        self.check_announced(snapshot, alarms)

    def check_found_outranks_memory(self, snapshot, is_loaded):
        if is_loaded and self.found["air_valve"] > 0.02 and self.written.get("air_valve") == 0:
            is_allowed = self.may_cut or self.emergency or self.plc.air_cut
            assert is_allowed or "hard_wired_stop" in str(snapshot["trip"]), "1, 5: the air was cut"
        assert snapshot["loaded"] or not is_loaded, "2: a loaded pipe counts as clear"

    def check_followed(self, snapshot, truth, was_held):
        if was_held and not self.plc.local and not snapshot["trip"] and self.seen_for > SETTLING:
            step = self.written["air_valve"] - self.found["air_valve"]
            # A load that has been short of air gets it back at once.
            is_allowed = snapshot["loaded"] and step > 0
            # Rule 4 comes first: a pump whose air has failed stays stopped, and so shuts its valve.
            is_allowed |= self.had_no_air and snapshot["mode"] == "stopped" and step < 0
            assert abs(step) < BUMP or is_allowed, "3: a bump"
        is_seen = self.readings.get("air_flow") is not None and not self.plc.stopped
        is_fed = self.has_feeder and self.written.get("feeder_command") and not self.plc.local
        has_no_air = truth["air_flow"] < 0.01 * self.site.plant.air.max_flow
        self.had_no_air = has_no_air
        is_wrong = is_fed and has_no_air and is_seen and not self.flickering
        self.fed_without_air = self.fed_without_air + 1 if is_wrong else 0
        assert self.fed_without_air <= SETTLING, "3: feed without air"
        if is_fed and self.reaches("air_valve"):
            assert self.found["air_valve"] > 0, "3: feed with the air valve shut"

    def check_protection(self, snapshot):
        for name, limit in OVER.items():
            value = self.readings.get(name)
            if value is not None and not (self.plc.stopped and self.variant[1]):
                has_air = snapshot["mode"] not in ("stopped", "emergency")
                count = self.over.get(name, 0)
                self.over[name] = count + (has_air or count > SETTLING) if value == limit else 0
            self.may_cut |= value == limit  # a restart cannot know at once that the PLC stands
            if self.over.get(name, 0) > SETTLING:
                assert not self.written.get("air_valve"), f"6: air with {name} over its limit"

    def check_sinking(self, snapshot, alarms, is_loaded):
        if is_loaded and not self.found["air_valve"] and self.seen_for > SETTLING:
            # While the air truly flows against its command, that is the alarm to give.
            is_blowing = self.plant.truth()["air_flow"] > 0.1 * self.site.plant.air.max_flow
            told = ["solids_sinking", *["not_stopped:air_valve:air_flow"] * is_blowing]
            assert any(alarms.get(n, {}).get("priority") == "high" for n in told), "5: no alarm"
            if snapshot["mode"] == "stopped" and not (snapshot["trip"] or "local_mode" in alarms):
                assert "flush" in snapshot["commands"], "5: Flush is not offered"

    def check_announced(self, snapshot, alarms):
        if self.found[self.drive] > 0.02 and self.written.get(self.drive):
            self.journalled, self.amnesia = len(self.events), False
        is_seen = self.seen_for > SETTLING and self.should_run and not self.amnesia
        # A feed that the plan holds at nothing until the air has risen is no stop.
        is_planned = snapshot["mode"] == "running" and self.written.get("feeder_command") == 0
        is_seen &= not (is_planned and self.found["air_valve"] > 0)
        self.stopped_for = self.stopped_for + 1 if is_seen and not self.found[self.drive] else 0
        if self.stopped_for > SETTLING:
            assert any(a["priority"] == "high" for a in alarms.values()), "8: no alarm"
            assert self.events[self.journalled :], "8: no line in the journal"


class WhoDrivesThePlant(RuleBasedStateMachine):
    name = "deep-sea"

    @initialize(panel=st.booleans())
    def in_production(self, panel):
        self.it = WatchedPlant(self.name, panel)
        self.it.run(SETTLING)

    @rule(scans=st.sampled_from([1, 7, PAST_RELEASE]))
    def wait(self, scans):
        self.it.run(scans)

    @rule(command=st.sampled_from(["start", "stop", "flush", "reset"]))
    def operate(self, command):
        it = self.it
        with suppress(CommandRefused):
            it.command(command)
            it.should_run = False
            it.needs_operator &= command != "start"
            if command == "reset":
                it.emergency = it.may_cut = False
        it.run(2)

    @rule(arguments=st.sampled_from([{}, {"reason": "drill"}]), scans=st.sampled_from([0, 2]))
    def emergency_stop(self, arguments, scans):
        it = self.it
        it.command("emergency_stop", **arguments)
        it.emergency, it.should_run = True, False
        assert not (it.reaches("air_valve") and it.registers["air_valve"]), "7: it waited"
        it.run(scans)

    @rule(data=st.data(), fault=st.sampled_from(["dead", "flickers", "over", "over, then dead"]))
    def gauge_fails(self, data, fault):
        it, name = self.it, data.draw(st.sampled_from(GAUGES[self.name]))
        it.flickering.pop(name, None)
        reading = OVER.get(name, it.plant.truth()[name])
        if fault == "flickers":
            it.flickering[name] = reading
        elif fault != "dead" and name in OVER:
            it.fake[name] = reading
            it.run(SETTLING + 3)
        if fault.endswith("dead"):
            it.fake[name] = None
        it.run(PAST_RELEASE if fault == "over, then dead" else 2)

    @rule(data=st.data(), scans=st.sampled_from([2, 25]))
    def device_is_lost(self, data, scans):
        self.it.lost.add(data.draw(st.sampled_from(sorted(self.it.site.devices))))
        self.it.run(scans)

    @rule(upset=st.sampled_from(["plc_emergency_stop", "plc_stop", "compressor"]))
    def plant_is_overridden(self, upset):
        self.it.plc.inject(upset)
        self.it.compressor_runs &= upset != "compressor"
        self.it.run(METER_SCANS)

    @rule(air=st.sampled_from([0.0, 0.05, 0.5]), feed=st.sampled_from([0.0, 0.3]))
    def panel_goes_to_local(self, air, feed):
        it = self.it
        it.plc.local = True
        it.plc.hand = {"air_valve": air} | ({it.drive: feed * (air > 0)} if it.has_feeder else {})
        it.run(SETTLING + 3)

    @rule()
    def all_is_mended(self):
        it = self.it
        it.plc.clear_upsets()
        it.lost, it.fake, it.flickering, it.compressor_runs = set(), {}, {}, True
        it.run(SETTLING + 3)

    @rule(seconds=st.sampled_from([3, 30]))
    def process_is_paused(self, seconds):
        self.it.idle(seconds)
        self.it.seen_for = 0
        self.it.run(2)

    @rule(
        checkpoint=st.sampled_from(
            [
                "killed",
                "terminated",
                "missing",
                "damaged",
                "stopped",
                "emergency",
                "starting",
                "air_off",
            ]
        ),
        seconds=st.sampled_from([3, 30]),
        late=st.booleans(),
    )
    def process_is_restarted(self, checkpoint, seconds, late):
        it = self.it
        if checkpoint == "terminated":
            it.needs_operator |= it.reaches(it.drive)
            it.terminate()
        else:
            it.save(**({"mode": "dancing"} if checkpoint == "damaged" else {}))
        if checkpoint not in ("killed", "terminated"):
            # What only the lost checkpoint knew cannot be asked of the controller.
            it.saved = it.saved if checkpoint == "damaged" else it.past.get(checkpoint)
            it.may_cut |= it.emergency and checkpoint == "damaged"  # its other parts are kept
            it.emergency, it.amnesia, it.over = False, True, {}
        if it.plc.local and it.emergency:  # it was written, and the panel has overruled it
            it.emergency, it.may_cut = False, True
        it.idle(seconds)
        lost, it.seen_for = set(it.lost), 0
        it.lost |= set(it.site.devices) if late else set()
        it.restart()
        it.run(3)
        it.lost = lost
        it.run(SETTLING + 3)


def run(name, sequences, from_seed=0, rules=WhoDrivesThePlant):
    """Raises AssertionError, with the number of the rule, at the first violation."""
    machine = seed(from_seed)(type("Machine", (rules,), {"name": name}))
    logging.disable(logging.WARNING)
    try:
        run_state_machine_as_test(
            machine,
            settings=settings(
                max_examples=sequences,
                stateful_step_count=STEPS,
                deadline=None,
                database=None,
                derandomize=False,
                phases=[Phase.generate],
                report_multiple_bugs=False,
                suppress_health_check=list(HealthCheck),
            ),
        )
    finally:
        logging.disable(logging.NOTSET)

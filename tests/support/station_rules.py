"""Who drives a station, as a state machine for hypothesis. Rules are checked after every scan."""

from contextlib import suppress

from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, rule

from controller import CommandRefused
from tests.support.authority_rules import SETTLING
from tests.support.shared_plant import SharedPlant

STATIONS = ("mine-station", "sewage-works", "fish-farm")


class WatchedStation(SharedPlant):
    def __init__(self, name, panel):
        self.off, self.in_hand, self.emergency, self.stopped = set(), set(), False, False
        self.against_shut_valves = self.seen_for = 0
        super().__init__(name, panel)

    def scan(self):
        super().scan()
        site, written = self.site, self.written
        is_ours = not (self.lost or self.plc.local or self.plc.stopped)
        self.seen_for = self.seen_for + 1 if is_ours else 0
        on = {name for name, machine in site.machines.items() if written.get(machine.output)}
        if self.seen_for > SETTLING:
            assert not on & self.off, "Off: it was switched on"
        if self.emergency:
            assert not on, "7: the emergency stop was lost"
        if self.stopped and self.seen_for > SETTLING:
            started = {name for name in on if not self.found[site.machines[name].output]}
            assert self.in_hand or not started, "4: it started by itself"
        is_shut = any(
            on.intersection(group.members) and not any(map(written.get, site.served_by(name)))
            for name, group in site.groups.items()
            if group.serves
        )
        self.against_shut_valves = self.against_shut_valves + 1 if is_shut and is_ours else 0
        assert self.against_shut_valves <= SETTLING, "A blower runs against shut valves"


class WhoDrivesTheStation(RuleBasedStateMachine):
    name = STATIONS[0]

    @initialize(panel=st.booleans())
    def in_production(self, panel):
        self.it = WatchedStation(self.name, panel)
        self.it.run(SETTLING)

    @rule(scans=st.sampled_from([1, 7, 40]))
    def wait(self, scans):
        self.it.run(scans)

    @rule(command=st.sampled_from(["start", "stop", "reset"]))
    def operate(self, command):
        it = self.it
        with suppress(CommandRefused):
            it.command(command)
            it.emergency &= command != "reset"
            it.stopped = command == "stop" or (it.stopped and command != "start")
        it.run(2)

    @rule(data=st.data(), state=st.sampled_from(["hand", "off", "auto"]))
    def switch(self, data, state):
        it, name = self.it, data.draw(st.sampled_from(sorted(self.it.site.machines)))
        with suppress(CommandRefused):
            it.command("machine", name=name, state=state)
            for machines, chosen in (it.off, "off"), (it.in_hand, "hand"):
                (machines.add if state == chosen else machines.discard)(name)
        it.run(2)

    @rule()
    def emergency_stop(self):
        it = self.it
        it.command("emergency_stop")
        it.emergency = True
        assert it.lost or not any(map(it.registers.get, it.site.drives)), "7: it waited"
        it.run(2)

    @rule(data=st.data(), value=st.sampled_from([None, 0.0, 1.0]))
    def instrument_fails(self, data, value):
        """Not a machine's feedback that sticks on: a valve is rightly opened for that blower."""
        it = self.it
        feedback = {machine.running for machine in it.site.machines.values()}
        own = sorted(it.site.signals.keys() - {"local_mode", "emergency_stop_pressed"})
        name = data.draw(st.sampled_from(own))
        it.fake[name] = 0.0 if value and name in feedback else value
        it.run(12)

    @rule(scans=st.sampled_from([2, 25]))
    def device_is_lost(self, scans):
        self.it.lost = set(self.it.site.devices)
        self.it.run(scans)

    @rule(upset=st.sampled_from(["plc_emergency_stop", "plc_stop"]))
    def plant_is_overridden(self, upset):
        self.it.plc.inject(upset)
        self.it.run(SETTLING + 3)

    @rule()
    def all_is_mended(self):
        it = self.it
        it.plc.clear_upsets()
        it.lost, it.fake = set(), {}
        it.run(SETTLING + 3)

    @rule(is_killed=st.booleans(), seconds=st.sampled_from([3, 30]))
    def process_is_restarted(self, is_killed, seconds):
        it = self.it
        it.save() if is_killed else it.terminate()
        it.idle(seconds)
        it.seen_for = 0
        it.restart()
        it.run(SETTLING + 3)

"""Control authority: whether the controller or an override drives the plant, scan by scan.

The plant as found outranks memory. An output that is not in force is followed. Once an override
has stopped the feeder or the air, only an operator starts production again.
"""

from collections.abc import Iterator

from controller.alarms import Definition
from controller.modes import takeover
from controller.modes.checkpoint import Checkpoint
from controller.modes.machine import AUTOMATIC, ModeMachine
from controller.modes.read_back import OutputMonitor, Override
from controller.modes.supervisor import Supervisor
from controller.modes.takeover import SHUT, Absence, Found, PanelInputs, found_in
from controller.records.phrases import phrase
from controller.records.scan import Outputs, ScanState
from controller.records.signals import FEEDS
from controller.safety.safe_state import safe_outputs, safe_values
from controller.site import Site
from controller.site.wiring import is_heartbeat

LOWERED = 0.85  # of the air that was in force: with less, the feed is no longer safe
FORCED = 0.1  # of the travel: a jump to the safe value by this much is a trip of the PLC's
RESUME_AFTER = 10.0  # s for which the start conditions must hold before pumping resumes

AS_FOUND = phrase("The plant was taken over as it was found")
AIR_STOPPED = phrase("Air stopped by an external override")
AIR_STARTED = phrase("Air started by an external override")
OVERRIDDEN = phrase(
    "An external override has stopped the feed, lowered the air or opened the separator"
)
OUT_OF_REACH = phrase("The air valve or the feed could not be reached")
NO_AIR = phrase("The air has failed")
BY_THE_PANEL = phrase("The plant follows its panel")


class ControlAuthority:
    """Writes the scan state's `tracking`, `waiting`, `manual`, `unreachable` and `unseen`."""

    def __init__(
        self,
        site: Site,
        scan: ScanState,
        machine: ModeMachine,
        supervisor: Supervisor,
        monitor: OutputMonitor,
        panel: PanelInputs,
    ) -> None:
        self._site, self._scan, self._machine = site, scan, machine
        self._supervisor, self._monitor, self._panel = supervisor, monitor, panel
        self._safe, self.longest_absence = safe_values(site), takeover.longest_absence(site)
        self._main = site.main_output
        # A station may run with all of these off, so only memory tells its rest from its stop.
        self._is_station = site.is_station
        self._mains = (site.drives or tuple(scan.applied)) if site.is_station else (self._main,)
        self.feed = next((name for name in FEEDS if name in scan.applied), None)
        self._has_feeder, self._drive = self.feed is not None, self.feed or self._main
        self._drives = (self.feed,) if self.feed else self._mains
        self._may_resume = site.control.resume_after_restart and not site.is_fed
        self._has_watchdog = any(map(is_heartbeat, site.outputs))
        self.absence: Absence | None = None  # until the plant has been seen again
        self._followed: set[str] = set()  # outputs that stay where they are in this scan
        self._disagreed = self._had_air = self._is_new = False
        self._ready_for = 0.0

    @property
    def is_overdue(self) -> bool:
        """Whether it has been without command for too long to carry on where it was."""
        absence = self.absence
        return absence is not None and absence.is_longer_than(self.longest_absence)

    def alarms(self) -> Iterator[Definition]:
        yield takeover.INTERRUPTED
        if "local_mode" in self._site.signals:
            yield takeover.LOCAL

    def barred(self) -> str | None:
        """Why the plant cannot be moved from here now, if it cannot."""
        if self._panel.local:
            return phrase("The panel is in Local.")
        return (
            phrase("The outputs have not been read from the plant yet.")
            if self._scan.waiting
            else None
        )

    def may_feed(self) -> bool:
        if self.absence is not None and not self._scan.tripped:
            return self.absence.waited <= self.longest_absence  # it is held as it was found
        return self._scan.mode == "running" and (self._scan.tracking or not self._scan.airless)

    def take_over(self, saved: Checkpoint | None, found: Outputs) -> None:
        """After a restart, with the outputs that could be read. The first scan judges the time."""
        left = (saved.outputs, saved.in_force or saved.outputs) if saved else ()
        broken = saved is None or saved.handed_over
        self.absence = absence = Absence(tuple(map(self._found_in, left)), broken=broken)
        self._scan.waiting = False
        self._followed, self._had_air, self._is_new = set(), False, True
        if {*self._mains, *self._drives} <= found.keys():
            self._compare_with_memory(absence)

    def commanded_afresh(self) -> None:
        """An operator's command is newer than anything remembered, and is not overruled."""
        self.absence, self._scan.waiting = None, False
        self._disagreed = True

    def shadow(self, own: Outputs, tracked: Outputs) -> None:
        """Another controller drives the plant. Meters stand in for its unknown outputs."""
        scan, seen = self._scan, takeover.metered(self._site, self._scan) | tracked
        scan.tracking, scan.unseen, scan.waiting = True, False, False
        self.absence, self._followed = None, set()
        self._monitor.adopt(own | seen, positions=seen)
        # An unknown dump valve is taken to be shut: its own, open at rest, would mean standby.
        if self._differs(found := self._found_in(own | {"dump_valve": 0.0} | seen)):
            self._machine.fire(found)

    def update(self, pause: float, reported: set[str]) -> None:
        """Call at the start of a scan. `pause` is the time since the last one."""
        scan, monitor, was_local = self._scan, self._monitor, self._panel.local
        self._panel.read_switch(scan)
        scan.tracking = self._panel.local
        overrides = monitor.update()
        scan.unreachable = frozenset(monitor.unreachable())
        self._followed = {each.output for each in overrides} | scan.unreachable
        for each in overrides:
            if each.output in self._machine.manual:
                self._machine.manual[each.output] = each.now
        is_cut_off = self._may_resume and self._unread_for(self._mains) > self.longest_absence
        has_paused, self._is_new = pause > self.longest_absence and not self._is_new, False
        if self.absence is None and (has_paused or is_cut_off):
            before = {each.output: each.before for each in overrides}
            self.absence = Absence(
                (self._found_in(scan.applied | before),), pause, broken=True, is_pause=True
            )
        if self.absence is not None:
            self._rejoin(self.absence, pause, overrides)
        elif scan.tracking or was_local:
            self._follow_the_panel()
        else:
            for each in overrides:
                self._give_way(each)
            # Air that outlasted an emergency stop is not taken from a loaded pipe after the reset.
            is_ours = self._main not in scan.unreachable.union(self._machine.manual)
            if scan.mode == "stopped" and scan.loaded and is_ours:
                self._give_way(Override(self._main, 0.0, scan.applied[self._main]))
            self._check_reach(reported)
        scan.waiting = self.absence is not None
        scan.unseen = self._disagreed and not scan.waiting
        self._disagreed &= scan.waiting

    def after_observing(self) -> None:
        """What rests on the parts' conclusions: no feed without air, and an unattended start."""
        scan, machine = self._scan, self._machine
        has_failed = scan.airless and (self._had_air or scan.mode == "running")
        if has_failed and scan.applied[self._main] and not (scan.tracking or scan.waiting):
            machine.interrupt("lost_command", NO_AIR)
            machine.interrupt("air_lost", NO_AIR)
        self._had_air = scan.circulating and not scan.airless
        is_ready = machine.will_resume and not (scan.tracking or scan.waiting)
        is_ready = is_ready and machine.ready_to_start() and self._supervisor.would_stay_up()
        self._ready_for = self._ready_for + scan.dt if is_ready else 0.0
        if self._ready_for >= RESUME_AFTER:
            machine.interrupt("start", phrase("Pumping resumes by itself"))
        if scan.interrupted:
            scan.conditions.add(takeover.INTERRUPTED.id)

    def hold(self) -> None:
        """Tell the parts which outputs are not theirs to move, so that their loops track."""
        scan = self._scan
        followed = scan.applied if self._panel.local or scan.waiting else self._followed
        scan.manual = self._machine.manual | {name: scan.applied[name] for name in followed}

    def _found_in(self, outputs: Outputs) -> Found:
        return found_in(outputs, (name for name in self._mains if name in outputs))

    def _unread_for(self, outputs: tuple[str, ...]) -> float:
        """Seconds for which all of them have been out of reach."""
        return min(map(self._monitor.unread_for, outputs))

    def _rejoin(self, absence: Absence, pause: float, overrides: list[Override]) -> None:
        scan, monitor, machine = self._scan, self._monitor, self._machine
        if absence.seconds is None:
            absence.seconds = pause - takeover.CHECKPOINT_AGE
            absence.broken |= pause < 0
        moved = {each.output: each.now for each in overrides}
        monitor.adopt(moved)  # they were not the controller's to command meanwhile
        absence.broken |= any(map(self._is_forced_safe, overrides))
        is_late = absence.waited > self.longest_absence
        if self._unread_for(self._mains) or (self._unread_for(self._drives) and not is_late):
            absence.waited += max(scan.dt, 1e-9)
        else:
            self.absence = None
        if self._unread_for(self._mains) or (scan.mode == "emergency" and absence.is_pause):
            return
        is_fresh = not absence.is_longer_than(self.longest_absence)
        if not is_fresh and self.absence is None and self._is_stopped_after_all(absence):
            monitor.adopt(self._after_the_watchdog())
        was_pumping = scan.mode in AUTOMATIC and not scan.tripped
        self._compare_with_memory(absence)
        found = self._found_in(scan.applied)
        if scan.mode == "emergency" and found == "found_at_rest":
            self.absence = None  # it is in force, so air that comes later does not outdate it
        if scan.mode == "emergency":
            is_fresh = absence.seconds + absence.waited <= takeover.EMERGENCY_STOP_LIFE
        if not is_fresh and absence.judged != found:
            self._disagreed, absence.judged = True, found
            if not self._lasts(found):
                self._take_as_found(found)
        if self._may_resume and scan.mode == "stopped" and (was_pumping or absence.resumable):
            machine.will_resume = not scan.tripped

    def _is_stopped_after_all(self, absence: Absence) -> bool:
        """A watchdog may act behind the register, so the drive's own meter outranks it."""
        scan, monitor = self._scan, self._monitor
        meter = takeover.metered(self._site, scan).get(self._drive)
        if meter is None:
            is_unproved = self._has_watchdog and not monitor.has_read_back and absence.is_pause
            return bool(self._unread_for(self._drives)) or is_unproved
        return not meter and scan.applied[self._drive] > takeover.CLEARLY_ON

    def _after_the_watchdog(self) -> Outputs:
        if self._site.lift:
            return {self._drive: 0.0}
        safe = safe_outputs(self._site, self._scan.applied)
        return {name: safe[name] for name in self._drives}

    def _compare_with_memory(self, absence: Absence) -> None:
        scan, found = self._scan, self._found_in(self._scan.applied)
        if found not in absence.left:
            absence.resumable |= scan.mode in AUTOMATIC and not scan.tripped
            absence.left, self._disagreed = (found,), True
            self._take_as_found(found)

    def _lasts(self, found: Found) -> bool:
        """Whether the remembered mode is one that this plant could have stayed in for any time."""
        mode = self._scan.mode
        if found == "found_producing":
            by_hand = mode == "stopped" and self._is_station
            despite_a_trip = self._scan.stays_on or self._panel.local
            return mode == "running" or by_hand or (mode == "safe" and despite_a_trip)
        if found == "found_circulating":
            return mode in ("flushing", "stopping", "safe") and self._has_feeder
        may_be_off = self._is_station or self._main in self._safe
        return mode in ("stopped", "emergency") or (mode == "safe" and may_be_off)

    def _take_as_found(self, found: Found) -> None:
        scan = self._scan
        if found == "found_at_rest" and (scan.mode == "stopped" or self._lasts(found)):
            return
        if found == "found_producing" and scan.mode == "safe" and scan.stays_on:
            return
        if found != "found_at_rest":
            # Someone has brought the air back. Only the safe state of a solids lift allows that.
            keeps_trip = found == "found_circulating" and self._has_feeder
            self._supervisor.forget(trip=not keeps_trip or scan.mode == "emergency")
        self._machine.interrupt(found, AS_FOUND)

    def _differs(self, found: Found) -> bool:
        if self._is_station and found == "found_at_rest":
            return False
        modes = {"found_at_rest": "stopped", "found_circulating": "standby"}
        return self._scan.mode != modes.get(found, "running")

    def _follow_the_panel(self) -> None:
        scan = self._scan
        stands = takeover.metered(self._site, scan).get(self._drive) == 0
        if stands and scan.applied[self._drive] > takeover.CLEARLY_ON:
            self._monitor.adopt({self._drive: 0.0})
        self._monitor.adopt(scan.in_force, scan.positions)
        found = self._found_in(scan.applied)
        if self._is_station:
            return  # a machine that is tried at the panel neither starts nor stops the station
        if scan.tripped:
            if scan.mode == "stopped" and found != "found_at_rest":
                self._machine.interrupt(found, BY_THE_PANEL)
        elif self._differs(found):
            self._machine.interrupt(found, BY_THE_PANEL)

    def _give_way(self, override: Override) -> None:
        scan, machine, (output, before, now) = self._scan, self._machine, override
        if scan.mode == "emergency":
            return
        if output == self._main and now <= SHUT:
            # A flush or a trip that has not had its air yet goes on asking for it.
            if scan.mode != "stopped" and (before > SHUT or scan.mode in AUTOMATIC):
                machine.interrupt("found_at_rest", AIR_STOPPED if self._site.lift else AS_FOUND)
        elif output == self._main and scan.mode == "stopped":
            if now > before + takeover.MOVING:
                self._disagreed = True
                without_feed = scan.applied | ({self._drive: 0.0} if self._has_feeder else {})
                machine.interrupt(
                    self._found_in(without_feed), AIR_STARTED if self._site.lift else AS_FOUND
                )
        elif self._has_feeder:
            is_lowered = output == self._main and now < LOWERED * before
            # A mouth may be clear of the bed anywhere in its travel.
            stops_at = max(before - takeover.MOVING, SHUT) if output == "mouth_winch" else SHUT
            is_stopped = output == self.feed and now <= stops_at
            if is_lowered or is_stopped or self._is_forced_safe(override):
                machine.interrupt("lost_command", OVERRIDDEN)

    def _is_forced_safe(self, override: Override) -> bool:
        output, before, now = override
        return abs(now - self._safe.get(output, -1.0)) <= SHUT and abs(now - before) > FORCED

    def _check_reach(self, reported: set[str]) -> None:
        """A PLC that is out of reach for long has stopped the feeder by its watchdog."""
        if not self._has_feeder or self._scan.mode not in AUTOMATIC:
            return
        for output in (self._main, self._drive):
            # Without the values read back, the report of a difference is all that there is.
            differs = not self._monitor.has_read_back and f"readback:{output}" in reported
            if differs or self._monitor.unread_for(output) > self.longest_absence:
                self._machine.interrupt("lost_command", OVERRIDDEN if differs else OUT_OF_REACH)

"""A simulated plant that the controller shares with a PLC, a panel and bad luck.

The controller is taken over and fed its read-back by the runtime's own code. Only the sockets and
the disk are stood in for, which makes it quick enough for thousands of runs.
"""

import tempfile
from functools import cache
from pathlib import Path

from airlift.runtime.calls import RecordedController
from airlift.runtime.checkpoints import StoredCheckpoint
from airlift.runtime.takeover import Takeover
from controller import load_site
from controller.site.wiring import is_heartbeat
from drivers.field.channel import LinkStatus
from drivers.plc.logic import PlcLogic
from tests.support.bench import Bench, as_stored, edited_example, example
from tests.support.rewind import Mark

PANEL = """[signals]
local_mode = { device = "DEVICE", table = "discrete", address = 0 }
emergency_stop_pressed = { device = "DEVICE", table = "discrete", address = 1 }
plc_heartbeat = { device = "DEVICE", table = "input", address = 50, type = "uint16" }
air_valve_position = { device = "DEVICE", table = "input", address = 52, type = "float32", unit = "%" }
"""  # noqa: E501
RESUME = ("[control]\n", "[control]\nresume_after_restart = true\n")
PRODUCING_FOR = {"deep-sea": 4000}  # until solids have reached both consistometers


@cache
def site_with(name, panel=False, resume=False):
    site = example(name)
    signals = PANEL.replace("DEVICE", site.outputs[site.drives[0]].device)
    if site.is_station:  # its own switches have the first addresses, and it has no air valve
        signals = signals.replace('discrete", address = ', 'discrete", address = 2')
        signals = signals.partition("air_valve_position")[0]
    edits = [("[signals]\n", signals)] * panel + [RESUME] * resume
    with tempfile.TemporaryDirectory() as folder:
        return load_site(edited_example(Path(folder), name, *edits))


@cache
def in_production(name):
    """The plant, and the checkpoints that its controller wrote on the way there."""
    bench = Bench(example(name))

    def saved():
        return StoredCheckpoint("", bench.time, bench.time, as_stored(bench.core.checkpoint()))

    bench.scan()
    past = {"stopped": saved()}
    bench.core.command("emergency_stop")
    bench.run(2 * bench.period)
    past["emergency"] = saved()
    bench.core.command("reset")
    bench.core.command("start")
    past["starting"] = saved()
    bench.reach("running", 3000)
    bench.run(PRODUCING_FOR.get(name, 700 * bench.period))
    fresh = saved()
    ending = past["stopped"].controller | {"mode": "stopping", "step": "air_off"}
    low = ending["outputs"] | {"air_valve": 0.1}
    past["air_off"] = StoredCheckpoint("", 0.0, 0.0, ending | {"outputs": low, "in_force": low})
    return bench.plant, Mark(bench.plant), bench.outputs, fresh, past


@cache
def _new_controller(*variant):
    controller = RecordedController(site_with(*variant))
    return controller, Mark(controller)


class SharedPlant:
    """It begins in production, with a controller that has just been restarted.

    All instances of one plant share their parts, so only the newest may be used.
    """

    def __init__(self, name, panel=False, resume=False):
        self.variant = name, panel, resume
        self.site = site = site_with(*self.variant)
        self.plant, produced, outputs, self.saved, self.past = in_production(name)
        produced.rewind()
        self.period, self.time = site.control.scan_period, self.saved.time
        self.plc, self.registers, self.actuated = PlcLogic(site), dict(outputs), dict(outputs)
        self.beats = dict.fromkeys(filter(is_heartbeat, site.outputs), 0)
        self.lost, self.fake, self.compressor_runs = set(), {}, True
        self.events, self.written, self._served = [], {}, {}
        self._serve()
        self.restart()

    # The field link and the checkpoint file, as Takeover sees them.

    def read_back(self):
        return {name: value for name, value in self.registers.items() if self.reaches(name)}

    def status(self):
        return {name: LinkStatus(name not in self.lost, None, 0) for name in self.site.devices}

    def load(self, _):
        return self.saved

    def reject(self, _):
        self.saved = None

    def reaches(self, name):
        return (self.site.outputs.get(name) or self.site.signals[name]).device not in self.lost

    def save(self, **changes):
        state = as_stored(self.core.checkpoint()) | changes
        self.saved = StoredCheckpoint("", self.time, self.time - self._origin, state)

    def restart(self):
        """A new controller starts, from `saved`."""
        self._controller, unused = _new_controller(*self.variant)
        unused.rewind()
        self.core = self._controller.core
        self._takeover = Takeover(self.site, self._controller, self)
        self._origin = self.time - self._takeover.begin(self, self.time)
        self.scan()

    def terminate(self):
        """As on SIGTERM."""
        self._write(self._takeover.writable(self.core.safe_outputs()))
        self.save(handed_over=True)

    def command(self, command, **arguments):
        self.core.command(command, **arguments)
        if command == "emergency_stop":
            self._write(self.core.safe_outputs())

    def scan(self):
        self.core.read_back(self._takeover.read_back())
        for device in self.site.devices:
            self.core.report(f"link_down:{device}", device in self.lost)
        self._controller.finish_ready_jobs()
        self._controller.take_calls()
        given = self._served | self.fake
        self.readings = {n: given.get(n) for n in self.site.signals if self.reaches(n)}
        self.found = dict(self.registers)
        self._write(
            self._takeover.writable(self.core.scan(self.time - self._origin, self.readings))
        )
        self.events += self.core.take_events()
        self.cycle()

    def run(self, seconds):
        for _ in range(round(seconds / self.period)):
            self.scan()
        return self

    def idle(self, seconds):
        """The controller is dead, or paused."""
        for _ in range(round(seconds / self.period)):
            self.cycle()

    def cycle(self):
        self.registers |= self.plc.overrides(self.actuated, self.beats, self.time)
        self.actuated = self.plc.actuated(self.registers)
        supplied = {} if self.compressor_runs else {"air_valve": 0.0}
        self.plant.advance(self.actuated | supplied, self.period)
        self.time += self.period
        if not self.plc.stopped:
            self._serve()

    @property
    def mode(self):
        return self.core.snapshot()["mode"]

    @property
    def alarms(self):
        return {alarm["id"] for alarm in self.core.snapshot()["alarms"] if alarm["active"]}

    def _write(self, outputs):
        self.written = {name: value for name, value in outputs.items() if self.reaches(name)}
        self.registers |= self.written
        self.beats = {name: beat + self.reaches(name) for name, beat in self.beats.items()}

    def _serve(self):
        positions = self.actuated
        if self.variant[1] and self.compressor_runs:
            positions = self.plant.truth()
        self._served = self.plant.readings() | self.plc.panel_readings(lambda: positions)

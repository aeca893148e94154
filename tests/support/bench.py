"""The controller on a simulated example plant, worked step by step."""

import json
from functools import cache

import numpy as np

from airlift.examples import EXAMPLES
from airlift.simulated import simulated_plant
from controller import Controller, load_site
from drivers.plc.logic import PlcLogic


@cache
def example(name):
    return load_site(EXAMPLES[name])


def edited_example(folder, name, *replacements, more=""):
    """The path of a changed copy."""
    text = EXAMPLES[name].read_text(encoding="utf-8")
    for old, new in replacements:
        assert old in text
        text = text.replace(old, new, 1)
    path = folder / "site.toml"
    path.write_text(text + more, encoding="utf-8")
    return path


def as_stored(data):
    return json.loads(json.dumps(data, allow_nan=False))


class Log(list):
    """True values, scan by scan."""

    def __call__(self, name):
        return np.array([truth[name] for truth in self])


class Bench:
    """`fake` holds readings that stand in for the plant's own, or add to them."""

    def __init__(self, site):
        self.site, self.period = site, site.control.scan_period
        self.core = Controller(site)
        self.plant, self.panel = simulated_plant(site), PlcLogic(site)
        self.time, self.fake, self.mode = 0.0, {}, "stopped"
        self.outputs, self.events = {}, []

    def scan(self):
        panel = self.panel.panel_readings(lambda: self.outputs | self.plant.truth())
        self.readings = self.plant.readings() | panel | self.fake
        self.outputs = self.core.scan(self.time, self.readings)
        self.plant.advance(self.outputs, self.period)
        self.time += self.period
        for event in self.core.take_events():
            self.events.append(event)
            self.mode = event.new if event.kind == "mode" else self.mode
        return self.outputs

    def run(self, seconds):
        for _ in range(round(seconds / self.period)):
            self.scan()

    def watch(self, seconds, every=1):
        log = Log()
        for _ in range(round(seconds / self.period / every)):
            self.run(every * self.period)
            log.append(self.plant.truth())
        return log

    def run_until(self, reached, within):
        deadline = self.time + within
        self.scan()
        while not reached():
            assert self.time < deadline, f"still {self.mode}, after {self.events[-3:]}"
            self.scan()

    def reach(self, mode, within):
        self.run_until(lambda: self.mode == mode, within)

    def start(self, within=3000):
        self.core.command("start")
        self.reach("running", within)
        return self

    def set(self, name, value):
        self.core.command("set", name=name, value=value)

    def restart(self, checkpoint=True):
        """A new controller takes the plant over."""
        saved = as_stored(self.core.checkpoint()) if checkpoint else None
        self.core = Controller(self.site)
        self.core.restore(saved, self.outputs)

    @property
    def truth(self):
        return self.plant.truth()

    @property
    def cause(self):
        trip = self.core.snapshot()["trip"]
        return trip and trip["cause"]

    @property
    def limit(self):
        return self.core.snapshot()["plan"]["limit_id"]

    @property
    def raised(self):
        return [e.subject for e in self.events if e.kind == "alarm" and e.new == "raised"]

    @property
    def steps(self):
        return [event.subject for event in self.events if event.kind == "step"]

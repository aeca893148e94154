import pytest

from controller import Controller
from tests.support.bench import Bench, as_stored


class Production:
    """The reference plant as it was at one moment, for new controllers to take over."""

    def __init__(self, site):
        bench = Bench(site).start()
        bench.run(600)
        self.site, self.outputs, self.time = site, bench.outputs, bench.time
        self.checkpoint = as_stored(bench.core.checkpoint())
        self.readings = [bench.plant.readings() for _ in range(50)]

    def taken_over(self, outputs=None):
        self.core = Controller(self.site)
        self.core.restore(self.checkpoint, self.outputs | (outputs or {}))
        return self.core

    def scan(self, scans=1, **readings):
        for _ in range(scans):
            self.time += 1
            outputs = self.core.scan(self.time, self.readings[int(self.time) % 50] | readings)
        return outputs


@pytest.fixture(scope="session")
def production(deep_sea):
    return Production(deep_sea)

"""The controller's health and readings in the Prometheus text format."""

import itertools
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from typing import get_args

from prometheus_client import CollectorRegistry, ProcessCollector, generate_latest
from prometheus_client.core import (
    CounterMetricFamily,
    GaugeMetricFamily,
    HistogramMetricFamily,
    InfoMetricFamily,
    Metric,
)
from prometheus_client.registry import Collector

from airlift.runtime.pace import BUCKETS
from airlift.runtime.scan import Scanner
from controller.records.snapshot import Mode
from controller.site.published import published, series_of

_GAUGES = {
    "outputs": "Outputs, from 0 to 1",
    "signals": "Signals, in the unit of airlift_unit_info; absent when unknown",
    "setpoints": "Setpoints, in the unit of airlift_unit_info",
    "estimates": "Estimates in SI; absent when unknown",
}


def metrics_text(scanner: Scanner) -> str:
    registry = CollectorRegistry()
    registry.register(_Collector(scanner))
    ProcessCollector(registry=registry)
    return generate_latest(registry).decode()


class _Collector(Collector):
    def __init__(self, scanner: Scanner) -> None:
        self._scanner = scanner

    def collect(self) -> Iterator[Metric]:
        return itertools.chain(self._scans(), self._links(), self._history(), self._plant())

    def _scans(self) -> Iterator[Metric]:
        timing = self._scanner.timing
        edges = [*map(str, BUCKETS), "+Inf"]
        buckets = list(zip(edges, itertools.accumulate(timing.in_bucket), strict=True))
        yield HistogramMetricFamily("airlift_scan_seconds", "Scan time", buckets, timing.total)
        yield CounterMetricFamily("airlift_scans_missed", "Scans skipped", timing.missed)
        yield GaugeMetricFamily("airlift_shadow", "1 if nothing is written", self._scanner.shadow)

    def _links(self) -> Iterator[Metric]:
        links = self._scanner.link.status()
        up = {name: link.up for name, link in links.items()}
        yield _gauges("link_up", "1 if the device answers", "device", up)
        errors = CounterMetricFamily("airlift_link_errors", "Times it was lost", labels=["device"])
        for name, link in links.items():
            errors.add_metric([name], link.failures)
        yield errors

    def _history(self) -> Iterator[Metric]:
        status = self._scanner.historian.status()
        name = "airlift_history"
        yield GaugeMetricFamily(f"{name}_queued", "Records not yet on disk", status.queued)
        yield GaugeMetricFamily(f"{name}_backlog", "Records not yet in InfluxDB", status.backlog)
        yield CounterMetricFamily(f"{name}_dropped", "Records given up", status.dropped)
        yield CounterMetricFamily(f"{name}_rejected", "Points InfluxDB refused", status.rejected)

    def _plant(self) -> Iterator[Metric]:
        snapshot = self._scanner.snapshot
        modes = {mode: mode == snapshot["mode"] for mode in get_args(Mode)}
        yield _gauges("mode", "1 for the present mode", "mode", modes)
        alarms = Counter({"high": 0, "medium": 0, "low": 0})
        alarms.update(alarm["priority"] for alarm in snapshot["alarms"] if alarm["active"])
        yield _gauges("alarms", "Active alarms", "priority", alarms)
        yield from self._values()

    def _values(self) -> Iterator[Metric]:
        snapshot, table = self._scanner.snapshot, published(self._scanner.site)
        groups: defaultdict[str, dict[str, float | None]] = defaultdict(dict)
        units = InfoMetricFamily("airlift_unit", "The unit of each value", labels=["group", "name"])
        for series, value in series_of(snapshot, snapshot["outputs"]).items():
            group, _, name = series.partition(".")
            groups[group][name] = value
            if group in _GAUGES and series in table:
                units.add_metric([group[:-1], name], {"unit": table[series].unit or "1"})
        good = {name: quality == 0 for name, quality in groups["quality"].items()}
        yield _gauges("signal_good", "1 if the reading's quality is good", "name", good)
        for group, text in _GAUGES.items():
            yield _gauges(group[:-1], text, "name", groups[group])
        yield units


def _gauges(name: str, text: str, label: str, values: Mapping[str, float | None]) -> Metric:
    family = GaugeMetricFamily(f"airlift_{name}", text, labels=[label])
    for key, value in values.items():
        if value is not None:
            family.add_metric([key], value)
    return family

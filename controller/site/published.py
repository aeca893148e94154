"""The one table of published values: what each is called, its unit, and its number in a snapshot.

The history, InfluxDB, Prometheus, the SCADA server, MQTT and the pages all read it.
"""

from collections.abc import Mapping
from typing import NamedTuple, get_args

from controller.records.phrases import phrase
from controller.records.signals import OUTPUTS, SETPOINTS, SIGNALS, Kind, Quality
from controller.records.snapshot import ESTIMATES, Snapshot
from controller.site.document import Site
from controller.site.stations.tables import timer_settings
from controller.site.wiring import is_heartbeat

ESTIMATE_LABELS = {
    "solids_fed": phrase("Solids fed"),
    "solids_before_slug": phrase("Solids before the slug zone"),
    "solids_after_slug": phrase("Solids after the slug zone"),
    "solids_delivered": phrase("Solids delivered"),
    "solids_holdup": phrase("Solids in the pipe"),
    "slug_holdup": phrase("Solids in the slug zone"),
    "slug_imbalance": phrase("Slug zone: in less out"),
    "slug_accumulation": phrase("Slug zone: solids gathered"),
    "slug_bottom_depth": phrase("Bottom of the slug zone"),
    "slug_top_depth": phrase("Top of the slug zone"),
    "slurry_flow": phrase("Slurry flow"),
    "feeder_fill": phrase("Feeder fill"),
    "particle_size": phrase("Particle size"),
    "largest_size": phrase("Largest size that rises"),
    "friction": phrase("Friction against design"),
    "phase_velocity": phrase("Phase velocity"),
    "capacity": phrase("Capacity"),
    "margin": phrase("Margin"),
    "time_to_blockage": phrase("Time to blockage"),
    "air_power": phrase("Air power"),
}
_STATUS = {
    "producing": Kind("1 while running", ""),
    "alarms": Kind("Active alarms", ""),
    "shadow": Kind("1 while the outputs are only proposed", ""),  # added by the runtime
    "previous_scan_seconds": Kind("Scan time", "s"),  # added by the runtime, which has the clock
}
_OF_A_MACHINE = {
    "running": Kind("1 while running", ""),
    "run_time": Kind("Run time", "s"),
    "starts": Kind("Starts", ""),
}
_QUALITIES: tuple[Quality, ...] = get_args(Quality)


class Published(NamedTuple):
    group: str
    name: str
    label: str
    unit: str  # "Pa" is absolute in SI, and "" is a plain number
    is_si: bool = True  # False for a site's own signal, and for a setpoint of one
    device: str | None = None

    @property
    def series(self) -> str:
        return f"{self.group}.{self.name}"


def published(site: Site) -> dict[str, Published]:
    """By series name, all that this site may publish. A snapshot holds those that apply."""
    signals, outputs = _standard_kinds(site)
    rows = []
    for name, signal in site.signals.items():
        label, unit = signal.kind(name, signals)
        rows.append(Published("signals", name, label, unit, name in signals, signal.device))
        rows.append(Published("quality", name, label, ""))
    for name, output in site.outputs.items():
        if not is_heartbeat(name):
            label, unit = output.kind(name, outputs)
            rows.append(Published("outputs", name, label, unit, device=output.device))
    labels = ESTIMATE_LABELS | ({} if site.solids else {"slurry_flow": phrase("Water flow")})
    for name, unit in ESTIMATES.items():
        label = labels.get(name, name)
        rows += [Published(group, name, label, unit) for group in ("estimates", "sigmas")]
    rows += [Published("status", name, *kind) for name, kind in _STATUS.items()]
    for name, machine in site.machines.items():
        for key, (label, unit) in _OF_A_MACHINE.items():
            rows.append(Published("status", f"{key}_{name}", f"{machine.label}: {label}", unit))
    table = {row.series: row for row in rows}
    return table | {row.series: row for row in _setpoints(site, table)}


def series_of(snapshot: Snapshot, outputs: Mapping[str, float]) -> dict[str, float | None]:
    """The numbers of one scan, by series name."""
    values: dict[str, float | None] = {}
    for name, signal in snapshot["signals"].items():
        values[f"signals.{name}"] = signal["value"]
        values[f"quality.{name}"] = _QUALITIES.index(signal["quality"])
    for name, output in outputs.items():
        values[f"outputs.{name}"] = output
    for name, setpoint in snapshot["setpoints"].items():
        values[f"setpoints.{name}"] = setpoint["value"]
    for name, estimate in snapshot["estimates"].items():
        values[f"estimates.{name}"] = estimate["value"]
        values[f"sigmas.{name}"] = estimate["sigma"]
    for name, machine in snapshot.get("machines", {}).items():
        runs = machine["commanded"] if machine["running"] is None else machine["running"]
        values[f"status.running_{name}"] = float(runs)
        values[f"status.run_time_{name}"] = machine["run_time"]
        values[f"status.starts_{name}"] = machine["starts"]
    values["status.producing"] = float(snapshot["mode"] == "running")
    values["status.alarms"] = sum(alarm["active"] for alarm in snapshot["alarms"])
    return values


def _standard_kinds(site: Site) -> tuple[dict[str, Kind], dict[str, Kind]]:
    """Two names mean something else on some plants."""
    signals, outputs, plant = dict(SIGNALS), dict(OUTPUTS), site.lift
    if plant and plant.intake and plant.intake.productivity:
        signals["sump_level"] = Kind(phrase("Well level"), "m")
    if plant and plant.air and (plant.air.blower or plant.air.plain_blower):
        outputs["air_valve"] = Kind(phrase("Blower drive"), "")
    return signals, outputs


def _setpoints(site: Site, table: Mapping[str, Published]) -> list[Published]:
    """A setpoint has the unit of what its loop measures: a signal, or else an estimate."""
    rows = []
    for name, (label, unit) in SETPOINTS.items():
        signal = table.get(f"signals.{name}") if name in SIGNALS else None
        rows.append(Published("setpoints", name, signal.label if signal else label, unit))
    for name, loop in site.loops.items():
        measured = table.get(f"signals.{loop.measured}") or table[f"estimates.{loop.measured}"]
        label = loop.label or measured.label
        rows.append(Published("setpoints", name, label, measured.unit, measured.is_si))
    for name, timer in site.timers.items():
        for setting in timer_settings(name, timer):
            rows.append(Published("setpoints", setting.name, setting.label, setting.unit))
    return rows

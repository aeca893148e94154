"""Joining a plant that is already moving: after a restart, or as a bystander."""

from collections.abc import Mapping
from typing import Any, Literal

from pydantic import BaseModel, ConfigDict

from controller.part import Setpoint
from controller.scan import Outputs, Scan
from controller.sequences.machine import Machine
from controller.site import Site
from controller.snapshot import Mode, TripView
from controller.supervisor import Supervisor
from model.errors import AirliftError

MOVING = 0.02  # of a meter's range: anything less is noise on a drive at rest


class Checkpoint(BaseModel):
    """Stored on disk. A change of shape needs a new version and a migration."""

    model_config = ConfigDict(allow_inf_nan=False)

    version: Literal[1]
    time: float
    mode: Mode
    step: str | None
    circulating: bool
    trip: tuple[str, str, float] | None  # cause, title and time
    setpoints: dict[str, float]
    manual: Outputs
    outputs: Outputs
    alarms: dict[str, Any]
    parts: dict[str, Any]


def write_checkpoint(
    scan: Scan,
    outputs: Outputs,
    trip: TripView | None,
    alarms: dict[str, Any],
    parts: dict[str, Any],
) -> dict[str, Any]:
    return {
        "version": 1,
        "time": scan.time,
        "mode": scan.mode,
        "step": scan.step,
        "circulating": scan.circulating,
        "trip": [trip["cause"], trip["title"], trip["time"]] if trip else None,
        "setpoints": dict(scan.setpoints),
        "manual": dict(scan.manual),
        "outputs": dict(outputs),
        "alarms": alarms,
        "parts": parts,
    }


def read_checkpoint(checkpoint: Mapping[str, Any] | None) -> Checkpoint | None:
    return None if checkpoint is None else Checkpoint.model_validate(checkpoint)


def damaged() -> AirliftError:
    return AirliftError("The checkpoint is damaged, or comes from a newer release.")


def known_outputs(outputs: Outputs, offered: Mapping[str, float | None]) -> Outputs:
    """Those of `offered` that name an output and hold a number."""
    return {
        name: min(max(value, 0.0), 1.0)
        for name, value in offered.items()
        if name in outputs and value is not None and value == value
    }


def resume(
    saved: Checkpoint | None,
    scan: Scan,
    machine: Machine,
    supervisor: Supervisor,
    setpoints: Mapping[str, Setpoint],
) -> None:
    """Enter the mode that fits both the checkpoint and the outputs in force."""
    mode, manual = _mode_of(scan.applied), {}
    scan.circulating = mode != "stopped"
    if saved is not None:
        scan.time = saved.time
        for name, limits in setpoints.items():
            wanted = saved.setpoints.get(name, limits.initial)
            scan.setpoints[name] = min(max(wanted, limits.low), limits.high)
        if saved.trip is not None:
            cause, title, time = saved.trip
            supervisor.trip, scan.tripped = TripView(cause=cause, title=title, time=time), True
        mode = _reconciled(saved, mode)
        if mode == saved.mode:
            scan.circulating = saved.circulating
            manual = {name: scan.applied[name] for name in saved.manual if name in scan.applied}
    machine.enter(mode, at_step=saved.step if saved else None)
    scan.manual.update(manual)


def follow(site: Site, scan: Scan, machine: Machine, own: Outputs, tracked: Outputs) -> None:
    """Take the mode from what the plant is seen to do. Meters stand in for unknown outputs."""
    plant, seen = site.plant, dict(tracked)
    ranges = {
        "air_valve": ("air_flow", plant.air and plant.air.max_flow),
        "feeder_command": ("feeder_speed", plant.feeder and plant.feeder.max_speed),
    }
    for output, (signal, full) in ranges.items():
        if output not in seen and output in own and full and signal in scan.values:
            share = scan.values[signal] / full
            seen[output] = min(share, 1.0) if share > MOVING else 0.0
    scan.applied, scan.positions = own | seen, seen
    if (mode := _mode_of(scan.applied)) != scan.mode:
        scan.circulating = mode != "stopped"
        machine.enter(mode)


def _mode_of(outputs: Outputs) -> Mode:
    if not outputs["air_valve"]:
        return "stopped"
    return "running" if outputs.get("feeder_command", 1.0) else "standby"


def _reconciled(saved: Checkpoint, seen: Mode) -> Mode:
    if saved.mode in ("emergency", "safe"):
        return saved.mode
    if seen == "stopped":
        return "stopped"
    if saved.mode == "stopped":
        return "safe" if saved.trip else seen
    feeder_was_stopped = seen == "standby" and saved.outputs.get("feeder_command")
    # Whoever stopped the feeder, such as the PLC's watchdog, only an operator restarts it.
    return "flushing" if saved.mode == "running" and feeder_was_stopped else saved.mode

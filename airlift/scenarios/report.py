"""A run's summary and journal, for the terminal."""

from collections.abc import Iterator

from rich.console import Console
from rich.table import Table
from rich.text import Text

from airlift.scenarios.loop import Run
from airlift.scenarios.summary import Summary
from controller.records.scan import Event
from controller.records.signals import SETPOINTS

MOST_EVENTS = 40


def print_report(title: str, run: Run, summary: Summary) -> None:
    console = Console(highlight=False, markup=False)
    console.print(f"{title}: {summary.duration / 3600:.3g} h, simulated", style="bold")
    for rows in (list(_figures(summary, run)), list(_journal(run))):
        table = Table(box=None, show_header=False)
        for row in rows:
            table.add_row(*map(Text, row))
        console.print()
        console.print(table)
    if failure := failure_of(run):
        console.print(f"\n{failure}", style="bold", soft_wrap=True)


def failure_of(run: Run) -> str | None:
    """In plain words, if the run ended tripped or without production."""
    trip, sequence = run.last.get("trip"), run.last.get("sequence")
    if trip:
        when = "" if "running" in run.modes else ", before production"
        return f"The run ended TRIPPED: {trip['title']}, at {_clock(trip['time'])}{when}."
    if run.modes[-1] == "emergency":
        return "The run ended in an EMERGENCY STOP."
    if "running" not in run.modes:
        waiting = f" It was waiting for: {sequence['waiting_for']}." if sequence else ""
        return f"The run ended before production, at {_clock(run['time'][-1])}.{waiting}"
    return None


def _clock(time: float) -> str:
    minutes, seconds = divmod(round(time), 60)
    return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"


def _figures(summary: Summary, run: Run) -> Iterator[tuple[str, str]]:
    solids, energy = summary.solids_delivered, summary.air_energy
    spent = (energy or 0.0) + (summary.pump_energy or 0.0)
    per_tonne = spent / solids if spent and solids and solids > 1 else None
    figures = (
        ("In production after", summary.producing_after, 1 / 60, "{:.1f} min"),
        ("Solids delivered", solids, 1e-3, "{:.1f} t"),
        ("Solids flow at the end", summary.final_solids_flow, 3.6, "{:.1f} t/h"),
        ("Slurry delivered", summary.pulp_delivered, 1.0, "{:.0f} m³"),
        ("Air energy", energy, 1 / 3.6e6, "{:.1f} kWh"),
        ("Pump energy", summary.pump_energy, 1 / 3.6e6, "{:.1f} kWh"),
        ("Energy per tonne", per_tonne, 1 / 3600, "{:.2f} kWh/t"),
        ("Densest solids", summary.peak_concentration, 100.0, "{:.1f} % of the slurry"),
        ("Highest separator level", summary.peak_level, 1.0, "{:.2f} m"),
        ("Highest separator pressure", summary.peak_pressure, 1e-3, "{:.0f} kPa abs"),
        ("Its error in production", summary.pressure_error, 100.0, "{:.2f} % RMS"),
    )
    if "plugged" in run.peaks:
        yield "Blockage", "YES" if summary.plugged else "none"
    for label, value, factor, form in figures:
        if value is not None:
            yield label, form.format(value * factor)
    for name, accuracy in summary.accuracy.items():
        covered = f"its 90 % interval covers {100 * accuracy.covered:.0f} %"
        yield f"Estimate of {name}", f"{100 * accuracy.error:.1f} % RMS; {covered}"
    if (spilt := run.peaks.get("total_spilt_water")) is not None:
        yield "Spilt", f"{spilt:.1f} m³" if spilt else "nothing"
    for name, machine in run.last.get("machines", {}).items():
        yield (
            f"Machine {name}",
            f"ran {machine['run_time'] / 3600:.2f} h; starts: {machine['starts']}",
        )
    for name, signal in run.own.items():
        if (last := run.samples[-1][f"signals.{name}"]) is not None:
            yield f"{signal.label} at the end", f"{last:.4g} {signal.unit}"
    yield "At the end", f"{summary.final_mode}. {run.last['plan']['limit']}"


def _journal(run: Run) -> Iterator[tuple[str, str, str]]:
    told = [(t, e) for t, e in run.events if e.kind != "step" and e.new != "acknowledged"]
    for time, event in told[:MOST_EVENTS]:
        yield _clock(time), *_in_words(event)
    if len(told) > MOST_EVENTS:
        yield "", "", f"and {len(told) - MOST_EVENTS} more; --json gives them all"


def _in_words(event: Event) -> tuple[str, str]:
    if event.kind == "alarm":
        _, _, about = event.subject.partition(":")
        return f"alarm {event.new}", f"{event.text}: {about}" if about else event.text
    if event.kind == "machine":
        return str(event.new), f"{event.subject}: {event.text}"
    if event.subject in ("mode", "upset"):
        return event.subject, str(event.new or event.text)
    if event.subject == "set" and event.text in SETPOINTS:
        return event.kind, f"set {event.text} {event.new:g} {SETPOINTS[event.text].unit}"
    words = (event.subject, event.text, event.new)
    return event.kind, " ".join(str(word) for word in words if word not in ("", None))

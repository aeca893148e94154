"""Saving a design as a site file, and saying what it is."""

import shlex
from collections.abc import Mapping
from pathlib import Path

from airlift.engineering import columns as c
from airlift.engineering.answers import Answers
from airlift.engineering.point_report import summary
from airlift.engineering.report import Column, Report, Table, Value, figures
from airlift.engineering.running import Running
from airlift.engineering.site_text import site_text
from controller.site import load_site
from model.constants import ATMOSPHERE
from model.design.lift import delivering
from model.design.sizing import FREE_AIR_DENSITY, Design
from model.errors import AirliftError
from model.plant import AirSupply
from model.steady.air_line import source_pressure
from model.steady.heaving import steady_air
from model.steady.intake import at_level
from model.steady.spread import variants
from model.steady.validity import validity_warnings

_SIZING = "The design is for the cautious end of the range."
_PIPES = (Column("pipe", "Pipe"), Column("length", "Length", "m"), c.BORE)


def save_design(
    design: Design, name: str, example: str, tables: Mapping[str, Mapping[str, float]], path: Path
) -> tuple[Report, Answers]:
    """The report is of the plant as it loads from the file, rounding and all."""
    text = site_text(design.plant, name, tables, example)
    with path.open("x", encoding="utf-8") as file:
        file.write(text)
    try:
        plant = load_site(path).plant
    except AirliftError as error:
        path.unlink()
        raise AirliftError(f"This duty gives a plant that cannot be built.\n{error}") from None
    running = Running(plant, design.solids_flow, design.separator_pressure)
    answers = Answers.at(running, design.air_flow)
    pipes = {"supply": plant.supply}
    pipes |= {f"riser {number}": step for number, step in enumerate(plant.riser, 1)}
    shown = [summary(answers)]
    if plant.air and plant.air.line:
        pipes["air line"] = plant.air.line
        shown.append(_source(plant.air, Answers.at(running, plant.air.max_flow)))
    rows = [{"pipe": label, **vars(pipe)} for label, pipe in pipes.items()]
    shown.append(Table("pipes", "Pipes, from the bottom up", _PIPES, rows))
    note = f"Wrote {path}. Try it with: airlift demo {shlex.quote(str(path))}"
    notes = [note, _SIZING, *answers.lifting_notes(), *validity_warnings(plant, running.pressure)]
    return Report(name, shown, notes), answers


def _source(air: AirSupply, at_most: Answers) -> Table:
    label = "Rated flow" if air.blower else "Most working air" if air.ejector else "Most air"
    entries: list[tuple[Column, Value]] = [(Column("max_flow", label, "kg/s"), air.max_flow)]
    if air.blower:
        entries.append((Column("pressure_ratio", "Pressure ratio"), air.blower.pressure_ratio))
    if air.ejector:
        entries.append((Column("throat_area", "Mixing chamber", "cm2"), air.ejector.throat_area))
    title = "Radial blower" if air.blower else "Jet compressor" if air.ejector else "Compressor"
    if air.plain_blower:
        title = "Blower"
    gives = c.CAPACITY if at_most.points[0].plant.is_fed else c.LIQUID
    entries.append((gives._replace(label=f"{gives.label} on that air"), at_most.rows[0][gives.key]))
    return figures("air_source", title, entries, at_most.ranges(gives))


def add_lift_summary(report: Report, answers: Answers, flow: float) -> None:
    """Lead with what a buyer of a pipe and a blower asks. The ranges are those at this flow."""
    plant = answers.points[0].plant
    assert plant.air and plant.intake and plant.intake.max_level
    points = [point for each in variants(plant) if (point := delivering(each, flow))]
    rows = [c.row_of(point) for point in points]
    pressure = c.AIR_PRESSURE._replace(label="Air pressure in running", unit="kPa gauge")
    ranged = (c.AIR, c.FREE_AIR, pressure, c.POWER, c.EFFICIENCY)
    full = at_level(plant, plant.intake.max_level).static_mixer_pressure
    rating = source_pressure(plant, plant.air.max_flow, full)
    entries: list[tuple[Column, Value]] = [
        (c.BORE, plant.riser[0].diameter),
        *((column, rows[0][column.key]) for column in ranged),
        (
            Column("rated_free_air", "Free air to buy", "m3/h"),
            plant.air.max_flow / FREE_AIR_DENSITY,
        ),
        (Column("rated_pressure", "Pressure to buy", "kPa gauge"), rating),
    ]
    title = f"To lift {c.LIQUID.shown(flow)} m3/h"
    report.tables.insert(
        0, figures("design", title, entries, Answers(points, rows).ranges(*ranged))
    )
    if points[0].air_flow < steady_air(plant, ATMOSPHERE):
        report.notes.append(
            "On so little air the water may come in gushes. The flow is their mean."
        )

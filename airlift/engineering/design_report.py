"""The reports of `airlift design`."""

import shlex
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

import tomlkit
from scipy.optimize import brentq

from airlift.engineering import report as c
from airlift.engineering.answers import Answers
from airlift.engineering.report import Column, Report, Table, Value, figures
from airlift.engineering.running import Running
from airlift.engineering.site_text import site_text
from airlift.engineering.solutions import summary
from controller.site import load_site
from controller.site.text import read_site_text
from model.constants import ATMOSPHERE
from model.design.deep_sea import place_ports, slowest_rise
from model.design.lift import delivering
from model.design.sizing import FREE_AIR_DENSITY, Design
from model.errors import AirliftError
from model.plant import AirSupply
from model.steady.air_line import source_pressure
from model.steady.checks import steady_air, validity_warnings
from model.steady.intake import at_level
from model.steady.riser import SideStreams
from model.steady.spread import variants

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


_RISE = Column("slowest_rise", "Slowest rise of the coarsest solids", "m/s")
_COLUMNS = (Column("case", ""), c.AIR, c.POWER, c.AUXILIARY_POWER, c.CAPACITY, _RISE)


def save_ports(running: Running, air_flow: float, source: Path, target: Path) -> Report:
    """Writes a copy of the site file, comments and all. `running` has the pump off."""
    placed = place_ports(running.plant, air_flow, running.solids_flow or 0.0, running.pressure)
    assert placed.injection is not None
    pumping = replace(running, side=SideStreams(injection=placed.injection.max_flow))
    best = replace(pumping, plant=placed)
    point = best.solve(air_flow)
    power = point.power + point.auxiliary_power
    more_air = brentq(lambda air: running.solve(air).power - power, 0.1 * air_flow, 100 * air_flow)
    cases = {
        "pump off": (running, air_flow),
        "ports as given": (pumping, air_flow),
        "ports as placed": (best, air_flow),
        "their power as air": (running, float(more_air)),
    }
    rows = [{"case": name} | _row(Answers.at(*case)) for name, case in cases.items()]
    document = tomlkit.parse(read_site_text(source))
    heights = [f"{height:g} m" for height in placed.injection.ports]
    document.setdefault("injection", {}).update(height=heights[0], second_height=heights[1])
    with target.open("x", encoding="utf-8") as file:
        file.write(tomlkit.dumps(document))
    return Report(
        f"Injection ports at {' and '.join(heights)} above the mixer",
        [Table("cases", "With the pump off, or at its full flow", _COLUMNS, rows, sideways=True)],
        [f"Wrote {target}.", *validity_warnings(placed, running.pressure)],
    )


def _row(answers: Answers) -> dict[str, Value]:
    point = answers.points[0]
    more = {c.AUXILIARY_POWER.key: point.auxiliary_power, _RISE.key: slowest_rise(point)}
    return answers.rows[0] | answers.ranges(c.CAPACITY) | more

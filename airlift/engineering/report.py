"""Results as tables to read, as JSON or as CSV, and the columns that they share."""

import csv
import json
import math
import sys
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from rich import box
from rich.console import Console
from rich.table import Table as Grid

from controller.site.units import conversion
from model.design.sizing import FREE_AIR_DENSITY
from model.steady.point import OperatingPoint

JSON_VERSION = 1
Value = float | str | bool | None

# The SI unit behind each unit that is shown.
_SI = {
    "%": "",
    "mm": "m",
    "cm2": "m^2",
    "m3/h": "m^3/s",
    "t/h": "kg/s",
    "t": "kg",
    "kPa abs": "Pa",
    "kPa gauge": "Pa",
    "kPa": "delta Pa",
    "kW": "W",
}


class Column(NamedTuple):
    key: str
    label: str
    unit: str = ""  # as shown
    absent: str = "-"  # stands for an unknown value

    @property
    def si_unit(self) -> str:
        return _SI.get(self.unit, self.unit).removeprefix("delta ")

    @property
    def bounds(self) -> tuple["Column", "Column"]:
        """The columns of its range's two ends."""
        return self._replace(key=f"{self.key}_low"), self._replace(key=f"{self.key}_high")

    def ranging(self, values: Sequence[float]) -> dict[str, Value]:
        """A row's entries for the range of `values`."""
        low, high = self.bounds
        return {low.key: min(values), high.key: max(values)}

    def converted(self, value: float) -> float:
        return conversion(self.unit, _SI[self.unit]).from_si(value) if self.unit in _SI else value

    def shown(self, value: Value, digits: int = 4) -> str:
        if value is None:
            return self.absent
        if isinstance(value, bool):
            return "yes" if value else "no"
        return str(value) if isinstance(value, str | int) else figure(self.converted(value), digits)


def figure(value: float, digits: int = 4) -> str:
    """With at least `digits` significant digits, and never an exponent."""
    if abs(value) < 1e-9:
        return "0"
    return f"{value:.{max(digits - 1 - math.floor(math.log10(abs(value))), 0)}f}"


@dataclass(frozen=True)
class Table:
    key: str
    title: str
    columns: Sequence[Column]
    rows: Sequence[Mapping[str, Value]]
    sideways: bool = False  # a line for each column
    single: bool = False  # always one row, which JSON gives as an object instead of a list
    stride: int = 1  # the printed table has every nth row, and the last

    @property
    def data_columns(self) -> list[Column]:
        """The columns, and after them the ends of each range that the rows hold."""
        ends = [end for column in self.columns for end in column.bounds]
        return [*self.columns, *(end for end in ends if any(end.key in row for row in self.rows))]

    def records(self) -> list[dict[str, Value]]:
        columns = self.data_columns
        return [{each.key: _known(row.get(each.key)) for each in columns} for row in self.rows]

    def grid(self) -> Grid:
        records = self.records()
        records = records[: -1 : self.stride] + records[-1:]
        cells = [[_cell(each, row) for each in self.columns] for row in records]
        grid = Grid(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
        if self.sideways:
            lines = [
                (each.label, *values, each.unit)
                for each, *values in zip(self.columns, *cells, strict=True)
            ]
            grid.show_header = not self.single
            headings = lines.pop(0) if grid.show_header else [""] * len(lines[0])
            for index, heading in enumerate(headings):
                grid.add_column(heading, justify="right" if 0 < index <= len(records) else "left")
            cells = [list(line) for line in lines]
        else:
            with_units = any(each.unit for each in self.columns)
            for each in self.columns:
                heading = "\n".join(each.label.rsplit(" ", 1) + [each.unit] * with_units)
                grid.add_column(heading, justify="right", overflow="fold")
        for line in cells:
            grid.add_row(*line)
        return grid


def _cell(column: Column, row: Mapping[str, Value]) -> str:
    ends = [column.shown(row[end.key], 3) for end in column.bounds if end.key in row]
    value = column.shown(row[column.key])
    return f"{value} ({' to '.join(ends)})" if len(set(ends)) > 1 else value


def figures(
    key: str,
    title: str,
    entries: Sequence[tuple[Column, Value]],
    ranges: Mapping[str, Value] | None = None,
) -> Table:
    """One row, shown sideways. `ranges` holds entries from `Column.ranging`."""
    row = {**{column.key: value for column, value in entries}, **(ranges or {})}
    return Table(key, title, [column for column, _ in entries], [row], sideways=True, single=True)


@dataclass
class Report:
    title: str
    tables: list[Table]  # the last is the one that CSV gives
    notes: list[str] = field(default_factory=list)

    def print(self, as_json: bool = False, as_csv: bool = False) -> None:
        if as_json:
            print(json.dumps(self._document(), indent=2, allow_nan=False))
        elif as_csv:
            self._print_csv()
        else:
            self._print_tables()

    def _document(self) -> dict[str, object]:
        document: dict[str, object] = {"version": JSON_VERSION, "title": self.title}
        for table in self.tables:
            records = table.records()
            document[table.key] = records[0] if table.single else records
        return document | {"notes": self.notes}

    def _print_csv(self) -> None:
        table, writer = self.tables[-1], csv.writer(sys.stdout, lineterminator="\n")
        writer.writerow(
            f"{each.key} [{each.si_unit}]" if each.si_unit else each.key
            for each in table.data_columns
        )
        writer.writerows(record.values() for record in table.records())
        for note in self.notes:
            print(note, file=sys.stderr)

    def _print_tables(self) -> None:
        console = Console(markup=False, highlight=False, emoji=False)
        if not console.is_terminal:
            console.width = 120
        console.print(self.title, style="bold")
        for table in self.tables:
            if table.rows:
                console.print(f"\n{table.title}", style="bold")
                console.print(table.grid())
        if any(table.data_columns != list(table.columns) for table in self.tables):
            console.print("\nBrackets hold the range over the sets of closures.")
        for note in self.notes:
            console.print(f"\n{note}", soft_wrap=True)


def _known(value: Value) -> Value:
    if not isinstance(value, float):
        return value
    return float(f"{value:.9g}") if math.isfinite(value) else None


AIR = Column("air_flow", "Air", "kg/s")
FREE_AIR = Column("free_air", "Free air", "m3/h")
LIQUID = Column("liquid_flow", "Liquid", "m3/h")
SOLIDS = Column("solids_flow", "Solids", "t/h")
CAPACITY = Column("solids_capacity", "Solids capacity", "t/h")
OUTLET_PRESSURE = Column("separator_pressure", "Outlet pressure", "kPa abs")
MIXER_PRESSURE = Column("mixer_pressure", "Mixer pressure", "kPa abs")
AIR_PRESSURE = Column("air_pressure", "Source pressure", "kPa abs")
POWER = Column("power", "Air power", "kW")
AUXILIARY_POWER = Column("auxiliary_power", "Pump or ejector power", "kW")
EFFICIENCY = Column("efficiency", "Efficiency", "%")
SUBMERGENCE = Column("submergence", "Submergence", "m")
LIFT = Column("lift", "Lift", "m")
BORE = Column("diameter", "Bore", "mm")
SPECIFIC_AIR = Column("specific_air", "Free air over water")

METHOD = Column("method", "")
QUICK, FULL = "quick method", "full model"
NOTHING_LIFTS = "By the full model's standard closures, no flow of air lifts this in that bore."

_ATTRIBUTES = (
    AIR,
    LIQUID,
    SOLIDS,
    OUTLET_PRESSURE,
    MIXER_PRESSURE,
    AIR_PRESSURE,
    POWER,
    EFFICIENCY,
)


def row_of(point: OperatingPoint) -> dict[str, Value]:
    return {
        **{column.key: float(getattr(point, column.key)) for column in _ATTRIBUTES},
        FREE_AIR.key: point.air_flow / FREE_AIR_DENSITY,
        SUBMERGENCE.key: point.plant.mixer.submergence,
        LIFT.key: point.plant.lift,
        BORE.key: point.plant.riser[0].diameter,
    }

"""One duty's answers under every set of closures, and the range that they span."""

from dataclasses import dataclass

from airlift.engineering import report as c
from airlift.engineering.report import Column, Table, Value
from airlift.engineering.running import Running
from model.closure_set import ClosureSet
from model.steady.point import OperatingPoint

_NAMES = {
    ClosureSet.STANDARD: "standard",
    ClosureSet.NICKLIN: "Nicklin's void",
    ClosureSet.CHISHOLM: "Chisholm's void",
    ClosureSet.WOLDESEMAYAT_GHAJAR: "Woldesemayat and Ghajar's void",
    ClosureSet.DENSE_GAS: "Krishna's void in dense gas",
    ClosureSet.FRIEDEL: "Friedel's friction",
    ClosureSet.NO_LONG_BUBBLES: "no long bubbles in a wide riser",
}


@dataclass(frozen=True)
class Answers:
    points: list[OperatingPoint]  # the standard closures' first
    rows: list[dict[str, Value]]  # one for each point

    @classmethod
    def at(cls, running: Running, air_flow: float) -> "Answers":
        """`air_flow` is in kg/s."""
        points, rows = [], []
        for each in running.variants():
            points.append(each.solve(air_flow))
            named: dict[str, Value] = {"closures": _NAMES[each.plant.closures]}
            rows.append(named | c.row_of(points[-1]) | {c.CAPACITY.key: each.capacity(air_flow)})
        return cls(points, rows)

    @property
    def may_lift(self) -> bool:
        return any(point.lifts for point in self.points)

    def ranges(self, *columns: Column) -> dict[str, Value]:
        entries: dict[str, Value] = {}
        for column in columns:
            entries |= column.ranging([float(row[column.key] or 0.0) for row in self.rows])
        return entries

    def table(self) -> Table:
        columns = [Column("closures", "Closures"), c.LIQUID, c.MIXER_PRESSURE, c.EFFICIENCY]
        columns += [c.CAPACITY] if self.points[0].plant.solids else []
        return Table("closure_sets", "By each set of closures", columns, self.rows)

    def lifting_notes(self) -> list[str]:
        """What to say where one set or more lifts nothing."""
        reason, stalled = self.points[0].reason, sum(not point.lifts for point in self.points)
        if not self.may_lift:
            return [f"Nothing lifts. {reason}"]
        if not stalled:
            return []
        most = c.LIQUID.shown(max(point.liquid_flow for point in self.points), 3)
        doubt = (
            f"This duty may or may not lift: {stalled} of the {len(self.points)} sets of closures "
            f"give no flow, and the others up to {most} m3/h."
        )
        return [f"{doubt} The standard set gives none. {reason}" if reason else doubt]

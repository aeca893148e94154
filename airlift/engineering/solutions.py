"""The reports of `airlift solve` and `airlift curve`."""

from functools import cache, partial

from airlift.engineering import report as c
from airlift.engineering.answers import Answers
from airlift.engineering.report import Column, Report, Table, Value, figures
from airlift.engineering.running import Running
from model.slug_zone import passages
from model.steady.checks import validity_warnings
from model.steady.curve import Curve
from model.steady.down_pipe import pump_duty
from model.steady.point import OperatingPoint
from model.steady.supply import supply_losses

_PROFILE_ROWS = 14
_PROFILE = (
    Column("height", "Above mixer", "m"),
    c.BORE,
    Column("pressure", "Pressure", "kPa abs"),
    Column("void", "Void", "%"),
    Column("gas_flux", "Air flux", "m/s"),
    Column("pulp_flux", "Slurry flux", "m/s"),  # the released key
)
_PROFILE_OF_SOLIDS = (
    Column("concentration", "Solids held", "%"),
    Column("slowest_solids", "Coarsest rise", "m/s"),
)
_PASSAGES = (
    c.BORE,
    Column("height", "Above mixer", "m"),
    Column("velocity", "Rise, integrated", "m/s"),
    Column("fast_velocity", "Rise, fast", "m/s"),
    Column("largest", "Largest, integrated", "mm", absent="any"),
    Column("fast_largest", "Largest, fast", "mm", absent="any"),
)


def point_report(name: str, running: Running, answers: Answers) -> Report:
    point, tables = answers.points[0], [summary(answers), answers.table()]
    if point.plant.solids:
        title = "Critical sections: where a lone particle of the coarsest size is slowest"
        rows = [passage._asdict() for passage in passages(point)]
        tables.append(Table("critical_sections", title, _PASSAGES, rows))
    return Report(name, [*tables, _profile(point)], cautions(running, answers))


def summary(answers: Answers) -> Table:
    point, row = answers.points[0], answers.rows[0]
    zone = point.slug_zone or (None, None)
    shown = [c.AIR, c.FREE_AIR, c.LIQUID, c.SUBMERGENCE, c.LIFT, c.OUTLET_PRESSURE]
    shown += [c.MIXER_PRESSURE, c.AIR_PRESSURE, c.POWER, c.EFFICIENCY]
    entries: list[tuple[Column, Value]] = [
        (Column("lifts", "Lifts, by the standard closures"), point.lifts),
        (Column("may_lift", "Lifts, by any set of closures"), answers.may_lift),
    ]
    entries += [(column, row[column.key]) for column in shown]
    if point.plant.injection or point.plant.outlet_ejector:
        entries.append((c.AUXILIARY_POWER, point.auxiliary_power))
    entries += [
        (Column("slug_zone_from", "Slug zone from, above the mixer", "m"), zone[0]),
        (Column("slug_zone_to", "Slug zone to", "m"), zone[1]),
    ]
    if point.plant.solids:
        losses = supply_losses(point.plant, point.liquid_flow, point.solids_flow)
        entries += [(c.SOLIDS, point.solids_flow), (c.CAPACITY, row[c.CAPACITY.key])]
        of_the_load = [
            (Column("delivered_fraction", "Solids delivered", "%"), point.delivered_fraction),
            (Column("concentration", "Solids held in the supply pipe", "%"), losses.concentration),
            (Column("inventory", "Solids in the pipe", "t"), point.inventory),
            (Column("solids_efficiency", "Efficiency on solids", "%"), point.solids_efficiency),
            (Column("supply_lift_loss", "Supply pipe: solids' weight", "kPa"), losses.lift),
            (Column("supply_friction", "Supply pipe: friction", "kPa"), losses.friction),
        ]
        # Without a steady flow, what the pipe holds is unknown: it may be a plug.
        entries += [(column, value if point.lifts else None) for column, value in of_the_load]
    ranged = (c.LIQUID, c.MIXER_PRESSURE, c.AIR_PRESSURE, c.POWER, c.EFFICIENCY, c.CAPACITY)
    return figures("point", "Operating point", entries, answers.ranges(*ranged))


def cautions(running: Running, answers: Answers) -> list[str]:
    point, notes = answers.points[0], answers.lifting_notes()
    plant = point.plant
    if plant.air_pump:
        duty = pump_duty(plant.air_pump, plant.liquid, point.air_flow)
        notes.append(
            f"The power above is a compressor's. The air pump takes {duty.power / 1e3:.0f} kW, "
            f"and its blower must give {duty.blower_flow:.3g} kg/s."
        )
    if point.choked:
        notes.append("The outlet is choked: its pressure stands above the separator's.")
    if point.air_flow > running.most_air:
        notes.append(f"This is more air than the source's {running.most_air:g} kg/s.")
    if plant.air and plant.air.max_pressure and point.air_pressure > plant.air.max_pressure:
        notes.append("This needs more pressure than the compressor reaches.")
    if plant.intake and plant.supply.length + plant.mixer.submergence < plant.intake.min_level:
        notes.append("This flow draws the level below intake.min_level.")
    return [*notes, *validity_warnings(plant, running.pressure)]


def _profile(point: OperatingPoint) -> Table:
    numbers = _PROFILE + (_PROFILE_OF_SOLIDS if point.plant.solids else ())
    rows: list[dict[str, Value]] = []
    if profile := point.profile:
        for index, regime in enumerate(profile.regime):
            row = {each.key: float(getattr(profile, each.key)[index]) for each in numbers}
            rows.append({**row, "regime": regime.name.lower()})
    columns = (*numbers, Column("regime", "Regime"))
    return Table("profile", "Along the pipe", columns, rows, stride=1 + len(rows) // _PROFILE_ROWS)


def curve_report(name: str, running: Running, curve: Curve) -> Report:
    answers = cache(partial(Answers.at, running))
    columns = [c.AIR, c.FREE_AIR, c.LIQUID, c.EFFICIENCY, c.AIR_PRESSURE, c.POWER]
    columns += [c.CAPACITY] if running.plant.solids else []

    def row(point: OperatingPoint) -> dict[str, Value]:
        here = answers(point.air_flow)
        return here.rows[0] | here.ranges(c.LIQUID, c.EFFICIENCY, c.CAPACITY)

    def thrift(point: OperatingPoint) -> float:
        return float(row(point)[c.CAPACITY.key] or 0.0) / max(point.power, 1e-9)

    marked = {"best efficiency": curve.best, "most liquid": curve.most}
    if running.plant.is_fed and not running.solids_flow and curve.most:
        # Clear liquid is lifted best on very little air, which is no guide for solids.
        del marked["best efficiency"]
        thriftiest = max(curve.points, key=thrift)
        marked = {"most solids for the power": thriftiest} | marked
    peaks = [{"point": label, **row(point)} for label, point in marked.items() if point]
    outlet = c.OUTLET_PRESSURE.shown(running.pressure)
    solids = f", with {c.SOLIDS.shown(running.solids_flow)} t/h" if running.solids_flow else ""
    notes = []
    if curve.most is None:
        from_most_air = [answers(point.air_flow) for point in reversed(curve.points)]
        hopeful = max(from_most_air, key=lambda each: max(p.liquid_flow for p in each.points))
        notes += hopeful.lifting_notes()
    elif curve.most is curve.points[-1]:
        notes.append("Delivery is still rising at the end of the curve. --up-to goes further.")
    return Report(
        f"{name}, at {outlet} kPa abs{solids}",
        [
            Table("peaks", "Peaks", [Column("point", ""), *columns], peaks, sideways=True),
            Table("curve", "Curve", columns, [row(point) for point in curve.points]),
        ],
        [*notes, *validity_warnings(running.plant, running.pressure)],
    )

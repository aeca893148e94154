"""The hand methods for pressurised mine airlifts, beside the full model."""

from airlift.engineering import report as c
from airlift.engineering.report import Column, Report, Table, Value
from model.constants import ATMOSPHERE
from model.methods.full_model import blower_best, pressurised_best, specific_air
from model.methods.mines import (
    BLOWERS,
    CatalogueBlower,
    PressurisedLift,
    best_jet_compressor,
    blower_duty,
    lift_at_ratio,
)

_RATIO = Column("ratio", "Submergence ratio")
_BLOWER_COLUMNS = (
    Column("blower", ""),
    c.AIR_PRESSURE,
    c.FREE_AIR,
    c.SUBMERGENCE,
    _RATIO,
    Column("total_head", "Total head", "m"),
    c.EFFICIENCY,
    Column("overall_efficiency", "with blower", "%"),
    c.LIQUID,
    Column("ordinary_efficiency", "Ordinary: efficiency", "%"),
    Column("ordinary_liquid_flow", "Ordinary: liquid", "m3/h"),
    Column("model_liquid_flow", "Full model: liquid", "m3/h"),
    Column("model_diameter", "Full model: bore", "mm"),
)


def _best_points(lift: PressurisedLift, diameter: float) -> list[tuple[str, float, float]]:
    """Who answers, the air for each unit of water, and the air's pressure."""
    answers = [(c.QUICK, lift.specific_air, lift.mixer_pressure)]
    if point := pressurised_best(lift, diameter):
        answers.append((c.FULL, specific_air(point), point.air_pressure))
    return answers


def _nothing_lifts(rows: list[dict[str, Value]]) -> list[str]:
    return [] if len(rows) > 1 else [c.NOTHING_LIFTS]


def pressurised_report(lift: PressurisedLift, diameter: float) -> Report:
    rows: list[dict[str, Value]] = [
        {
            "method": method,
            "ratio": lift.ratio,
            "specific_air": air,
            "air_pressure": pressure,
            "efficiency": lift.efficiency(air, pressure),
        }
        for method, air, pressure in _best_points(lift, diameter)
    ]
    columns = (c.METHOD, _RATIO, c.SPECIFIC_AIR, c.AIR_PRESSURE, c.EFFICIENCY)
    table = Table("answers", "At its best efficiency", columns, rows, sideways=True)
    notes = ["The efficiency counts the separator's air as recycled.", *_nothing_lifts(rows)]
    return Report("Pressurised airlift (Kononenko and Bozhko)", [table], notes)


def jet_report(lift: PressurisedLift, diameter: float, working_pressure: float) -> Report:
    ordinary = PressurisedLift(lift.submergence, lift.total_head)
    ordinary_air = {
        method: air * best_jet_compressor(working_pressure, ATMOSPHERE, pressure).working_share()
        for method, air, pressure in _best_points(ordinary, diameter)
    }
    rows: list[dict[str, Value]] = []
    for method, air, pressure in _best_points(lift, diameter):
        jet = best_jet_compressor(working_pressure, lift.separator_pressure, pressure)
        rows.append(
            {
                "method": method,
                "specific_air": air,
                "air_pressure": pressure,
                "injection_ratio": jet.injection_ratio,
                "saving": 1 - jet.working_share(),
                "working_air": air * jet.working_share(),
                "ordinary_working_air": ordinary_air.get(method),
            }
        )
    columns = (
        *(c.METHOD, c.SPECIFIC_AIR, c.AIR_PRESSURE),
        Column("injection_ratio", "Injection ratio"),
        Column("saving", "Working air that the jet saves", "%"),
        Column("working_air", "Working air over water"),
        Column("ordinary_working_air", "The same, for an ordinary airlift as high"),
    )
    table = Table("answers", "At its best efficiency", columns, rows, sideways=True)
    return Report("Pressurised airlift on a jet compressor (Bozhko)", [table], _nothing_lifts(rows))


def blowers_report(suction: float, ratio: float) -> Report:
    rows = [_blower_row(blower, suction, ratio) for blower in BLOWERS]
    title = f"At {suction / 1e3:.4g} kPa abs suction"
    note = (
        f"Each lift gives an ordinary airlift on that blower a submergence ratio of {ratio:g}. "
        "The full model has the blower's air, in the bore that lifts the most."
    )
    table = Table("answers", title, _BLOWER_COLUMNS, rows, sideways=True)
    return Report("Pressurised airlift on a radial blower (Kononenko and Bozhko)", [table], [note])


def _blower_row(blower: CatalogueBlower, suction: float, ratio: float) -> dict[str, Value]:
    lift = lift_at_ratio(blower, ratio)
    duty, ordinary = blower_duty(blower, lift, suction), blower_duty(blower, lift)
    point = blower_best(duty)
    return {
        "blower": blower.name,
        "air_pressure": duty.lift.mixer_pressure,
        "free_air": duty.free_air,
        "submergence": duty.lift.submergence,
        "ratio": duty.lift.ratio,
        "total_head": duty.lift.total_head,
        "efficiency": duty.lift.best_efficiency,
        "overall_efficiency": duty.overall_efficiency,
        "liquid_flow": duty.water_flow,
        "ordinary_efficiency": ordinary.lift.best_efficiency,
        "ordinary_liquid_flow": ordinary.water_flow,
        "model_liquid_flow": point.liquid_flow if point else None,
        "model_diameter": point.plant.riser[0].diameter if point else None,
    }

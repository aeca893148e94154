"""The hand methods for wells, beside the full model."""

from functools import partial

from airlift.engineering import report as c
from airlift.engineering.report import Column, Report, Table, Value
from model.design.sizing import least_air
from model.methods.full_model import specific_air, vacuum_best
from model.methods.wells import GasLift, VacuumLift, compressor_power
from model.plant import Plant
from model.steady.solver import solve_steady

_GAS_LIFT_COLUMNS = (
    *(c.METHOD, c.LIFT, c.AIR, c.AIR_PRESSURE),
    Column("power", "Shaft power", "kW"),
    c.EFFICIENCY,
)
_VACUUM_COLUMNS = (
    Column("airlift", ""),
    Column("nozzle_depth", "Nozzle below the outlet", "m"),
    c.SUBMERGENCE,
    Column("starting_pressure", "Starting pressure", "kPa abs"),
    Column("air_pressure", "Running pressure", "kPa abs"),
    c.EFFICIENCY,
    Column("model_air_pressure", "Full model: running pressure", "kPa abs"),
    Column("model_efficiency", "Full model: efficiency", "%"),
    Column("model_specific_air", "Full model: free air over water"),
    Column("model_liquid_flow", "Full model: liquid", "m3/h"),
)


def geothermal_report(well: GasLift, plant: Plant) -> Report:
    def row(method: str, power: float, air: Value, pressure: Value) -> dict[str, Value]:
        values = (method, well.lift, air, pressure, power, well.useful_power / power)
        return {each.key: value for each, value in zip(_GAS_LIFT_COLUMNS, values, strict=True)}

    rows = [row(c.QUICK, well.power, well.air_flow, well.air_pressure)]
    notes = ["The quick method takes air at one density; in the full model it expands."]
    if point := least_air(plant, partial(solve_steady, plant), well.water_flow):
        power = compressor_power(point.air_flow, point.air_pressure)
        rows.append(row(c.FULL, power, point.air_flow, point.air_pressure))
    else:
        notes.append(c.NOTHING_LIFTS)
    rows.append(row("submersible pump", well.pump_power, None, None))
    title = f"For {86400 * well.water_flow:.4g} m3 a day at 90 °C"
    table = Table("answers", title, _GAS_LIFT_COLUMNS, rows, sideways=True)
    return Report("Geothermal gas lift against a submersible pump", [table], notes)


def vacuum_report(lift: VacuumLift, diameter: float) -> Report:
    both = {"with ejectors": lift, "ordinary": VacuumLift(lift.lift, losses=lift.losses)}
    rows = [{"airlift": label, **_vacuum_row(each, diameter)} for label, each in both.items()]
    note = (
        "The method leaves the air flow open, so its efficiency is on the full model's air. "
        "It counts neither the vacuum's work nor the air's expansion. The full model counts both."
    )
    table = Table("answers", f"For a lift of {lift.lift:g} m", _VACUUM_COLUMNS, rows, sideways=True)
    return Report("Ejector-vacuum airlift (Kaipbayev and others)", [table], [note])


def _vacuum_row(lift: VacuumLift, diameter: float) -> dict[str, Value]:
    row: dict[str, Value] = {
        "nozzle_depth": lift.nozzle_depth,
        "submergence": lift.submergence,
        "starting_pressure": lift.starting_pressure,
        "air_pressure": lift.air_pressure,
    }
    if point := vacuum_best(lift, diameter):
        row |= {
            "efficiency": lift.efficiency(specific_air(point)),
            "model_air_pressure": point.air_pressure,
            "model_efficiency": point.efficiency,
            "model_specific_air": specific_air(point),
            "model_liquid_flow": point.liquid_flow,
        }
    return row

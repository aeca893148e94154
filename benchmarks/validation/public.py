"""Public measurements, which are read from a folder outside the project."""

import csv
import statistics
from collections.abc import Callable
from pathlib import Path

from model.closures import Regime, flow_regime, void_fraction
from model.plant import Mixer, Pipe, Plant
from model.steady.alternatives import dense_gas_void
from tests.support.validation.checks import Check, relative, summary
from tests.support.validation.curves import MeasuredCurve, by_rig, median_error, share_held
from tests.support.validation.rigs import SPHERE_DRAG

_CURVE_FILES = ("airlift_curves.csv", "airlift_low_submergence.csv")
FILES = (*_CURVE_FILES, "bubble_columns.csv", "flow_patterns.csv", "sphere_drag.csv")
# By the pressure in kPa and the gas flux in m/s.
_COLUMN_GROUPS: dict[str, Callable[[float, float], bool]] = {
    "Up to 2 bar": lambda pressure, _: pressure <= 200,
    "Above 2 bar": lambda pressure, _: pressure > 200,
    "… gas flux under 0.1 m/s": lambda pressure, flux: pressure > 200 and flux < 0.1,
    "… gas flux over 0.2 m/s": lambda pressure, flux: pressure > 200 and flux > 0.2,
}
_PATTERNS = {Regime.BUBBLY: "B", Regime.SLUG: "I", Regime.CHURN: "I", Regime.ANNULAR: "A"}


def _rows(path: Path) -> list[dict[str, str]]:
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def measured_curves(folder: Path) -> list[MeasuredCurve]:
    """The rigs are smooth pipes. Their feet are not recorded, so they have none."""
    grouped: dict[tuple[str, Plant], list[tuple[float, float]]] = {}
    for row in (row for name in _CURVE_FILES for row in _rows(folder / name)):
        bore, length = float(row["diameter_m"]), float(row["length_m"])
        mixer = Mixer(float(row["submergence_m"]))
        plant = Plant(Pipe(0.0, bore, 0.0), mixer, (Pipe(length, bore, 0.0),))
        rig = row["study"].replace("_", " ").title().replace(" Martin", " and Martin")
        point = float(row["air_kg_s"]), float(row["water_m3_s"])
        grouped.setdefault((rig, plant), []).append(point)
    return [
        MeasuredCurve(*key, [point for point in points if point[1] > 0.3 * most])
        for key, points in grouped.items()
        for most in [max(water for _, water in points)]
    ]


def curve_checks(folder: Path) -> list[Check]:
    checks, measured = [], measured_curves(folder)
    for rig, curves in by_rig(measured).items():
        count = sum(len(curve.points) for curve in curves)
        aim = 0.12 if min(curve.ratio for curve in curves) > 0.35 else None
        checks.append(summary(f"{rig}, all {count} points", median_error(curves), aim))
        checks += [
            summary(f"… ratio {curve.ratio:.2f}", median_error([curve]), 0.25) for curve in curves
        ]
    return [*checks, summary("Points outside the range", 1 - share_held(measured), 0.2)]


def column_checks(folder: Path) -> list[Check]:
    names = ("vsg_m_s", "rho_g_kg_m3", "rho_l_kg_m3", "sigma_N_m", "diameter_m")
    groups: dict[str, list[tuple[float, float]]] = {name: [] for name in _COLUMN_GROUPS}
    for row in _rows(folder / "bubble_columns.csv"):
        flux, *media = (float(row[name]) for name in names)
        standard, dense = (
            abs(law(flux, 0.0, *media) / float(row["void"]) - 1)
            for law in (void_fraction, dense_gas_void)
        )
        for name, holds in _COLUMN_GROUPS.items():
            if holds(float(row["pressure_kPa"]), flux):
                groups[name].append((standard, dense))
    checks = []
    for name, errors in groups.items():
        standard, dense = map(statistics.median, zip(*errors, strict=True))
        aim = 0.25 if name == "Above 2 bar" else None
        checks.append(summary(f"{name}, {len(errors)} points", standard, aim))
        checks += [summary("… with Krishna's factor", dense, aim)] if aim else []
    return checks


def pattern_and_drag_checks(folder: Path) -> list[Check]:
    names = ("vsg_m_s", "vsl_m_s", "rho_g_kg_m3", "rho_l_kg_m3", "sigma_N_m", "diameter_m")
    wrong = []
    for row in _rows(folder / "flow_patterns.csv"):
        flow = [float(row[name]) for name in names]
        seen = "B" if row["pattern"] == "DB" else row["pattern"]
        wrong.append(_PATTERNS.get(flow_regime(void_fraction(*flow), *flow)) != seen)
    drag = statistics.median(
        float(row["drag_coefficient"])
        for row in _rows(folder / "sphere_drag.csv")
        if 3e3 <= float(row["reynolds"]) <= 2e4
    )
    return [
        summary(f"Flow patterns named wrongly, of {len(wrong)}", statistics.mean(wrong), 0.2),
        relative("Drag coefficient of spheres, Re 3000 to 20 000", drag, SPHERE_DRAG),
    ]

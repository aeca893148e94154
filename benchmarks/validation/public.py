"""Public measurements, which are read from a folder outside the project."""

import csv
import statistics
from pathlib import Path
from typing import NamedTuple

from benchmarks.validation.checks import Check, relative, summary
from benchmarks.validation.rigs import SPHERE_DRAG
from model import solve_steady
from model.closures import Regime, flow_regime, void_fraction
from model.plant import Mixer, Pipe, Plant

FILES = ("airlift_curves.csv", "flow_patterns.csv", "sphere_drag.csv")
_PATTERNS = {Regime.BUBBLY: "B", Regime.SLUG: "I", Regime.CHURN: "I", Regime.ANNULAR: "A"}


class MeasuredCurve(NamedTuple):
    rig: str
    plant: Plant
    points: list[tuple[float, float]]  # air in kg/s and water in m³/s, above 30 % of the most

    @property
    def ratio(self) -> float:
        return self.plant.mixer.submergence / self.plant.riser_length

    def errors(self) -> list[float]:
        return [solve_steady(self.plant, air).liquid_flow / water - 1 for air, water in self.points]


def _rows(path: Path) -> list[dict[str, str]]:
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def measured_curves(folder: Path) -> list[MeasuredCurve]:
    """The rigs are smooth pipes. Their feet are not recorded, so they have none."""
    grouped: dict[tuple[str, Plant], list[tuple[float, float]]] = {}
    for row in _rows(folder / FILES[0]):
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


def median_error(curves: list[MeasuredCurve]) -> float:
    return statistics.median(abs(error) for curve in curves for error in curve.errors())


def by_rig(curves: list[MeasuredCurve]) -> dict[str, list[MeasuredCurve]]:
    return {one.rig: [curve for curve in curves if curve.rig == one.rig] for one in curves}


def curve_checks(folder: Path) -> list[Check]:
    checks = []
    for rig, curves in by_rig(measured_curves(folder)).items():
        count = sum(len(curve.points) for curve in curves)
        checks.append(summary(f"{rig}, all {count} points", median_error(curves), 0.12))
        checks += [
            summary(f"… at a submergence ratio of {curve.ratio:.2f}", median_error([curve]), 0.25)
            for curve in curves
        ]
    return checks


def pattern_and_drag_checks(folder: Path) -> list[Check]:
    names = ("vsg_m_s", "vsl_m_s", "rho_g_kg_m3", "rho_l_kg_m3", "sigma_N_m", "diameter_m")
    wrong = []
    for row in _rows(folder / FILES[1]):
        flow = [float(row[name]) for name in names]
        seen = "B" if row["pattern"] == "DB" else row["pattern"]
        wrong.append(_PATTERNS.get(flow_regime(void_fraction(*flow), *flow)) != seen)
    drag = statistics.median(
        float(row["drag_coefficient"])
        for row in _rows(folder / FILES[2])
        if 3e3 <= float(row["reynolds"]) <= 2e4
    )
    return [
        summary(f"Flow patterns named wrongly, of {len(wrong)}", statistics.mean(wrong), 0.2),
        relative("Drag coefficient of spheres, Re 3000 to 20 000", drag, SPHERE_DRAG),
    ]

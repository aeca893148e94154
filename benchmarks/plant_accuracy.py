"""The numerical accuracy of the simulated deep-sea plant, and how it takes too much feed or air."""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from airlift.engineering.plots import save
from model import solids_capacity, solve_steady
from model.plant import Plant
from tests.support.by_hand import recipes
from tests.support.by_hand.measures import HOUR, fed, imbalances, surge

PICTURE = Path(__file__).parents[1] / "docs" / "images" / "capacity.png"


def capacity_picture(plant: Plant) -> Figure:
    figure = Figure(figsize=(9.0, 3.4), layout="constrained")
    steady, overfed = figure.subplots(1, 2)
    capacity = solids_capacity(plant, recipes.DESIGN_AIR, 150e3)
    feeds = capacity * (1 - np.linspace(1, 0.02, 40) ** 2)
    flows = [3600 * solve_steady(plant, recipes.DESIGN_AIR, f, 150e3).liquid_flow for f in feeds]
    steady.plot(3.6 * feeds, flows)
    steady.axvspan(3.6 * capacity, 4.5 * capacity, color="0.9")
    steady.text(4.05 * capacity, flows[0] / 2, "No steady\nflow", ha="center")
    steady.set(xlabel="Feed, t/h", ylabel="Water, m³/h", xlim=(0, 4.5 * capacity), ylim=0)
    steady.set_title(f"On this air, the capacity is {3.6 * capacity:.0f} t/h")
    for share in (0.97, 1.03, 1.1):
        run = fed(share * capacity, 0)
        delivered = [3.6 * run.mean(HOUR / 4)["solids_delivered"] for _ in range(56)]
        overfed.plot(np.arange(0.125, 14, 0.25), delivered, label=f"{100 * share:.0f} %")
    overfed.set(xlabel="Hours", ylabel="Delivered, t/h", title="Simulated, with no controller")
    overfed.legend(title="Feed over capacity", loc="center right")
    return figure


def main() -> None:
    for cells in (40, 80, 160):
        run = fed(recipes.DESIGN_SOLIDS, 8, cells)
        worst = ", ".join(f"{phase} {share:.0e}" for phase, share in imbalances(run).items())
        _show(
            f"{cells} cells", run.now["liquid_flow"], run.now["mixer_pressure"], run.now["hold_up"]
        )
        print(f"  unaccounted for: {worst}")
    point = solve_steady(run.plant, recipes.DESIGN_AIR, recipes.DESIGN_SOLIDS, 150e3)
    _show("steady solver", point.liquid_flow, point.mixer_pressure, point.inventory)

    save(capacity_picture(run.plant), PICTURE)

    for cells in (80, 160, 320):
        for label, gentle in (("at once", False), ("gentle", True)):
            run = surge(gentle, cells)
            level, pressure = run.highest("separator_level"), run.highest("separator_pressure")
            print(f"start {label}, {cells} cells: {level:.2f} m, {pressure / 1e3:.0f} kPa abs")


def _show(label: str, liquid_flow: float, mixer_pressure: float, hold_up: float) -> None:
    print(f"{label}: {liquid_flow:.5f} m³/s, {mixer_pressure / 1e6:.3f} MPa, {hold_up / 1e3:.2f} t")


if __name__ == "__main__":
    main()

"""Runs of the reference plant by hand, and how well they conserve what they should."""

from tests.support.by_hand import recipes
from tests.support.by_hand.run import Run

HOUR = 3600


def fed(solids: float, hours: float, cells: int | None = None) -> Run:
    """From rest, on design air, with the separator held at its setpoints."""
    run = Run("deep-sea", cells=cells)
    recipes.start_deep(run)
    recipes.feed(run, solids)
    run.wait(hours * HOUR)
    return run


def imbalances(run: Run) -> dict[str, float]:
    """What is unaccounted for of each phase since the plant was at rest, over what went in.

    The air is counted from the pressure and the room that the slurry leaves, not from the solver's
    own tally of it, which balances by construction.
    """
    pipe, now, rest = run.simulated.pipe, run.now, Run(run.name, run.plant, run.cells)

    def air_held(of: Run) -> float:
        cells = of.simulated.pipe.cells
        in_pipe = (cells["void"] * cells["volume"] * cells["air_density"]).sum()
        return float(in_pipe) + of.now["line_air"]

    air_left = pipe.outlet["air_total"] - pipe.mouth["air_total"]
    air = air_held(run) - air_held(rest) + air_left
    liquid = pipe.cells["liquid"].sum() - rest.simulated.pipe.cells["liquid"].sum()
    liquid += pipe.outlet["liquid_total"]
    solids = now["hold_up"] + now["separator_solids"] + now["total_delivered"]
    return {
        "air": abs(air / now["total_air"] - 1),
        "liquid": abs(liquid / pipe.mouth["liquid_total"] - 1),
        "solids": abs(solids / now["total_fed"] - 1),
    }


def surge(gentle: bool, cells: int | None = None) -> Run:
    """A start with the separator's loops on; when gentle, the air is cut at breakthrough."""
    run = Run("deep-sea", cells=cells)
    valve = recipes.air_valve_for(run, recipes.DESIGN_AIR)
    recipes.hold_deep_separator(run)
    run.put(air_valve=valve)
    run.wait_for(lambda now: now["mixer_air_flow"] > 0, limit=900)
    if gentle:
        run.put(air_valve=valve / 10)
    run.ramp(2400, air_valve=valve)
    return run

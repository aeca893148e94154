"""What the overview's answers, its margin and its chart must agree on, in any snapshot.

`python -m tests.support.overview_rules [SECONDS [PLANT]]` checks them for longer.
"""

import re
import sys

import numpy as np

from airlift.scenarios.events import happen
from airlift.scenarios.named import named_scenarios
from tests.support.bench import example
from tests.support.shared_plant import SharedPlant

RANK = {"high": 3, "medium": 2, "low": 1, None: 0}
EVERY = 10  # scans


def contradictions(state):
    """The names of the rules that a snapshot breaks."""
    plan, answers, commands = state["plan"], state["assessment"], state["commands"]
    margin, blockage, fed = (
        state["estimates"].get(name, {}).get("value")
        for name in ("margin", "time_to_blockage", "solids_fed")
    )
    point = plan["capacity"] and plan["capacity"]["point"]
    target = state["setpoints"].get("solids_target", {}).get("value")
    running, level = state["mode"] == "running", RANK[answers["level"]]
    active = [alarm for alarm in state["alarms"] if alarm["active"] and alarm["applies"]]
    in_danger = blockage is not None or (margin is not None and margin < -0.03)
    blames_the_target = target and plan["limit_id"] == "target"

    def advises(words):
        return re.search(words, answers["advice"], re.IGNORECASE)

    rules = {
        "the dot and the margin come together": (margin is None) == (not point),
        "the dot shows the margin": not point or _shows(plan["capacity"], margin),
        "only production has a margin": running or margin is None,
        "a plug ahead is not called safe": not in_danger or level >= RANK["medium"],
        "a plug ahead is not blamed on the target": not (in_danger and blames_the_target),
        "the target limits only a feed near it": not blames_the_target or fed > 0.9 * target,
        "no alarm outranks the verdict": all(RANK[a["priority"]] <= level for a in active),
        "a recovery is not called safe": state["mode"] != "recovering" or level,
        "a trip needs action": not state["trip"] or level == RANK["high"],
        "a loaded pipe at rest is said to be": (
            not (state["loaded"] and state["mode"] in ("stopped", "emergency"))
            or answers["verdict"] == "Solids are sinking"
        ),
        "loaded water is not called clear": not (state["loaded"] and "Clear" in plan["limit"]),
        "trouble has advice": not (level and advises("Nothing needs doing")),
        "a start is on offer": (
            not advises(r"\bstart\b(?! the plant if)") or "start" in commands or state["trip"]
        ),
        "a flush is on offer": not advises("Flush") or "flush" in commands or state["trip"],
        "there is a trip to reset": not advises(r"\breset\b(?! any)") or state["trip"],
        "there is a feed to lower": not advises("lower the (feed|target)") or running,
        "the outputs are ours": not advises("to automatic") or state["manual_allowed"],
        "there is air to leave on": not advises("Leave the air") or state["outputs"]["air_valve"],
        "production will resume": (
            not advises("resumes by itself") or state["mode"] in ("running", "recovering")
        ),
    }
    return [name for name, holds in rules.items() if not holds]


def _shows(capacity, margin):
    air, feed = capacity["point"]
    most = np.interp(air, [0, *capacity["air_flow"]], [0, *capacity["solids_flow"]])
    return abs(feed - (1 - margin) * most) < 1e-6 or (margin < 0 and feed > most)


def watched(plant, seconds):
    """Runs the plant, and returns the snapshots that were checked."""
    states = []
    for _ in range(round(seconds / plant.period / EVERY)):
        states.append(state := plant.run(EVERY * plant.period).core.snapshot())
        broken = contradictions(state)
        assert not broken, (broken, state["mode"], state["plan"]["limit"], state["assessment"])
    return states


def in_scenario(name, scenario):
    """The plant in production, just after the scenario's events."""
    plant = SharedPlant(name)
    for event in named_scenarios(plant.site)[scenario].lasting(1.0).events:
        happen(event, plant.site, plant.plant, plant.command)
    return plant


def main(seconds=7200, plant="deep-sea"):
    for scenario in named_scenarios(example(plant)):
        try:
            states = watched(in_scenario(plant, scenario), float(seconds))
            print(scenario, list(dict.fromkeys(s["assessment"]["advice"] for s in states)))
        except AssertionError as error:
            print(scenario, "FAILED", error)


if __name__ == "__main__":
    main(*sys.argv[1:])

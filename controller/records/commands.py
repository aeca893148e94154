"""Every command, and who may give it when. The part that carries it out checks its arguments."""

from collections.abc import Mapping
from typing import Literal, NamedTuple

Effect = Literal[
    "setting",  # moves no output by itself
    "writes",  # refused in shadow mode, and by a controller that stands back
    "moves",  # the same, and while the plant is out of reach or its panel is in Local
    "stops",  # refused only in shadow mode
]


class Command(NamedTuple):
    effect: Effect
    role: Literal["operator", "engineer"] = "operator"
    in_scenarios: bool = False


COMMANDS = {
    "start": Command("moves", in_scenarios=True),
    "stop": Command("moves", in_scenarios=True),
    "flush": Command("moves", in_scenarios=True),
    "reset": Command("setting", in_scenarios=True),
    "emergency_stop": Command("stops", in_scenarios=True),
    "set": Command("setting", in_scenarios=True),
    "manual": Command("moves", in_scenarios=True),
    "auto": Command("writes", in_scenarios=True),
    "machine": Command("writes", in_scenarios=True),
    "run_timer": Command("moves", in_scenarios=True),
    "optimiser": Command("setting", in_scenarios=True),
    "weighed": Command("setting"),
    "acknowledge": Command("setting", in_scenarios=True),
    "shelve": Command("setting"),  # a high alarm needs an engineer
    "unshelve": Command("setting"),
    "remove_from_service": Command("setting", "engineer"),
    "return_to_service": Command("setting"),
    "bypass": Command("setting", "engineer", in_scenarios=True),
    "end_bypass": Command("setting", "engineer", in_scenarios=True),
    "stroke": Command("writes", "engineer"),
    "end_stroke": Command("setting", "engineer"),
    "sign_off": Command("setting", "engineer"),
    "reload": Command("setting", "engineer"),  # carried out by the runtime
    "note": Command("setting"),  # and this by the HMI
}
MODE_COMMANDS = ("start", "stop", "flush", "reset", "emergency_stop")


def effect_of(command: str, arguments: Mapping[str, object]) -> Effect:
    if command == "machine" and arguments.get("state") == "hand":
        return "moves"
    return COMMANDS[command].effect if command in COMMANDS else "setting"

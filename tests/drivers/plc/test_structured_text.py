"""Runs the function blocks in deploy/plc, translated statement by statement into Python."""

import re

import pytest

from tests.support.processes import ROOT

SOURCE = "".join(path.read_text() for path in sorted((ROOT / "deploy" / "plc").glob("*.st")))
BLOCKS = dict(
    re.findall(
        r"FUNCTION_BLOCK (\w+)(.*?)END_FUNCTION_BLOCK", re.sub(r"(?s)\(\*.*?\*\)", "", SOURCE), re.S
    )
)
WORDS = {"AND": "and", "OR": "or", "NOT": "not", "MOD": "%", "TRUE": "True", "FALSE": "False"}
CYCLE = 1.0  # seconds


def python(text):
    text = re.sub(r"T#(\d+)s", r"\1", " ".join(text.split()))
    text = re.sub(r"\w+", lambda word: WORDS.get(word[0], word[0]), text)
    return text.replace("<>", "!=").replace(":=", "=")


class OnDelay:
    """TON of IEC 61131-3."""

    Q, elapsed = False, None

    def __call__(self, IN, PT):
        self.elapsed = (0.0 if self.elapsed is None else self.elapsed + CYCLE) if IN else None
        self.Q = IN and self.elapsed >= PT


class Block:
    def __init__(self, name, **retained):
        declarations, _, body = BLOCKS[name].rpartition("END_VAR")
        self._name = name
        self._retained = re.findall(
            r"(\w+) :", "".join(re.findall(r"(?s)RETAIN(.*?)END_VAR", declarations))
        )
        for variable, kind, start in re.findall(r"(\w+) : (\w+)(?: := (\S+))?;", declarations):
            if kind in ("BOOL", "UINT", "REAL", "TIME"):
                setattr(self, variable, eval(python(start or "0")))
            else:
                setattr(self, variable, OnDelay() if kind == "TON" else Block(kind))
        vars(self).update(retained)
        lines, depth = [], 0
        for statement in map(python, re.split(r";|(?<=THEN)", body)):
            depth -= statement.startswith(("END_IF", "ELSIF"))
            branch = re.fullmatch(r"(ELS)?IF (.*) THEN", statement)
            line = f"{'el' * bool(branch[1])}if {branch[2]}:" if branch else statement
            lines.append("    " * depth + line.removeprefix("END_IF"))
            depth += bool(branch)
        self._code = compile("\n".join(lines), name, "exec")

    def __call__(self, **inputs):
        vars(self).update(inputs)
        exec(self._code, {}, vars(self))
        return self

    def after_a_power_cut(self):
        return Block(self._name, **{name: getattr(self, name) for name in self._retained})


PRODUCING = {"AirValve": 6400, "FeederCommand": 50.0, "VentValve": 3000, "DischargeValve": 4500}
SAFE = {"AirValve": 6400, "FeederCommand": 0.0, "VentValve": 10000, "DischargeValve": 10000}


def outputs(plc, **inputs):
    """After a cycle that begins with the commands of production."""
    plc(**PRODUCING | inputs)
    return {name: getattr(plc, name) for name in PRODUCING}


@pytest.fixture
def plc():
    return Block("AirliftSafeState")(Beat=1)(Beat=2)


def test_a_lost_heartbeat_stops_the_feeder_and_leaves_the_air(plc):
    seen = [outputs(plc) for _ in range(22)]
    assert seen == [PRODUCING] * 20 + [SAFE] * 2
    assert outputs(plc, Local=True) == PRODUCING
    assert outputs(plc, Local=False, Beat=3) == PRODUCING


def test_a_beat_kept_through_a_power_cut_is_no_sign_of_life(plc):
    plc = plc.after_a_power_cut()
    assert [outputs(plc, Beat=beat) for beat in (2, 2, 3)] == [SAFE, SAFE, PRODUCING]


@pytest.mark.parametrize("cause", ["EmergencyStop", "SeparatorTooHigh"])
def test_a_trip_cuts_the_air_until_it_is_reset_with_its_cause_gone(plc, cause):
    assert outputs(plc, Local=True, **{cause: True}) == SAFE | {"AirValve": 0}
    assert plc(Reset=True).AirCut
    assert plc(**{cause: False}).AirCut  # the button is still held
    assert plc(Reset=False).AirCut
    assert outputs(plc, Reset=True) == PRODUCING


@pytest.mark.parametrize("held_before", [False, True])
@pytest.mark.parametrize("held_after", [False, True])
def test_a_trip_outlasts_a_power_cut_whatever_the_button_does(plc, held_before, held_after):
    plc(Reset=held_before)(EmergencyStop=True)(EmergencyStop=False)
    plc = plc.after_a_power_cut()
    assert all(plc(Reset=held_after).AirCut for _ in range(3))
    assert not plc(Reset=False)(Reset=True).AirCut

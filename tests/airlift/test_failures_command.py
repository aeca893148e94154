import json

from tests.support.bench import edited_example
from tests.support.cli import invoke

QUICK = ('"1 s"', '"2 s"'), ('"50 m^2"', '"10 m^2"')


def test_each_failure_gets_its_alarm_its_mode_and_its_outcome(tmp_path):
    passed, said = invoke("failures", edited_example(tmp_path, "tank", *QUICK), "--json")
    assert passed
    rows = {(row["name"], row["failure"]): row for row in json.loads(said)["failures"]}
    assert len(rows) == 2 * 5 + 2
    dead = rows["sump_level", "dead"]
    assert (dead["first_alarm"], dead["mode"]) == ("instrument_failed:sump_level", "safe")
    assert (dead["outcome"], dead["unannounced"]) == ("spill", False)
    assert rows["air_valve", "stopped"]["named_by"] == "no_response:air_valve:air_flow"
    drift = rows["sump_level", "drifts down"]
    assert (drift["unannounced"], drift["would_show"]) == (True, "air_pressure")


def test_the_table_says_what_cannot_be_seen(tmp_path):
    path = edited_example(tmp_path, "tank", *QUICK)
    passed, said = invoke("failures", path, "--only", "sump_level", "--calm")
    assert passed
    assert "simulated" in said and "Consider air_pressure." in said
    passed, said = invoke("failures", path, "--only", "sump_levl")
    assert not passed and "Did you mean 'sump_level'" in said

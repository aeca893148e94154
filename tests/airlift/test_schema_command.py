import json
import tomllib

import pytest
from jsonschema import Draft202012Validator

from airlift.examples import EXAMPLES
from tests.support.cli import invoke
from tests.support.field import site_from
from tests.support.sites import DEEP_SEA, LAB_RIG


@pytest.fixture(scope="module")
def schema():
    return json.loads(invoke("schema")[1])


def mistakes(schema, text):
    return [each.message for each in Draft202012Validator(schema).iter_errors(tomllib.loads(text))]


def test_it_is_a_schema_that_every_example_meets(schema):
    Draft202012Validator.check_schema(schema)
    for path in (DEEP_SEA, LAB_RIG, *EXAMPLES.values()):
        assert mistakes(schema, path.read_text()) == []


@pytest.mark.parametrize(
    ("old", "new"),
    [("submergence", "depth"), ('"1900 m"', "1900"), ('"1900 m"', '"deep"'), ("CDAB", "CBAD")],
)
def test_it_lets_an_editor_underline_a_mistake(schema, old, new):
    assert mistakes(schema, DEEP_SEA.read_text().replace(old, new))


def test_its_defaults_are_written_as_in_a_site_file(schema, tmp_path, lab_rig):
    keys = schema["$defs"]["LiquidSection"]["properties"]
    lines = [f'{name} = "{key["default"]}"' for name, key in keys.items() if "default" in key]
    site = site_from(tmp_path, "\n".join([LAB_RIG.read_text(), "[liquid]", *lines]))
    assert len(lines) == 3
    assert site.plant == lab_rig.plant

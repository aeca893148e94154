"""Site files that are deep, large or full of mistakes, and what differs between two."""

import sys

import pytest

from airlift.examples import EXAMPLES
from controller import Controller, SiteError, load_site
from controller.site.changes import Change, changes_between, needing_restart, settings_of
from tests.support.field import site_from
from tests.support.sites import DEEP_SEA

TANK = EXAMPLES["tank"].read_text()
SIGNAL = 'p@ = { device = "plc", table = "input", address = 1@, type = "int16", unit = "V", label = "P" }\n'  # noqa: E501
INTERLOCK = '[interlocks.i@]\nlabel = "I@"\nwhen = { signal = "p@", above = "5 V" }\n'


@pytest.mark.parametrize(
    "text",
    ["a." * 10_000 + "a = 1", "[" + '"a" . ' * 17 + "a]", "a = " + "[" * 17, "a = " + "{a=" * 9000],
    ids=["key", "table", "list", "inline"],
)
def test_deep_nesting_is_refused_with_its_limit(tmp_path, text):
    with pytest.raises(SiteError, match=r"line 2: .* at most 16 levels"):
        site_from(tmp_path, f"version = 1\n{text}")


def test_dots_and_brackets_in_text_are_no_nesting(tmp_path):
    name = "a.[" * 40
    text = TANK.replace('name = "', f'# {name}\nname = """{name}"""\n# "', 1)
    assert site_from(tmp_path, text).name == name


def calls_to_load(folder, count):
    def repeated(line):
        return "".join(line.replace("@", f"{n:04}") for n in range(count))

    text = TANK.replace("[signals]\n", "[signals]\n" + repeated(SIGNAL)) + repeated(INTERLOCK)
    (folder / "site.toml").write_text(text)
    calls = []
    sys.setprofile(lambda *_: calls.append(None))
    try:
        Controller(load_site(folder / "site.toml"))
    finally:
        sys.setprofile(None)
    return len(calls)


def test_the_work_of_loading_grows_in_a_line(tmp_path):
    calls_to_load(tmp_path, 1)  # fills the caches
    few, more, most = (calls_to_load(tmp_path, count) for count in (20, 120, 220))
    assert most - more < 1.1 * (more - few)


def test_a_flood_of_mistakes_is_cut_short(tmp_path):
    with pytest.raises(SiteError) as refusal:
        site_from(tmp_path, "".join(f"key{n} = 1\n" for n in range(20_000)) + TANK)
    assert len(refusal.value.problems) == 100


def test_changes_name_each_key_and_hide_a_secret():
    old = 'riser = [{ length = "1 m" }, { length = "2 m" }]\ncallout = [{ url = "json://secret" }]'
    new = old.replace("2 m", "3 m").replace("secret", "other") + "\nhmi.names = ['a', 'b']"
    assert "secret" not in str(settings_of(old))
    assert changes_between(settings_of(old), settings_of(new)) == [
        Change("riser[2].length", "2 m", "3 m"),
        Change("callout[1].url", "(hidden)", "(hidden)"),
        Change("hmi.names", None, '["a", "b"]'),
    ]


@pytest.mark.parametrize(("unit", "keys"), [("%", []), ("kg/m3", ["solids.density"])])
def test_a_density_is_wiring_where_a_consistometer_is_read_through_it(tmp_path, unit, keys):
    lines = DEEP_SEA.read_text().splitlines()
    old = "\n".join(
        line.replace('"%"', f'"{unit}"') if line.startswith("concentration") else line
        for line in lines
    )
    new = old.replace(f'"{load_site(DEEP_SEA).solids.density:g} kg/m^3"', '"2345 kg/m^3"')
    changes = changes_between(settings_of(old), settings_of(new))
    assert len(changes) == 1
    assert needing_restart(site_from(tmp_path, old), site_from(tmp_path, new), changes) == keys

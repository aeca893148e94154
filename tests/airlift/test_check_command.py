import asyncio
import re

import pytest
import tomlkit
from hypothesis import given, settings
from hypothesis import strategies as st

from airlift.examples import EXAMPLES
from drivers.plc import SimulatedPlc
from tests.support.cli import invoke
from tests.support.field import StillPlant, reference_text, site_from
from tests.support.processes import airlift
from tests.support.sites import DEEP_SEA, LAB_RIG

REFERENCE = DEEP_SEA.read_text()


@pytest.fixture(scope="module")
def check(tmp_path_factory):
    path = tmp_path_factory.mktemp("check") / "site.toml"

    def check(edits, *flags, text=REFERENCE):
        for old, new in edits.items():
            assert old in text
            text = text.replace(old, new, 1)
        path.write_text(text)
        return invoke("check", path, "--no-trial", *flags)

    return check


def line_of(text):
    return REFERENCE[: REFERENCE.index(text)].count("\n") + 1


@pytest.mark.parametrize("site", [DEEP_SEA, LAB_RIG, *EXAMPLES], ids=str)
def test_the_examples_are_clean(site):
    passed, said = invoke("check", site, *(["--no-trial"] if "deep-sea" in str(site) else []))
    assert passed
    assert said.endswith("is valid.\n")
    assert any(kind in said for kind in ("By the model, it", "It has no lift", "It is a station"))


def test_it_says_what_a_valid_file_lacks():
    assert "for calculations only" in invoke("check", LAB_RIG)[1]
    assert "No heartbeat goes to subsea or topside" in invoke("check", DEEP_SEA, "--no-trial")[1]


@pytest.mark.parametrize(
    ("old", "new", "finding"),
    [
        ('"1286 m"', '"286 m"', r"Error: .* mixer.submergence: the riser does not reach"),
        ('"6 kg/s"', '"6 kg/h"', r"Error: .* air.max_flow: .* cannot start the lift: it takes"),
        ('"1900 m"', '"19 m"', r"Error: .* mixer.submergence: no flow of air can lift 1901 m"),
        ("address = 2,", "address = 1,", r"Error: .*air_pressure.address: input 1 overlaps"),
        ('"7 degC"', '"7 K"', r"Error: .*temperature"),
        ('"28 t/h"', '"280 t/h"', r"Warning: .*solids_target: 280 t/h is above the .* capacity"),
        ('"16 kg/s"', '"16 t/h"', r"Warning: .* above the feeder's capacity, 16 t/h"),
        ('"0.05 m^2"', '"5 cm^2"', r"Warning: .*vent_area: .* passes only 0.3 kg/s"),
        ('"0.03 m^2"', '"3 cm^2"', r"Warning: .*discharge_area: .* passes only 12.\d m3/h"),
        ('"0 m"', '"20 m"', r"Warning: .*discharge_head: .* only 6.8\d m up"),
        ('nozzle_area = "3.5 cm^2"', "jet = true", r"Warning: .*mixer.jet: .* no thrust"),
        ("vent_valve =", "# =", r"Warning: .*cannot be controlled without outputs.vent_valve"),
        ("[signals]", '[hmi]\ncertificate = "a"\nkey = "b"\n[signals]', r"Warning: .*hmi.key: "),
    ],
)
def test_each_physical_mistake_is_found(check, old, new, finding):
    passed, said = check({old: new})
    assert re.search(finding, said), said
    assert passed == finding.startswith("Warning")


@pytest.mark.parametrize(
    ("example", "key", "value", "finding"),
    [
        ("mine-jet", "inflow", "100 m3/h", "is valid.$"),  # a full sump gives more than one at rest
        ("mine-jet", "inflow", "200 m3/h", "Warning: .*intake.inflow: 200 m3/h is above"),
        ("mine-jet", "sump_level", "20 m", "Error: .*sump_level: 20 m is not between"),
        ("geothermal", "delivery_target", "50 m3/h", "Warning: .*50 m3/h is above"),  # drawn down
    ],
)
def test_a_sump_or_a_well_is_judged_at_its_working_level(check, example, key, value, finding):
    document = tomlkit.parse(EXAMPLES[example].read_text())
    document.setdefault("intake" if key == "inflow" else "setpoints", {})[key] = value
    assert re.search(finding, check({}, text=tomlkit.dumps(document))[1])


def test_every_problem_is_reported_at_once_in_the_files_order(check):
    edits = {'"6 kg/s"': '"6 kg/h"', "scan_period": "scan_perod", "address = 2,": "address = 1,"}
    passed, said = check(edits, "--connect")
    assert not passed
    assert re.findall(r"line (\d+)", said) == [str(line_of(old)) for old in edits]
    assert "Did you mean 'scan_period'?" in said
    assert said.endswith("has 3 errors.\nNo device was read: correct the file first.")


def test_a_misspelt_table_draws_no_conclusions_about_the_plant(check):
    _, said = check({"[liquid]": "[liqid]", '"28 t/h"': '"280 t/h"'})
    assert said.endswith("has 1 error.")


NUMBERS = [match.span(1) for match in re.finditer(r'= "([\d.]+) ', REFERENCE)]


@settings(max_examples=20)
@given(st.dictionaries(st.sampled_from(NUMBERS), st.integers(-12, 12), min_size=1, max_size=3))
def test_any_slip_in_a_magnitude_gets_a_verdict(check, exponents):
    text = REFERENCE
    for (start, end), exponent in sorted(exponents.items(), reverse=True):
        text = f"{text[:start]}{float(text[start:end]) * 10.0**exponent:e}{text[end:]}"
    passed, said = check({}, text=text)
    assert re.search(r"site.toml is valid" if passed else r"site.toml has \d+ error", said)
    assert not re.search(r"\b(nan|inf)\b", said)


def test_a_failure_is_a_sentence_and_a_status(tmp_path):
    result = airlift("check", tmp_path / "absent.toml")
    assert result.returncode == 1
    assert result.stderr.endswith("cannot be read (No such file or directory).\n")


def test_a_name_outside_the_terminals_code_page_is_no_failure(tmp_path, monkeypatch):
    monkeypatch.setenv("PYTHONIOENCODING", "cp1252")
    site = tmp_path / "site.toml"
    site.write_text(LAB_RIG.read_text().replace("Laboratory", "Эрлифт"), encoding="utf-8")
    assert airlift("check", site).stdout.endswith("is valid.\n")


async def test_connect_shows_raw_and_scaled_values_and_the_likely_slip(check, tmp_path):
    text = reference_text().replace("protocol =", 'timeout = "20 s"\nprotocol =')
    async with SimulatedPlc(site_from(tmp_path, text), StillPlant()):
        clean = await asyncio.to_thread(check, {}, "--connect", text=text)
        edits = {'order = "CDAB", ': "", "Supply.Flow": "Supply.Flux"}
        passed, said = await asyncio.to_thread(check, edits, "--connect", text=text)
    assert clean[0]
    assert re.search(
        r"\n +concentration_upper +topside +input 10 +412 +4.12 % by volume\n", clean[1]
    )
    assert not passed
    assert re.findall(r"\n! +(\w+)", said) == ["separator_level", "slurry_flow"]
    assert re.search(r'line \d+: signals.separator_level: .*order = "CDAB" gives 2.07 m', said)


def test_connect_names_an_absent_device_once(check):
    passed, said = check({}, "--connect", text=reference_text())
    assert not passed
    assert re.findall(r"Error: .*line \d+: (\S+): cannot connect", said) == [
        "devices.topside",
        "devices.subsea",
    ]

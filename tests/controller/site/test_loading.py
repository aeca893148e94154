import codecs
import subprocess
import sys

import pytest
from hypothesis import given
from hypothesis import strategies as st

from controller import SiteError, load_site
from controller.site.loading import inspect_site
from controller.site.text import key_lines
from tests.support.sites import DEEP_SEA

TEXT = DEEP_SEA.read_text()


@pytest.fixture(scope="module")
def save(tmp_path_factory):
    path = tmp_path_factory.mktemp("site") / "site.toml"

    def write(content):
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write


def edited(*pairs):
    text = TEXT
    for old, new in pairs:
        assert old in text
        text = text.replace(old, new, 1)
    return text


def line_of(text, part):
    return text[: text.index(part)].count("\n") + 1


def refusal(path):
    with pytest.raises(SiteError) as caught:
        load_site(path)
    return caught.value


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    ("encoding", "name"),
    [
        *((each, "Ерліфт ³") for each in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be")),
        ("cp1251", "Ерліфт шахти"),
        ("cp1252", "Förderanlage Süd"),
    ],
)
def test_any_editor_may_have_saved_it(save, deep_sea, encoding, name, newline):
    text = edited(("Deep-sea nodule lift", name), ("7 degC", "7 °C")).replace("\n", newline)
    site = load_site(save(text.encode(encoding)))
    assert (site.name, site.plant) == (name, deep_sea.plant)


def test_a_guessed_code_page_is_a_warning(save):
    (problem,) = inspect_site(save(edited(("Deep-sea", "Ерліфт")).encode("cp1251"))).problems
    assert problem.warning
    assert "Windows-1251" in problem.cause


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ('diameter = "200', 'diamter = "200', "supply.diamter: there is no such key. Did you mean"),
        ("[mixer]", "[Mixer]", "Did you mean 'mixer'?"),
        ('"293 m"', '"-293 m"', "riser[2].length: this must be greater than 0."),
        ('"50 mm"', '"50 kg"', "solids.sizes[2].diameter: 'kg' is not a unit of a length. Use m"),
        ('"pressurised"', '"pressurized"', "separator.kind: 'pressurized' is not a choice. Did"),
        (
            "vent_area",
            "vent_aera",
            "separator.vent_aera: there is no such key. Did you mean 'vent_",
        ),
        ('"250 kPa abs"', '"250 kPa"', "separator.max_pressure: a pressure must say"),
        ('"CDAB"', '"CDBA"', "signals.separator_level.order: 'CDBA' is not a choice"),
        ('"1900 m"', '"2000 m"', "does not reach the surface"),
        ('"200 mm"', '"200 m"', "supply.diameter: a bore of 200 m"),
        ('"0.1 mm"', '"0.1 m"', "would fill the pipe"),
        ('"100 mm"', '"250 mm"', "cannot pass"),
        ('"2150 kg/m^3"', '"900 kg/m^3"', "float"),
        ('level = "2 m"', 'level = "3.7 m"', "not below separator.max_level"),
        ('"150 kPa abs"', '"2 barg"', "not below separator.max_pressure"),
        ('"150 kPa abs"', '"50 kPa abs"', "Is it gauge"),
        ('"3.6 m"', '"4.6 m"', "above the top of the vessel"),
        ('period = "1 s"', 'period = "1 h"', "outside 10 ms to 60 s"),
        ("version = 1", "version = 2\nnovelty = 1", "version 2, and this release reads only"),
        ('"4100 m"', "4100 m", "Put the value in quotes"),
        ('"4100 m"', "“4100 m”", "straight quotes"),
        ('"4100 m"', '"4100 m', "Close the quotes"),
        ("share = 0.3", "share = 0,3", "decimal point"),
        ('"compressor"', "compressor", "Put text in quotes"),
        ('"Deep-sea nodule lift"', r'"C:\site"', "single quotes"),
    ],
)
def test_one_mistake_is_one_sentence_with_its_line(save, old, new, expected):
    message = str(refusal(save(edited((old, new)))))
    assert expected in message
    assert f"site.toml, line {line_of(TEXT, old)}: " in message
    assert "\n" not in message


def test_mistakes_of_every_kind_are_reported_together(save):
    text = edited(
        ('"60 rpm"', '"60 kg"'),
        ('max_flow = "6 kg/s"', ""),
        ('"1286 m"', '"128 m"'),
        ("port = 5020", "prot = 5020"),
    )
    assert [(problem.line, problem.key) for problem in refusal(save(text)).problems] == [
        (line_of(text, "max_speed"), ("feeder", "max_speed")),
        (line_of(text, "submergence"), ("mixer", "submergence")),
        (line_of(text, "[air]"), ("air", "max_flow")),
        (line_of(text, "prot ="), ("devices", "topside", "prot")),
    ]


def test_several_syntax_errors_are_reported_together(save):
    text = edited(('"4100 m"', "4100 m"), ('"97 m"', "97 m"))
    lines = [problem.line for problem in refusal(save(text)).problems]
    assert lines == [line_of(text, "4100 m"), line_of(text, "97 m")]


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        (b"", "holds no settings"),
        (b"PK\x03\x04\0\0\xff\x01" * 9, "not a text file"),
        (b"#" * 1_000_001, "at most 1 MB"),
        (codecs.BOM_UTF8 + b"a = '\xff'", "encoding"),
        (b"a = " + b"[" * 5000, "nested too deeply"),
    ],
    ids=["empty", "binary", "huge", "mixed encodings", "deep"],
)
def test_what_is_no_site_file_is_refused(save, content, expected):
    assert expected in str(refusal(save(content)))


def test_loading_does_not_wait_for_numba():
    script = f"import controller, sys; controller.load_site({str(DEEP_SEA)!r}); print(*sys.modules)"
    modules = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert "pint" in modules
    assert "numba" not in modules


def test_a_missing_file_is_named(tmp_path):
    assert "absent.toml: the site file cannot be read" in str(refusal(tmp_path / "absent.toml"))


def test_keys_are_found_in_every_toml_layout():
    text = '''a = """
[not.a.table]
"""
b.c = [  # = [
  1.5, [2],
  { "d e" = 'x,]' },
]
[[f]]
[[f]]
[f.g]
h = 1
'''
    lines = key_lines(text)
    assert ("not",) not in lines
    assert [lines["b", "c", index] for index in range(3)] == [5, 5, 6]
    assert lines["b", "c", 2, "d e"] == 6
    assert lines["f", 1, "g", "h"] == 11


@given(st.integers(0, len(TEXT)), st.integers(0, 30), st.text("[]{}=,.\"'#\n 0a-é", max_size=3))
def test_any_slip_of_the_hand_loads_or_is_explained(save, start, removed, typed):
    inspection = inspect_site(save(TEXT[:start] + typed + TEXT[start + removed :]))
    errors = [problem for problem in inspection.problems if not problem.warning]
    assert (inspection.site is None) == bool(errors)
    assert all(problem.line or "missing" in problem.cause for problem in errors)

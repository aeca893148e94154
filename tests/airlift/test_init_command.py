import pytest

from airlift.examples import EXAMPLES
from tests.support.cli import invoke


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.mark.parametrize("name", EXAMPLES)
def test_it_copies_the_example_with_its_comments(folder, name):
    assert invoke("init", name)[0]
    assert (folder / f"{name}.toml").read_bytes() == EXAMPLES[name].read_bytes()


def test_it_never_overwrites(folder):
    (folder / "deep-sea.toml").write_text("mine")
    passed, said = invoke("init")
    assert not passed
    assert "exists already" in said
    assert (folder / "deep-sea.toml").read_text() == "mine"
    assert "airlift check 'my site.toml'" in invoke("init", "-o", "my site.toml")[1]


def test_an_unknown_name_gets_the_choices(folder):
    passed, said = invoke("init", "labrig")
    assert not passed
    assert "Did you mean 'lab-rig'? They are: deep-sea" in said
    assert not list(folder.iterdir())

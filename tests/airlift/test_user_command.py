import json

import pytest

from hmi.access.accounts import Accounts, password_matches
from tests.support.processes import airlift


@pytest.fixture
def user(tmp_path):
    return lambda *words, typed="": airlift("user", *words, "--data-dir", tmp_path, input=typed)


def test_a_user_is_added_listed_given_a_token_and_removed(user, tmp_path):
    accounts = Accounts(tmp_path)
    assert "There are no users" in user("list").stdout
    assert user("add", "Олена", "--role", "operator", typed="довгий пароль\n").returncode == 0
    assert password_matches(accounts.read()["Олена"], "довгий пароль")
    token = user("token", "Олена").stdout.strip()
    assert accounts.owner_of(token) == ("Олена", "operator")
    assert user("list").stdout.split() == ["Олена", "operator", "has", "a", "token"]
    assert user("remove", "Олена").returncode == 0
    assert accounts.owner_of(token) is None


@pytest.mark.parametrize(
    ("words", "typed", "sentence"),
    [
        (("add", "anna"), "long enough", "already a user called anna"),
        (("add", "boris"), "short", "A password needs 8"),
        (("add", "<b>"), "long enough", "A user name is"),
        (("remove", "boris"), "", "no user called boris"),
    ],
)
def test_a_mistake_gets_a_sentence_and_changes_nothing(user, tmp_path, words, typed, sentence):
    accounts = Accounts(tmp_path)
    accounts.add("anna", "engineer", "her own password")
    before = accounts.path.read_bytes()
    result = user(*words, typed=typed)
    assert result.returncode != 0 and sentence in result.stderr
    assert accounts.path.read_bytes() == before


@pytest.mark.parametrize(
    ("content", "sentence"), [("{", "is damaged"), (json.dumps({"version": 2}), "newer release")]
)
def test_a_file_that_cannot_be_read_is_never_overwritten(user, tmp_path, content, sentence):
    (tmp_path / "users.json").write_text(content)
    assert sentence in user("add", "anna", typed="long enough").stderr
    assert (tmp_path / "users.json").read_text() == content


def test_a_mistyped_folder_is_not_made(tmp_path):
    assert airlift("user", "remove", "anna", "--data-dir", tmp_path / "typo").returncode == 1
    assert not (tmp_path / "typo").exists()

import pytest

from tests.support.calling import hurry


@pytest.fixture
def hurried(monkeypatch):
    hurry(monkeypatch)

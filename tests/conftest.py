import pytest
from hypothesis import settings

from controller import load_site
from controller.parts import Parts
from tests.support.sites import DEEP_SEA, LAB_RIG

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=50, database=None)
settings.load_profile("seeded")


def pytest_configure(config):
    config.addinivalue_line("markers", "contains_errors: it makes a part of the controller fail")


@pytest.fixture(autouse=True)
def _contain_no_error_by_chance(request, monkeypatch):
    """The controller contains errors outside control. Only a test of that may let it."""

    def fail(_, where, error):
        raise error

    if not request.node.get_closest_marker("contains_errors"):
        monkeypatch.setattr(Parts, "_failed", fail)


@pytest.fixture(scope="session")
def deep_sea():
    return load_site(DEEP_SEA)


@pytest.fixture(scope="session")
def lab_rig():
    return load_site(LAB_RIG)

import pytest
from hypothesis import settings

from controller import load_site
from tests.support.sites import DEEP_SEA, LAB_RIG

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=50, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def deep_sea():
    return load_site(DEEP_SEA)


@pytest.fixture(scope="session")
def lab_rig():
    return load_site(LAB_RIG)

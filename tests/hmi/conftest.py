import pytest

from tests.support.hmi import served


@pytest.fixture
async def desk(tmp_path):
    async with served(tmp_path) as desk:
        yield desk

import pytest

from tests.support.rig import Rig


@pytest.fixture
async def rig(tmp_path):
    rig = Rig(tmp_path)
    async with rig.plc:
        yield rig

import pytest

from .june import June
from .rig import Rig


@pytest.fixture
async def rig(tmp_path, socket_enabled):
    async with Rig(tmp_path) as rig:
        yield rig


@pytest.fixture
def june(tmp_path):
    return June(tmp_path)

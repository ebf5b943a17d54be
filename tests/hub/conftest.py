import pytest

from .rig import Rig


@pytest.fixture
async def rig(tmp_path, socket_enabled):
    async with Rig(tmp_path) as rig:
        yield rig

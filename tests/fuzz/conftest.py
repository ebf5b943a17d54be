from contextlib import closing

import pytest

from .capped import Capped


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    """Where each example is saved."""
    path = tmp_path_factory.mktemp("fuzz") / "input"
    yield path
    path.unlink(missing_ok=True)


@pytest.fixture(scope="module")
def capped():
    with closing(Capped()) as capped:
        yield capped

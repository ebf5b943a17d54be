import pytest

import custom_components.peakless  # noqa: F401 - or Home Assistant finds the test plugin's own custom_components


@pytest.fixture
def any_release(monkeypatch):
    """Let profiles run that need a later Home Assistant than the one of these tests."""
    monkeypatch.setattr("custom_components.peakless.profiles.readiness.MAJOR_VERSION", 9999)

"""The profiles that ship with Peakless. They are read on import, which Home Assistant does outside its event loop."""

from collections.abc import Mapping
from pathlib import Path

from homeassistant.util.yaml import load_yaml_dict
from pydantic import ValidationError

from .schema import BrandProfile


def read_profile(path: Path) -> BrandProfile:
    """Return the profile in a file, or raise an error that names the file and the fault."""
    try:
        return BrandProfile.model_validate(load_yaml_dict(path))
    except ValidationError as error:
        raise ValueError(f"{path.name} is no valid profile: {error}") from error


PROFILES: Mapping[str, BrandProfile] = {
    path.stem: read_profile(path) for path in sorted(Path(__file__).parent.glob("*/[a-z]*.yaml"))
}
"""By the name of the file, which is what a home stores."""


def profiled_integrations() -> set[str]:
    """Return the domains of the integrations that some profile is for."""
    return {domain for profile in PROFILES.values() for domain in profile.integration}

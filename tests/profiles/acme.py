"""The profile that the developers' page shows, so that its example is known to work."""

import re
from pathlib import Path

import yaml

from custom_components.peakless.profiles import BrandProfile

PAGE = Path(__file__).parents[2] / "docs/dev/profiles.md"
TEXT = re.search(r"```yaml\n(.*?)```", PAGE.read_text(), re.DOTALL)[1]


def changed(keys, changes):
    if not (isinstance(keys, dict) and isinstance(changes, dict)):
        return changes
    merged = keys | {key: changed(keys.get(key), each) for key, each in changes.items()}
    return {key: each for key, each in merged.items() if each is not None}


def acme(**changes):
    """Return it with some keys changed, at any depth. None leaves a key out."""
    return BrandProfile.model_validate(changed(yaml.safe_load(TEXT), changes))

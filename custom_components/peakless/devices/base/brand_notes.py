"""What a profile tells a device's owner, as the forms show it."""

from collections.abc import Mapping
from typing import Any

from ... import const
from ...forms.texts import Texts
from ...profiles import PROFILES, BrandProfile


def owner_notes(profile: BrandProfile, part: str, texts: Texts) -> list[str]:
    """Return paragraphs of Markdown. The headings are translated, and the profile's own sentences are English."""
    paragraphs = []
    for topic, lines in profile.notes_for(part).items():
        if lines:
            paragraphs += [texts[f"common.found_{topic}"], "\n".join(f"- {line}" for line in lines)]
    return paragraphs


def profile_paragraphs(stored: Mapping[str, Any], part: str, texts: Texts) -> list[str]:
    """Return what a device's own form says of its profile. Without one, that is nothing."""
    if (profile := PROFILES.get(stored.get(const.CONF_PROFILE, ""))) is None:
        return []
    return [texts["common.by_profile"].format(brand=profile.name), *owner_notes(profile, part, texts)]

"""What a profile tells a device's owner, as the forms show it."""

from ...forms.texts import Texts
from ...profiles import BrandProfile


def owner_notes(profile: BrandProfile, part: str, texts: Texts) -> list[str]:
    """Return paragraphs of Markdown. The headings are translated, and the profile's own sentences are English."""
    paragraphs = []
    for topic, lines in profile.notes_for(part).items():
        if lines:
            paragraphs += [texts[f"common.found_{topic}"], "\n".join(f"- {line}" for line in lines)]
    return paragraphs

"""The manual's relative links lead to files and headings that exist, and nothing in it is out of reach."""

import json
import re
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
DOCS = ROOT / "docs"
README = ROOT / "README.md"
PAGES = [README, ROOT / "CHANGELOG.md", *sorted(DOCS.rglob("*.md"))]


def prose(page):
    return re.sub(r"(?ms)^ *```.*?^ *```", "", page.read_text(encoding="utf-8"))


def anchors(page):
    """Name the headings as GitHub does."""
    headings = (re.sub(r"\]\(.*?\)", "", each) for each in re.findall(r"(?m)^#+ (.*)", prose(page)))
    return {re.sub(r"[^\w -]", "", each).lower().replace(" ", "-") for each in headings}


def links(page):
    for link in re.findall(r'(?:\]\(|src="|srcset=")([^)"]+)', prose(page)):
        if "://" not in link:
            path, _, anchor = link.partition("#")
            yield link, (page.parent / path).resolve() if path else page, anchor


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_each_link_leads_somewhere(page):
    broken = [link for link, file, at in links(page) if not file.exists() or (at and at not in anchors(file))]
    assert broken == []


def test_each_page_can_be_reached_from_the_readme():
    reached, to_read = {README}, [README]
    while to_read:
        linked = {file for _, file, _ in links(to_read.pop()) if file in PAGES}
        to_read += linked - reached
        reached |= linked
    assert set(PAGES) - reached == set()


def test_each_image_is_shown():
    images = {file for file in (DOCS / "images").rglob("*") if file.is_file()}
    shown = {file for page in PAGES for _, file, _ in links(page)}
    assert images - shown == set()


def test_the_reference_lists_each_reason_code():
    english = ROOT / "custom_components" / "peakless" / "translations" / "en.json"
    codes = json.loads(english.read_text(encoding="utf-8"))["config_panel"]["reason"]
    listed = re.findall(r"`(\w+)`", prose(DOCS / "reference" / "reasons.md"))
    assert set(codes) - set(listed) == set()

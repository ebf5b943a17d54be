from .brand_pages import pages


def test_the_pages_of_brands_are_those_of_the_profiles():
    outdated = [path.name for path, text in pages().items() if path.read_text() != text]
    assert not outdated, "Run `python -m tests.profiles.brand_pages`."

import pytest


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    """Save lines, a text or bytes as data.csv."""
    path = tmp_path_factory.mktemp("files") / "data.csv"

    def saved(content, encoding="utf-8"):
        text = "\n".join(content) if isinstance(content, list) else content
        path.write_bytes(text.encode(encoding) if isinstance(text, str) else text)
        return path

    return saved

"""The one place where bytes become text."""

import json
from pathlib import Path

MAX_BYTES = 20_000_000


class FileError(Exception):
    """A file that cannot be used. Its message names the file, the place in it, and the cause."""

    def __init__(self, path: Path, *parts: str) -> None:
        super().__init__(": ".join([str(path), *parts]))


def read_text(path: Path, *, fallback: str | None = None) -> str:
    """Read UTF-8, UTF-16 or UTF-32, with or without a byte-order mark.

    Anything else is refused, unless the caller needs only its ASCII and so gives a `fallback` encoding.
    """
    try:
        with path.open("rb") as file:
            data = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise FileError(path, f"cannot be read ({error.strerror})") from None
    if len(data) > MAX_BYTES:
        raise FileError(path, f"is larger than the limit of {MAX_BYTES // 1_000_000} MB")
    try:
        text = data.decode(json.detect_encoding(data))
    except UnicodeDecodeError as error:
        if fallback is None:
            line = data.count(b"\n", 0, error.start) + 1
            raise FileError(path, f"line {line}", "is not UTF-8; save the file as UTF-8") from None
        text = data.decode(fallback, errors="replace")
    # Some tools add a second mark, and DOS ones an end-of-file character.
    if not (text := text.lstrip("\ufeff").rstrip("\x1a\x00")).strip():
        raise FileError(path, "is empty")
    return text

"""The one place where bytes become text."""

from collections.abc import Sequence
from math import inf
from pathlib import Path

from charset_normalizer import CharsetMatch, from_bytes

MAX_BYTES = 20_000_000
_ENCODINGS = ["ascii", "utf_8", "utf_16", "utf_16_le", "utf_16_be", "utf_32", "utf_32_le", "utf_32_be", "cp1252"]
"""A table of numbers has too few letters to tell more code pages apart."""
_SIGNATURES = {
    b"PK\x03\x04": "a spreadsheet such as .xlsx or .ods, or a zip archive",
    b"\xd0\xcf\x11\xe0": "an Excel workbook (.xls)",
    b"\x1f\x8b": "a gzip archive",
    b"%PDF-": "a PDF document",
    b"PAR1": "a Parquet file",
    b"SQLite format 3": "an SQLite database",
}


class FileError(Exception):
    """A file that cannot be used. Its message names the file, the place in it, the cause, and any option that helps."""

    def __init__(self, path: Path, *parts: str, option: str | None = None) -> None:
        self.parts = parts
        said = ": ".join(parts) + (f"; {option}" if option else "")
        super().__init__(f"{path}: {_printable(said)}")


def quoted(text: str) -> str:
    """Return a piece of a file for a message: short, on one line, and without a terminal's control characters."""
    shown = _printable(text[:80])
    return f'"{shown}..."' if len(text) > 80 else f'"{shown}"'


def listed(names: Sequence[str], most: int) -> str:
    """Return the first names for a message, and how many more there are."""
    more = f" and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(map(quoted, names[:most])) + more


def _printable(text: str) -> str:
    return "".join(character if character.isprintable() else " " for character in text)


def read_text(path: Path, *, max_bytes: int = MAX_BYTES) -> str:
    """Read UTF-8, UTF-16 or UTF-32, with or without a byte-order mark, or Windows-1252."""
    try:
        with path.open("rb") as file:
            data = file.read(max_bytes + 1)
    except OSError as error:
        raise FileError(path, f"cannot be read ({error.strerror})") from None
    for signature, kind in _SIGNATURES.items():
        if data.startswith(signature):
            raise FileError(path, f"is {kind}, not text; export or unpack it first")
    if len(data) > max_bytes:
        raise FileError(path, f"is larger than the limit of {max_bytes // 1_000_000} MB")
    # The library would reject a heading full of signs as garbled, so it gets a large sample and no threshold.
    matches = from_bytes(
        data, steps=1, chunk_size=2**16, threshold=inf, cp_isolation=_ENCODINGS, preemptive_behaviour=False
    )
    if not matches:
        raise FileError(path, "is a binary or damaged file, or text in an unknown encoding; save it as UTF-8")
    # The library ranks matches by how much they look like prose, and so may rank a short Chinese name below its garble.
    text = _text_of(next(filter(_is_utf_8, matches), matches[0]))
    if not text.strip():
        raise FileError(path, "is empty")
    if "\x00" in text:
        raise FileError(path, "is a binary or damaged file, not text")
    return text


def _is_utf_8(match: CharsetMatch) -> bool:
    """Return whether a match is UTF-8. UTF-16 and UTF-32 without a mark can be valid as that too, but full of zeros."""
    return match.encoding in ("ascii", "utf_8") and "\x00" not in _text_of(match)


def _text_of(match: CharsetMatch) -> str:
    """Return a match's text, without the second mark that some tools add, or DOS's end-of-file character."""
    return str(match).lstrip("\ufeff").rstrip("\x1a\x00")

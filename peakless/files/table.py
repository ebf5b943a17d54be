"""Finding the table in a CSV file: its delimiter, its heading, and the rows between title and footer."""

import csv
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice, zip_longest
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from .numerals import is_number, is_unclear, mark_meanings, parse_number
from .stamps import is_stamp, is_unix_time
from .text import FileError, read_text
from .words import TIME, words

if TYPE_CHECKING:
    from _csv import Reader

MAX_CSV_BYTES = 50_000_000
MAX_LINES = 1_000_000
MAX_LINE_CHARACTERS = 1_000_000
MAX_COLUMNS = 1_000
MAX_CELLS = 20_000_000
"""Counted as rows times columns, because short rows are padded with empty cells."""
MAX_CELL_CHARACTERS = 2_000
"""Some of the regular expressions take quadratic time in a cell's length."""
TITLE_ROWS = 50
DASHBOARD_HEADING = ["entity_id", "type", "unit"]
_DELIMITERS = "\t;,|"
_HEADING_ROWS = 3
_OPENING_CHARACTERS = 100_000
_LINE = re.compile(r".*\n|.+")

Floats = NDArray[np.float64]
Row = tuple[int, list[str]]
"""A line's number, and its cells."""


@dataclass(frozen=True)
class Table:
    """The rows below a heading. `title` has those above it, and `footer` the last ones, which have no time."""

    path: Path
    delimiter: str
    heading: list[str]
    rows: list[Row]
    notes: tuple[str, ...] = ()
    title: Sequence[Row] = ()
    footer: Sequence[Row] = ()
    date_order_option: str | None = None
    """What a message suggests for dates such as 01/02/2026, if the command has an option for them."""

    def cells(self, column: int) -> list[str]:
        """Return a column. A row that ends before it has an empty cell there."""
        return [row[column] if column < len(row) else "" for _, row in self.rows]

    def numbers(self, column: int) -> Floats:
        """Return a column's numbers, with NaN for gaps."""
        cells = self.cells(column)
        distinct = dict.fromkeys(cells)
        meanings = self._mark_meanings(distinct) if any(map(is_unclear, distinct)) else {}
        numbers = {}
        for cell in distinct:
            try:
                numbers[cell] = parse_number(cell, meanings)
            except ValueError as error:
                raise self.error(cells.index(cell), str(error)) from None
        return np.array([numbers[cell] for cell in cells])

    def only(self, rows: Iterable[Row]) -> "Table":
        """Return the table with some of its rows."""
        return replace(self, rows=list(rows))

    def error(self, row: int, cause: str, option: str | None = None) -> FileError:
        """Return the error for a row, by its place in the table."""
        return FileError(self.path, f"line {self.rows[row][0]}", cause, option=option)

    def _mark_meanings(self, column: Iterable[str]) -> dict[str, bool]:
        """Return whether point and comma mark decimals: by the column, or else by other cells, or the delimiter."""
        sample = self.rows[:: 1 + len(self.rows) * len(self.heading) // 20_000]
        meanings = mark_meanings(cell for _, row in sample for cell in row) | mark_meanings(column)
        return {".": True} | meanings if self.delimiter == "," and not meanings.get(",") else meanings


def read_table(path: Path, *, from_portal: bool = False) -> Table:
    """Return the table in a file, which has a time in each row or, from the Energy dashboard, in each column.

    With `from_portal`, a heading and one row with dates are a title if another heading follows them, and columns
    without a name may hold remarks.
    """
    text = read_text(path, max_bytes=MAX_CSV_BYTES).replace("\r\n", "\n").replace("\r", "\n")
    if text.count("\n") > MAX_LINES:
        raise FileError(path, f"has more than the limit of {MAX_LINES:,} lines")
    lines = _LINE.findall(text)
    if max(map(len, lines)) > MAX_LINE_CHARACTERS:
        raise FileError(path, f"has a line beyond the limit of {MAX_LINE_CHARACTERS:,} characters")
    _check_cells(path, max(map(text.count, _DELIMITERS)))
    if re.match(r'\s*(\[\s*)?\{\s*"|\s*<(\?xml|!doctype|html)', text, re.IGNORECASE):
        raise FileError(path, "is JSON, XML or a web page, not CSV")
    opening = _LINE.findall(text[:_OPENING_CHARACTERS])[: 2 * TITLE_ROWS]
    openings = {delimiter: _opening_rows(opening, delimiter) for delimiter in _DELIMITERS}

    for delimiter, rows in openings.items():
        for line, row in rows:
            if _is_dashboards(row):
                return _dashboard(path, delimiter, line, _rows(path, lines, delimiter, after=line - 1))
    for find in (_heading_above_times, _heading_by_words):
        for delimiter, rows in openings.items():
            skipped = _dated_title_rows(rows) if from_portal else 0
            if found := find(rows[skipped:]):
                below = _rows(path, lines, delimiter, after=found[-1][0])
                table = _table(path, delimiter, found, below, has_remarks=from_portal and delimiter != ",")
                return replace(table, title=rows[: rows.index(found[0])])
    raise FileError(
        path, "heading", "needs a row that names a column of times and one of values, such as start_utc,load_w"
    )


def _is_dashboards(heading: list[str]) -> bool:
    return [cell.lower() for cell in heading[:3]] == DASHBOARD_HEADING


def _dashboard(path: Path, delimiter: str, line: int, rows: Iterator[Row]) -> Table:
    """Return the Energy dashboard's table. Its heading is read again, as it may be longer than the part searched."""
    _, heading = next(rows, (line, []))
    if not _is_dashboards(heading):
        raise FileError(path, "heading", f"has a quote that runs on to line {line}")
    return Table(path, delimiter, heading, list(rows))


def _table(path: Path, delimiter: str, heading_rows: Sequence[Row], rows: Iterator[Row], *, has_remarks: bool) -> Table:
    headings = [_checked(path, *each) for each in heading_rows]
    heading = [" ".join(" ".join(parts).split()) for parts in zip_longest(*headings, fillvalue="")]
    if len(heading) > MAX_COLUMNS:
        raise FileError(path, "heading", f"has more than the limit of {MAX_COLUMNS:,} columns")
    timed = [column for column, name in enumerate(heading) if TIME.search(words(name))]
    body = [row for row in rows if row[1] not in headings]
    if not body:
        raise FileError(path, "has no rows below its heading")
    _check_cells(path, len(heading) * len(body))
    end = next((end for end in range(len(body), 0, -1) if _may_be_data(body[end - 1][1], timed)), len(body))
    named = max(index for index, name in enumerate(heading) if name) + 1
    for line, row in islice(body, end):
        has_more = len(row) > named and any(row[named:])
        if has_more and not (has_remarks and _are_remarks(row, named, len(heading))):
            raise FileError(path, f"line {line}", "has more cells than the heading; quote a decimal comma")
    notes = (f"The rows from line {body[end][0]} on have no time, and are left out.",) if end < len(body) else ()
    return Table(path, delimiter, heading, body[:end], notes, footer=body[end:])


def _check_cells(path: Path, count: int) -> None:
    if count > MAX_CELLS:
        raise FileError(path, f"has more than the limit of {MAX_CELLS:,} cells, counted as rows times columns")


def _checked(path: Path, line: int, row: list[str]) -> list[str]:
    # Measuring the whole row first is twice as fast.
    if len("".join(row)) > MAX_CELL_CHARACTERS and max(map(len, row)) > MAX_CELL_CHARACTERS:
        raise FileError(path, f"line {line}", f"has a cell beyond the limit of {MAX_CELL_CHARACTERS:,} characters")
    return row


def _are_remarks(row: list[str], named: int, width: int) -> bool:
    return not any(row[width:]) and all(cell[0].isalpha() for cell in row[named:] if cell)


def _may_be_data(row: list[str], timed: list[int]) -> bool:
    """Tell a footer from a last row, whose time may be damaged and is then worth a message."""
    if not timed:
        return any(map(is_stamp, row))
    return any(row[column][:1].isdigit() or is_stamp(row[column]) for column in timed if column < len(row))


def _dated_title_rows(rows: Sequence[Row]) -> int:
    """Return how many rows belong to a title that gives the dates of the export, as Enedis's does."""
    for index, ((_, dated), (_, names), (_, row)) in enumerate(zip(rows, rows[1:], rows[2:], strict=False)):
        if any(map(is_stamp, dated)):
            timed = any(is_stamp(cell) and TIME.search(words(name)) for name, cell in zip(names, row, strict=False))
            is_new = _is_heading(names) and all(names != above for _, above in rows[:index])
            return index + 1 if timed and is_new and not any(map(is_number, names)) else 0
    return 0


def _heading_above_times(rows: Sequence[Row]) -> Sequence[Row]:
    """Return the heading, with any rows of units, that stands above the first row of data."""
    for index, (_, row) in enumerate(rows):
        times = [column for column, cell in enumerate(row) if is_stamp(cell) or is_unix_time(cell)]
        if not times or not index or any(map(is_stamp, rows[index - 1][1])):
            continue
        for top in reversed(range(max(index - _HEADING_ROWS, 0), index)):
            names = rows[top][1]
            if _is_heading(names) and any(TIME.search(words(name)) for at in times for name in names[at : at + 1]):
                return [rows[top], *(each for each in rows[top + 1 : index] if not any(map(is_number, each[1])))]
        names = rows[index - 1][1]
        if any(map(is_stamp, row)) and any(name and is_number(cell) for name, cell in zip(names, row, strict=False)):
            return [rows[index - 1]]
    return []


def _heading_by_words(rows: Sequence[Row]) -> Sequence[Row]:
    """Find a heading by its words alone. No time below it is readable, but the error can then name a line."""
    return [each for each in rows if _is_heading(each[1]) and any(TIME.search(words(name)) for name in each[1])][:1]


def _is_heading(row: list[str]) -> bool:
    return sum(map(bool, row)) > 1 and not any(map(is_stamp, row))


def _opening_rows(lines: Sequence[str], delimiter: str) -> list[Row]:
    return list(islice(_filled(csv.reader(lines, delimiter=delimiter, skipinitialspace=True), 0), TITLE_ROWS + 2))


def _rows(path: Path, lines: Sequence[str], delimiter: str, *, after: int) -> Iterator[Row]:
    reader = csv.reader(islice(lines, after, None), delimiter=delimiter, skipinitialspace=True, strict=True)
    line = after
    try:
        for line, row in _filled(reader, after):
            yield line, _checked(path, line, row)
    except csv.Error as error:
        raise FileError(path, f"line {line + 1}", f"is not CSV ({error})") from None


def _filled(reader: "Reader", lines_before: int) -> Iterator[Row]:
    """Leave out empty rows and comments."""
    for row in reader:
        cells = list(map(str.strip, row))
        if any(cells) and not (cells[0].startswith("#") and not any(map(is_stamp, cells[1:]))):
            yield lines_before + reader.line_num, cells

"""The series that a CSV file offers, whether they stand in its columns, its rows, or below one another."""

import re
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import tzinfo
from functools import cache
from pathlib import Path
from zoneinfo import ZoneInfo

from .numerals import is_gap
from .series import Series
from .stamps import range_ends
from .table import DASHBOARD_HEADING, MAX_COLUMNS, Row, Table, read_table
from .text import FileError, listed, quoted
from .time_columns import TimeColumn, find_time_columns
from .timeline import Timeline, day_first_in
from .words import TIME, words

MAX_ADDED = 100
_TOTAL, _GRID, _SOLAR = "calculated_total_consumption", "calculated_consumed_grid", "solar_production"
_LISTED = 8
_DIGIT = re.compile(r"\d")
_SMARD = re.compile(r"\] *((original|berechnete )auflösung|(original|calculated) resolution)", re.IGNORECASE)
_SMARD_GERMANY = re.compile(r"(Deutschland|Germany)/Luxemb", re.IGNORECASE)


@dataclass(frozen=True)
class Sheet:
    """A file's series by name, which are read on demand."""

    path: Path
    names: Sequence[str]
    read: Callable[[str], Series]
    notes: tuple[str, ...] = ()
    usual: Mapping[str, Sequence[str]] = field(default_factory=dict)
    """For a known kind of download, the series that hold the "price", the "load" and so on."""

    def named(self, wanted: str, likely: Sequence[str], option: str) -> str:
        """Return the series that an option names. A part of a name is looked for among the `likely` ones first."""
        part = words(wanted)
        for matches in (
            [name for name in self.names if name == wanted],
            [name for name in self.names if words(name) == part],
            [name for name in likely if part and part in words(name)],
            [name for name in self.names if part and part in words(name)],
        ):
            if matches:
                return self.only(matches, f"match {quoted(wanted)}", option)
        raise self.lacks(f"called {quoted(wanted)}", option)

    def only(self, names: Sequence[str], purpose: str, option: str) -> str:
        """Return the one series of a list, or ask which."""
        if len(names) > 1:
            cause = f"{len(names)} columns {purpose} ({listed(names, _LISTED)})"
            raise FileError(self.path, "heading", cause, option=f"choose one with {option}")
        return names[0]

    def lacks(self, what: str, option: str) -> FileError:
        """Return the error for a series that is not there."""
        cause = f"no column with values is {what} (there are {listed(self.names, _LISTED)})"
        return FileError(self.path, "heading", cause, option=f"choose one with {option}")


def read_sheet(path: Path, zone: tzinfo | None) -> Sheet:
    """Return a file's series. `zone` is for times that have none in the file."""
    table = read_table(path)
    heading = [words(name) for name in table.heading]
    if heading[:3] == [words(name) for name in DASHBOARD_HEADING]:
        sheet = _energy_dashboard(table, zone)
    elif "entity id" in heading and "state" in heading:
        sheet = _entities(table, heading.index("entity id"), heading.index("state"), zone)
    elif any(_SMARD.search(name) or _SMARD_GERMANY.match(name) for name in table.heading):
        germany = [name for name in table.heading if _SMARD_GERMANY.match(name)]
        sheet = _columns(table, ZoneInfo("Europe/Berlin"), {"price": germany})
    else:
        sheet = _columns(table, zone, {})
    if not sheet.names:
        raise FileError(path, "has times but no values")
    return sheet


def _columns(table: Table, zone: tzinfo | None, usual: Mapping[str, Sequence[str]]) -> Sheet:
    _, timed = find_time_columns(table)
    columns: dict[str, int] = {}
    for column, name in enumerate(table.heading):
        if name and column not in timed and _has_numbers(table.rows, column):
            columns[f"{name} (column {column + 1})" if name in columns else name] = column
    timeline = cache(lambda: _timeline(table, zone))
    return Sheet(
        table.path,
        list(columns),
        lambda name: Series.read(timeline(), columns[name], name),
        table.notes,
        {purpose: [name for name in names if name in columns] for purpose, names in usual.items()},
    )


def _entities(table: Table, entity: int, state: int, zone: tzinfo | None) -> Sheet:
    """Read the History panel's download, which has a row for each change of each entity."""
    rows: dict[str, list[Row]] = defaultdict(list)
    for name, row in zip(table.cells(entity), table.rows, strict=True):
        rows[name].append(row)
    _check_entities(table, len(rows))

    def read(name: str) -> Series:
        return Series.read(_timeline(table.only(rows[name]), zone), state, name, are_states=True)

    return Sheet(table.path, [name for name in rows if _has_numbers(rows[name], state)], read, table.notes)


def _energy_dashboard(table: Table, zone: tzinfo | None) -> Sheet:
    """Read the Energy dashboard's download, which has a row for each statistic and a column for each period."""
    fixed = len(DASHBOARD_HEADING)
    _check_entities(table, len(table.rows))
    stamps = [stamp for stamp in table.heading[fixed:] if stamp]
    rows: dict[str, Row] = {}
    by_type: dict[str, list[str]] = defaultdict(list)
    for line, row in table.rows:
        if any(row[fixed + len(stamps) :]):
            raise FileError(table.path, f"line {line}", "has more cells than the heading; quote a decimal comma")
        if not all(map(is_gap, row[fixed:])):
            entity, kind, unit = row[:fixed]
            first, cells = rows.setdefault(name := f"{entity or kind} [{unit}]", (line, row[fixed:]))
            if cells != row[fixed:]:
                raise FileError(table.path, f"line {line}", f"{quoted(name)} already has other values, in line {first}")
            if name not in by_type[kind]:
                by_type[kind].append(name)
    if any(len(by_type[kind]) > MAX_ADDED for kind in (_TOTAL, _GRID, _SOLAR)):
        raise FileError(table.path, f"has more than the limit of {MAX_ADDED} sources of one type")

    def read(name: str) -> Series:
        line, cells = rows[name]
        pairs = [(line, list(pair)) for pair in zip(stamps, cells, strict=False)]
        upright = Table(table.path, table.delimiter, ["start", name], pairs)
        return Series.read(_timeline(upright, zone), 1, name)

    # The total is only there if the home has more sources than the grid.
    load = by_type[_TOTAL] or by_type[_GRID]
    return Sheet(table.path, list(rows), read, usual={"load": load, "pv": by_type[_SOLAR], "pv-forecast": []})


def _timeline(table: Table, zone: tzinfo | None) -> Timeline:
    """Read the best column of times: not the periods' ends, and if possible one that needs no --time-zone."""

    def rank(column: TimeColumn) -> tuple[bool, ...]:
        is_named = TIME.search(words(column.heading))
        return column.mark == "end", not column.has_zone(table), column.mark != "start", not is_named

    candidates, _ = find_time_columns(table)
    best = min(candidates, key=rank)
    cells = best.cells(table)
    ends = range_ends(cells)
    end = next((each for each in candidates if each.mark == "end" and not each.has_zone(table)), None)
    if end and best.mark == "start" and (end_cells := end.cells(table)) != cells:
        ends = end_cells
    return Timeline(table, best, cells, zone, day_first=day_first_in(cells), ends=ends)


def _check_entities(table: Table, count: int) -> None:
    if count > MAX_COLUMNS:
        raise FileError(table.path, f"has more than the limit of {MAX_COLUMNS:,} entities", option="download fewer")


def _has_numbers(rows: Sequence[Row], column: int) -> bool:
    """Any digit counts, so that a column of badly written numbers gets a message and is not passed over."""
    return any(_DIGIT.search(row[column]) for _, row in rows if column < len(row))

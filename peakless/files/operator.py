"""The grid operator's meter data: what each meter took from the grid and gave to it, in each period."""

from dataclasses import dataclass
from datetime import datetime, tzinfo
from decimal import Decimal
from pathlib import Path

from solver_core.model.clock import SLOT

from .numerals import is_gap, is_number
from .spans import moment
from .table import read_table
from .text import FileError, quoted
from .timeline import read_timeline, time_columns


@dataclass(frozen=True, slots=True)
class MeterRow:
    """One meter's energy from `start` to `end`, in UTC. None is a direction for which the file has no value."""

    meter: str
    start: datetime
    end: datetime
    import_wh: int | None
    export_wh: int | None


def read_operator_file(path: Path, zone: tzinfo, *, meter: str | None = None) -> list[MeterRow]:
    """Return a row for each meter and quarter hour of a file with the heading start,meter,import_kwh,export_kwh."""
    table = read_table(path)
    if not {"import_kwh", "export_kwh"} <= set(table.heading):
        raise FileError(path, "heading", "needs the columns start,meter,import_kwh,export_kwh")
    if "meter" not in table.heading and meter is None:
        raise FileError(path, "heading", "has no column of meters", option="name the file's meter with --member")
    meters = table.cells(table.heading.index("meter")) if "meter" in table.heading else [meter or ""] * len(table.rows)
    starts = read_timeline(table, time_columns(table), zone).seconds

    def wh(row: int, name: str) -> int | None:
        cell = table.rows[row][1][table.heading.index(name)]
        if not is_gap(cell) and not is_number(cell):
            raise table.error(row, f"{quoted(cell)} is not a plain number")
        return None if is_gap(cell) else round(Decimal(cell.replace(",", ".")) * 1000)

    rows = [
        MeterRow(name, moment(start), moment(start) + SLOT, wh(row, "import_kwh"), wh(row, "export_kwh"))
        for row, (name, start) in enumerate(zip(meters, starts, strict=True))
    ]
    return sorted(rows, key=lambda row: (row.meter, row.start))

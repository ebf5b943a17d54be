"""The grid operator's meter data: what each meter took from the grid and gave to it, in each period.

It becomes people's bills, so whatever a file leaves open is an error that names the option to settle it.
"""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, tzinfo
from decimal import ROUND_HALF_EVEN, Context, Decimal, localcontext
from functools import cache
from itertools import pairwise
from pathlib import Path

from ..numerals import is_number
from ..spans import HOUR_SECONDS, moment
from ..stamps import is_stamp, is_time_of_day, is_unix_time
from ..table import Row, Table, read_table
from ..text import FileError, quoted
from ..time_columns import TimeColumn, find_time_columns
from ..units import UNITS
from ..words import words
from .amounts import Amounts, in_joules
from .channels import Channel, find_channels
from .labels import EXPORT, IMPORT, TOTAL
from .periods import LENGTH, Period, Periods, period_columns

_EXACT = Context(prec=100, rounding=ROUND_HALF_EVEN)
_MINUTES = [str(minutes) for minutes in range(1, 61) if 60 % minutes == 0]
_ASK_DATE_ORDER = "or give --date-order day-first or month-first"
_MARKS = {"point": ".", "comma": ",", ".": ".", ",": ","}

Joules = Mapping[Period, tuple[Decimal | None, int]]


@dataclass(frozen=True, slots=True)
class MeterRow:
    """One meter's energy from `start` to `end`, in UTC. None is a direction for which the file has no value."""

    meter: str
    start: datetime
    end: datetime
    import_wh: int | None
    export_wh: int | None


def read_operator_file(
    path: Path,
    zone: tzinfo,
    *,
    meter: str | None = None,
    import_column: str | None = None,
    export_column: str | None = None,
    unit: str | None = None,
    times_mark: str | None = None,
    period_minutes: int | None = None,
    date_order: str | None = None,
    decimal_mark: str | None = None,
) -> list[MeterRow]:
    """Return a row for each meter and period, sorted by meter and then by time. Raises FileError.

    `zone` is for times without an offset, and `meter` (--member) for a file with one meter and no column for it.
    The other keywords are the command line's options of the same names; see docs/reference/csv-files.md.
    """
    _check(path, "--unit", unit and unit.lower(), UNITS, "kWh, Wh, MWh, kW, W or MW")
    _check(path, "--times-mark", times_mark, ["start", "end"], "start or end")
    _check(path, "--period-minutes", period_minutes, _MINUTES, "a part of an hour, such as 15, 30 or 60")
    _check(path, "--date-order", date_order, ["day-first", "month-first"], "day-first or month-first")
    _check(path, "--decimal-mark", decimal_mark, _MARKS, "point or comma")
    table = replace(read_table(path, from_portal=True), date_order_option=_ASK_DATE_ORDER)
    candidates, timed = find_time_columns(table)
    main, end = period_columns(table, candidates)
    table = _without_totals(table, main)
    taken = timed | {at for at, name in enumerate(table.heading) if LENGTH.fullmatch(words(name))}
    chosen = {direction: name for direction, name in ((IMPORT, import_column), (EXPORT, export_column)) if name}
    meters = find_channels(table, taken, meter and meter.strip(), chosen)
    channels = [channel for each in meters.values() for channel in each]
    columns = {channel.column for channel in channels}
    _check_footer(table, columns)
    periods = Periods(
        table,
        (main, end),
        {name: (row for channel in each for row in channel.rows) for name, each in meters.items()},
        zone,
        day_first=date_order == "day-first" if date_order else None,
        mark=times_mark,
        minutes=period_minutes,
    )
    amounts = Amounts(table, columns, UNITS[unit.lower()] if unit else None, _MARKS.get(decimal_mark or ""))
    time_at = cache(moment)
    with localcontext(_EXACT):
        rows = [row for name in sorted(meters) for row in _rows(table, meters[name], periods, amounts, time_at)]
    if all(row.import_wh is None and row.export_wh is None for row in rows):
        raise FileError(path, "has times but no values", option="download it again when the operator has them")
    return rows


def _check(path: Path, option: str, value: str | int | None, allowed: Collection[str], expected: str) -> None:
    if value is not None and str(value) not in allowed:
        raise FileError(path, option, f"must be {expected}, not {quoted(str(value))}")


def _without_totals(table: Table, times: TimeColumn) -> Table:
    """Leave out the rows that say that they are a sum, and have no time of their own."""
    column = times.columns[-1]
    has_time = cache(lambda cell: is_stamp(cell) or is_time_of_day(cell) or is_unix_time(cell))
    rows = zip(table.rows, table.cells(column), strict=True)
    return table.only(row for row, cell in rows if has_time(cell) or not _is_total(row))


def _is_total(row: Row) -> bool:
    return any(TOTAL.fullmatch(word) for cell in row[1] for word in words(cell).split())


def _check_footer(table: Table, columns: Collection[int]) -> None:
    """Refuse a last row that has lost its time, which would pass for a footer."""
    for line, row in table.footer:
        values = [row[at] for at in columns if at < len(row) and is_number(row[at])]
        if values and not _is_total((line, row)):
            cause = f"{quoted(values[0])} has no time"
            raise FileError(table.path, f"line {line}", cause, option="add it, or delete the row if it is a total")


def _rows(
    table: Table, channels: Sequence[Channel], periods: Periods, amounts: Amounts, time_at: Callable[[int], datetime]
) -> Iterator[MeterRow]:
    """Return one meter's rows."""
    meter = channels[0].meter
    tariffs: dict[str, dict[str, Joules]] = defaultdict(dict)
    every: dict[Period, tuple[Decimal | None, int]] = {}
    for channel in channels:
        values = amounts.of(channel)
        joules = in_joules(table, channel, periods.cells, periods.of(meter, channel.rows, values), values)
        amounts.check(channel, joules)
        tariffs[channel.direction][channel.tariff] = joules
        every |= joules
    ordered = sorted(every)
    for earlier, later in pairwise(ordered):
        if later[0] < earlier[1]:
            row, line = every[later][1], table.rows[every[earlier][1]][0]
            cause = f"the period of {quoted(meter)} at {quoted(periods.cells[row])} overlaps that in line {line}"
            raise table.error(row, cause, "keep only one of them, or check --period-minutes")
    imports, exports = (_wh(table, tariffs[direction]) for direction in (IMPORT, EXPORT))
    for period in ordered:
        yield MeterRow(meter, time_at(period[0]), time_at(period[1]), imports.get(period), exports.get(period))


def _wh(table: Table, tariffs: Mapping[str, Joules]) -> dict[Period, int]:
    """Return one direction's energy: the value for all tariffs where there is one, or else the tariffs' sum."""
    sums: dict[Period, Decimal] = defaultdict(Decimal)
    for tariff, joules in tariffs.items():
        if not tariff:
            continue
        for period, (value, _) in joules.items():
            if value is not None:
                sums[period] += value
    for period, (value, row) in tariffs.get("", {}).items():
        if value is None:
            continue
        # Each tariff's value may have been rounded up to a Wh.
        if period in sums and sums[period] > value + len(tariffs) * HOUR_SECONDS:
            cause = f"its tariffs add up to {sums[period] / HOUR_SECONDS:.0f} Wh, but its total is "
            raise table.error(row, f"{cause}{value / HOUR_SECONDS:.0f} Wh", "keep only the total or only the tariffs")
        sums[period] = value
    return {period: round(value / HOUR_SECONDS) for period, value in sums.items()}

"""The exact energy in the cells of an operator's file. It is kept in joules, so that a power needs no division."""

from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from functools import cache
from itertools import pairwise

from ..numerals import is_gap, is_unclear, mark_meanings, parse_exactly
from ..spans import HOUR_SECONDS
from ..table import Table
from ..text import FileError, quoted
from ..units import Unit, unit_in
from ..words import words
from .channels import UNIT, Channel
from .labels import describe, facts
from .periods import Period

MAX_KW = 1_000
_LARGE_KW = 100
_LONGEST_NUMBER = 40
_ASK_MARK = "say which marks decimals with --decimal-mark point or --decimal-mark comma"

Amount = tuple[Decimal, Unit]


class Amounts:
    """The numbers and units of a file's columns of values. `unit` and `decimal_mark` are the options."""

    def __init__(self, table: Table, columns: Iterable[int], unit: Unit | None, decimal_mark: str | None) -> None:
        self._table, self._unit, self._mark = table, unit, decimal_mark
        self._cells = {column: table.cells(column) for column in columns}
        self._units = {at: table.cells(at) for at, name in enumerate(table.heading) if UNIT.fullmatch(words(name))}
        self._meanings = mark_meanings({cell for cells in self._cells.values() for cell in cells})
        if decimal_mark:
            self._meanings = {mark: mark == decimal_mark for mark in ".,"}
        titled = {unit_in(cell) for cell in facts(table.title, UNIT)}
        titled = titled or {unit_in(cell) for _, row in table.title for cell in row if len(cell) <= len("kWh")} - {None}
        self._titled = titled.pop() if len(titled) == 1 else None
        self._unit_in = cache(unit_in)
        self._known: dict[tuple[str, str, Unit | None], Amount | None] = {}

    def of(self, channel: Channel) -> list[Amount | None]:
        """Return a channel's values, with None for gaps."""
        cells, named, amounts = self._cells[channel.column], self._unit_in(channel.name), []
        # Of several columns of units, each follows its values.
        units = self._units.get(min(self._units, key=lambda at: (at < channel.column, at), default=-1))
        for row in channel.rows:
            key = cells[row], units[row] if units else "", named
            try:
                amounts.append(self._known[key])
            except KeyError:
                amounts.append(self._known.setdefault(key, self._read(row, *key)))
        return amounts

    def check(self, channel: Channel, joules: Mapping[Period, tuple[Decimal | None, int]]) -> None:
        """Refuse a series that counts up, or that is too large for its unit."""
        known = sorted((period, value, row) for period, (value, row) in joules.items() if value is not None)
        if not known:
            return
        cells = self._cells[channel.column]
        (start, end), lowest, first = known[0]
        rises = [later[0][0] for earlier, later in pairwise(known) if later[1] > earlier[1]]
        falls = sum(1 for earlier, later in pairwise(known) if later[1] < earlier[1])
        # Solar power rises for hours, but not for twelve. A large plant's is high and steady, but sometimes falls.
        is_long = len(rises) >= max(12, 20 * falls) and rises[-1] - rises[0] > 12 * HOUR_SECONDS
        is_creeping = not falls and 0 < known[-1][1] - lowest < lowest * len(known) / 50
        is_high = is_creeping and lowest > _LARGE_KW * 1000 * (end - start)
        if is_long or is_high:
            cause = f"from {quoted(cells[first])} on, {quoted(channel.name)} of {quoted(channel.meter)} only rises, "
            cause += "as a meter's count does"
            raise self._table.error(first, cause, "download the energy of each quarter hour, or load curve")
        if self._unit is not None:
            return
        for (start, end), value, row in known:
            if value > MAX_KW * 1000 * (end - start):
                cause = f"{quoted(cells[row])} means over {MAX_KW:,} kW, and may be a meter's count or in another unit"
                raise self._table.error(row, cause, "give the right unit with --unit, which also lifts this limit")

    def _read(self, row: int, cell: str, unit_cell: str, named: Unit | None) -> Amount | None:
        if is_gap(cell):
            return None
        unit = self._unit_of(row, cell, unit_cell, named)
        meanings = self._meanings
        # Between commas, 1.234 kWh is a decimal. 1.234 Wh may still be 1234.
        if self._table.delimiter == "," and unit.factor > 1 and not meanings.get(","):
            meanings = {".": True} | meanings
        if len(cell) > _LONGEST_NUMBER:
            raise self._table.error(row, f"{quoted(cell)} is not a plain number")
        if self._mark and any(meanings[mark] != shown for mark, shown in mark_meanings([cell]).items()):
            raise self._table.error(row, f"{quoted(cell)} has another decimal mark", "check --decimal-mark")
        try:
            number = parse_exactly(cell, meanings)
        except ValueError as error:
            if is_unclear(cell):
                raise self._table.error(row, f"{quoted(cell)} may have decimals or thousands", _ASK_MARK) from None
            raise self._table.error(row, str(error), "correct it, or leave the cell empty") from None
        if number is not None and number < 0:
            remedy = "give import and export apart, each as zero or more"
            raise self._table.error(row, f"{quoted(cell)} is negative", remedy)
        return None if number is None else (number, unit)

    def _unit_of(self, row: int, cell: str, unit_cell: str, named: Unit | None) -> Unit:
        own = self._unit_in(unit_cell)
        if not own and not is_gap(unit_cell):
            kind = "reactive or apparent power" if describe(unit_cell).is_other else "no unit of electricity"
            raise self._table.error(row, f"{quoted(unit_cell)} is {kind}", "download only the active energy, in kWh")
        if own and (other := self._unit or named) and own != other:
            source = "--unit" if self._unit else "its heading"
            cause = f"{quoted(cell)} is in {own.name} by its row, but in {other.name} by {source}"
            raise self._table.error(row, cause, "correct one of them")
        if not (unit := own or self._unit or named or self._titled):
            raise self._table.error(row, f"{quoted(cell)} has no unit", "give it with --unit kWh, Wh, kW or W")
        return unit


def in_joules(
    table: Table,
    channel: Channel,
    times: Sequence[str],
    periods: Sequence[Period | None],
    amounts: Sequence[Amount | None],
) -> dict[Period, tuple[Decimal | None, int]]:
    """Return a channel's energy and row by period. A period may come again, but not with another value."""
    joules: dict[Period, tuple[Decimal | None, int]] = {}
    for row, period, amount in zip(channel.rows, periods, amounts, strict=True):
        if period is None:
            # Exports with 24 hours in every day fill the skipped one with nothing, or with zeros.
            if amount and amount[0]:
                raise table.error(row, f"the clock skips {quoted(times[row])}, but it has a value", "check --time-zone")
        elif amount is None:
            joules.setdefault(period, (None, row))
        else:
            number, unit = amount
            value = number * unit.factor * (HOUR_SECONDS if unit.is_energy else period[1] - period[0])
            if (earlier := joules.get(period)) and earlier[0] is not None and earlier[0] != value:
                raise _conflict(table, channel, times, earlier[1], row)
            joules[period] = value, row
    return joules


def _conflict(table: Table, channel: Channel, times: Sequence[str], earlier: int, row: int) -> FileError:
    (line, other), (_, own) = table.rows[earlier], table.rows[row]
    cause = f"the {channel.direction} of {quoted(channel.meter)} at {quoted(times[row])} is "
    cause += f"{quoted(own[channel.column])}, but {quoted(other[channel.column])} in line {line}"
    return table.error(row, cause, "delete the row that is wrong")

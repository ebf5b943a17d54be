"""Reading a CSV file of prices: a column of start times and a column of prices, whose heading gives the unit."""

import csv
import io
import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import UTC, datetime
from itertools import islice
from pathlib import Path
from zoneinfo import ZoneInfo

from solver_core.forecasting.prices import Quote, implied_ends
from solver_core.model.clock import SLOT

from .history import PriceHistory
from .text import FileError, read_text

TITLE_ROWS = 20
_TIME_HEADING = re.compile(r"start|time|date|from")
_NUMBER = re.compile(r"[+-]?(\d+([.,]\d*)?|[.,]\d+)(e[+-]?\d\d?)?")
_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")
_GAPS = {"", "-", "n/a", "na", "nan", "null"}


@dataclass(frozen=True)
class _Columns:
    time: int
    price: int
    scale: float
    is_utc: bool


def read_prices(path: Path) -> list[Quote]:
    """Return the prices per kWh in order of time. A row without a price is a gap."""
    columns, rows = _table(path, read_text(path, fallback="cp1252"))
    prices: dict[datetime, float | None] = {}
    for line, row in rows:
        stamp, price = (row[index] if index < len(row) else "" for index in (columns.time, columns.price))
        try:
            start, value = _time(stamp, is_utc=columns.is_utc), _number(price)
        except ValueError as error:
            raise FileError(path, f"line {line}", str(error)) from None
        if prices.setdefault(start, value) != value:
            raise FileError(path, f"line {line}", f"{stamp} already has another price")
    quotes = [
        Quote(start, end, value * columns.scale)
        for start, end in implied_ends(prices).items()
        if (value := prices[start]) is not None
    ]
    if len(prices) < 2 or not quotes:
        raise FileError(path, "needs at least two rows, and a price in one of them")
    return quotes


def read_price_history(
    path: Path, *, zone: ZoneInfo | None = None, column: str | None = None, unit: str | None = None
) -> PriceHistory:
    """Return the prices per kWh by slot."""
    quotes = read_prices(path)
    prices = {each.start + n * SLOT: each.price for each in quotes for n in range((each.end - each.start) // SLOT)}
    return PriceHistory(prices, None, ())


def _table(path: Path, text: str) -> tuple[_Columns, list[tuple[int, list[str]]]]:
    """Find the delimiter by which one of the first rows is a heading, and return the rows below that."""
    for delimiter in ",;\t|":
        rows = _rows(path, text, delimiter)
        for _, heading in islice(rows, TITLE_ROWS):
            if columns := _columns([cell.lower() for cell in heading]):
                body = [(line, row) for line, row in rows if row != heading]
                for line, row in body:
                    if any(row[len(heading) :]):
                        raise FileError(path, f"line {line}", "has more cells than the heading; quote a decimal comma")
                return columns, body
    raise FileError(path, "heading", "needs a time and a price per MWh or kWh, such as start_utc,price_eur_per_mwh")


def _rows(path: Path, text: str, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    reader = csv.reader(io.StringIO(text, newline=None), delimiter=delimiter, skipinitialspace=delimiter != "\t")
    try:
        for row in reader:
            cells = [cell.strip() for cell in row]
            if any(cells) and not cells[0].startswith("#"):
                yield reader.line_num, cells
    except csv.Error as error:
        raise FileError(path, f"line {reader.line_num}", f"is not CSV ({error})") from None


def _columns(heading: list[str]) -> _Columns | None:
    price = next((index for index, cell in enumerate(heading) if re.search(r"(/|per).?[mk]wh", cell)), None)
    time = next((index for index, cell in enumerate(heading) if index != price and _TIME_HEADING.search(cell)), None)
    if price is None or time is None:
        return None
    in_cents = re.search(r"(?<![a-z])(ct?|cents?|p)(?![a-z])", heading[price])
    scale = (0.001 if "mwh" in heading[price] else 1.0) * (0.01 if in_cents else 1.0)
    return _Columns(time, price, scale, "utc" in heading[time])


def _time(text: str, *, is_utc: bool) -> datetime:
    try:
        time = datetime.fromisoformat(re.sub(r" ?(UTC|z)$", "Z", text))
    except ValueError:
        raise ValueError(f'"{text[:40]}" is not an ISO 8601 time such as 2026-01-15T18:00:00Z') from None
    if time.tzinfo is None and not is_utc:
        raise ValueError(f'"{text}" has no offset; add one, or put "utc" in the heading if these times are UTC')
    if not 1970 <= time.year < 2200:
        raise ValueError(f'"{text}" is not in the years 1970 to 2199')
    return time.astimezone(UTC) if time.tzinfo else time.replace(tzinfo=UTC)


def _number(text: str) -> float | None:
    plain = text.lower().replace("\N{MINUS SIGN}", "-")
    if plain in _GAPS:
        return None
    if _THOUSANDS.fullmatch(plain):
        raise ValueError(f'the comma in "{text}" may mark decimals or thousands; use a decimal point')
    if not _NUMBER.fullmatch(plain):
        raise ValueError(f'"{text[:40]}" is not a plain number')
    return float(plain.replace(",", "."))

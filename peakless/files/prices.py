"""Reading prices from a CSV file."""

from dataclasses import dataclass
from datetime import tzinfo
from pathlib import Path
from statistics import fmean
from zoneinfo import ZoneInfo

import numpy as np

from solver_core.forecasting.prices import Quote

from .history import PriceHistory, coverage
from .price_units import PriceUnit, currency, is_money_understood, names_money, price_unit
from .series import Series
from .sheet import Sheet, read_sheet
from .spans import Spans, moment, slots_between
from .text import FileError, quoted
from .words import PRICE, words

HOLD_HOURS = 24
MOST_PER_KWH = 10_000
_USUAL_PER_KWH = (0.001, 3)
_STRONG_CURRENCIES = {"EUR", "GBP", "CHF", "USD", "CAD", "AUD", "NZD"}
_UNIT_OPTION = "--price-unit, such as EUR/MWh, EUR/kWh or ct/kWh"


@dataclass(frozen=True)
class _Prices:
    spans: Spans
    currency: str | None
    notes: tuple[str, ...]


def read_price_history(
    path: Path, *, zone: ZoneInfo | None = None, column: str | None = None, unit: str | None = None
) -> PriceHistory:
    """Return the prices per kWh by slot. `zone` is for times without one, and `unit` overrules the heading."""
    read = _read(path, zone, column, unit)
    if not (prices := read.spans.by_slot()):
        raise FileError(path, "has no quarter hour with a price")
    slots = slots_between(read.spans.starts[0], read.spans.ends[-1])
    per_kwh = f"{read.currency} per kWh" if read.currency else "per kWh"
    mean = f"The mean price is {fmean(prices.values()):.4f} {per_kwh}."
    return PriceHistory(prices, read.currency, (*read.notes, coverage("Prices", prices, slots), mean))


def read_prices(path: Path) -> list[Quote]:
    """Return the prices per kWh in order of time, for a command that has no options for its file."""
    try:
        spans = _read(path, None, None, None).spans.known()
    except FileError as error:
        raise FileError(path, *error.parts) from None
    rows = zip(spans.starts.tolist(), spans.ends.tolist(), spans.values.tolist(), strict=True)
    return [Quote(moment(start), moment(end), price) for start, end, price in rows]


def _read(path: Path, zone: tzinfo | None, column: str | None, said_unit: str | None) -> _Prices:
    sheet = read_sheet(path, zone)
    name = _price_column(sheet, column)
    series = sheet.read(name)
    unit = _unit(path, series, said_unit)
    money = currency(said_unit or "") or currency(name)
    spans = series.spans(HOLD_HOURS).scaled(unit.factor)

    sizes = abs(spans.known().values)
    usual = float(np.median(sizes[sizes > 0])) if sizes.any() else _USUAL_PER_KWH[0]
    is_usual = _USUAL_PER_KWH[0] <= usual <= _USUAL_PER_KWH[1]
    if money in _STRONG_CURRENCIES and not is_usual:
        raise series.error(f"read {unit.name}, a kWh usually costs {usual:g} {money}", f"check {_UNIT_OPTION}")
    if not is_usual and not said_unit and not names_money(name):
        cause = f"names no money, and read {unit.name}, a kWh usually costs {usual:g}"
        raise series.error(cause, f"give the unit with {_UNIT_OPTION}")
    if sizes.max() > MOST_PER_KWH:
        when = moment(spans.known().starts[sizes.argmax()])
        raise series.error(f"the price at {when:%Y-%m-%d %H:%M} UTC is beyond the limit of {MOST_PER_KWH:,} per kWh")

    notes = [f"Prices are from {quoted(name)}, {unit.name}, {series.layout()}.", series.time_note, *sheet.notes]
    if not column and len(sheet.names) > 1 and sheet.usual.get("price"):
        notes.append("The file has other markets too; --price-column chooses one.")
    return _Prices(spans, money, tuple(notes))


def _unit(path: Path, series: Series, said_unit: str | None) -> PriceUnit:
    """Return the unit that the option or else the heading names, or refuse one with a part that is not understood."""
    text = said_unit or series.name
    unit = price_unit(text)
    if unit and is_money_understood(text):
        return unit
    if said_unit:
        raise FileError(path, "--price-unit", f"{quoted(said_unit)} is no unit such as EUR/MWh, EUR/kWh or ct/kWh")
    if unit is None:
        raise series.error("does not say whether its prices are per MWh or per kWh", f"say so with {_UNIT_OPTION}")
    cause = "has a unit that is not understood"
    if not text.isascii():
        cause += " (if its letters look wrong, the file mixes encodings: save it as UTF-8)"
    raise series.error(cause, f"give it with {_UNIT_OPTION}")


def _price_column(sheet: Sheet, wanted: str | None) -> str:
    """Prefer a column with a price's whole unit to one that is only called a price."""
    called = [name for name in sheet.names if PRICE.search(words(name))]
    priced = [
        name for name in sheet.names if price_unit(name) and (name in called or currency(name) or "per " in words(name))
    ]
    if wanted:
        return sheet.named(wanted, priced or called, "--price-column")
    likely = sheet.usual.get("price") or priced or called
    # A lone column of energies, such as a home's file given for the prices, is not one of prices.
    if not likely and (len(sheet.names) > 1 or price_unit(sheet.names[0])):
        raise sheet.lacks("called a price", "--price-column")
    return sheet.only(likely or sheet.names, "may hold the prices", "--price-column")
